#include "analyze/servfail/delegation_faults.h"

enum {
    DEPTH_MAX = 6,   /* zones that each wait for the next */
    NAMES_MAX = 128, /* of servers, looked at for one lookup */
};

/* Why a name server has no address. `code` is FINDING_CODE_COUNT if it may have one. */
struct dead_end {
    enum finding_code code;
    const struct ns_set *set; /* at fault */
    const uint8_t *server;
    const char *words; /* for ns-no-address: what is wrong with the name */
    frame_id frame;    /* that shows it, besides the set's own */
};

static const struct dead_end open_way = {.code = FINDING_CODE_COUNT};

struct walk {
    const struct history *history;
    timestamp now;
    const struct ns_set *sets[DEPTH_MAX]; /* each needs the address of its `servers` entry */
    const uint8_t *servers[DEPTH_MAX];
    size_t depth;
    size_t names;
};

/* A resolver that minimises names stops at an ancestor that does not exist (RFC 8020). */
static frame_id ancestor_denied(const struct walk *walk, const uint8_t *name)
{
    static const uint16_t types[] = {TYPE_A, TYPE_NS, TYPE_AAAA};
    for (; name != NULL; name = name_parent(name)) {
        const uint64_t key = name_key(name);
        for (size_t i = 0; i < COUNT_OF(types); i++) {
            const struct good_answer *answer =
                good_answers_find(&walk->history->answers, key, types[i]);
            if (answer != NULL && answer->nxdomain && answer->first_hand + FAILURE_LIFE > walk->now)
                return answer->frame;
        }
    }
    return FRAME_NONE;
}

static const struct host *find_host(const struct walk *walk, const uint8_t *server)
{
    const struct host *host = delegations_host(&walk->history->delegations, name_key(server));
    return host != NULL && host->frame != FRAME_NONE && host->until >= walk->now ? host : NULL;
}

static struct dead_end denial_of(const struct walk *walk, const struct ns_set *set,
                                 const uint8_t *server)
{
    const struct host *host = find_host(walk, server);
    struct dead_end end = {FINDING_NS_NO_ADDRESS, set, server, "does not exist",
                           host != NULL ? host->frame : ancestor_denied(walk, server)};
    if (host == NULL || host->nxdomain)
        return end.frame != FRAME_NONE ? end : open_way;
    if (host->is_alias)
        end.words = "is an alias, which resolvers need not follow";
    else if (host->no_a && host->address_count == 0)
        end.words = host->no_aaaa ? "has no address" : "has no IPv4 address";
    else
        return open_way;
    return end;
}

/* Whichever zone of a loop is asked for, the same one is named, so that it is one incident. */
static struct dead_end loop_from(const struct walk *walk, size_t start)
{
    size_t least = start;
    for (size_t i = start + 1; i < walk->depth; i++)
        least = name_compare(walk->sets[i]->zone, walk->sets[least]->zone) < 0 ? i : least;
    const size_t next = least + 1 < walk->depth ? least + 1 : start;
    return (struct dead_end){FINDING_DELEGATION_LOOP, walk->sets[least], walk->servers[least], NULL,
                             walk->sets[next]->frame};
}

/* A zone that has answered since its referral was reached somehow, as by an address in the cache.
 */
static bool was_reached(const struct walk *walk, const struct ns_set *referral)
{
    const struct ns_set *own =
        delegations_find(&walk->history->delegations, SIDE_CHILD, referral->zone, walk->now);
    return own != NULL && own->time > referral->time;
}

static struct dead_end try_zone(struct walk *walk, const struct ns_set *set);

