/* The inside of the evidence. Each name has a sighting log for each role. A log holds the versions
 * seen, and runs that say when: a run is a stretch of sightings of one version. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/map.h"
#include "validate/crypto/verifier.h"
#include "validate/evidence.h"
#include "validate/proof.h"
#include "validate/store/anchors.h"
#include "validate/store/given.h"
#include "validate/store/rrset_pool.h"
#include "validate/store/transfers.h"
#include "validate/store/workspace.h"

/* Rule 3a of docs/verdicts.md: a sighting is in force from this long before it, and for at least
 * this long after. */
#define FORCE_MARGIN (60 * SECOND)

enum {
    /* How far back a new sighting looks for one that it can join. */
    RUNS_SEARCHED_FOR_MERGE = 8,
    /* The allocator's header and a slot in a map. */
    BLOCK_OVERHEAD = 48,
};

enum role {
    ROLE_CUT, /* DS sets, and claims that there is none */
    ROLE_DNSKEY,
    ROLE_KEY,
    ROLE_SPAN, /* the NSEC, NXT or NSEC3 that one zone has at an owner */
};

struct version {
    struct sighting_log *log;
    struct version *next;
    uint64_t content; /* a hash that leaves out the signatures */
    uint32_t run_count;
    uint8_t kind;      /* enum evidence_kind */
    bool timeless : 1; /* given as text */
    bool resigned : 1; /* it differs from a slightly older version only in its signatures */
    bool in_map : 1;
    uint16_t rrset_count;
    const struct pooled *rrsets[];
};

struct run {
    struct evidence_sighting sighting;
    struct version *version;
    uint64_t client : ADDRESS_HASH_BITS; /* its hash, if the reply matched no query; else 0 */
    bool eligible : 1;                   /* conclusive, unless it turns out to be unsolicited */
    bool thinned : 1; /* it stands for sightings with other signatures too: see resigned.h */
    /* Links: the version, authenticated as of `first` and as of `last`. */
    shared_memo memo[2];
};

/* A long capture has one for each zone and role, so every byte counts. */
struct sighting_log {
    struct run *runs; /* in order of `first`, with room up to the next power of two */
    struct version *versions;
    shared_memo seen_keys; /* a ring with each key of every version, once */
    shared_memo captured_anchor;
    timestamp longest_run;
    timestamp longest_ttl;
    /* A sighting that was not kept may be in force between these times. The rest can then prove
     * nothing bogus. */
    timestamp doubt_from;
    timestamp doubt_until;
    uint32_t run_count;
    uint32_t version_count;
    uint32_t resigned_count; /* of the versions */
    _Atomic uint32_t used;   /* the evidence's `second` when it was last seen or consulted */
    _Atomic uint32_t uses; /* in how many different seconds that happened, fading with each trim */
    uint32_t place;        /* during a trim */
    uint8_t zone_offset;   /* see log_zone */
    uint8_t role : 2;      /* enum role */
    bool changes : 1;      /* its versions differ in more than signatures */
    bool timeless : 1;     /* some version was given as text */
    bool from_keys : 1;    /* or in a capture, with --keys */
    uint8_t name[];
};

/* The span logs of one zone, in canonical order of their owners. */
struct span_list {
    struct sighting_log **logs;
    size_t count;
    size_t capacity;
    uint8_t zone[];
};

struct evidence {
    struct validation_settings settings;
    struct anchors anchors;
    struct rrset_pool pool;
    struct map logs;
    struct map versions; /* see versions.c */
    size_t version_count;
    struct map span_lists;
    struct given given;
    struct transfers transfers;
    /* Logs with a reply that matched no query, whose client may yet show one. */
    struct map doubtful;
    size_t bytes; /* apart from the pool's */
    size_t span_bytes;
    size_t text_bytes; /* what text added to both, which is never forgotten */
    size_t room;       /* LIMIT_EVIDENCE_BYTES, but for tests */
    bool spans_unsorted;
    bool crowded;         /* since the last trim, some log has come halfway to a bound */
    uint32_t second;      /* of the latest message added, or of the latest trim */
    timestamp forgot_at;  /* when sightings in force were last forgotten */
    timestamp trimmed_at; /* when live: the time of the last whole trim */
    uint64_t dropped;
    uint32_t delegated_local_zones; /* the bits of those that a hierarchy uses in earnest */
    bool has_fetched;               /* some sighting is a reply to `rrsight fetch` */
    struct arena scratch;

