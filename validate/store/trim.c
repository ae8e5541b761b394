/* What a full store forgets: first sightings that have run out, then the logs that are least used.
 * A log ranks at least as high as every log that hangs on it, so it is forgotten only after them.
 */
#include <stdlib.h>

#include "base/memory.h"
#include "decode/name.h"
#include "validate/bounds.h"
#include "validate/store/store.h"

#define HOUR (3600 * SECOND)
#define DAY (24 * HOUR)
/* No cache should keep a record for longer (RFC 8767 §4). */
#define LONGEST_TTL (7 * DAY)
/* Stands for "now" in a file: nothing has run out by then, and nothing has been judged. */
#define BEFORE_ALL (-2 * LONGEST_TTL)

enum worth {
    WORTH_NONE,  /* neither in force nor used for a day */
    WORTH_SPENT, /* not used since it ran out: the resolver will fetch it again */
    WORTH_IN_USE,
    WORTH_AWAITED, /* the responses around it are yet to be judged */
    WORTH_GIVEN,   /* with --keys, so it will not come again */
};

struct rank {
    enum worth worth;
    uint32_t uses;
    uint32_t used;
};

struct entry {
    struct sighting_log *log;
    struct sighting_log *above; /* the nearest log that it hangs on, or NULL */
    timestamp needed_from;      /* when the earliest sighting that hangs on it was seen */
    frame_id frame;             /* of its last sighting */
    struct rank rank;
    uint32_t depth; /* greater than that of `above` */
};

struct trim {
    struct evidence *evidence;
    timestamp now;
    struct entry *entries;
    size_t count;
    size_t capacity;
};

/* At one name, each may hang on those after it. */
static const enum role chain_order[] = {ROLE_SPAN, ROLE_DNSKEY, ROLE_KEY, ROLE_CUT};

static uint32_t step_of(const struct sighting_log *log)
{
    uint32_t step = 0;
    while (chain_order[step] != log->role)
        step++;
    return step;
}

static struct sighting_log *log_above(const struct evidence *evidence,
                                      const struct sighting_log *log)
{
    size_t step = step_of(log) + 1;
    for (const uint8_t *name = log_zone(log);; name = name_parent(name), step = 1) {
        for (; step < COUNT_OF(chain_order); step++) {
            struct sighting_log *above = store_log(evidence, name, chain_order[step]);
            if (above != NULL)
                return above;
        }
        if (name[0] == 0)
            return NULL;
    }
}

static enum worth worth_of(const struct sighting_log *log, timestamp now)
{
    if (log->from_keys)
        return WORTH_GIVEN;
    if (log->run_count == 0)
        return WORTH_NONE;
    if (log->runs[log->run_count - 1].sighting.last >= now)
        return WORTH_AWAITED;
    timestamp until = 0;
    for (size_t i = 0; i < log->run_count; i++)
        until = MAX_OF(until, run_until(&log->runs[i], UINT32_MAX));
    const timestamp used = log->used * SECOND;
    if (MAX_OF(until, used) < now - DAY)
        return WORTH_NONE;
    return until >= now || used > until ? WORTH_IN_USE : WORTH_SPENT;
}

static void add_entry(struct trim *trim, struct sighting_log *log)
{
    const uint32_t steps = COUNT_OF(chain_order);
    trim->entries =
        memory_grow(trim->entries, &trim->capacity, trim->count + 1, sizeof *trim->entries);
    trim->entries[trim->count++] = (struct entry){
        .log = log,
        .frame = log->run_count > 0 ? log->runs[log->run_count - 1].sighting.last_frame : 0,
        .rank = {worth_of(log, trim->now), log->uses, log->used},
        .depth = ((uint32_t)name_labels(log_zone(log)) + 1) * steps - step_of(log)};
    atomic_store(&log->uses, atomic_load(&log->uses) / 2);
}

static int compare_ranks(const struct rank *a, const struct rank *b)
{
    if (a->worth != b->worth)
        return COMPARE(a->worth, b->worth);
    return a->uses != b->uses ? COMPARE(a->uses, b->uses) : COMPARE(a->used, b->used);
}

static int deepest_first(const void *left, const void *right)
{
    return COMPARE(((const struct entry *)right)->depth, ((const struct entry *)left)->depth);
}

/* A total order, since the output must not depend on the order of a map. */
static int least_used_first(const void *left, const void *right)
{
    const struct entry *a = left;
    const struct entry *b = right;
    int order = compare_ranks(&a->rank, &b->rank);
    order = order != 0 ? order : deepest_first(a, b);
    order = order != 0 ? order : COMPARE(a->frame, b->frame);
    return order != 0 ? order : name_compare(a->log->name, b->log->name);
}

/* Lists all logs, each before the one that it hangs on, and passes their ranks up. */
static void list_chains(struct trim *trim)
{
    size_t cursor = 0;
    for (struct sighting_log *log; (log = map_next(&trim->evidence->logs, &cursor)) != NULL;)
        add_entry(trim, log);
    if (trim->count > 0)
        qsort(trim->entries, trim->count, sizeof *trim->entries, deepest_first);
    for (size_t i = 0; i < trim->count; i++)
        trim->entries[i].log->place = (uint32_t)i;
    for (size_t i = 0; i < trim->count; i++) {
        struct entry *entry = &trim->entries[i];
        entry->above = log_above(trim->evidence, entry->log);
        struct entry *above = entry->above != NULL ? &trim->entries[entry->above->place] : entry;
        if (compare_ranks(&above->rank, &entry->rank) < 0)
            above->rank = entry->rank;
    }
}