/* NOLINTNEXTLINE(misc-no-recursion): DEPTH_MAX bounds it. */
static struct dead_end try_server(struct walk *walk, const struct ns_set *set, size_t index)
{
    const uint8_t *server = set->names[index];
    const struct dead_end denial = denial_of(walk, set, server);
    if (denial.code != FINDING_CODE_COUNT)
        return denial;
    if (ns_set_has_glue_for(set, index) || find_host(walk, server) != NULL ||
        was_reached(walk, set))
        return open_way;
    if (name_is_within(server, set->zone))
        return (struct dead_end){FINDING_GLUE_MISSING, set, server, NULL, FRAME_NONE};
    const struct ns_set *home =
        delegations_closest(&walk->history->delegations, SIDE_PARENT, server, walk->now);
    for (size_t i = 0; i < walk->depth; i++) {
        if (walk->sets[i] == home)
            return loop_from(walk, i);
    }
    return try_zone(walk, home);
}

/* One server that may have an address is enough. Otherwise the first one's fault is given. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static struct dead_end try_zone(struct walk *walk, const struct ns_set *set)
{
    if (set == NULL || set->partial || walk->depth == DEPTH_MAX)
        return open_way;
    struct dead_end first = open_way;
    const size_t level = walk->depth++;
    walk->sets[level] = set;
    for (size_t i = 0; i < set->name_count; i++) {
        walk->servers[level] = set->names[i];
        const struct dead_end end = walk->names++ < NAMES_MAX ? try_server(walk, set, i) : open_way;
        if (i == 0 || end.code == FINDING_CODE_COUNT)
            first = end;
        if (end.code == FINDING_CODE_COUNT)
            break;
    }
    walk->depth--;
    return first;
}

/* A resolver that has learnt the zone's own NS set uses that one (RFC 2181 §5.4.1). */
static struct dead_end try_own_set(const struct walk *walk, const struct ns_set *referral)
{
    const struct ns_set *own =
        delegations_find(&walk->history->delegations, SIDE_CHILD, referral->zone, walk->now);
    struct dead_end end = open_way;
    for (size_t i = 0; own != NULL && !own->partial && i < own->name_count; i++) {
        end = denial_of(walk, own, own->names[i]);
        if (end.code == FINDING_CODE_COUNT || ns_set_has_name(referral, own->names[i]))
            return open_way;
        end.code = FINDING_NS_MISMATCH;
    }
    return end;
}

static struct finding *describe(const struct dead_end *end, const struct lookup *lookup)
{
    struct finding_site site = on_lookup(lookup, end->set->zone, NULL);
    site.frame = end->set->frame;
    const char *zone = name_string(lookup->arena, end->set->zone);
    const char *server = name_string(lookup->arena, end->server);
    const char *others = end->set->name_count > 1 ? ", and no other has an address either" : "";
    if (end->code == FINDING_GLUE_MISSING)
        return finding_raise(site, end->code,
                             "the referral to %s gives no address for its server %s, which lies "
                             "inside the zone%s",
                             zone, server, others);
    if (end->code == FINDING_DELEGATION_LOOP)
        return finding_raise(site, end->code,
                             "the address of %s, a server of %s, can be had only from servers "
                             "whose own addresses depend on %s%s",
                             server, zone, zone, others);
    if (end->code == FINDING_NS_MISMATCH)
        return finding_raise(site, end->code,
                             "the own NS set of %s, unlike the parent's, names the server %s, "
                             "which %s%s",
                             zone, server, end->words, others);
    return finding_raise(site, end->code, "%s is delegated to the server %s, which %s%s", zone,
                         server, end->words, others);
}

struct finding *delegation_fault(const struct history *history, const uint8_t *name,
                                 const struct lookup *lookup)
{
    struct walk walk = {.history = history, .now = lookup->now};
    const struct ns_set *referral =
        delegations_closest(&history->delegations, SIDE_PARENT,
                            lookup->attempt.type == TYPE_DS ? name_parent(name) : name, walk.now);
    if (referral == NULL)
        return NULL;
    struct dead_end end = try_zone(&walk, referral);
    if (end.code == FINDING_CODE_COUNT)
        end = try_own_set(&walk, referral);
    if (end.code == FINDING_CODE_COUNT)
        return NULL;
    struct finding *finding = as_error(describe(&end, lookup));
    finding_add_frame(finding, end.frame);
    return finding;
}
