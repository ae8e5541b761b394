#include "analyze/servfail/outages.h"

#include "analyze/servfail/detours.h"
#include "analyze/servfail/exact_cause.h"
#include "analyze/servfail/floods.h"
#include "analyze/servfail/notices.h"
#include "analyze/servfail/uplink.h"
#include "analyze/servfail/zone_at_fault.h"

enum {
    STREAK_MIN = 3,        /* queries; one or two may just be lost */
    MISSES_MIN = 2,        /* at each server of a delegation */
    FAILURES_BY_NAME = 64, /* of one streak; after these, its zone's rows speak for the rest */
    WORDED_ANEW = 8,       /* failures of a server for which the cause is worked out again */
};

/* Some resolvers give up on a silent zone after about this long, and then shun it. */
#define ALL_SILENT_MIN (2 * SECOND)
/* A longer pause ends a streak, since the zone was not seen to fail meanwhile. */
#define STREAK_GAP_MAX (120 * SECOND)

static struct zone_health *put_health(struct health *health, const uint8_t *zone,
                                      const struct lookup *lookup)
{
    struct zone_health *row =
        recent_put(&health->zones, zone_health_key(zone, &lookup->attempt.server));
    if (row->streak.last + STREAK_GAP_MAX < lookup->asked)
        row->streak = (struct streak){0};
    row->failed = lookup->now;
    row->of_server = zone == NULL;
    if (row->zone == NULL || (row->of_server && row->streak.count == 0))
        row->zone = recent_keep_name(&row->row, zone ? zone : lookup->name);
    else if (row->of_server)
        row->zone = name_suffix(row->zone, name_common_labels(row->zone, lookup->name));
    return row;
}

static void extend_streak(struct streak *streak, const struct lookup *lookup, bool credible)
{
    if (streak->count++ == 0)
        streak->first = lookup->asked;
    streak->last = MAX_OF(streak->last, lookup->asked);
    streak->credible |= credible;
    for (size_t i = 0; i < streak->name_count; i++) {
        if (streak->names[i] == (uint32_t)lookup->attempt.name)
            return;
    }
    if (streak->name_count < ZONE_HEALTH_NAMES)
        streak->names[streak->name_count++] = (uint32_t)lookup->attempt.name;
}

static struct server_health *note_miss(struct zone_health *row, const struct lookup *lookup,
                                       const struct failed_exchange *failure, bool outright)
{
    struct server_health *server = zone_health_put_server(row, &lookup->attempt.server);
    if (server->missed++ == 0) {
        server->first = lookup->asked;
        server->first_frame = lookup->frame;
    }
    server->outright += outright;
    server->kind = failure->kind;
    server->missed_without_do |= !failure->attempt.dnssec_ok;
    const bool ignores_do = server->served_without_do && !server->missed_without_do && !outright;
    server->reason = ignores_do ? REASON_EDNS : failure->reason;
    server->rcode = failure->rcode;
    return server;
}

/* An error needs no waiting for. But a SERVFAIL may be about one name only, and silence may be a
 * burst of loss. */
static bool has_failed(struct zone_health *row, const struct address *address)
{
    const struct streak *streak = &row->streak;
    const struct server_health *server = zone_health_server(row, address);
    if (server == NULL || server->missed < MISSES_MIN)
        return false;
    if (server->outright < MISSES_MIN)
        return streak->credible && streak->count >= STREAK_MIN &&
               streak->first + ALL_SILENT_MIN <= streak->last;
    return streak->name_count > 1 || server->kind == FAILURE_UNANSWERED ||
           server->reason == REASON_LAME;
}

/* Whether every address of the zone's delegation is known, and has failed. */
static bool all_have_failed(const struct delegations *delegations, struct zone_health *row,
                            timestamp now)
{
    const struct ns_set *set =
        row->of_server ? NULL : delegations_find(delegations, SIDE_PARENT, row->zone, now);
    if (set == NULL || set->partial || set->name_count == 0)
        return false;
    for (size_t i = 0; i < set->glue_count; i++) {
        if (!has_failed(row, &set->glue[i].address))
            return false;
    }
    for (size_t i = 0; i < set->name_count; i++) {
        const struct host *host = delegations_host(delegations, name_key(set->names[i]));
        if (!ns_set_has_glue_for(set, i) && (host == NULL || host->address_count == 0))
            return false;
        for (size_t each = 0; host != NULL && each < host->address_count; each++) {
            if (!has_failed(row, &host->addresses[each]))
                return false;
        }
    }
    return true;
}

