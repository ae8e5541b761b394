/* A message under diagnosis, with what several steps need worked out once. */
#pragma once

#include "analyze/observation.h"
#include "analyze/summary/summary.h"
#include "base/text.h"

enum {
    NSID_SIZE_MAX = 64, /* octets; the rest tells no nodes apart */
};

struct reply {
    struct observation *observation;
    struct arena *arena;
    struct node node;    /* the sender */
    uint64_t name;       /* the question's name_key */
    const uint8_t *zone; /* that it speaks for, or NULL */
    uint64_t zone_key;
    timestamp time;
    int32_t reason; /* its first EDE, or EDE_NONE */
    int32_t ede;    /* the first that tells of a DNSSEC failure, or EDE_NONE */
    int32_t block;  /* the first that tells of blocking, or EDE_NONE */
    uint16_t keys;  /* a hash of the key set that it answers with, or 0 */
    bool has_error; /* among the findings that it came with */
    bool answers;   /* data or a denial: no referral, error or truncation */
};

/* `nsid` is room to work in. */
void reply_read(struct reply *reply, struct observation *observation, struct text *nsid,
                struct arena *arena);

/* Keeps the findings in order of severity. */
void reply_add_finding(const struct reply *reply, const struct finding *finding);
const struct finding *reply_find(const struct reply *reply, enum finding_code code);
/* Whether the fault is in this response's own records, and not in a link that it hangs on. */
bool reply_owns(const struct reply *reply, const struct finding *finding);

/* A second or unasked-for reply may be forged, so it counts against no zone and no server. */
static inline bool reply_is_doubtful(const struct reply *reply)
{
    const enum pairing_state state = reply->observation->pairing.state;
    return state == PAIRING_RIVAL || state == PAIRING_UNSOLICITED;
}

static inline bool reply_had_do(const struct reply *reply)
{
    const struct observation *observation = reply->observation;
    return observation->exchange.matched ? observation->exchange.query_dnssec_ok
                                         : observation->message.edns.dnssec_ok;
}

/* Equal for names that differ only in case, and the same in every run. */
uint64_t name_key(const uint8_t *name);

uint64_t node_key(const struct node *node);

static inline uint64_t question_key(uint64_t name, uint16_t type)
{
    return name + type * UINT64_C(0x9e3779b97f4a7c15);
}

/* For the words of a finding. */
const char *question_string(struct arena *arena, const uint8_t *name, uint16_t type);
const char *node_string(struct arena *arena, const struct node *node);
const char *address_string(struct arena *arena, const struct address *address);
