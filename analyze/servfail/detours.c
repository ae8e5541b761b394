#include "analyze/servfail/detours.h"

#include "analyze/servfail/exact_cause.h"
#include "analyze/servfail/uplink.h"
#include "analyze/servfail/zone_at_fault.h"

/* Queries in a row that a server must miss, so that mere packet loss makes no warning. Resolvers
 * soon shun a dead server, so less will do for one that has never been seen to reply; but not among
 * thousands of servers, of which some lose their first two packets by chance. */
enum {
    MISSES_MIN = 3,
    MISSES_OF_A_STRANGER_MIN = 2,
    FEW_SERVERS = 64,
};

/* A later answer belongs to another lookup. */
#define DETOUR_MAX (15 * SECOND)

/* A lookup that got by. */
struct detour {
    const struct failed_exchange *failure;
    const uint8_t *name;
    timestamp answered;
    struct arena *arena;
};

static struct finding *describe(const struct failure_context *context, const struct detour *detour,
                                const struct zone_health *row, const struct server_health *server,
                                const struct lookup *missed)
{
    struct failed_exchange failure = *detour->failure;
    failure.count = server->missed;
    const struct failed_step step = {&failure, detour->name, row->of_server ? NULL : row->zone,
                                     ", and another server did"};
    struct finding *finding = step_exact_cause(context->history, &step, missed);
    if (finding == NULL)
        finding = step_describe(context->history, &step, missed);
    finding->severity = SEVERITY_WARNING;
    return finding;
}

/* Counts what the server has missed so far, once that is enough for a warning. */
static void charge_silent_server(const struct failure_context *context, const struct detour *detour,
                                 const struct zone_health *row, struct server_health *server,
                                 bool has_no_route)
{
    const struct failed_exchange *failure = detour->failure;
    const struct lookup missed =
        failure_as_timeout(failure, detour->name, detour->answered, detour->arena);
    const struct finding *finding = has_no_route
                                        ? uplink_describe(&failure->attempt.client, &missed, true)
                                        : describe(context, detour, row, server, &missed);
    struct symptom *symptom =
        charge_symptom(context, finding, has_no_route || failure->attempt.recursion_desired);
    charge_lookup(context, symptom, &missed, finding);
    if (server->bypassed > server->warned + 1)
        charge_earlier(symptom, &missed, server->bypassed - server->warned - 1, server->first,
                       server->first_frame);
    symptom->impact.delayed += server->delayed;
    symptom->impact.delay_us += (uint64_t)server->delay / 1000;
    server->warned = server->bypassed;
    server->delayed = 0;
    server->delay = 0;
}

static void note_detour(const struct failure_context *context, const struct detour *detour)
{
    const struct failed_exchange *failure = detour->failure;
    struct health *health = &context->history->health;
    const timestamp delay = MAX_OF(detour->answered - failure->first, 0);
    if (failure->warning != NULL) {
        failure->warning->impact.delayed++;
        failure->warning->impact.delay_us += (uint64_t)delay / 1000;
    }
    const bool silent = failure->kind == FAILURE_UNANSWERED;
    const bool has_no_route = silent && uplink_note_bypass(health, &failure->attempt.client);
    struct zone_health *row = recent_find(&health->zones, failure->health);
    struct server_health *server = row ? zone_health_server(row, &failure->attempt.server) : NULL;
    if (server == NULL || row->streak.is_outage)
        return;
    row->streak = (struct streak){0};
    const struct known_server *known = health_server(health, &server->address);
    /* A server that has replied since has only lost packets. */
    if (!silent || server->charged > 0 || (known != NULL && known->replied > server->first)) {
        *server = (struct server_health){.address = server->address};
        return;
    }
    server->bypassed = MIN_OF(server->bypassed + failure->count, server->missed);
    server->delayed++;
    server->delay += delay;
    const bool is_stranger = known == NULL && health->servers.count < FEW_SERVERS;
    if (has_no_route || server->bypassed >= (is_stranger ? MISSES_OF_A_STRANGER_MIN : MISSES_MIN))
        charge_silent_server(context, detour, row, server, has_no_route);
}