/* Lookups have failed once no server has answered for as long as a client waits, or once the
 * resolver has none left to try. */
static bool is_outage(const struct history *history, struct zone_health *row, timestamp now)
{
    const struct streak *streak = &row->streak;
    return health_trusts_silence(&history->health) &&
           ((streak->count >= STREAK_MIN && streak->credible &&
             streak->first + CLIENT_PATIENCE <= streak->last) ||
            all_have_failed(&history->delegations, row, now));
}

static const uint8_t *zone_of_row(const struct failure_context *context,
                                  const struct zone_health *row, const struct lookup *lookup)
{
    if (lookup->attempt.recursion_desired)
        return NULL;
    return row->of_server ? zone_of_names(context, row) : row->zone;
}

/* What one server has missed, as a single failure like `latest`. */
static struct failed_exchange failure_at(const struct server_health *server,
                                         const struct failed_exchange *latest)
{
    struct failed_exchange failure = *latest;
    if (!address_equal(&server->address, &latest->attempt.server)) {
        failure.attempt.server = server->address;
        failure.frames[0] = server->first_frame;
        failure.frame_count = 1;
        failure.ede = EDE_NONE;
    }
    failure.kind = server->kind;
    failure.reason = server->reason;
    failure.rcode = server->rcode;
    failure.first = server->first;
    failure.count = server->missed;
    failure.symptom = server->symptom;
    return failure;
}

static const struct finding *word_outage(const struct failure_context *context,
                                         const struct zone_health *row,
                                         struct server_health *server,
                                         const struct failed_exchange *failure,
                                         const struct lookup *lookup)
{
    const uint8_t *zone = zone_of_row(context, row, lookup);
    struct failed_exchange all = *failure;
    all.whole_zone = zone != NULL && row->streak.name_count > 1;
    const struct failed_step step = {&all, all.whole_zone ? zone : lookup->name, zone,
                                     row->of_server ? ", nor any other query meanwhile"
                                                    : ", and no other server of the zone answered"};
    const struct finding *finding = step_exact_cause(context->history, &step, lookup);
    if (finding == NULL)
        finding = step_describe(context->history, &step, lookup);
    if (server->symptom == NULL && failure->kind == FAILURE_UNANSWERED &&
        address_is_known(&server->address))
        notices_leave(&context->history->health, finding, lookup->now);
    server->symptom = step_symptom(context, &step, finding);
    return finding;
}

static void charge_server(const struct failure_context *context, const struct zone_health *row,
                          struct server_health *server, const struct failed_exchange *latest,
                          const struct lookup *lookup)
{
    const struct failed_exchange failure = failure_at(server, latest);
    const struct finding *finding = NULL;
    if (server->symptom == NULL || server->charged < WORDED_ANEW ||
        (server->missed & (server->missed - 1)) == 0)
        finding = word_outage(context, row, server, &failure, lookup);
    struct lookup missed = *lookup;
    missed.frame = failure_last_frame(&failure);
    charge_lookup(context, server->symptom, &missed, finding);
    if (server->charged == 0) {
        charge_earlier(server->symptom, lookup, server->missed - 1, server->first,
                       server->first_frame);
        for (size_t i = 0; i < row->streak.name_count; i++)
            distinct_add(&server->symptom->impact.names, row->streak.names[i],
                         &context->symptoms->tables->arena);
    }
    server->charged = server->missed;
}

static void charge_outage(const struct failure_context *context, struct zone_health *row,
                          const struct failed_exchange *latest, const struct lookup *lookup)
{
    row->streak.is_outage = true;
    for (size_t i = 0; i < row->server_count; i++) {
        if (row->servers[i].missed > row->servers[i].charged + row->servers[i].bypassed)
            charge_server(context, row, &row->servers[i], latest, lookup);
    }
}

