#include "analyze/diagnosis.h"

#include <stdlib.h>

#include "analyze/checks/check.h"
#include "analyze/servfail/notices.h"
#include "analyze/servfail/remember.h"
#include "analyze/servfail/servfail.h"
#include "analyze/servfail/timeouts.h"
#include "analyze/servfail/warm_cache.h"
#include "analyze/summary/key_history.h"
#include "analyze/summary/summarise.h"
#include "analyze/summary/usage.h"
#include "analyze/summary/verdict_timeline.h"
#include "base/memory.h"
#include "base/prefetch.h"

struct diagnosis {
    struct summary_tables *tables;
    struct validation_settings settings;
    struct text nsid;
    struct symptoms symptoms;
    struct history history;
    struct failure_context context;
    timestamp expired; /* when the history last was */
};

struct diagnosis *diagnosis_create(const struct validation_settings *settings,
                                   const struct survey *survey)
{
    struct diagnosis *diagnosis = memory_zeroed(1, sizeof *diagnosis);
    diagnosis->tables = memory_zeroed(1, sizeof *diagnosis->tables);
    diagnosis->settings = *settings;
    diagnosis->symptoms.tables = diagnosis->tables;
    history_init(&diagnosis->history);
    diagnosis->history.validating_resolvers = &survey->validating_resolvers;
    diagnosis->history.outlook = &survey->outlook;
    diagnosis->context = (struct failure_context){&diagnosis->history, &diagnosis->symptoms};
    diagnosis->symptoms.answers = &diagnosis->history.answers;
    diagnosis->symptoms.settings = &diagnosis->settings;
    return diagnosis;
}

void diagnosis_destroy(struct diagnosis *diagnosis)
{
    if (diagnosis == NULL)
        return;
    symptoms_free(&diagnosis->symptoms);
    history_free(&diagnosis->history);
    text_free(&diagnosis->nsid);
    tables_free(diagnosis->tables);
    free(diagnosis->tables);
    free(diagnosis);
}

static void count_message(struct totals *totals, const struct observation *observation)
{
    const timestamp time = observation->event.time;
    totals->first = totals->messages++ == 0 ? time : MIN_OF(totals->first, time);
    totals->last = MAX_OF(totals->last, time);

    const struct finding_list *list = &observation->validation.findings;
    if (list->count == 0)
        return;
    uint64_t seen[FINDING_CODE_COUNT / 64 + 1] = {0};
    for (size_t i = 0; i < list->count; i++) {
        const enum finding_code code = list->items[i]->code;
        const uint64_t bit = UINT64_C(1) << code % 64;
        totals->findings[code] += !(seen[code / 64] & bit);
        seen[code / 64] |= bit;
    }
}

static void count_indeterminate(struct summary_tables *tables, const struct reply *reply)
{
    const struct validation *validation = &reply->observation->validation;
    const struct finding *reason =
        finding_list_reason(&validation->findings, VERDICT_INDETERMINATE);
    if (reason != NULL)
        tables->totals.indeterminate[reason->code]++;
    tables->totals.indeterminate_but_valid += validation->signatures == SIGNATURES_VALID;
    for (size_t i = 0; i < validation->lacking_count; i++) {
        const struct lacking *lacking = &validation->lacking[i];
        tables_add_lacking(tables, &(struct lacking_use){lacking->name, lacking->type, 1});
    }
}

static void count_response(struct summary_tables *tables, const struct reply *reply)
{
    const struct validation *validation = &reply->observation->validation;
    struct totals *totals = &tables->totals;
    totals->responses++;
    totals->verdicts[validation->verdict]++;
    totals->signatures[validation->signatures]++;
    totals->rcodes[MIN_OF(reply->observation->message.rcode, SUMMARY_RCODES - 1)]++;
    timeline_bucket(&tables->timeline, reply->time)[validation->verdict]++;
    if (validation->verdict == VERDICT_INDETERMINATE)
        count_indeterminate(tables, reply);
}

/* A server without RA that is asked with RD may be a resolver that hides the bit. */
static bool is_resolver_servfail(const struct reply *reply)
{
    const struct wanted wanted = {.all = TRAIT_SERVFAIL | TRAIT_LOOKUP, .none = TRAIT_BLOCKED};
    return reply_is_wanted(reply, wanted) && (reply->observation->message.flags & FLAG_RD);
}

