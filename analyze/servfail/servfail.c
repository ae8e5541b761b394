#include "analyze/servfail/servfail.h"

#include <stdlib.h>

#include "analyze/checks/ede_disagrees.h"
#include "analyze/servfail/wording.h"
#include "analyze/servfail/zone_at_fault.h"
#include "analyze/summary/tally.h"

static void add_frames(frame_id *frames, size_t *count, const struct failed_exchange *failure)
{
    for (size_t i = 0; i < failure->frame_count && *count < UPSTREAM_FRAMES_MAX; i++) {
        size_t place = 0;
        while (place < *count && frames[place] != failure->frames[i])
            place++;
        frames[place] = failure->frames[i];
        *count += place == *count;
    }
}

/* Adds the frames of a failure, and of the same failure at other servers or for a key set above. */
static void add_similar(const struct servfail_search *search, const struct suspect *suspect,
                        frame_id *frames, size_t *count)
{
    add_frames(frames, count, suspect->failure);
    for (size_t i = 0; i < search->count; i++) {
        const struct suspect *other = &search->suspects[i];
        const bool is_key_set = other->failure->attempt.type == TYPE_DNSKEY;
        if (other->failure->kind == suspect->failure->kind && other->timing == suspect->timing &&
            other->own_address == suspect->own_address &&
            (is_key_set || other->route == suspect->route))
            add_frames(frames, count, other->failure);
    }
}

/* Gives the SERVFAIL the finding and the upstream frames of one suspect. */
static const struct finding *state_cause(const struct history *history,
                                         const struct summary_tables *tables,
                                         const struct servfail_search *search,
                                         const struct suspect *suspect,
                                         const struct reply *servfail)
{
    struct observation *observation = servfail->observation;
    frame_id *frames = arena_zeroed(servfail->arena, UPSTREAM_FRAMES_MAX, sizeof *frames);
    size_t count = 0;
    add_similar(search, suspect, frames, &count);
    qsort(frames, count, sizeof *frames, frame_compare);
    struct finding *finding = suspect_describe(
        history, suspect, suspect_zone(history, tables, search, suspect), servfail);
    for (size_t i = 0; i < count; i++)
        finding_add_frame(finding, frames[i]);
    finding_list_insert(&observation->validation.findings, servfail->arena, finding);

    for (size_t i = 0; i < observation->upstream_count && count < UPSTREAM_FRAMES_MAX; i++)
        frames[count++] = observation->upstream[i];
    qsort(frames, count, sizeof *frames, frame_compare);
    observation->upstream = frames;
    observation->upstream_count = count;
    return finding;
}

static void report_unexplained(struct history *history, struct symptoms *symptoms,
                               const struct servfail_search *search, const struct reply *servfail)
{
    const struct message *message = &servfail->observation->message;
    const struct good_answer *answer =
        good_answers_find(&history->answers, name_key(search->final_name), message->qtype);
    const bool refused =
        !search->endless && answer != NULL && answer->secure && answer->time >= search->asked;
    struct arena *arena = servfail->arena;
    const char *remark = search->endless ? "and its aliases form a loop or a very long chain"
                                         : "and no upstream traffic in the capture explains it";
    if (refused) {
        ede_compare(servfail, NULL, answer->frame);
        remark = arena_printf(arena, "though the answer in %s is secure",
                              sentence_frame(arena, answer->frame));
    }

    struct finding *finding =
        finding_raise(on_reply(servfail, NULL), FINDING_UPSTREAM_UNEXPLAINED,
                      "%s answered %s with SERVFAIL%s, %s", node_string(arena, &servfail->node),
                      question_string(arena, message->qname, message->qtype),
                      and_ede_string(arena, servfail->reason), remark);
    if (refused) {
        finding->hint = blame_hint_on_good_data;
        finding_add_frame(finding, answer->frame);
    }
    const struct symptom_key key = {finding->code, SEVERITY_INFO, message->qname, &servfail->node};
    struct symptom *symptom = tables_symptom(symptoms->tables, &key);
    symptom->good_elsewhere |= refused;
    symptoms_count(symptoms, symptom, servfail, finding);
}

