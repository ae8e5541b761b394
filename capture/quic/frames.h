/* The frames in a decrypted QUIC packet (RFC 9000 §19). Here alone, a "frame" is not a capture's.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/reader.h"
#include "capture/quic/header.h"

enum quic_frame_kind {
    QUIC_FRAME_OTHER, /* of no use to an observer */
    QUIC_FRAME_CRYPTO,
    QUIC_FRAME_STREAM,
    QUIC_FRAME_RESET_STREAM,
    QUIC_FRAME_NEW_ID,
    QUIC_FRAME_CLOSE,
};

struct quic_frame {
    enum quic_frame_kind kind;
    uint64_t stream_id;
    uint64_t offset;
    struct reader data;
    bool is_last; /* the stream ends with `data` */
    struct quic_id id;
};

/* False at the end. `frames` has then failed if one was malformed or of an unknown type: frames
 * have no common length field, so none after it can be found. */
bool quic_frame_read(struct reader *frames, struct quic_frame *frame);
