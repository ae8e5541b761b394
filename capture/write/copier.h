/* Reads the input files again, and writes the chosen frames as pcapng.
 *
 * A packet is copied byte for byte. A message that no packet shows, because it was logged or
 * decrypted, is written in packets made up around it. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/error.h"
#include "base/text.h"
#include "capture/read_options.h"
#include "capture/source/source.h"
#include "capture/write/pcapng_writer.h"

struct frame_choice {
    /* Whether the frame is wanted. May set `*comment`, which is NULL until then. It is asked once
     * for the frame and once for each made-up message, which may be set free by a later frame. */
    bool (*wants)(void *context, frame_id frame, const char **comment);
    void *context;
    /* Every frame is written, and a packet stays beside the messages that were made up from it.
     * Otherwise they take its place. */
    bool keeps_all;
};

struct copier;

/* Appends to `out`. All that is given must outlive the result, which is NULL on an error. */
struct copier *copier_open(const struct capture_files *files, const struct read_options *options,
                           struct frame_choice choice, struct pcapng_writer *writer,
                           struct text *out, struct error *error);
void copier_close(struct copier *copier);

/* Deals with one frame, and gives it as source_next does. After any other result than
 * SOURCE_PACKET, all has been written and no further call is allowed. */
enum source_status copier_step(struct copier *copier, struct packet *packet, struct error *error);
/* From 0 to 1. */
double copier_progress(const struct copier *copier);
