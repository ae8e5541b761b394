#include "analyze/diagnosis/inquest.h"

/* A query that is younger than this may simply be on its way. */
#define TIMEOUT_MIN (300 * MILLISECOND)
/* How long a resolver may cling to a failure that has been made good. */
#define FAILURE_AFTERLIFE (60 * SECOND)

struct search {
    struct inquest *inquest;
    const struct reply *servfail;
    struct troubles *troubles;
    const struct trail *trail;
};

/* Only an answer from no cache shows that a server works, and only a signed one that signatures do.
 */
static timestamp time_of_remedy(const struct good_answer *answer, const struct trouble *trouble)
{
    if (answer == NULL || trouble->kind == TROUBLE_HAZARD)
        return 0;
    if (trouble->kind == TROUBLE_BOGUS)
        return answer->sound;
    return trouble->attempt.recursion_desired ? answer->time : answer->first_hand;
}

/* Another of the parent's servers gave the referral that this one did not. */
static bool was_referred_since(const struct search *search, const struct suspect *suspect)
{
    const struct trouble *trouble = suspect->trouble;
    if (!trouble_is_unreachable(trouble) || trouble->symptom != NULL)
        return false;
    const uint8_t *zone = NULL;
    const struct trail_link *link =
        trail_closest_link(search->trail, suspect->name, TYPE_NS, search->servfail->time, &zone);
    return link != NULL && link->time > trouble->last &&
           link->asked == question_key(trouble->attempt.name, trouble->attempt.type) &&
           !trail_link_has_glue(link, &trouble->attempt.server);
}

static bool made_good(const struct search *search, const struct suspect *suspect)
{
    const struct trouble *trouble = suspect->trouble;
    const struct good_answer *answer =
        trouble->covers ? trail_answer(search->trail, search->servfail->name,
                                       search->servfail->observation->message.qtype)
                        : trail_answer(search->trail, trouble->attempt.name, trouble->attempt.type);
    return time_of_remedy(answer, trouble) > trouble->last || was_referred_since(search, suspect);
}

/* A step on the way that failed one resolution fails the next ones from the cache. */
static bool blocks_the_way(const struct trouble *trouble)
{
    return trouble->covers || (trouble_is_unreachable(trouble) && trouble->symptom != NULL &&
                               !trouble->attempt.recursion_desired);
}

/* An ICMP error fails a query at once. One that was not sent for this client, as priming is not,
 * is more likely still on its way. */
static bool may_have_bounced(const struct suspect *suspect, bool during)
{
    const struct trouble *trouble = suspect->trouble;
    return trouble->symptom != NULL ||
           (during && name_labels(suspect->name) > 0 &&
            (suspect->own_address || !trouble->attempt.recursion_desired));
}

static enum timing timing_of(const struct search *search, const struct suspect *suspect,
                             enum route route)
{
    const struct trouble *trouble = suspect->trouble;
    const timestamp now = search->servfail->time;
    const bool during = trouble->last >= search->inquest->asked;
    if (trouble->last + TROUBLE_LIFE < now)
        return TIMING_NONE;
    if (made_good(search, suspect)) {
        const bool clings =
            trouble->kind == TROUBLE_BOGUS && trouble->last + FAILURE_AFTERLIFE > now;
        return during || clings ? TIMING_DOUBTFUL : TIMING_NONE;
    }
    if (trouble->kind == TROUBLE_UNANSWERED && trouble->first + TIMEOUT_MIN > now)
        return may_have_bounced(suspect, during) ? TIMING_DOUBTFUL : TIMING_NONE;
    if (during)
        return TIMING_DURING;
    return route != ROUTE_ABOVE || blocks_the_way(trouble) ? TIMING_EARLIER : TIMING_NONE;
}

/* What a resolver asks on its way down: the chain, and minimised names (RFC 9156). */
static bool is_on_the_way(uint16_t type)
{
    return type == TYPE_DNSKEY || type == TYPE_DS || type == TYPE_NS || type == TYPE_A ||
           type == TYPE_AAAA;
}

static int kind_weight(enum trouble_kind kind)
{
    /* Of a server's error and another's silence, it is the later that made the resolver give up. */
    return kind == TROUBLE_UNANSWERED ? TROUBLE_ERROR : (int)kind;
}

