/* The last answer to each question that had no error. Every answer is written here, so for speed a
 * question has one place, and a newcomer takes it. A zeroed table is empty. */
#pragma once

#include "analyze/history/reply.h"
#include "base/util.h"

enum {
    GOOD_ANSWERS_MAX = TABLE_SIZE(32768),
    APEX_UNKNOWN = 0xff,
};

/* Each time is that of the last answer of its kind, or 0. */
struct good_answer {
    uint64_t question;
    timestamp time;
    timestamp first_hand; /* from no cache */
    timestamp sound;      /* signed, or proved insecure */
    frame_id frame;
    uint32_t node;       /* of node_key */
    uint32_t addresses;  /* of reply_address_sum */
    uint8_t shape;       /* enum response_shape */
    uint16_t keys;       /* as in struct reply */
    uint8_t apex_labels; /* of the name's zone, or APEX_UNKNOWN */
    bool secure : 1;
    bool is_signed : 1;
    bool served_bare : 1; /* the last from no cache had no signature, though DO was set */
    bool without_do : 1;  /* the last from no cache was to a query without DO */
    bool is_local : 1;    /* it has the finding local-answer */
    bool nxdomain : 1;
    bool vouched : 1;   /* a resolver set AD on it */
    bool unchecked : 1; /* a resolver gave it under CD */
    bool stale : 1;     /* a resolver gave it after its TTL (RFC 8767) */
};

struct good_answers {
    struct good_answer rows[GOOD_ANSWERS_MAX];
};

void good_answers_prefetch(const struct good_answers *answers, const struct reply *reply);
void good_answers_note_reply(struct good_answers *answers, const struct reply *reply);
/* NULL if it holds none. `name` is a name_key. */
const struct good_answer *good_answers_find(const struct good_answers *answers, uint64_t name,
                                            uint16_t type);
