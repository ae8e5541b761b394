#include "validate/store/store.h"

#include <stdlib.h>

#include "base/hash.h"
#include "base/memory.h"
#include "decode/name.h"
#include "validate/bounds.h"
#include "validate/store/resigned.h"
#include "validate/store/versions.h"

/* Sightings this close are kept as one run, judged at its two ends. The length doubles with each
 * so many runs, which keeps a long capture's logs short. */
#define RUN_LENGTH (300 * SECOND)

enum {
    RUNS_PER_DOUBLING = 256,
};

struct log_key {
    const uint8_t *name;
    enum role role;
    const uint8_t *zone;
};

static uint64_t log_hash(const uint8_t *name, enum role role)
{
    return name_hash(name) + role;
}

static bool is_log(const void *item, const void *wanted)
{
    const struct sighting_log *log = item;
    const struct log_key *key = wanted;
    return log->role == key->role && name_equal(log->name, key->name) &&
           (key->zone == NULL || name_equal(log_zone(log), key->zone));
}

struct sighting_log *store_log_hashed(const struct evidence *evidence, const uint8_t *name,
                                      uint64_t hash, enum role role)
{
    const struct log_key key = {name, role, NULL};
    return map_find(&evidence->logs, hash + role, is_log, &key);
}

struct sighting_log *store_log(const struct evidence *evidence, const uint8_t *name, enum role role)
{
    return store_log_hashed(evidence, name, name_hash(name), role);
}

