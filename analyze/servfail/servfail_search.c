#include "analyze/servfail/servfail_search.h"

#include "analyze/incident/blame.h"

/* How long a resolver may keep a failure in its cache after a good answer was seen. */
#define FAILURE_CACHE_TIME (60 * SECOND)

struct scan {
    struct servfail_search *search;
    const struct lookup *lookup;
    const struct history *history;
};

/* Only an answer from no cache shows that a server works, and only a signed one that signatures do.
 */
static timestamp last_success(const struct good_answer *answer,
                              const struct failed_exchange *failure)
{
    if (answer == NULL || failure->kind == FAILURE_HAZARD)
        return 0;
    if (failure->kind == FAILURE_BOGUS || failure->reason == REASON_EDNS)
        return answer->sound;
    return failure->attempt.recursion_desired ? answer->time : answer->first_hand;
}

static bool has_succeeded_since(const struct scan *scan, const struct failed_exchange *failure)
{
    const struct history *history = scan->history;
    if (!failure->whole_zone)
        return failure->overcome ||
               last_success(good_answers_find(&history->answers, failure->attempt.name,
                                              failure->attempt.type),
                            failure) > failure->last;
    const struct good_answer *answer = good_answers_find(
        &history->answers, name_key(scan->lookup->name), scan->lookup->attempt.type);
    return last_success(answer, failure) > failure->last;
}

/* Any answer of the zone ends an outage, and with it what stood for all the zone's names. It does
 * not end a failure of the zone's keys, or of its EDNS. */
static bool is_outage_over(const struct scan *scan, const struct failed_exchange *failure)
{
    if (!failure->whole_zone || !failure_is_unreachable(failure) || failure->of_keys ||
        failure->reason == REASON_EDNS)
        return false;
    const struct zone_health *zone = recent_find(&scan->history->health.zones, failure->health);
    return zone != NULL && zone->answered > failure->last;
}

/* A step on the way that failed one resolution fails the next ones from the cache. */
static bool fails_names_below(const struct failed_exchange *failure)
{
    return failure->whole_zone || (failure_is_unreachable(failure) && failure->symptom != NULL &&
                                   !failure->attempt.recursion_desired);
}

static enum timing timing_of(const struct scan *scan, const struct failed_exchange *failure,
                             enum route route)
{
    const timestamp now = scan->lookup->now;
    const bool during = failure->last >= scan->lookup->asked;
    if (failure->last + FAILURE_LIFE < now)
        return TIMING_NONE;
    if (has_succeeded_since(scan, failure) || is_outage_over(scan, failure)) {
        /* A lost packet that a retry made up for explains nothing, but a known fault may linger. */
        const bool lingers = during || failure->last + FAILURE_CACHE_TIME > now;
        return failure->symptom != NULL && lingers ? TIMING_DOUBTFUL : TIMING_NONE;
    }
    if (during)
        return TIMING_DURING;
    return route != ROUTE_ABOVE || fails_names_below(failure) ? TIMING_EARLIER : TIMING_NONE;
}

/* What a resolver asks on its way down: the chain, and minimised names (RFC 9156). */
static bool is_on_the_way(uint16_t type)
{
    return type == TYPE_DNSKEY || type == TYPE_DS || type == TYPE_NS || type == TYPE_A ||
           type == TYPE_AAAA;
}

static int kind_weight(enum failure_kind kind)
{
    /* Of a server's error and another's silence, it is the later that made the resolver give up. */
    return kind == FAILURE_UNANSWERED ? FAILURE_ERROR : (int)kind;
}

/* The order of the tests is the order of their weight. */
static bool is_likelier(const struct suspect *a, const struct suspect *b)
{
    if (a->timing != b->timing)
        return a->timing > b->timing;
    if (a->own_address != b->own_address)
        return a->own_address;
    if ((a->route == ROUTE_NAME_SERVER) != (b->route == ROUTE_NAME_SERVER))
        return b->route == ROUTE_NAME_SERVER;
    if (kind_weight(a->failure->kind) != kind_weight(b->failure->kind))
        return kind_weight(a->failure->kind) > kind_weight(b->failure->kind);
    if ((a->failure->reason != REASON_NONE) != (b->failure->reason != REASON_NONE))
        return a->failure->reason != REASON_NONE;
    return a->route != b->route ? a->route > b->route : a->failure->last > b->failure->last;
}

