#include "validate/store/store.h"

#include <stdlib.h>

#include "base/hash.h"
#include "base/memory.h"
#include "decode/name.h"
#include "validate/bounds.h"
#include "validate/store/resigned.h"

/* Sightings this close are kept as one run, judged at its two ends. The length doubles with each
 * so many runs, which keeps a long capture's logs short. */
#define RUN_LENGTH (300 * SECOND)

enum {
    RUNS_PER_DOUBLING = 256,
    /* The allocator's header and a slot in a map. */
    BLOCK_OVERHEAD = 48,
};

struct log_key {
    const uint8_t *name;
    enum role role;
    const uint8_t *zone;
};

struct version_key {
    const struct sighting_log *log;
    enum evidence_kind kind;
    const struct rrset *const *rrsets;
    size_t rrset_count;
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
           (key->zone == NULL || name_equal(log->zone, key->zone));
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

static bool is_span_list(const void *item, const void *zone)
{
    return name_equal(((const struct span_list *)item)->zone, zone);
}

const struct span_list *store_spans(const struct evidence *evidence, const uint8_t *zone)
{
    return map_find(&evidence->span_lists, name_hash(zone), is_span_list, zone);
}

size_t span_list_rank(const struct span_list *list, const uint8_t *name)
{
    size_t low = 0;
    for (size_t high = list->count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (name_compare(list->logs[middle]->name, name) <= 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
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

static int compare_logs(const void *left, const void *right)
{
    return name_compare((*(struct sighting_log *const *)left)->name,
                        (*(struct sighting_log *const *)right)->name);
}

void store_sort_spans(struct evidence *evidence)
{
    if (!evidence->spans_unsorted)
        return;
    size_t cursor = 0;
    for (struct span_list *list; (list = map_next(&evidence->span_lists, &cursor)) != NULL;)
        qsort(list->logs, list->count, sizeof(void *), compare_logs);
    evidence->spans_unsorted = false;
}

/* A dump may bring a million spans of one zone, so those from text are sorted once, later. */
static void list_span(struct evidence *evidence, struct sighting_log *log, bool from_text)
{
    if (from_text)
        evidence->spans_unsorted = true;
    else
        store_sort_spans(evidence);
    struct span_list *list = (struct span_list *)store_spans(evidence, log->zone);
    if (list == NULL) {
        list = memory_zeroed(1, sizeof *list + name_size(log->zone));
        name_lower(list->zone, log->zone);
        map_insert(&evidence->span_lists, name_hash(list->zone), list);
    }
    const size_t place = from_text ? list->count : span_list_rank(list, log->name);
    list->logs = memory_grow(list->logs, &list->capacity, list->count + 1, sizeof(void *));
    memmove(list->logs + place + 1, list->logs + place, (list->count++ - place) * sizeof(void *));
    list->logs[place] = log;
}

static void unlist_span(struct evidence *evidence, const struct sighting_log *log)
{
    struct span_list *list = (struct span_list *)store_spans(evidence, log->zone);
    const size_t after = span_list_rank(list, log->name);
    memmove(list->logs + after - 1, list->logs + after, (list->count-- - after) * sizeof(void *));
    if (list->count == 0) {
        map_remove(&evidence->span_lists, name_hash(list->zone), list);
        free(list->logs);
        free(list);
    }
}

static size_t log_size(const uint8_t *name)
{
    return sizeof(struct sighting_log) + name_size(name);
}

static struct sighting_log *log_create(struct evidence *evidence, const struct offer *offer)
{
    struct sighting_log *log = memory_zeroed(1, log_size(offer->name));
    name_lower(log->name, offer->name);
    log->role = (uint8_t)offer->role;
    /* It may have been here before, with another version that was in force until now. */
    if (offer->exchange != NULL)
        log->doubt_until = MIN_OF(evidence->forgot_at, offer->exchange->time);
    map_insert(&evidence->logs, log_hash(offer->name, offer->role), log);
    evidence->bytes += log_size(offer->name) + BLOCK_OVERHEAD;
    if (offer->role == ROLE_SPAN) {
        log->zone = name_suffix(log->name, name_labels(offer->zone));
        list_span(evidence, log, offer->exchange == NULL);
    }
    return log;
}

static void mark_dirty(struct evidence *evidence, struct sighting_log *log)
{
    if (log->dirty)
        return;
    log->dirty = true;
    log->next_dirty = evidence->dirty;
    evidence->dirty = log;
}

static uint64_t version_hash(const struct version_key *key)
{
    return hash_bytes(key->rrsets, key->rrset_count * sizeof(void *),
                      (uintptr_t)key->log + key->kind);
}

static bool is_version(const void *item, const void *wanted)
{
    const struct version *version = item;
    const struct version_key *key = wanted;
    return version->log == key->log && version->kind == key->kind &&
           version->rrset_count == key->rrset_count &&
           memcmp(version->rrsets, key->rrsets, key->rrset_count * sizeof(void *)) == 0;
}

static struct version_key key_of(const struct version *version)
{
    return (struct version_key){version->log, version->kind, version->rrsets, version->rrset_count};
}

static struct version *version_find(const struct evidence *evidence, const struct sighting_log *log,
                                    const struct offer *offer)
{
    const struct rrset *pooled[LIMIT_DENIAL_RECORDS] = {0};
    for (size_t i = 0; i < offer->rrset_count; i++)
        pooled[i] = pool_find(&evidence->pool, offer->rrsets[i]);
    const struct version_key key = {log, offer->kind, pooled, offer->rrset_count};
    return map_find(&evidence->versions, version_hash(&key), is_version, &key);
}

static size_t version_size(size_t rrset_count)
{
    return sizeof(struct version) + rrset_count * sizeof(void *);
}

static uint32_t content_count(const struct sighting_log *log)
{
    return log->version_count - log->resigned_count;
}

static bool is_resigned(const struct sighting_log *log, const struct offer *offer)
{
    uint64_t content = 0;
    for (size_t i = 0; i < offer->rrset_count; i++)
        content += pool_content_of(offer->rrsets[i]);
    const struct version *version = log->versions;
    for (size_t i = 0; version != NULL && i < RUNS_SEARCHED_FOR_MERGE; i++) {
        if (version->content == content)
            return true;
        version = version->next;
    }
    return false;
}

static struct version *version_create(struct evidence *evidence, struct sighting_log *log,
                                      const struct offer *offer)
{
    struct version *version = memory_zeroed(1, version_size(offer->rrset_count));
    version->log = log;
    version->resigned = is_resigned(log, offer);
    version->kind = (uint8_t)offer->kind;
    version->rrset_count = (uint16_t)offer->rrset_count;
    for (size_t i = 0; i < offer->rrset_count; i++) {
        version->rrsets[i] = pool_take(&evidence->pool, offer->rrsets[i]);
        version->content += pooled_content(version->rrsets[i]);
    }
    log->changes |= log->versions && log->versions->content != version->content;
    version->next = log->versions;
    log->versions = version;
    log->version_count++;
    log->resigned_count += version->resigned;
    evidence->crowded |= !version->resigned && content_count(log) == LIMIT_VERSIONS / 2;
    const struct version_key key = key_of(version);
    map_insert(&evidence->versions, version_hash(&key), version);
    evidence->bytes += version_size(offer->rrset_count) + BLOCK_OVERHEAD;
    if (offer->kind == EVIDENCE_KEYS)
        mark_dirty(evidence, log);
    return version;
}

static void version_destroy(struct evidence *evidence, struct version *version)
{
    const struct version_key key = key_of(version);
    map_remove(&evidence->versions, version_hash(&key), version);
    for (size_t i = 0; i < version->rrset_count; i++)
        pool_release(&evidence->pool, version->rrsets[i]);
    version->log->version_count--;
    version->log->resigned_count -= version->resigned;
    if (version->kind == EVIDENCE_KEYS)
        mark_dirty(evidence, version->log);
    evidence->bytes -= version_size(version->rrset_count) + BLOCK_OVERHEAD;
    free(version);
}

static struct run run_of(struct version *version, const struct offer *offer)
{
    const struct exchange *exchange = offer->exchange;
    static const struct address nobody;
    const bool doubtful = offer->conclusive && !exchange->matched;
    return (struct run){.version = version,
                        .client = doubtful ? exchange->client : nobody,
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

static void insert_run(struct evidence *evidence, struct sighting_log *log, const struct run *run)
{
    size_t capacity = log->run_capacity;
    evidence->has_fetched |= run->sighting.fetched;
    log->runs = memory_grow(log->runs, &capacity, log->run_count + 1U, sizeof *log->runs);
    evidence->bytes += (capacity - log->run_capacity) * sizeof *run;
    log->run_capacity = (uint32_t)capacity;

    const size_t place = log_rank(log, run->sighting.first);
    memmove(log->runs + place + 1, log->runs + place, (log->run_count++ - place) * sizeof *run);
    memcpy(&log->runs[place], run, sizeof *run);
    run->version->run_count++;
    evidence->crowded |= log->run_count == LIMIT_SIGHTINGS / 2;
    if (run->client.family != ADDRESS_NONE)
        mark_dirty(evidence, log);
}

/* Its version goes with it, unless something else needs that. */
static void remove_run(struct evidence *evidence, struct sighting_log *log, struct run *run)
{
    struct version *version = run->version;
    memmove(run, run + 1, (size_t)(log->runs + --log->run_count - run) * sizeof *run);
    if (--version->run_count > 0 || version->timeless)
        return;
    struct version **place = &log->versions;
    while (*place != version)
        place = &(*place)->next;
    *place = version->next;
    version_destroy(evidence, version);
}

static void add_run(struct evidence *evidence, struct sighting_log *log, struct run *run)
{
    struct run *spare =
        resigned_find_spare(&evidence->settings, log, run, run_length_allowed(log, run));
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
        if (!room || (content_count(log) >= LIMIT_VERSIONS && !is_resigned(log, offer)) ||
            log->version_count >= LIMIT_SIGHTINGS)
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
    store_unseal(evidence);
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

static void forget_versions(struct evidence *evidence, struct sighting_log *log, bool all)
{
    for (struct version **place = &log->versions; *place != NULL;) {
        struct version *version = *place;
        if (!all && (version->run_count > 0 || version->timeless)) {
            place = &version->next;
            continue;
        }
        *place = version->next;
        version_destroy(evidence, version);
    }
}

void log_forget_before(struct evidence *evidence, struct sighting_log *log, timestamp horizon)
{
    uint32_t kept = 0;
    for (struct run *run = log->runs; run < log->runs + log->run_count; run++) {
        if (run_until(run, UINT32_MAX) >= horizon || run_is_given(run))
            memmove(&log->runs[kept++], run, sizeof *run);
        else
            run->version->run_count--;
    }
    if (log->doubt_until <= horizon)
        log->doubt_until = 0;
    if (kept == log->run_count)
        return;
    evidence->bytes -= (log->run_capacity - kept) * sizeof *log->runs;
    log->runs = memory_resize(log->runs, kept, sizeof *log->runs);
    log->run_count = log->run_capacity = kept;
    forget_versions(evidence, log, false);
}

static size_t log_own_bytes(const struct sighting_log *log)
{
    return log_size(log->name) + BLOCK_OVERHEAD + log->run_capacity * sizeof(struct run);
}

size_t log_bytes(const struct sighting_log *log)
{
    size_t bytes = log_own_bytes(log);
    for (const struct version *each = log->versions; each != NULL; each = each->next) {
        bytes += version_size(each->rrset_count) + BLOCK_OVERHEAD;
        for (size_t i = 0; i < each->rrset_count; i++)
            bytes += pooled_size(each->rrsets[i]);
    }
    return bytes;
}

static void log_free(struct sighting_log *log)
{
    free(log->runs);
    free(log->seen_keys);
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
    forget_versions(evidence, log, true);
    if (log->role == ROLE_SPAN)
        unlist_span(evidence, log);
    map_remove(&evidence->logs, log_hash(log->name, log->role), log);
    log_set_doubtful(evidence, log, false);
    evidence->bytes -= log_own_bytes(log);
    log->forgotten = true;
    mark_dirty(evidence, log);
}

void store_sweep(struct evidence *evidence)
{
    for (struct sighting_log **place = &evidence->dirty; *place != NULL;) {
        struct sighting_log *log = *place;
        if (!log->forgotten) {
            place = &log->next_dirty;
            continue;
        }
        *place = log->next_dirty;
        log_free(log);
    }
}

/* Nothing is unlinked first, which would cost a hash and a search for each block. */
void store_free(struct evidence *evidence)
{
    size_t cursor = 0;
    for (struct sighting_log *log; (log = map_next(&evidence->logs, &cursor));) {
        for (struct version *next; log->versions != NULL; log->versions = next) {
            next = log->versions->next;
            free(log->versions);
        }
        log_free(log);
    }
    cursor = 0;
    for (struct span_list *list; (list = map_next(&evidence->span_lists, &cursor)) != NULL;) {
        free(list->logs);
        free(list);
    }
    map_free(&evidence->logs);
    map_free(&evidence->versions);
    map_free(&evidence->span_lists);
    map_free(&evidence->doubtful);
    pool_free(&evidence->pool);
}
