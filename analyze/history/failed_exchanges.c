#include "analyze/history/failed_exchanges.h"

/* Attempts further apart than this belong to different resolutions. */
#define RETRY_GAP_MAX (15 * SECOND)

struct failed_exchange failure_of(const struct lookup *lookup, enum failure_kind kind)
{
    const struct reply *reply = lookup->reply;
    const timestamp time = reply != NULL ? reply->time : lookup->asked;
    return (struct failed_exchange){.attempt = lookup->attempt,
                                    .first = time,
                                    .last = time,
                                    .frames = {lookup->frame},
                                    .frame_count = 1,
                                    .count = 1,
                                    .ede = reply != NULL ? reply->reason : EDE_NONE,
                                    .rcode = reply != NULL ? reply->observation->message.rcode : 0,
                                    .kind = (uint8_t)kind};
}

struct lookup failure_as_timeout(const struct failed_exchange *failure, const uint8_t *name,
                                 timestamp now, struct arena *arena)
{
    return (struct lookup){
        failure->attempt, name, failure->last, now, failure_last_frame(failure), NULL, arena};
}

static enum failure_table table_for(const struct attempt *attempt)
{
    return attempt->recursion_desired ? FAILURES_RECURSIVE : FAILURES_ITERATIVE;
}

static void add_frame(struct failed_exchange *failure, frame_id frame)
{
    for (size_t i = 0; i < failure->frame_count; i++) {
        if (failure->frames[i] == frame)
            return;
    }
    if (failure->frame_count == FAILURE_FRAMES_MAX)
        memmove(failure->frames + 1, failure->frames + 2,
                (--failure->frame_count - 1U) * sizeof frame);
    failure->frames[failure->frame_count++] = frame;
}

static void overwrite(struct failed_exchange *failure, const struct failed_exchange *added)
{
    const struct recent_row row = failure->row;
    *failure = *added;
    failure->row = row;
}

static void merge_repeat(struct failed_exchange *failure, const struct failed_exchange *added)
{
    const struct failed_exchange before = *failure;
    overwrite(failure, added);
    if (before.overcome || added->last > before.last + RETRY_GAP_MAX)
        return;
    memcpy(failure->frames, before.frames, sizeof before.frames);
    failure->frame_count = before.frame_count;
    for (size_t i = 0; i < added->frame_count; i++)
        add_frame(failure, added->frames[i]);
    failure->first = MIN_OF(before.first, added->first);
    failure->last = MAX_OF(before.last, added->last);
    failure->count = before.count + (before.count < UINT32_MAX);
    failure->attempt.udp_size = MAX_OF(before.attempt.udp_size, added->attempt.udp_size);
    failure->reason = MAX_OF(before.reason, added->reason);
    if (added->symptom == NULL && (added->kind == FAILURE_UNANSWERED || added->whole_zone))
        failure->symptom = before.symptom;
}

static void note_forgotten(struct failed_exchanges *failures, const struct recent_table *table)
{
    const struct failed_exchange *oldest = recent_oldest(table);
    if (recent_is_full(table) && !oldest->overcome)
        failures->forgotten = MAX_OF(failures->forgotten, oldest->last);
}

struct failed_exchange *failed_exchanges_add(struct failed_exchanges *failures,
                                             const struct failed_exchange *added)
{
    struct recent_table *table =
        &failures->tables[added->whole_zone ? FAILURES_OF_ZONES : table_for(&added->attempt)];
    failures->latest[added->kind] = MAX_OF(failures->latest[added->kind], added->last);
    struct failed_exchange *oldest = NULL;
    size_t alike = 0;
    for (struct failed_exchange *each = recent_find(table, added->attempt.name); each != NULL;
         each = recent_next(table, &each->row), alike++) {
        if (each->kind == added->kind && attempt_equal(&each->attempt, &added->attempt)) {
            merge_repeat(each, added);
            recent_renew(table, &each->row);
            return each;
        }
        if (oldest == NULL || each->last < oldest->last)
            oldest = each;
    }
    if (alike == FAILURES_ALIKE_MAX)
        recent_remove(table, &oldest->row);
    note_forgotten(failures, table);
    struct failed_exchange *failure = recent_add(table, added->attempt.name);
    overwrite(failure, added);
    return failure;
}

void failed_exchanges_add_for_zone(struct failed_exchanges *failures,
                                   const struct failed_exchange *failure, const uint8_t *zone)
{
    struct failed_exchange wider = *failure;
    wider.attempt.name = name_key(zone);
    wider.of_keys = failure->attempt.type == TYPE_DNSKEY || failure->attempt.type == TYPE_DS;
    wider.attempt.type = 0;
    wider.whole_zone = true;
    failed_exchanges_add(failures, &wider);
}

struct failed_exchange *failed_exchanges_find(const struct failed_exchanges *failures,
                                              const struct attempt *attempt, enum failure_kind kind)
{
    const struct recent_table *table = &failures->tables[table_for(attempt)];
    struct failed_exchange *failure = recent_find(table, attempt->name);
    while (failure != NULL && !(failure->kind == kind && attempt_equal(&failure->attempt, attempt)))
        failure = recent_next(table, &failure->row);
    return failure;
}

void failed_exchanges_withdraw(struct failed_exchanges *failures, const struct attempt *attempt,
                               enum failure_kind kind)
{
    struct failed_exchange *failure = failed_exchanges_find(failures, attempt, kind);
    if (failure != NULL)
        recent_remove(&failures->tables[table_for(attempt)], &failure->row);
}

void failed_exchanges_expire(struct failed_exchanges *failures, timestamp now)
{
    for (struct recent_table *table = failures->tables; table < failures->tables + FAILURE_TABLES;
         table++) {
        for (struct failed_exchange *oldest;
             (oldest = recent_oldest(table)) != NULL && oldest->last + FAILURE_LIFE < now;)
            recent_remove(table, &oldest->row);
    }
}

void failed_exchanges_list(const struct failed_exchanges *failures, uint64_t name,
                           struct failure_list *list)
{
    list->count = 0;
    for (size_t i = 0; i < FAILURE_TABLES; i++) {
        const struct recent_table *table = &failures->tables[i];
        for (struct failed_exchange *each = recent_find(table, name); each != NULL;
             each = recent_next(table, &each->row))
            list->items[list->count++] = each;
    }
}

const struct failed_exchange *failed_exchanges_behind(const struct failed_exchanges *failures,
                                                      const struct reply *reply, uint64_t name,
                                                      enum failure_kind kind, timestamp since)
{
    if (reply->observation->message.qname == NULL)
        return NULL;
    const struct lookup lookup = lookup_of_reply(reply);
    const struct failed_exchange *latest = NULL;
    struct failure_list list;
    failed_exchanges_list(failures, name, &list);
    for (size_t i = 0; i < list.count; i++) {
        const struct failed_exchange *each = list.items[i];
        if (each->kind == kind && each->attempt.type == lookup.attempt.type &&
            each->last >= since && attempt_may_be_behind(&each->attempt, each->last, &lookup) &&
            (latest == NULL || each->last > latest->last))
            latest = each;
    }
    return latest;
}
