#include "analyze/servfail/servfail.h"

#include <stdlib.h>

#include "analyze/checks/ede_disagrees.h"
#include "analyze/history/alias_loop.h"
#include "analyze/servfail/delegation_faults.h"
#include "analyze/servfail/exact_cause.h"
#include "analyze/servfail/floods.h"
#include "analyze/servfail/unexplained.h"
#include "analyze/servfail/uplink.h"
#include "analyze/servfail/warm_cache.h"
#include "analyze/servfail/zone_at_fault.h"
#include "analyze/summary/tally.h"

enum {
    /* Fewer unanswered queries behind a slow lookup may be mere packet loss. */
    TIMEOUTS_CERTAIN = 5,
};

static void add_frames(frame_id *frames, size_t *count, const frame_id *added, size_t added_count)
{
    for (size_t i = 0; i < added_count && *count < UPSTREAM_FRAMES_MAX; i++) {
        size_t place = 0;
        while (place < *count && frames[place] != added[i])
            place++;
        frames[place] = added[i];
        *count += place == *count;
    }
}

/* Adds the frames of a failure, and of the same failure at other servers or for a key set above. */
static void add_similar(const struct servfail_search *search, const struct suspect *suspect,
                        frame_id *frames, size_t *count)
{
    add_frames(frames, count, suspect->failure->frames, suspect->failure->frame_count);
    for (size_t i = 0; i < search->count; i++) {
        const struct suspect *other = &search->suspects[i];
        const bool is_key_set = other->failure->attempt.type == TYPE_DNSKEY;
        if (other->failure->kind == suspect->failure->kind && other->timing == suspect->timing &&
            other->own_address == suspect->own_address &&
            (is_key_set || other->route == suspect->route))
            add_frames(frames, count, other->failure->frames, other->failure->frame_count);
    }
}

static void add_upstream(const struct lookup *lookup, const frame_id *added, size_t count)
{
    struct observation *observation = lookup->reply->observation;
    frame_id *frames = arena_zeroed(lookup->arena, UPSTREAM_FRAMES_MAX, sizeof *frames);
    size_t total = 0;
    add_frames(frames, &total, added, count);
    add_frames(frames, &total, observation->upstream, observation->upstream_count);
    qsort(frames, total, sizeof *frames, frame_compare);
    observation->upstream = frames;
    observation->upstream_count = total;
}

/* Gives a SERVFAIL the finding and the frames. A query that timed out is gone, and gets nothing. */
static void attach(const struct lookup *lookup, const struct finding *finding,
                   const frame_id *frames, size_t count)
{
    if (lookup->reply == NULL)
        return;
    finding_list_insert(&lookup->reply->observation->validation.findings, lookup->arena, finding);
    add_upstream(lookup, frames, count);
}

static sentence circumstances(const struct suspect *suspect, const struct lookup *lookup)
{
    const char *how = "";
    if (suspect->target != lookup->name)
        how = arena_printf(lookup->arena, ", on the way to the %s %s",
                           suspect->route == ROUTE_NAME_SERVER ? "name server" : "CNAME's target",
                           name_string(lookup->arena, suspect->target));
    return suspect->timing == TIMING_EARLIER
               ? arena_printf(lookup->arena, "%s, before this client asked", how)
               : how;
}

static struct failed_step step_of(const struct suspect *suspect, const uint8_t *zone,
                                  const struct lookup *lookup)
{
    return (struct failed_step){suspect->failure, suspect->name, zone,
                                circumstances(suspect, lookup)};
}

static struct finding *exact_cause(const struct history *history, const struct failed_step *step,
                                   const struct lookup *lookup)
{
    return failure_is_servers_own(step->failure) ? step_exact_cause(history, step, lookup) : NULL;
}

/* Says what happened to one suspect, and before that why, if that is known. Returns the more exact
 * of the two findings. */