/* Some captures lack the replies of some servers, which come back by another route. So silence
 * counts only if the resolver met it too and asked again, or if that server's replies have been
 * seen. */
static bool is_credible(const struct history *history, const struct failed_exchange *failure)
{
    const struct recent_table *table = &history->failures.tables[FAILURES_ITERATIVE];
    for (const struct failed_exchange *earlier = recent_find(table, failure->attempt.name);
         earlier != NULL; earlier = recent_next(table, &earlier->row)) {
        if (earlier->attempt.type == failure->attempt.type && !earlier->overcome &&
            earlier->last < failure->last && earlier->last + 2 * CLIENT_PATIENCE > failure->last)
            return true;
    }
    return health_server(&history->health, &failure->attempt.server) != NULL;
}

/* An error says nothing of a zone unless the server was named for it: anyone may ask a server for
 * anything. A resolver answers FORMERR and the like by asking in another way. */
static bool tells_of_zone(const struct history *history, const struct failed_exchange *failure,
                          const uint8_t *zone)
{
    const struct attempt *attempt = &failure->attempt;
    /* A log may lack the servers' addresses. Then only the zone keeps their failures apart. */
    if ((zone == NULL && !address_is_known(&attempt->server)) || attempt->type == TYPE_AXFR ||
        attempt->type == TYPE_IXFR)
        return false;
    /* A filter on ports leaves out the later fragments of a reply that did arrive. */
    if (failure->kind == FAILURE_UNANSWERED)
        return failure_sign(history, failure, STAND_IN_FRAGMENT) == NULL ||
               failed_exchanges_find(&history->failures, attempt, failure->kind) != NULL;
    if (zone == NULL || !(failure->kind == FAILURE_TRUNCATED || failure->reason == REASON_LAME ||
                          failure->rcode == RCODE_REFUSED || failure->rcode == RCODE_SERVFAIL))
        return false;
    const struct ns_set *set =
        delegations_find(&history->delegations, SIDE_PARENT, zone, failure->last);
    return set != NULL && delegations_name_of(&history->delegations, set, &attempt->server) != NULL;
}

/* Whether the zone has answered since the query was sent. */
static bool is_superseded(const struct health *health, const struct zone_health *row,
                          const struct lookup *lookup)
{
    const struct known_server *server =
        row->of_server ? health_server(health, &lookup->attempt.server) : NULL;
    return (server != NULL ? server->replied : row->answered) > lookup->asked;
}

/* So that a SERVFAIL finds the cause by its zone, when its own name has long been pushed out. */
static void remember_for_zone(const struct failure_context *context, const struct zone_health *row,
                              const struct failed_exchange *failure, const struct lookup *lookup)
{
    const uint8_t *zone = zone_of_row(context, row, lookup);
    if (zone != NULL && (row->streak.is_outage || row->streak.count >= FAILURES_BY_NAME))
        failed_exchanges_add_for_zone(&context->history->failures, failure, zone);
    if (zone == NULL || row->streak.count <= FAILURES_BY_NAME)
        failed_exchanges_add(&context->history->failures, failure);
    if (!context->history->health.has_clients)
        floods_note_failure(context, lookup, zone);
}

void outages_note_failure(const struct failure_context *context, const struct lookup *lookup,
                          const struct failed_exchange *failure, bool harmed_a_client)
{
    struct history *history = context->history;
    const uint8_t *zone = zone_asked(context, &lookup->attempt, lookup->name, lookup->asked);
    struct failed_exchange noted = *failure;
    if (!tells_of_zone(history, failure, zone)) {
        failed_exchanges_add(&history->failures, failure);
        return;
    }
    const bool credible = is_credible(history, failure);
    const bool silent = failure->kind == FAILURE_UNANSWERED;
    if (silent)
        noted.symptom = uplink_note_timeout(context, lookup, zone, credible);
    struct zone_health *row = put_health(&history->health, zone, lookup);
    noted.health = row->row.key;
    struct server_health *server =
        note_miss(row, lookup, failure,
                  !silent || failure_sign(history, failure, STAND_IN_ICMP) != NULL ||
                      failure_sign(history, failure, STAND_IN_WRONG_SOURCE) != NULL);
    if (silent && detours_note_early_answer(context, &noted, lookup))
        return;
    if (!is_superseded(&history->health, row, lookup))
        extend_streak(&row->streak, lookup, credible);
    if (noted.symptom != NULL) {
        server->charged = server->missed;
    } else if (row->streak.count > 0 &&
               (row->streak.is_outage || harmed_a_client || is_outage(history, row, lookup->now))) {
        charge_outage(context, row, failure, lookup);
        noted.symptom = server->symptom;
    }
    remember_for_zone(context, row, &noted, lookup);
}