/* A sighting is authenticated as of when it was seen (docs/verdicts.md, rule 3c), so the logs above
 * it keep what was in force then. Each log also keeps what was in force at its last sighting, for
 * rule 3e. */
static void forget_history(struct trim *trim, timestamp horizon)
{
    for (size_t i = 0; i < trim->count; i++)
        trim->entries[i].needed_from = horizon;
    for (size_t i = 0; i < trim->count; i++) {
        const struct entry *entry = &trim->entries[i];
        struct sighting_log *log = entry->log;
        timestamp from = entry->needed_from;
        if (log->run_count > 0)
            log_forget_before(trim->evidence, log,
                              MIN_OF(from, log->runs[log->run_count - 1].sighting.first));
        if (entry->above == NULL || entry->rank.worth == WORTH_NONE)
            continue;
        size_t first = 0;
        while (first < log->run_count && run_is_given(&log->runs[first]))
            first++;
        if (first < log->run_count)
            from = MIN_OF(from, MAX_OF(log->runs[first].sighting.first, trim->now - LONGEST_TTL));
        struct entry *above = &trim->entries[entry->above->place];
        above->needed_from = MIN_OF(above->needed_from, from);
    }
}

static void forget_log(struct trim *trim, struct entry *entry)
{
    struct sighting_log *log = entry->log;
    struct evidence *evidence = trim->evidence;
    for (size_t i = 0; i < log->run_count; i++) {
        if (run_until(&log->runs[i], UINT32_MAX) < trim->now)
            continue;
        evidence->dropped++;
        evidence->forgot_at = evidence->second * SECOND;
    }
    log_forget(evidence, log);
    entry->log = NULL;
}

/* Only the span logs of the capture, of which a flood brings thousands a second. */
static void list_spans(struct trim *trim)
{
    size_t cursor = 0;
    for (struct span_list *list; (list = map_next(&trim->evidence->span_lists, &cursor)) != NULL;) {
        for (size_t i = 0; i < list->count; i++) {
            if (!list->logs[i]->timeless)
                add_entry(trim, list->logs[i]);
        }
    }
}

static struct trim trim_begin(struct evidence *evidence, timestamp now)
{
    workspaces_clear_memos(&evidence->workspaces);
    store_sort_spans(evidence);
    return (struct trim){.evidence = evidence, .now = now};
}

static void sort_by_use(struct trim *trim)
{
    if (trim->count > 0)
        qsort(trim->entries, trim->count, sizeof *trim->entries, least_used_first);
}

static void trim_end(struct trim *trim)
{
    trim->evidence->span_bytes = 0;
    for (size_t i = 0; i < trim->count; i++) {
        const struct sighting_log *log = trim->entries[i].log;
        if (log != NULL && log->role == ROLE_SPAN && !log->timeless)
            trim->evidence->span_bytes += log_bytes(log);
    }
    free(trim->entries);
}

/* Well under the budget, so that trims are rare. */
static size_t goal_for(size_t budget)
{
    return budget / 4 * 3;
}

static void trim_all(struct evidence *evidence, timestamp now, size_t budget)
{
    struct trim trim = trim_begin(evidence, now);
    list_chains(&trim);
    forget_history(&trim, now - DAY);
    if (evidence->crowded || store_bytes(evidence) > goal_for(budget))
        forget_history(&trim, now);
    sort_by_use(&trim);
    for (size_t i = 0; i < trim.count; i++) {
        struct entry *entry = &trim.entries[i];
        if (entry->rank.worth > WORTH_NONE && store_bytes(evidence) <= goal_for(budget))
            break;
        if (!entry->log->timeless)
            forget_log(&trim, entry);
    }
    evidence->crowded = false;
    trim_end(&trim);
}

/* Nothing hangs on a span, so these can go without a look at the other logs. */
static void trim_spans(struct evidence *evidence, timestamp now)
{
    struct trim trim = trim_begin(evidence, now);
    list_spans(&trim);
    forget_history(&trim, now);
    sort_by_use(&trim);
    size_t bytes = 0;
    for (size_t i = trim.count; i-- > 0;) {
        bytes += log_bytes(trim.entries[i].log);
        if (bytes > goal_for(goal_for(LIMIT_SPAN_BYTES)))
            forget_log(&trim, &trim.entries[i]);
    }
    trim_end(&trim);
}

void store_make_room(struct evidence *evidence, timestamp time)
{
    evidence->second = (uint32_t)(time / SECOND);
    /* Short of full, so that the message at hand finds room. */
    if (store_bytes(evidence) >= evidence->room - evidence->room / 64)
        trim_all(evidence, BEFORE_ALL, evidence->room);
}

void evidence_trim(struct evidence *evidence, timestamp now, size_t budget)
{
    evidence->second = MAX_OF(evidence->second, (uint32_t)(now / SECOND));
    if (evidence->transfers.bytes > budget)
        transfers_forget(&evidence->transfers, now - FORCE_MARGIN);
    if (evidence->trimmed_at == 0)
        evidence->trimmed_at = now;
    if (evidence->crowded || store_bytes(evidence) > budget || now - evidence->trimmed_at >= HOUR) {
        trim_all(evidence, now, budget);
        evidence->trimmed_at = now;
    }
    if (evidence->span_bytes > goal_for(LIMIT_SPAN_BYTES))
        trim_spans(evidence, now);
}