static const struct finding *state_cause(const struct failure_context *context,
                                         const struct servfail_search *search,
                                         const struct suspect *suspect, const uint8_t *zone,
                                         const struct lookup *lookup)
{
    frame_id frames[UPSTREAM_FRAMES_MAX];
    size_t count = 0;
    add_similar(search, suspect, frames, &count);
    qsort(frames, count, sizeof *frames, frame_compare);
    const struct failed_step step = step_of(suspect, zone, lookup);
    struct finding *exact = exact_cause(context->history, &step, lookup);
    struct finding *plain = step_describe(context->history, &step, lookup);
    for (size_t i = 0; i < count; i++)
        finding_add_frame(plain, frames[i]);
    if (exact != NULL) {
        finding_add_frame(exact, frames[0]);
        attach(lookup, exact, frames, count);
    }
    attach(lookup, plain, frames, count);
    return exact != NULL ? exact : plain;
}

/* A failure keeps its symptom, unless more has been learnt of its cause since. */
static struct symptom *charge(const struct failure_context *context,
                              struct failed_exchange *failure, const struct finding *finding,
                              const struct lookup *lookup)
{
    if (failure->symptom == NULL ||
        (failure_is_servers_own(failure) && !blame_is_vague(finding->code))) {
        struct finding error = *finding;
        failure->symptom =
            step_symptom(context, &(struct failed_step){.failure = failure}, as_error(&error));
    }
    charge_lookup(context, failure->symptom, lookup, finding);
    return failure->symptom;
}

static bool is_among(const struct failed_exchange *failure, const struct failed_exchange *others,
                     size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (address_equal(&others[i].attempt.server, &failure->attempt.server))
            return true;
    }
    return false;
}

/* A resolver gives up only when every server has failed, so each of them is charged, once. Then it
 * fails the zone's other names without asking. */
static void charge_siblings(const struct failure_context *context,
                            const struct servfail_search *search, const uint8_t *zone,
                            const struct lookup *servfail)
{
    /* Copies, since adding a failure for the zone may push out another. */
    struct failed_exchange charged[ZONE_HEALTH_SERVERS];
    charged[0] = *search->likeliest->failure;
    size_t count = 1;
    for (size_t i = 0; i < search->count && count < COUNT_OF(charged); i++) {
        const struct suspect *other = &search->suspects[i];
        if (!suspect_is_sibling(other, search->likeliest) ||
            is_among(other->failure, charged, count))
            continue;
        const struct failed_step step = step_of(other, zone, servfail);
        const struct finding *exact = exact_cause(context->history, &step, servfail);
        charge(context, other->failure,
               exact != NULL ? exact : step_describe(context->history, &step, servfail), servfail)
            ->shared += servfail->reply == NULL || !servfail->reply->observation->pairing.is_copy;
        charged[count++] = *other->failure;
    }
    for (size_t i = 0; zone != NULL && i < count; i++) {
        if (!charged[i].whole_zone &&
            (charged[i].kind != FAILURE_TRUNCATED || charged[i].health != 0))
            failed_exchanges_add_for_zone(&context->history->failures, &charged[i], zone);
    }
}

static struct symptom *charge_suspect(const struct failure_context *context,
                                      const struct servfail_search *search,
                                      const struct lookup *lookup)
{
    struct failed_exchange *failure = search->likeliest->failure;
    if (failure->kind == FAILURE_UNANSWERED && lookup->reply != NULL)
        uplink_note_harm(context, failure, search->likeliest->name, lookup);
    const bool passed_on = failure->attempt.recursion_desired && failure->rcode == RCODE_SERVFAIL &&
                           failure->symptom != NULL;
    const struct suspect *origin =
        passed_on ? servfail_search_origin(search, failure->symptom) : NULL;
    if (origin != NULL)
        state_cause(context, search, origin, suspect_zone(context, search, origin), lookup);
    const uint8_t *zone = suspect_zone(context, search, search->likeliest);
    const struct finding *finding = state_cause(context, search, search->likeliest, zone, lookup);
    struct symptom *cause = charge(context, failure, finding, lookup);
    if (lookup->reply == NULL)
        return cause;
    if (failure->kind == FAILURE_BOGUS)
        ede_compare(lookup->reply, cause, failure->frames[0]);
    else if (origin == NULL && failure_is_servers_own(failure) &&
             cause->code != FINDING_UPLINK_DOWN)
        charge_siblings(context, search, zone, lookup);
    return cause;
}

