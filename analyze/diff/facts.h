/* What one capture shows of zones, servers and questions. A zeroed table is empty. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "analyze/observation.h"
#include "base/map.h"

enum {
    FACTS_MAX = 1000000,
    FACT_VALUES_MAX = 4,
};

/* From the likeliest cause of a failure to what is only its effect. */
enum fact_kind {
    FACT_DS,
    FACT_KEYS,
    FACT_KEY_SET_SIGNER,
    FACT_SIGNER,
    FACT_PARENT_NS,
    FACT_CHILD_NS,
    FACT_GLUE,
    FACT_SERVER,
    FACT_RESOLVER,
    FACT_SERVER_EDNS,
    FACT_QUERY_EDNS,
    FACT_SIGNATURES,
    FACT_SIZE,
    FACT_VERDICT,
    FACT_RCODE,
    FACT_ANSWER,
    FACT_KIND_COUNT,
};

/* What a kind does not need is left zero. */
struct fact_key {
    enum fact_kind kind;
    const uint8_t *name;
    uint16_t type;
    bool recursive; /* on the clients' side: the query had RD */
    struct address server;
};

struct fact_value {
    uint64_t hash;
    const char *text;
    frame_id frame; /* the first to show it */
};

struct fact {
    struct fact_key key;
    const uint8_t *zone; /* that it was first seen for, where the key does not say; or NULL */
    struct fact_value values[FACT_VALUES_MAX];
    uint8_t value_count;
    bool overflowed; /* it took more values than are kept */

    /* For a server or an rcode, of which silence is a value too. */
    bool replied;
    frame_id first_query; /* or FRAME_NONE */
    timestamp first_asked;
};

struct facts {
    struct map table;
    struct map zones; /* names that are known to be zones */
    timestamp last;
    uint64_t dropped;
    struct arena arena;
    struct text scratch;
};

void facts_free(struct facts *facts);

const struct fact *facts_find(const struct facts *facts, const struct fact_key *key);
/* NULL if the table is full. */
struct fact *facts_get(struct facts *facts, const struct fact_key *key);
/* A new value, whose text the caller sets. NULL if it is not new or has no room, or `fact` is. */
struct fact_value *fact_add_value(struct fact *fact, uint64_t hash, frame_id frame);
bool fact_has_value(const struct fact *fact, uint64_t hash);

void facts_add_zone(struct facts *facts, const uint8_t *zone);
/* The closest known zone at or above the name, or NULL. */
const uint8_t *facts_zone_of(const struct facts *facts, const uint8_t *name);

/* In gather.c: for each message in turn, and then once at the end. */
void facts_gather(struct facts *facts, const struct observation *observation);
void facts_finish(struct facts *facts);