size_t log_rank(const struct sighting_log *log, timestamp time)
{
    size_t low = 0;
    for (size_t high = log->run_count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (log->runs[middle].sighting.first <= time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static size_t log_size(const uint8_t *name)
{
    return offsetof(struct sighting_log, name) + MAX_OF(name_size(name), sizeof(void *));
}

static struct sighting_log *log_create(struct evidence *evidence, const struct offer *offer)
{
    struct sighting_log *log = memory_zeroed(1, log_size(offer->name));
    name_lower(log->name, offer->name);
    log->role = offer->role & 3;
    /* It may have been here before, with another version that was in force until now. */
    if (offer->exchange != NULL)
        log->doubt_until = MIN_OF(evidence->forgot_at, offer->exchange->time);
    map_insert(&evidence->logs, log_hash(offer->name, offer->role), log);
    evidence->bytes += log_size(offer->name) + BLOCK_OVERHEAD;
    if (offer->role == ROLE_SPAN) {
        log->zone_offset = (uint8_t)(name_size(log->name) - name_size(offer->zone));
        span_list_add(evidence, log, offer->exchange == NULL);
    }
    return log;
}

static struct run run_of(struct version *version, const struct offer *offer)
{
    const struct exchange *exchange = offer->exchange;
    const bool doubtful = offer->conclusive && !exchange->matched;
    const uint64_t client = doubtful ? address_hash(&exchange->client) : 0;
    return (struct run){.version = version,
                        .client = client & (UINT64_MAX >> (64 - ADDRESS_HASH_BITS)),
                        .eligible = offer->conclusive,
                        .sighting = {.first = exchange->time,
                                     .last = exchange->time,
                                     .first_frame = exchange->frame,
                                     .last_frame = exchange->frame,
                                     .ttl = offer->ttl,
                                     .server = exchange->server,
                                     .fetched = exchange_is_fetched(exchange),
                                     .conclusive = offer->conclusive}};
}

static timestamp run_length_allowed(const struct sighting_log *log, const struct run *new)
{
    const uint32_t doublings = MIN_OF(log->run_count / RUNS_PER_DOUBLING, 16U);
    return MIN_OF(RUN_LENGTH << doublings, run_until(new, UINT32_MAX) - new->sighting.first);
}

/* A run never spans a sighting of other content, nor a time when it was out of force. */
static bool extend_run(struct sighting_log *log, const struct run *new)
{
    const timestamp time = new->sighting.first;
    const timestamp longest = run_length_allowed(log, new);
    const size_t rank = log_rank(log, time);
    for (size_t back = 1; back <= MIN_OF(rank, RUNS_SEARCHED_FOR_MERGE); back++) {
        struct run *run = &log->runs[rank - back];
        const timestamp until = run_until(run, UINT32_MAX);
        if (run->version->content != new->version->content || time - run->sighting.first > longest)
            break;
        if (run->version != new->version || !runs_count_alike(run, new) || time > until)
            continue;
        if (time >= run->sighting.last) {
            const int64_t left = run->sighting.ttl - (time - run->sighting.last) / SECOND;
            run->sighting.ttl = (uint32_t)MAX_OF(left, (int64_t) new->sighting.ttl);
            run->sighting.last = time;
            run->sighting.last_frame = new->sighting.last_frame;
            log->longest_run = MAX_OF(log->longest_run, time - run->sighting.first);
        }
        return true;
    }
    return false;
}

static size_t run_room(size_t count)
{
    return count > 1 ? (size_t)2 << (63 - __builtin_clzll(count - 1)) : count;
}

/* The first `count` runs stay. */
static void set_run_count(struct evidence *evidence, struct sighting_log *log, uint32_t count)
{
    if (run_room(count) != run_room(log->run_count))
        log->runs = memory_resize(log->runs, run_room(count), sizeof *log->runs);
    evidence->bytes += (run_room(count) - run_room(log->run_count)) * sizeof *log->runs;
    log->run_count = count;
}

static void insert_run(struct evidence *evidence, struct sighting_log *log, const struct run *run)
{
    evidence->has_fetched |= run->sighting.fetched;
    const size_t place = log_rank(log, run->sighting.first);
    set_run_count(evidence, log, log->run_count + 1);
    memmove(log->runs + place + 1, log->runs + place, (log->run_count - 1 - place) * sizeof *run);
    memcpy(&log->runs[place], run, sizeof *run);
    run->version->run_count++;
    evidence->crowded |= log->run_count == LIMIT_SIGHTINGS / 2;
    if (run->client != 0)
        log_set_doubtful(evidence, log, true);
}

/* Its version goes with it, unless something else needs that. */
static void remove_run(struct evidence *evidence, struct sighting_log *log, struct run *run)
{
    struct version *version = run->version;
    memmove(run, run + 1, (size_t)(log->runs + log->run_count - 1 - run) * sizeof *run);
    set_run_count(evidence, log, log->run_count - 1);
    if (--version->run_count == 0 && !version->timeless)
        version_remove(evidence, version);
}

static void add_run(struct evidence *evidence, struct sighting_log *log, struct run *run)
{
    struct run *spare = resigned_find_spare(evidence, log, run, run_length_allowed(log, run));
    if (spare != NULL)
        remove_run(evidence, log, spare);
    insert_run(evidence, log, run);
}

static bool has_room(const struct evidence *evidence, const struct offer *offer)
{
    if (offer->exchange == NULL)
        return evidence->text_bytes < LIMIT_TEXT_EVIDENCE_BYTES;
    return store_bytes(evidence) < evidence->room &&
           (offer->role != ROLE_SPAN || evidence->span_bytes < LIMIT_SPAN_BYTES);
}

static bool record_sighting(struct evidence *evidence, struct sighting_log *log,
                            const struct offer *offer)
{
    struct version *version = version_find(evidence, log, offer);
    const bool room = has_room(evidence, offer) && log->run_count < LIMIT_SIGHTINGS;
    if (version == NULL) {
        if (!room || !version_fits(log, offer))
            return false;
        version = version_create(evidence, log, offer);
    }
    log->from_keys |= offer->exchange == NULL || offer->exchange->frame == FRAME_NONE;
    if (offer->exchange == NULL) {
        log->timeless = version->timeless = true;
        return true;
    }
    struct run run = run_of(version, offer);
    if (!extend_run(log, &run)) {
        if (!room)
            return false;
        add_run(evidence, log, &run);
    }
    log->longest_ttl = MAX_OF(log->longest_ttl, run_until(&run, UINT32_MAX) - run.sighting.last);
    return true;
}

/* Text has no time, so the loss of it casts doubt on all times. */
static void cast_doubt(struct sighting_log *log, const struct offer *lost)
{
    timestamp from = 0;
    timestamp until = INT64_MAX;
    if (lost->exchange != NULL) {
        const struct run run = run_of(NULL, lost);
        from = run.sighting.first - FORCE_MARGIN;
        until = run_until(&run, UINT32_MAX) + 1;
    }
    log->doubt_from = log->doubt_until > 0 ? MIN_OF(log->doubt_from, from) : from;
    log->doubt_until = MAX_OF(log->doubt_until, until);
}

void store_add(struct evidence *evidence, const struct offer *offer)
{
    workspaces_clear_memos(&evidence->workspaces);
    const size_t before = store_bytes(evidence);
    const struct log_key key = {offer->name, offer->role, offer->zone};
    struct sighting_log *log =
        map_find(&evidence->logs, log_hash(offer->name, offer->role), is_log, &key);
    const bool room = has_room(evidence, offer);
    if (log == NULL && room)
        log = log_create(evidence, offer);
    if (log == NULL || !record_sighting(evidence, log, offer)) {
        evidence->dropped++;
        if (log != NULL)
            cast_doubt(log, offer);
    }
    if (log != NULL)
        log_note_use(evidence, log);
    if (offer->exchange == NULL)
        evidence->text_bytes += store_bytes(evidence) - before;
    else if (offer->role == ROLE_SPAN)
        evidence->span_bytes =
            MAX_OF(evidence->span_bytes + store_bytes(evidence), before) - before;
}

void log_forget_before(struct evidence *evidence, struct sighting_log *log, timestamp horizon)
{
    uint32_t kept = 0;
    for (size_t i = 0; i < log->run_count; i++) {
        struct run *run = &log->runs[i];
        if (run_until(run, UINT32_MAX) >= horizon || run_is_given(run))
            memmove(&log->runs[kept++], run, sizeof *run);
        else
            run->version->run_count--;
    }
    if (log->doubt_until <= horizon)
        log->doubt_until = 0;
    if (kept == log->run_count)
        return;
    set_run_count(evidence, log, kept);
    versions_forget(evidence, log, false);
}

static size_t log_own_bytes(const struct sighting_log *log)
{
    return log_size(log->name) + BLOCK_OVERHEAD + run_room(log->run_count) * sizeof(struct run);
}

size_t log_bytes(const struct sighting_log *log)
{
    return log_own_bytes(log) + versions_bytes(log);
}

static void log_free(struct sighting_log *log)
{
    free(log->runs);
    free(log);
}

static bool is_same(const void *item, const void *key)
{
    return item == key;
}

void log_set_doubtful(struct evidence *evidence, struct sighting_log *log, bool doubtful)
{
    const uint64_t hash = hash_number((uintptr_t)log, 0);
    const bool listed = map_find(&evidence->doubtful, hash, is_same, log) != NULL;
    if (doubtful && !listed)
        map_insert(&evidence->doubtful, hash, log);
    else if (listed && !doubtful)
        map_remove(&evidence->doubtful, hash, log);
}

void log_forget(struct evidence *evidence, struct sighting_log *log)
{
    versions_forget(evidence, log, true);
    if (log->role == ROLE_SPAN)
        span_list_remove(evidence, log);
    map_remove(&evidence->logs, log_hash(log->name, log->role), log);
    log_set_doubtful(evidence, log, false);
    evidence->bytes -= log_own_bytes(log);
    log_free(log);
}

/* Nothing is unlinked first, which would cost a hash and a search for each block. */
void store_free(struct evidence *evidence)
{
    pool_close(&evidence->pool);
    size_t cursor = 0;
    for (struct sighting_log *log; (log = map_next(&evidence->logs, &cursor));) {
        for (struct version *next; log->versions != NULL; log->versions = next) {
            next = log->versions->next;
            for (size_t i = 0; i < log->versions->rrset_count; i++)
                pool_release(&evidence->pool, log->versions->rrsets[i]);
            free(log->versions);
        }
        log_free(log);
    }
    span_lists_free(evidence);
    map_free(&evidence->logs);
    map_free(&evidence->versions);
    map_free(&evidence->doubtful);
}
