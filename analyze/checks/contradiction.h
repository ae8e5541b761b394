/* Finds valid denials of what other valid responses supply, in either order. Each table has one
 * place for a key, and a newcomer takes it. A zeroed `struct contradictions` is empty. */
#pragma once

#include "analyze/history/reply.h"

enum {
    CONTRADICTION_NAMES = 8192,
    CONTRADICTION_ZONES = 1024,
    CONTRADICTION_CLAIMS = 3, /* the latest types of a name; the latest names and spans of a zone */
};

/* A response that said something, and until when caches believe it. */
struct witness {
    frame_id frame;
    timestamp until;
};

struct name_claims {
    uint64_t name;
    struct witness supplied[CONTRADICTION_CLAIMS];
    struct witness denial;
    uint16_t supplied_types[CONTRADICTION_CLAIMS];
    uint16_t denied_types; /* a bit for each of the watched types */
    bool denied_name;
};

/* A place in a zone is the start of the label below the apex, as a number in canonical order. */
struct zone_claims {
    uint64_t zone;
    struct {
        uint64_t place;
        struct witness witness;
    } names[CONTRADICTION_CLAIMS];
    struct {
        uint64_t after;
        uint64_t before;
        struct witness witness;
    } spans[CONTRADICTION_CLAIMS];
    uint8_t next_name;
    uint8_t next_span;
};

struct contradictions {
    struct name_claims names[CONTRADICTION_NAMES];
    struct zone_claims zones[CONTRADICTION_ZONES];
};

/* Starts to load what contradictions_note will need. */
void contradictions_prefetch(const struct contradictions *contradictions,
                             const struct reply *reply);
/* Raises denial-contradicted on the later of the two responses. */
void contradictions_note(struct contradictions *contradictions, const struct reply *reply);
