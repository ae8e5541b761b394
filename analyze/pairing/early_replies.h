/* The replies that a capture stores before their queries, as one with several queues may (RFC 8618
 * §10.3). The pairer finds one only when the query comes, so it notes the pair here, and the reply
 * is completed before it is judged. A zeroed table is empty. */
#pragma once

#include "analyze/observation.h"
#include "base/map.h"

enum {
    MAX_EARLY_REPLIES = 262144,
};

struct early_reply {
    frame_id frame;
    frame_id query_frame;
    timestamp query_time;
    uint16_t id;
    uint16_t query_flags;
    bool query_dnssec_ok;
};

struct early_replies {
    struct map map;
    struct arena arena;
    bool overflowed; /* some were left out, so no reply is known to be unsolicited */
};

void early_replies_add(struct early_replies *table, const struct early_reply *reply);
/* Whether a reply that this frame completes may have had its query later. */
bool early_replies_may_hold(const struct early_replies *table, frame_id frame);
/* Pairs a parsed response that had no query, if that came later. */
void early_replies_complete(const struct early_replies *table, struct observation *response);
void early_replies_free(struct early_replies *table);