static struct symptom *charge(struct symptoms *symptoms, struct failed_exchange *failure,
                              const struct finding *finding, const struct reply *servfail)
{
    if (failure->symptom == NULL) {
        const struct node server = failure_server(failure);
        const struct symptom_key key = {finding->code, SEVERITY_ERROR, finding->zone, &server};
        failure->symptom = tables_symptom(symptoms->tables, &key);
    }
    symptoms_count(symptoms, failure->symptom, servfail, finding);
    return failure->symptom;
}

/* A resolver gives up only when every server has failed, so each of them is charged, once. Then it
 * fails the zone's other names without asking. */
static void charge_siblings(struct history *history, struct symptoms *symptoms,
                            const struct servfail_search *search, const struct finding *finding,
                            const struct reply *servfail)
{
    struct failed_exchange
        charged[FAILURE_WAYS]; /* copies, since adding one for the zone may evict another */
    charged[0] = *search->likeliest->failure;
    size_t count = 1;
    for (size_t i = 0; i < search->count && count < COUNT_OF(charged); i++) {
        const struct suspect *other = &search->suspects[i];
        struct failed_exchange *failure = other->failure;
        bool is_new = suspect_is_sibling(other, search->likeliest);
        for (size_t each = 0; is_new && each < count; each++)
            is_new = !address_equal(&charged[each].attempt.server, &failure->attempt.server);
        if (!is_new)
            continue;
        const struct finding *own =
            failure->symptom ? finding : suspect_describe(history, other, finding->zone, servfail);
        charge(symptoms, failure, own, servfail)->shared++;
        charged[count++] = *failure;
    }
    for (size_t i = 0; i < count; i++) {
        const uint8_t *zone = charged[i].symptom->zone;
        if (zone != NULL && !charged[i].whole_zone && charged[i].kind != FAILURE_TRUNCATED)
            failed_exchanges_add_for_zone(&history->failures, &charged[i], zone);
    }
}

/* What the capture itself shows comes first, since the chain may have broken only afterwards. */
static struct symptom *charge_later_fault(struct symptoms *symptoms, const struct reply *servfail)
{
    struct validation *validation = &servfail->observation->validation;
    const struct finding *fault = validation->later_fault;
    finding_list_insert(&validation->findings, servfail->arena, fault);
    const struct symptom_key key = {fault->code, SEVERITY_ERROR, fault->zone, &node_none};
    struct symptom *symptom = tables_symptom(symptoms->tables, &key);
    symptoms_count(symptoms, symptom, servfail, fault);
    return symptom;
}

struct symptom *servfail_explain(struct history *history, struct symptoms *symptoms,
                                 const struct reply *servfail)
{
    struct servfail_search search;
    servfail_search_run(&search, servfail, history);
    if (search.likeliest == NULL && servfail->observation->validation.later_fault != NULL)
        return charge_later_fault(symptoms, servfail);
    if (search.likeliest == NULL) {
        if (servfail->node.recursive)
            report_unexplained(history, symptoms, &search, servfail);
        return NULL;
    }
    struct failed_exchange *failure = search.likeliest->failure;
    const bool passed_on = failure->attempt.recursion_desired && failure->rcode == RCODE_SERVFAIL &&
                           failure->symptom != NULL;
    const struct suspect *origin =
        passed_on ? servfail_search_origin(&search, failure->symptom) : NULL;
    if (origin != NULL)
        state_cause(history, symptoms->tables, &search, origin, servfail);
    const struct finding *finding =
        state_cause(history, symptoms->tables, &search, search.likeliest, servfail);

    struct symptom *cause = charge(symptoms, failure, finding, servfail);
    if (failure->kind == FAILURE_BOGUS)
        ede_compare(servfail, cause, failure->frames[0]);
    else if (origin == NULL && failure_is_servers_own(failure))
        charge_siblings(history, symptoms, &search, finding, servfail);
    return cause;
}