static void consider(const struct scan *scan, struct suspect suspect)
{
    struct servfail_search *search = scan->search;
    const struct failed_exchange *failure = suspect.failure;
    const struct lookup *lookup = scan->lookup;
    const bool exact = suspect.name == suspect.target && !failure->whole_zone &&
                       (failure->any_type || failure->attempt.type == lookup->attempt.type);
    if ((!exact && !failure->whole_zone && !is_on_the_way(failure->attempt.type)) ||
        failure->kind >= FAILURE_BLOCKED ||
        !attempt_may_be_behind(&failure->attempt, failure->last, lookup))
        return;
    const bool is_address = suspect.route == ROUTE_NAME_SERVER && suspect.name == suspect.target;
    suspect.own_address = attempt_is_resolvers(&failure->attempt, lookup);
    suspect.timing = timing_of(scan, failure, exact || is_address ? ROUTE_DIRECT : ROUTE_ABOVE);
    if (suspect.route == ROUTE_DIRECT && !exact)
        suspect.route = ROUTE_ABOVE;
    if (suspect.timing == TIMING_NONE || search->count == SERVFAIL_SEARCH_SUSPECTS_MAX)
        return;
    search->suspects[search->count] = suspect;
    if (search->likeliest == NULL || is_likelier(&suspect, search->likeliest))
        search->likeliest = &search->suspects[search->count];
    search->count++;
}

static void search_upwards(const struct scan *scan, const uint8_t *target, enum route route)
{
    struct failure_list list;
    for (const uint8_t *name = target; name != NULL; name = name_parent(name)) {
        failed_exchanges_list(&scan->history->failures, name_key(name), &list);
        for (size_t i = 0; i < list.count; i++)
            consider(scan,
                     (struct suspect){
                         .failure = list.items[i], .name = name, .target = target, .route = route});
    }
}

static void search_name_servers(const struct scan *scan, const uint8_t *name)
{
    const struct ns_set *set =
        delegations_closest(&scan->history->delegations, SIDE_PARENT, name, scan->lookup->now);
    for (size_t i = 0; set != NULL && i < set->name_count; i++)
        search_upwards(scan, set->names[i], ROUTE_NAME_SERVER);
}

void servfail_search_run(struct servfail_search *search, const struct lookup *lookup,
                         const struct history *history)
{
    const struct scan scan = {search, lookup, history};
    search->count = 0;
    search->likeliest = NULL;

    const uint8_t *name = lookup->name;
    for (size_t hops = 0; name != NULL && hops <= SERVFAIL_SEARCH_ALIASES_MAX; hops++) {
        search->final_name = name;
        search_upwards(&scan, name, ROUTE_DIRECT);
        frame_id frame = FRAME_NONE;
        name = aliases_follow(&history->aliases, name, lookup->now, lookup->arena, &frame);
    }
    search->endless = name != NULL;
    search_name_servers(&scan, search->final_name);
}

const struct suspect *servfail_search_origin(const struct servfail_search *search,
                                             const struct symptom *cause)
{
    const struct suspect *origin = NULL;
    for (size_t i = 0; i < search->count; i++) {
        const struct suspect *each = &search->suspects[i];
        if (each->failure->symptom == cause && !each->failure->attempt.recursion_desired &&
            (origin == NULL || is_likelier(each, origin)))
            origin = each;
    }
    return origin;
}

bool failure_is_servers_own(const struct failed_exchange *failure)
{
    return failure_is_unreachable(failure) &&
           (failure->symptom == NULL || blame_is_unreachable(failure->symptom->code) ||
            failure->symptom->code == FINDING_UPLINK_DOWN);
}

bool suspect_is_sibling(const struct suspect *other, const struct suspect *likeliest)
{
    const struct attempt *attempt = &other->failure->attempt;
    return failure_is_servers_own(other->failure) && other->timing == likeliest->timing &&
           attempt->name == likeliest->failure->attempt.name &&
           attempt->type == likeliest->failure->attempt.type &&
           attempt->recursion_desired == likeliest->failure->attempt.recursion_desired;
}
