/* Frame Streams: each frame is a length and that many bytes. A length of zero announces a control
 * frame. */
#pragma once

#include <stdbool.h>

#include "base/error.h"
#include "base/reader.h"
#include "capture/file/input.h"

enum {
    MAX_DNSTAP_FRAME_SIZE = 1 << 20, /* as in libfstrm */
};

/* Whether the bytes begin a stream. */
bool frame_stream_recognise(struct reader start);

/* Gives the next data frame, valid until the next call, and deals with the control frames before
 * it. Their answers go to `socket`, which is -1 for a file. A stream of anything but dnstap is
 * READ_REFUSED. Errors give the cause alone. */
enum read_status frame_stream_next(struct input *input, int socket, struct reader *frame,
                                   struct error *error);