/* For a fault that lies in what was said, and in no failed exchange. */
static struct symptom *charge_fault(const struct failure_context *context,
                                    const struct finding *fault, const struct lookup *lookup)
{
    attach(lookup, fault, fault->frames, fault->frame_count);
    struct symptom *symptom = charge_symptom(context, fault, false);
    charge_lookup(context, symptom, lookup, fault);
    return symptom;
}

static struct symptom *charge_alias_loop(const struct failure_context *context,
                                         const struct lookup *servfail)
{
    const struct reply *reply = servfail->reply;
    struct alias_loop loop;
    if (!alias_loop_find(&loop, &context->history->aliases, reply))
        return NULL;
    struct finding *finding = alias_loop_raise(&loop, context->history, reply);
    finding->server = (struct address){0};
    add_upstream(servfail, loop.frames, loop.count);
    struct symptom *symptom = charge_symptom(context, finding, false);
    charge_lookup(context, symptom, servfail, finding);
    return symptom;
}

/* A server of the zone that was asked had an address, so then the delegation is not at fault. */
static const struct finding *fault_of_delegation(const struct failure_context *context,
                                                 const struct servfail_search *search,
                                                 const struct lookup *lookup)
{
    const struct suspect *suspect = search->likeliest;
    if (suspect != NULL && suspect->timing != TIMING_DOUBTFUL &&
        (suspect->route != ROUTE_NAME_SERVER || !failure_is_unreachable(suspect->failure)))
        return NULL;
    const struct good_answer *answer = good_answers_find(
        &context->history->answers, name_key(search->final_name), lookup->attempt.type);
    return answer != NULL && answer->first_hand >= lookup->asked
               ? NULL
               : delegation_fault(context->history, search->final_name, lookup);
}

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

/* Proof comes before claims. Of proofs, what the capture itself shows comes before what a later
 * fetch found, since the chain may have broken only afterwards. */
static struct symptom *find_cause(const struct failure_context *context,
                                  const struct servfail_search *search,
                                  const struct lookup *servfail)
{
    const struct reply *reply = servfail->reply;
    struct symptom *loop = search->endless ? charge_alias_loop(context, servfail) : NULL;
    if (loop != NULL)
        return loop;
    const struct finding *fault = fault_of_delegation(context, search, servfail);
    if (fault != NULL)
        return charge_fault(context, fault, servfail);
    if (search->likeliest != NULL)
        return charge_suspect(context, search, servfail);
    if (reply->observation->validation.later_fault != NULL)
        return charge_later_fault(context->symptoms, reply);
    if (!reply->node.recursive)
        return NULL;
    struct symptom *claim = warm_cache_explain(context, search, servfail);
    if (claim == NULL)
        unexplained_report(context, search, servfail);
    return claim;
}

struct symptom *servfail_explain(const struct failure_context *context, const struct reply *reply)
{
    const struct lookup servfail = lookup_of_reply(reply);
    struct servfail_search search;
    servfail_search_run(&search, &servfail, context->history);
    struct symptom *cause = find_cause(context, &search, &servfail);
    floods_note_failure(context, &servfail, cause != NULL ? cause->zone : NULL);
    return cause;
}

static bool is_certain(const struct servfail_search *search)
{
    const struct failed_exchange *likeliest = search->likeliest->failure;
    if (!failure_is_servers_own(likeliest) || search->likeliest->timing == TIMING_DOUBTFUL)
        return false;
    uint64_t failures = 0;
    for (size_t i = 0; i < search->count; i++) {
        if (suspect_is_sibling(&search->suspects[i], search->likeliest))
            failures += search->suspects[i].failure->count;
    }
    return likeliest->symptom != NULL || likeliest->kind == FAILURE_TRUNCATED ||
           failures >= TIMEOUTS_CERTAIN;
}

bool timeout_explain(const struct failure_context *context, const struct lookup *query)
{
    struct servfail_search search;
    servfail_search_run(&search, query, context->history);
    const struct finding *fault = fault_of_delegation(context, &search, query);
    if (!health_trusts_silence(&context->history->health))
        return true;
    if (fault != NULL)
        charge_fault(context, fault, query);
    else if (search.likeliest != NULL && is_certain(&search))
        charge_suspect(context, &search, query);
    return fault != NULL || search.likeliest != NULL;
}
