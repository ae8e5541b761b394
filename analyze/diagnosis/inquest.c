#include "analyze/diagnosis/inquest.h"

/* How long a resolver is taken to have worked on a query that was not captured. */
#define RESOLUTION_TIME (10 * SECOND)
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

static bool made_good(const struct search *search, const struct trouble *trouble)
{
    const struct good_answer *answer =
        trouble->covers ? trail_answer(search->trail, search->servfail->name,
                                       search->servfail->observation->message.qtype)
                        : trail_answer(search->trail, trouble->attempt.name, trouble->attempt.type);
    return answer != NULL && answer->time > trouble->last && trouble->kind != TROUBLE_HAZARD;
}

static enum timing timing_of(const struct search *search, const struct trouble *trouble,
                             enum route route)
{
    const timestamp now = search->servfail->time;
    const bool during = trouble->last >= search->inquest->asked;
    if (trouble->last + TROUBLE_LIFE < now)
        return TIMING_NONE;
    if (made_good(search, trouble)) {
        const bool clings =
            trouble->kind == TROUBLE_BOGUS && trouble->last + FAILURE_AFTERLIFE > now;
        return during || clings ? TIMING_DOUBTFUL : TIMING_NONE;
    }
    if (trouble->kind == TROUBLE_UNANSWERED && trouble->first + TIMEOUT_MIN > now)
        return TIMING_DOUBTFUL;
    if (during)
        return TIMING_DURING;
    return route != ROUTE_ABOVE || trouble->covers ? TIMING_EARLIER : TIMING_NONE;
}

/* The resolver's outside address may differ from its inside one, so an iterative query from any
 * address may be its own. A recursive one may as well be another client's. */
static bool may_be_behind(const struct search *search, const struct suspect *suspect)
{
    const struct flow *flow = &search->servfail->observation->event.flow;
    const struct attempt *attempt = &suspect->trouble->attempt;
    if (address_equal(&attempt->server, &flow->source) && attempt->server_port == flow->source_port)
        return false;
    if (suspect->own_address || !attempt->recursion_desired)
        return true;
    return suspect->trouble->last >= search->inquest->asked &&
           !address_equal(&attempt->client, &flow->destination);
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
                       trouble->attempt.type == servfail->message.qtype;
    if (!exact && !trouble->covers && !is_on_the_way(trouble->attempt.type))
        return;
    const bool is_address = suspect.route == ROUTE_NAME_SERVER && suspect.name == suspect.target;
    suspect.timing = timing_of(search, trouble, exact || is_address ? ROUTE_DIRECT : ROUTE_ABOVE);
    if (suspect.route == ROUTE_DIRECT && !exact)
        suspect.route = ROUTE_ABOVE;
    suspect.own_address = address_equal(&trouble->attempt.client, &servfail->event.flow.source);
    if (suspect.timing == TIMING_NONE || !may_be_behind(search, &suspect) ||
        inquest->count == INQUEST_SUSPECTS_MAX)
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

const struct trail_link *inquest_delegation(const struct trail *trail, const uint8_t *name,
                                            timestamp now, const uint8_t **zone)
{
    for (*zone = name; *zone != NULL; *zone = name_parent(*zone)) {
        const struct trail_link *link = trail_link(trail, *zone, TYPE_NS, now);
        if (link != NULL)
            return link;
    }
    return NULL;
}

static void search_name_servers(const struct search *search, const uint8_t *name)
{
    const uint8_t *zone = NULL;
    const struct trail_link *link =
        inquest_delegation(search->trail, name, search->servfail->time, &zone);
    for (size_t at = 0; link != NULL && at < link->size; at += name_size(link->names + at))
        search_upwards(search, link->names + at, ROUTE_NAME_SERVER);
}

void inquest_hold(struct inquest *inquest, const struct reply *servfail, struct troubles *troubles,
                  const struct trail *trail)
{
    const struct search search = {inquest, servfail, troubles, trail};
    const struct pairing *pairing = &servfail->observation->pairing;
    inquest->count = 0;
    inquest->likeliest = NULL;
    inquest->asked =
        pairing->query_frame != FRAME_NONE ? pairing->query_time : servfail->time - RESOLUTION_TIME;
    troubles_settle(troubles);

    const uint8_t *name = servfail->observation->message.qname;
    for (size_t hops = 0; name != NULL && hops <= INQUEST_ALIASES_MAX; hops++) {
        inquest->final_name = name;
        search_upwards(&search, name, ROUTE_DIRECT);
        const struct trail_link *alias = trail_link(trail, name, TYPE_CNAME, servfail->time);
        name = alias ? alias->names : NULL;
    }
    search_name_servers(&search, inquest->final_name);
}
