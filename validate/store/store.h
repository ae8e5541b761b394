/* The inside of the evidence. Each name has a sighting log for each role. A log holds the versions
 * seen, and runs that say when: a run is a stretch of sightings of one version. */
#pragma once

#include <pthread.h>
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

/* Rule 3a of docs/verdicts.md: a sighting is in force from this long before it, and for at least
 * this long after. */
#define FORCE_MARGIN (60 * SECOND)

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
    uint8_t kind;  /* enum evidence_kind */
    bool timeless; /* given as text */
    uint16_t rrset_count;
    const struct rrset *rrsets[]; /* from the pool */
};

typedef _Atomic(const struct proof_link *) link_memo;

struct run {
    struct evidence_sighting sighting;
    struct version *version;
    struct address client; /* set only if the reply matched no query */
    bool eligible;         /* conclusive, unless it turns out to be unsolicited */
    /* The version, authenticated as of `first` and as of `last`. */
    link_memo memo[2];
};

struct sighting_log {
    struct run *runs; /* in order of `first` */
    struct version *versions;
    struct sighting_log *next_dirty;
    const uint8_t *zone;   /* of spans: their signer, within `name` */
    struct key *seen_keys; /* each key of every version, once */
    timestamp longest_run;
    timestamp longest_ttl;
    uint32_t run_count;
    uint32_t run_capacity;
    uint32_t version_count;
    uint32_t seen_key_count;
    link_memo captured_anchor;
    uint8_t role; /* enum role */
    bool dirty;
    bool changes;    /* its versions differ in more than signatures */
    bool timeless;   /* some version was given as text */
    bool from_keys;  /* or in a capture, with --keys */
    bool overflowed; /* a sighting was dropped, so the rest cannot prove anything bogus */
    uint8_t name[];
};

/* The span logs of one zone, in canonical order of their owners. */
struct span_list {
    struct sighting_log **logs;
    size_t count;
    size_t capacity;
    uint8_t zone[];
};

/* The links that one validator has worked out for all. They outlive the validator. */
struct workspace {
    struct workspace *next;
    bool in_use;
    struct arena arena;
    link_memo **filled;
    size_t filled_count;
    size_t filled_capacity;
};

struct evidence {
    struct validation_settings settings;
    struct anchors anchors;
    struct rrset_pool pool;
    struct map logs;
    struct map versions;
    struct map span_lists;
    struct given given;
    struct transfers transfers;
    struct sighting_log *dirty;
    /* Logs with a reply that matched no query, whose client may yet show one. */
    struct map doubtful;
    size_t bytes; /* apart from the pool's */
    size_t span_bytes;
    size_t text_bytes; /* what text added to both, which is never forgotten */
    bool spans_unsorted;
    uint64_t dropped;
    uint64_t seal_count;
    uint32_t delegated_local_zones; /* the bits of those that a hierarchy uses in earnest */
    bool has_fetched;               /* some sighting is a reply to `rrsight fetch` */
    struct arena scratch;

    struct signature_cache *signature_cache;
    pthread_mutex_t workspace_lock;
    struct workspace *workspaces;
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
/* Must come between adding text and using a span list. */
void store_sort_spans(struct evidence *evidence);
/* How many of the list's owners sort at or before `name`. */
size_t span_list_rank(const struct span_list *list, const uint8_t *name);
/* How many of the runs begin at or before `time`. */
size_t log_rank(const struct sighting_log *log, timestamp time);

/* Drops the runs that went out of force before `horizon`, and all that only they needed. */
void store_forget(struct evidence *evidence, timestamp horizon, timestamp now);
/* Forgets every memo; must come before any run moves. */
void store_unseal(struct evidence *evidence);
void store_free(struct evidence *evidence);

/* Without what came from text, so that a dump takes no room from the capture. */
static inline size_t store_bytes(const struct evidence *evidence)
{
    return evidence->bytes + evidence->pool.bytes - evidence->text_bytes;
}

static inline timestamp run_until(const struct run *run, uint32_t lifetime)
{
    return run->sighting.last + MAX_OF(MIN_OF(run->sighting.ttl, lifetime) * SECOND, FORCE_MARGIN);
}

struct workspace *workspace_take(struct evidence *evidence);
void workspace_return(struct evidence *evidence, struct workspace *workspace);
/* Stores `link` unless another thread was first, and returns whichever is stored. */
const struct proof_link *workspace_publish(struct workspace *workspace, link_memo *memo,
                                           const struct proof_link *link);