void outages_note_ignored(const struct failure_context *context, const struct lookup *query)
{
    struct history *history = context->history;
    const struct known_server *resolver = health_server(&history->health, &query->attempt.server);
    struct failed_exchange *failure =
        failed_exchanges_find(&history->failures, &query->attempt, FAILURE_UNANSWERED);
    /* An authoritative server may drop queries on purpose, to limit their rate. */
    if (failure == NULL || failure->overcome || (resolver != NULL && !resolver->recursive) ||
        !health_trusts_silence(&history->health))
        return;
    struct zone_health *row = put_health(&history->health, NULL, query);
    failure->health = row->row.key;
    note_miss(row, query, failure, false);
    if (!is_superseded(&history->health, row, query))
        extend_streak(&row->streak, query, resolver != NULL || failure->count > 1);
    if (row->streak.count >= STREAK_MIN && row->streak.credible) {
        charge_outage(context, row, failure, query);
    } else if (failure->count >= STREAK_MIN) {
        const struct failed_step step = {failure, query->name, NULL,
                                         ", so the fault is in that resolver or in the zone"};
        const struct finding *finding = step_describe(history, &step, query);
        charge_lookup(context, step_symptom(context, &step, finding), query, finding);
    }
}

static void end_streak(struct zone_health *row, const struct reply *reply)
{
    for (size_t i = 0; row->streak.is_outage && i < row->server_count; i++) {
        struct symptom *symptom = row->servers[i].symptom;
        if (symptom != NULL && symptom->recovered == 0)
            symptom->recovered = reply->time;
    }
    row->streak = (struct streak){0};
    row->answered = reply->time;
    struct server_health *server = zone_health_server(row, &reply->node.address);
    if (server == NULL)
        return;
    /* If its silence to DO then goes on, the server was not dead. */
    const bool ignored_do = server->missed >= STREAK_MIN && server->outright == 0 &&
                            !server->missed_without_do && server->kind == FAILURE_UNANSWERED;
    const bool without_do =
        !reply->node.recursive && !reply_had_do(reply) && (ignored_do || server->served_without_do);
    *server = (struct server_health){.address = server->address, .served_without_do = without_do};
}

/* A referral speaks for the parent, and so does the answer for a DS. */
static struct zone_health *health_of_reply(const struct failure_context *context,
                                           const struct reply *reply)
{
    const struct observation *observation = reply->observation;
    const bool is_referral = observation->validation.shape == SHAPE_REFERRAL;
    const uint8_t *name =
        is_referral ? observation->validation.final_name : observation->message.qname;
    const uint8_t *zone =
        is_referral || observation->message.qtype == TYPE_DS ? name_parent(name) : name;
    struct zone_health *row = NULL;
    while (zone != NULL &&
           (row = recent_find(&context->history->health.zones, name_key(zone))) == NULL)
        zone = name_parent(zone);
    if (row == NULL || (row->streak.count == 0 && !zone_health_server(row, &reply->node.address)))
        return row;
    struct attempt attempt = attempt_of_reply(reply);
    attempt.type = is_referral ? TYPE_DS : attempt.type;
    const uint8_t *served = zone_asked(context, &attempt, name, reply->time);
    return served == NULL || name_equal(served, zone) ? row : NULL;
}

void outages_note_service(const struct failure_context *context, const struct reply *reply)
{
    struct recent_table *zones = &context->history->health.zones;
    if (zones->count == 0)
        return;
    struct zone_health *row = recent_find(zones, address_hash(&reply->node.address));
    if (row != NULL)
        end_streak(row, reply);
    row = reply->node.recursive ? NULL : health_of_reply(context, reply);
    if (row != NULL)
        end_streak(row, reply);
}
