#include "analyze/servfail/servfail_search.h"

#include "analyze/incident/blame.h"

/* A query that is younger than this may simply be on its way. */
#define TIMEOUT_MIN (300 * MILLISECOND)
/* How long a resolver may keep bogus data in its cache after a good answer was seen. */
#define BOGUS_CACHE_TIME (60 * SECOND)

struct scan {
    struct servfail_search *search;
    const struct reply *servfail;
    struct failed_exchanges *failures;
    const struct history *history;
};

/* Only an answer from no cache shows that a server works, and only a signed one that signatures do.
 */
static timestamp last_success(const struct good_answer *answer,
                              const struct failed_exchange *failure)
{
    if (answer == NULL || failure->kind == FAILURE_HAZARD)
        return 0;
    if (failure->kind == FAILURE_BOGUS)
        return answer->sound;
    return failure->attempt.recursion_desired ? answer->time : answer->first_hand;
}

/* Another of the parent's servers gave the referral that this one did not. */
static bool was_referred_since(const struct scan *scan, const struct suspect *suspect)
{
    const struct failed_exchange *failure = suspect->failure;
    if (!failure_is_unreachable(failure) || failure->symptom != NULL)
        return false;
    const struct delegations *delegations = &scan->history->delegations;
    const struct ns_set *set =
        delegations_closest(delegations, SIDE_PARENT, suspect->name, scan->servfail->time);
    return set != NULL && set->time > failure->last &&
           set->asked == question_key(failure->attempt.name, failure->attempt.type) &&
           delegations_name_of(delegations, set, &failure->attempt.server) == NULL;
}

static bool has_succeeded_since(const struct scan *scan, const struct suspect *suspect)
{
    const struct failed_exchange *failure = suspect->failure;
    const struct good_answer *answer =
        failure->whole_zone ? good_answers_find(&scan->history->answers, scan->servfail->name,
                                                scan->servfail->observation->message.qtype)
                            : good_answers_find(&scan->history->answers, failure->attempt.name,
                                                failure->attempt.type);
    return last_success(answer, failure) > failure->last || was_referred_since(scan, suspect);
}

/* A step on the way that failed one resolution fails the next ones from the cache. */
static bool fails_names_below(const struct failed_exchange *failure)
{
    return failure->whole_zone || (failure_is_unreachable(failure) && failure->symptom != NULL &&
                                   !failure->attempt.recursion_desired);
}

/* An ICMP error fails a query at once. One that was not sent for this client, as priming is not,
 * is more likely still on its way. */
static bool may_have_met_icmp_error(const struct suspect *suspect, bool during)
{
    const struct failed_exchange *failure = suspect->failure;
    return failure->symptom != NULL ||
           (during && name_labels(suspect->name) > 0 &&
            (suspect->own_address || !failure->attempt.recursion_desired));
}

static enum timing timing_of(const struct scan *scan, const struct suspect *suspect,
                             enum route route)
{
    const struct failed_exchange *failure = suspect->failure;
    const timestamp now = scan->servfail->time;
    const bool during = failure->last >= scan->search->asked;
    if (failure->last + FAILURE_LIFE < now)
        return TIMING_NONE;
    if (has_succeeded_since(scan, suspect)) {
        const bool still_cached =
            failure->kind == FAILURE_BOGUS && failure->last + BOGUS_CACHE_TIME > now;
        return during || still_cached ? TIMING_DOUBTFUL : TIMING_NONE;
    }
    if (failure->kind == FAILURE_UNANSWERED && failure->first + TIMEOUT_MIN > now)
        return may_have_met_icmp_error(suspect, during) ? TIMING_DOUBTFUL : TIMING_NONE;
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
    return a->route != b->route ? a->route > b->route : a->failure->last > b->failure->last;
}

static void consider(const struct scan *scan, struct suspect suspect)
{
    struct servfail_search *search = scan->search;
    const struct failed_exchange *failure = suspect.failure;
    const struct observation *servfail = scan->servfail->observation;
    const bool exact = suspect.name == suspect.target && !failure->whole_zone &&
                       (failure->any_type || failure->attempt.type == servfail->message.qtype);
    if ((!exact && !failure->whole_zone && !is_on_the_way(failure->attempt.type)) ||
        failure->kind == FAILURE_BLOCKED ||
        !attempt_may_be_behind(&failure->attempt, failure->last, servfail))
        return;
    const bool is_address = suspect.route == ROUTE_NAME_SERVER && suspect.name == suspect.target;
    suspect.own_address = attempt_is_senders(&failure->attempt, servfail);
    suspect.timing = timing_of(scan, &suspect, exact || is_address ? ROUTE_DIRECT : ROUTE_ABOVE);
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
    for (const uint8_t *name = target; name != NULL; name = name_parent(name)) {
        const uint64_t key = name_key(name);
        struct failed_exchange *set = failed_exchanges_of(scan->failures, key);
        for (struct failed_exchange *each = set; each < set + FAILURE_WAYS; each++) {
            if (each->kind != FAILURE_NONE && each->attempt.name == key)
                consider(scan,
                         (struct suspect){
                             .failure = each, .name = name, .target = target, .route = route});
        }
    }
}

static void search_name_servers(const struct scan *scan, const uint8_t *name)
{
    const struct ns_set *set =
        delegations_closest(&scan->history->delegations, SIDE_PARENT, name, scan->servfail->time);
    for (size_t i = 0; set != NULL && i < set->name_count; i++)
        search_upwards(scan, set->names[i], ROUTE_NAME_SERVER);
}

void servfail_search_run(struct servfail_search *search, const struct reply *servfail,
                         struct history *history)
{
    struct failed_exchanges *failures = &history->failures;
    const struct scan scan = {search, servfail, failures, history};
    search->count = 0;
    search->likeliest = NULL;
    search->asked = time_of_asking(servfail->observation);
    failed_exchanges_settle(failures);

    const uint8_t *name = servfail->observation->message.qname;
    for (size_t hops = 0; name != NULL && hops <= SERVFAIL_SEARCH_ALIASES_MAX; hops++) {
        search->final_name = name;
        search_upwards(&scan, name, ROUTE_DIRECT);
        frame_id frame = FRAME_NONE;
        name = aliases_follow(&history->aliases, name, servfail->time, servfail->arena, &frame);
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
           (failure->symptom == NULL || blame_is_unreachable(failure->symptom->code));
}

bool suspect_is_sibling(const struct suspect *other, const struct suspect *likeliest)
{
    const struct attempt *attempt = &other->failure->attempt;
    return failure_is_servers_own(other->failure) && other->timing == likeliest->timing &&
           attempt->name == likeliest->failure->attempt.name &&
           attempt->type == likeliest->failure->attempt.type &&
           attempt->recursion_desired == likeliest->failure->attempt.recursion_desired;
}