/* A referral makes up for the failure of one of the parent's servers, but not of the child's. */
static bool referral_leads_past(const struct failure_context *context, const struct ns_set *set,
                                const struct failed_exchange *failure, const uint8_t *name)
{
    if (set == NULL || set->time < failure->last ||
        set->asked != question_key(failure->attempt.name, failure->attempt.type) ||
        delegations_name_of(&context->history->delegations, set, &failure->attempt.server) != NULL)
        return false;
    const struct zone_health *row = recent_find(&context->history->health.zones, failure->health);
    return row == NULL || row->of_server ||
           name_is_below(name_suffix(name, name_labels(set->zone)), row->zone);
}

static bool makes_up_for(const struct failure_context *context, const struct reply *reply,
                         const struct attempt *answered, const struct failed_exchange *failure)
{
    const struct attempt *failed = &failure->attempt;
    if (!failure_is_unreachable(failure) || failure->overcome || failure->whole_zone ||
        failed->type != answered->type ||
        failed->recursion_desired != answered->recursion_desired ||
        failure->last + DETOUR_MAX < reply->time)
        return false;
    /* A resolver asks from several addresses, but a client's answer is its own. */
    if (failed->recursion_desired)
        return address_equal(&failed->client, &answered->client) &&
               (failure->kind == FAILURE_UNANSWERED || !answered->checking_disabled);
    const struct validation *validation = &reply->observation->validation;
    if (validation->shape != SHAPE_REFERRAL)
        return true;
    return referral_leads_past(context,
                               delegations_find(&context->history->delegations, SIDE_PARENT,
                                                validation->final_name, reply->time),
                               failure, reply->observation->message.qname);
}

static bool was_any_unreachable_lately(const struct failed_exchanges *failures, timestamp now)
{
    timestamp latest = 0;
    for (size_t kind = 0; kind <= FAILURE_TRUNCATED; kind++)
        latest = MAX_OF(latest, failures->latest[kind]);
    return latest + DETOUR_MAX >= now;
}

void detours_note_answer(const struct failure_context *context, const struct reply *reply)
{
    if (!was_any_unreachable_lately(&context->history->failures, reply->time))
        return;
    const struct recent_table *table =
        &context->history->failures
             .tables[reply->observation->message.flags & FLAG_RD ? FAILURES_RECURSIVE
                                                                 : FAILURES_ITERATIVE];
    const uint8_t *name = reply->observation->message.qname;
    struct failed_exchange *failure = recent_find(table, attempt_key(name, reply->name));
    if (failure == NULL)
        return;
    const struct attempt answered = attempt_of_reply(reply);
    for (; failure != NULL; failure = recent_next(table, &failure->row)) {
        if (!makes_up_for(context, reply, &answered, failure))
            continue;
        const bool same_server = address_equal(&failure->attempt.server, &answered.server);
        /* Without DO a signed zone is no nearer to being resolved (RFC 4035 §3.2.1). */
        if (same_server && failure->attempt.dnssec_ok && !answered.dnssec_ok &&
            failure->kind != FAILURE_TRUNCATED && !(reply->traits & TRAIT_INSECURE)) {
            failure->reason = REASON_EDNS;
            continue;
        }
        failure->overcome = true;
        if (!same_server)
            note_detour(context, &(struct detour){failure, name, reply->time, reply->arena});
    }
}

bool detours_note_early_answer(const struct failure_context *context,
                               const struct failed_exchange *failure, const struct lookup *query)
{
    const struct history *history = context->history;
    const struct good_answer *answer =
        good_answers_find(&history->answers, failure->attempt.name, failure->attempt.type);
    timestamp answered = answer != NULL ? answer->first_hand : 0;
    /* The answer without DO is for step_exact_cause to weigh. */
    if (answer != NULL && answered >= query->asked && failure->attempt.dnssec_ok &&
        answer->without_do)
        return false;
    if (answered < query->asked) {
        const struct ns_set *set =
            delegations_closest(&history->delegations, SIDE_PARENT, query->name, query->now);
        if (!referral_leads_past(context, set, failure, query->name))
            return false;
        answered = set->time;
    }
    note_detour(context, &(struct detour){failure, query->name, answered, query->arena});
    return true;
}