/* The steps, in the order that docs/architecture.md gives. */
static void diagnose_response(struct diagnosis *diagnosis, struct reply *reply)
{
    const struct pairing *pairing = &reply->observation->pairing;
    struct history *history = &diagnosis->history;
    struct zone_summary *zone =
        reply->zone ? tables_zone_hashed(diagnosis->tables, reply->zone, reply->zone_key) : NULL;
    checks_run(reply, history);
    warm_cache_note_retry(&diagnosis->context, reply);
    timeouts_note_reply(&diagnosis->context, reply);

    count_response(diagnosis->tables, reply);
    usage_note(diagnosis->tables, zone, reply);
    struct noted noted = symptoms_note(&diagnosis->symptoms, reply);
    if (reply_is_doubtful(reply))
        return;

    if (is_resolver_servfail(reply))
        noted.cause = servfail_explain(&diagnosis->context, reply);
    if (pairing->state != PAIRING_DUPLICATE || !pairing->is_copy)
        remember_reply(&diagnosis->context, reply, noted);
}

/* `next` is the event after it, or NULL. */
static void observe_query(struct diagnosis *diagnosis, struct observation *query,
                          const struct observation *next, struct arena *arena)
{
    if (is_lookup(query) && !query->pairing.is_copy && !query->pairing.answered_early)
        timeouts_note_query(&diagnosis->context, query, next, arena);
    if (query->validation.findings.count > 0) {
        struct reply reply;
        reply_read(&reply, query, &diagnosis->nsid, arena);
        symptoms_note(&diagnosis->symptoms, &reply);
    }
    notices_deliver(&diagnosis->history.health, query, arena);
}

static void observe_network(struct diagnosis *diagnosis, const struct event *event,
                            struct arena *arena)
{
    if (event->kind == EVENT_LOSS)
        return;
    if (transport_is_stream(event->flow.transport))
        paths_note_tcp(&diagnosis->history.paths, event);
    else
        timeouts_note_stand_in(&diagnosis->context, event, arena);
}

static void advance_clock(struct diagnosis *diagnosis, timestamp now, struct arena *arena)
{
    timeouts_advance(&diagnosis->context, now, arena);
    if (llabs(now - diagnosis->expired) >= SECOND) {
        diagnosis->expired = now;
        history_expire(&diagnosis->history, now);
    }
}

static void finish_message(struct diagnosis *diagnosis, struct observation *observation)
{
    struct summary_tables *tables = diagnosis->tables;
    count_message(&tables->totals, observation);
    server_table_note(&tables->servers, observation);
    if (tables->era > 0)
        observation->symptom_ids = symptom_ids_dated(observation->symptom_ids, tables->era);
    if (tables_tidy(tables)) {
        symptoms_forget_vacant(&diagnosis->symptoms);
        history_forget_vacant(&diagnosis->history);
    }
}

static bool is_response(const struct observation *observation)
{
    return observation->event.kind == EVENT_MESSAGE && observation_is_response(observation);
}

static void prefetch_rows(const struct diagnosis *diagnosis, const struct reply *replies,
                          size_t count)
{
    for (size_t i = 0; i < count; i++)
        tables_prefetch_zone(diagnosis->tables, replies[i].zone_key);
    for (size_t i = 0; i < count; i++) {
        history_prefetch(&diagnosis->history, &replies[i]);
        symptoms_prefetch(&diagnosis->symptoms, &replies[i]);
    }
    for (size_t i = 0; i < count; i++)
        tables_prefetch_details(diagnosis->tables, replies[i].zone_key);
}

void diagnosis_observe(struct diagnosis *diagnosis, struct observation *const *group, size_t count,
                       struct arena *arena)
{
    struct reply replies[PREFETCH_GROUP];
    size_t reply_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (is_response(group[i]))
            reply_read(&replies[reply_count++], group[i], &diagnosis->nsid, arena);
    }
    prefetch_rows(diagnosis, replies, reply_count);
    struct reply *reply = replies;
    for (size_t i = 0; i < count; i++) {
        const struct event *event = &group[i]->event;
        if (event->kind != EVENT_LOSS)
            advance_clock(diagnosis, event->time, arena);
        if (event->kind == EVENT_MESSAGE) {
            if (reply < replies + reply_count && reply->observation == group[i])
                diagnose_response(diagnosis, reply++);
            else
                observe_query(diagnosis, group[i], i + 1 < count ? group[i + 1] : NULL, arena);
            finish_message(diagnosis, group[i]);
        } else {
            observe_network(diagnosis, event, arena);
        }
    }
}

struct summary *diagnosis_summarise(const struct diagnosis *diagnosis,
                                    const struct evidence *evidence,
                                    const struct run_counts *counts)
{
    struct summary_tables *tables = diagnosis->tables;
    if (evidence != NULL)
        usage_add_keys(tables, evidence);
    tables->totals.run = *counts;
    tables->servers.lacks_replies = !health_trusts_silence(&diagnosis->history.health);
    struct summary *summary = tables_summarise(tables);
    if (evidence != NULL)
        key_history_from_evidence(summary, evidence);
    return summary;
}
