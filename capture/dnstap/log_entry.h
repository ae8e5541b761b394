/* One data frame of dnstap, decoded. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/reader.h"
#include "capture/log_note.h"
#include "capture/net/dissector.h"
#include "capture/packet.h"

struct log_entry {
    timestamp time;
    /* An address that the log lacks is 0.0.0.0 or ::, and such a port is 0. */
    struct flow flow;
    struct log_note note;
    uint32_t size; /* 0 if the frame holds no message, or cannot be decoded */
    uint8_t message[];
};

/* `fallback` is the time of a frame that gives none. `scratch` is reset. Release the result with
 * free(). */
struct log_entry *log_entry_decode(struct reader frame, timestamp fallback, struct arena *scratch);

static inline size_t log_entry_size(const struct log_entry *entry)
{
    return sizeof *entry + entry->size;
}

/* For a frame of the link type LINK_LOG_ENTRY. False if it holds no message. */
bool log_entry_event(const struct packet *frame, struct event *event);