    struct signature_cache *signature_cache;
    struct workspaces workspaces;
    size_t workspace_room; /* LIMIT_WORKSPACE_BYTES, but for tests */
};

/* One version, as seen once. */
struct offer {
    enum evidence_kind kind;
    enum role role;
    const uint8_t *name;
    const uint8_t *zone; /* for a span */
    const struct rrset *const *rrsets;
    size_t rrset_count;
    const struct exchange *exchange; /* NULL for text */
    uint32_t ttl;
    bool conclusive;
};

void store_add(struct evidence *evidence, const struct offer *offer);

/* Not for spans. NULL if nothing was seen. */
struct sighting_log *store_log(const struct evidence *evidence, const uint8_t *name,
                               enum role role);
/* `hash` is the name's name_hash. */
struct sighting_log *store_log_hashed(const struct evidence *evidence, const uint8_t *name,
                                      uint64_t hash, enum role role);
const struct span_list *store_spans(const struct evidence *evidence, const uint8_t *zone);
void span_list_add(struct evidence *evidence, struct sighting_log *log, bool from_text);
void span_list_remove(struct evidence *evidence, const struct sighting_log *log);
void span_lists_free(struct evidence *evidence);
/* Must come between adding text and using a span list. */
void store_sort_spans(struct evidence *evidence);
/* How many of the list's owners sort at or before `name`. */
size_t span_list_rank(const struct span_list *list, const uint8_t *name);
/* How many of the runs begin at or before `time`. */
size_t log_rank(const struct sighting_log *log, timestamp time);

/* Drops the runs that went out of force before `horizon`, but for those of --keys, and the versions
 * that only they needed. */
void log_forget_before(struct evidence *evidence, struct sighting_log *log, timestamp horizon);
/* Takes the log out of the store, and frees it. */
void log_forget(struct evidence *evidence, struct sighting_log *log);
/* Lists it in `doubtful`, or takes it off. */
void log_set_doubtful(struct evidence *evidence, struct sighting_log *log, bool doubtful);
/* With its RRsets, though other logs may share those. */
size_t log_bytes(const struct sighting_log *log);
/* For files, in which all times matter alike: if the store is full, forgets what is least used. */
void store_make_room(struct evidence *evidence, timestamp time);
void store_free(struct evidence *evidence);

/* Without what came from text, so that a dump takes no room from the capture. */
static inline size_t store_bytes(const struct evidence *evidence)
{
    return evidence->bytes + evidence->pool.bytes - evidence->text_bytes;
}

/* The signer of a span; for any other log, its name. */
static inline const uint8_t *log_zone(const struct sighting_log *log)
{
    return log->name + log->zone_offset;
}

static inline timestamp run_until(const struct run *run, uint32_t lifetime)
{
    return run->sighting.last + MAX_OF(MIN_OF(run->sighting.ttl, lifetime) * SECOND, FORCE_MARGIN);
}

/* It comes from a capture that was given with --keys. */
static inline bool run_is_given(const struct run *run)
{
    return run->sighting.first_frame == FRAME_NONE;
}

/* Whether the two have the same standing under rules 3f and 5c of docs/verdicts.md. */
static inline bool runs_count_alike(const struct run *a, const struct run *b)
{
    return a->eligible == b->eligible && a->sighting.fetched == b->sighting.fetched &&
           a->client == b->client;
}

static inline bool log_is_in_doubt(const struct sighting_log *log, timestamp time)
{
    return log->doubt_from <= time && time < log->doubt_until;
}

/* Any thread may call this. It writes once in a second of the evidence's, so threads that read the
 * same log do not contend for it. */
static inline void log_note_use(const struct evidence *evidence, const struct sighting_log *log)
{
    struct sighting_log *shared = (struct sighting_log *)log;
    if (atomic_load_explicit(&shared->used, memory_order_relaxed) == evidence->second)
        return;
    atomic_store_explicit(&shared->used, evidence->second, memory_order_relaxed);
    atomic_fetch_add_explicit(&shared->uses, 1, memory_order_relaxed);
}
