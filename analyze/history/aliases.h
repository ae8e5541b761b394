/* The CNAMEs and DNAMEs that responses lately gave. */
#pragma once

#include "analyze/history/recent_table.h"
#include "analyze/history/reply.h"

enum {
    ALIASES_MAX = 16384,
};

struct alias {
    struct recent_row row;
    const uint8_t *target;
    timestamp until;
    frame_id frame;
};

struct aliases {
    struct recent_table table;
    timestamp dnames_until; /* spares most names a search of their ancestors */
};

void aliases_note_reply(struct aliases *aliases, const struct reply *reply);

/* Where a CNAME, or a DNAME above it (RFC 6672 §2.2), leads from `name`; or NULL. The result lives
 * until the next reply is noted. Sets `*frame` to the response that said so. */
const uint8_t *aliases_follow(const struct aliases *aliases, const uint8_t *name, timestamp now,
                              struct arena *arena, frame_id *frame);
