/* What validly signed responses lately said exists, and what they said does not. */
#pragma once

#include "analyze/history/reply.h"
#include "base/util.h"

enum {
    CLAIM_NAMES = TABLE_SIZE(8192),
    CLAIM_ZONES = TABLE_SIZE(1024),
    CLAIMS_KEPT = 3, /* the latest types of a name; the latest names and spans of a zone */
};

/* A response that said something, and until when caches believe it. */
struct witness {
    frame_id frame;
    timestamp until;
};

struct name_claims {
    uint64_t name;
    struct witness supplied[CLAIMS_KEPT];
    struct witness denial;
    uint16_t supplied_types[CLAIMS_KEPT];
    uint16_t denied_types; /* a bit for each of the watched types */
    bool denied_name;
};

/* A name's position in its zone is the first eight octets of the label below the apex, as a number.
 * Names whose positions differ are in the canonical order of their positions (RFC 4034 §6.1). */
struct zone_claims {
    uint64_t zone;
    struct {
        uint64_t position;
        struct witness witness;
    } names[CLAIMS_KEPT];
    struct {
        uint64_t after;
        uint64_t before;
        struct witness witness;
    } spans[CLAIMS_KEPT];
    uint8_t next_name;
    uint8_t next_span;
};

struct signed_claims {
    struct name_claims names[CLAIM_NAMES];
    struct zone_claims zones[CLAIM_ZONES];
};

/* Each gives the row for this name_key. If another name has the row, it is emptied first. */
struct name_claims *signed_claims_of_name(struct signed_claims *claims, uint64_t name);
struct zone_claims *signed_claims_of_zone(struct signed_claims *claims, uint64_t zone);

void signed_claims_prefetch(const struct signed_claims *claims, const struct reply *reply);