static bool is_likelier(const struct suspect *a, const struct suspect *b)
{
    if (a->timing != b->timing)
        return a->timing > b->timing;
    if (a->own_address != b->own_address)
        return a->own_address;
    if ((a->route == ROUTE_NAME_SERVER) != (b->route == ROUTE_NAME_SERVER))
        return b->route == ROUTE_NAME_SERVER;
    if (kind_weight(a->trouble->kind) != kind_weight(b->trouble->kind))
        return kind_weight(a->trouble->kind) > kind_weight(b->trouble->kind);
    return a->route != b->route ? a->route > b->route : a->trouble->last > b->trouble->last;
}

static void consider(const struct search *search, struct suspect suspect)
{
    struct inquest *inquest = search->inquest;
    const struct trouble *trouble = suspect.trouble;
    const struct observation *servfail = search->servfail->observation;
    const bool exact = suspect.name == suspect.target && !trouble->covers &&
                       (trouble->any_type || trouble->attempt.type == servfail->message.qtype);
    if ((!exact && !trouble->covers && !is_on_the_way(trouble->attempt.type)) ||
        trouble->kind == TROUBLE_BLOCKED ||
        !attempt_may_be_behind(&trouble->attempt, trouble->last, servfail))
        return;
    const bool is_address = suspect.route == ROUTE_NAME_SERVER && suspect.name == suspect.target;
    suspect.own_address = address_equal(&trouble->attempt.client, &servfail->event.flow.source);
    suspect.timing = timing_of(search, &suspect, exact || is_address ? ROUTE_DIRECT : ROUTE_ABOVE);
    if (suspect.route == ROUTE_DIRECT && !exact)
        suspect.route = ROUTE_ABOVE;
    if (suspect.timing == TIMING_NONE || inquest->count == INQUEST_SUSPECTS_MAX)
        return;
    inquest->suspects[inquest->count] = suspect;
    if (inquest->likeliest == NULL || is_likelier(&suspect, inquest->likeliest))
        inquest->likeliest = &inquest->suspects[inquest->count];
    inquest->count++;
}

static void search_upwards(const struct search *search, const uint8_t *target, enum route route)
{
    for (const uint8_t *name = target; name != NULL; name = name_parent(name)) {
        const uint64_t key = name_key(name);
        struct trouble *set = troubles_of(search->troubles, key);
        for (struct trouble *each = set; each < set + TROUBLE_WAYS; each++) {
            if (each->kind != TROUBLE_NONE && each->attempt.name == key)
                consider(search,
                         (struct suspect){
                             .trouble = each, .name = name, .target = target, .route = route});
        }
    }
}

static void search_name_servers(const struct search *search, const uint8_t *name)
{
    const uint8_t *zone = NULL;
    const struct trail_link *link =
        trail_closest_link(search->trail, name, TYPE_NS, search->servfail->time, &zone);
    for (size_t at = 0; link != NULL && at < link->size; at += name_size(link->names + at))
        search_upwards(search, link->names + at, ROUTE_NAME_SERVER);
}

/* Where a CNAME, or a DNAME above it (RFC 6672 §2.2), leads from `name`; or NULL. */
static const uint8_t *follow_alias(const struct search *search, const uint8_t *name)
{
    const timestamp now = search->servfail->time;
    const struct trail_link *link = trail_link(search->trail, name, TYPE_CNAME, now);
    if (link != NULL)
        return link->names;
    const uint8_t *owner = NULL;
    link = trail_closest_link(search->trail, name_parent(name), TYPE_DNAME, now, &owner);
    return link != NULL ? name_substitute(search->servfail->arena, name, owner, link->names) : NULL;
}

void inquest_hold(struct inquest *inquest, const struct reply *servfail, struct troubles *troubles,
                  const struct trail *trail)
{
    const struct search search = {inquest, servfail, troubles, trail};
    inquest->count = 0;
    inquest->likeliest = NULL;
    inquest->asked = time_of_asking(servfail->observation);
    troubles_settle(troubles);

    const uint8_t *name = servfail->observation->message.qname;
    for (size_t hops = 0; name != NULL && hops <= INQUEST_ALIASES_MAX; hops++) {
        inquest->final_name = name;
        search_upwards(&search, name, ROUTE_DIRECT);
        name = follow_alias(&search, name);
    }
    inquest->endless = name != NULL;
    search_name_servers(&search, inquest->final_name);
}

const struct suspect *inquest_origin(const struct inquest *inquest, const struct symptom *cause)
{
    const struct suspect *origin = NULL;
    for (size_t i = 0; i < inquest->count; i++) {
        const struct suspect *each = &inquest->suspects[i];
        if (each->trouble->symptom == cause && !each->trouble->attempt.recursion_desired &&
            (origin == NULL || is_likelier(each, origin)))
            origin = each;
    }
    return origin;
}
