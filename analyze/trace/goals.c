#include "analyze/trace/goals.h"

static bool is_anchor_signal(const uint8_t *name)
{
    static const char prefix[] = "_ta-";
    return name[0] > strlen(prefix) && memcmp(name + 1, prefix, strlen(prefix)) == 0;
}

const uint8_t *goal_name_of(const struct traced_exchange *query)
{
    const uint8_t *name = query->qname;
    return (name[0] == 1 && name[1] == '_') || is_anchor_signal(name) ? name_parent(name) : name;
}

enum goal_fit goal_fit(const struct traced_exchange *query, const uint8_t *name, uint16_t type)
{
    if (traced_exchange_asks(query, name, type))
        return FIT_EXACT;
    if (!name_is_within(name, goal_name_of(query)))
        return FIT_NONE;
    if (query->qtype == TYPE_DNSKEY || query->qtype == TYPE_DS || is_anchor_signal(query->qname))
        return FIT_KEYS;
    /* A forwarder sends whole questions, apart from the A that DNS64 needs (RFC 6147 §5.1.6). */
    if (query->recursive)
        return type == TYPE_AAAA && traced_exchange_asks(query, name, TYPE_A) ? FIT_MINIMISED
                                                                              : FIT_NONE;
    return query->qtype == TYPE_A || query->qtype == TYPE_NS || query->qtype == type ? FIT_MINIMISED
                                                                                     : FIT_NONE;
}

static void add(struct goals *goals, struct goal goal)
{
    for (size_t i = 0; i < goals->count; i++) {
        if (goals->items[i].type == goal.type && name_equal(goals->items[i].name, goal.name))
            return;
    }
    if (goals->count < GOALS_MAX)
        goals->items[goals->count++] = goal;
}

static void add_alias(struct goals *goals, const struct known_names *names, struct goal goal)
{
    const struct known_name *known = known_names_find(names, goal.name);
    if (known == NULL || known->alias == NULL || goal.type == TYPE_CNAME)
        return;
    goal.name = known->alias->name;
    if (goal.purpose != PURPOSE_SERVER_ADDRESS) {
        goal.purpose = PURPOSE_ALIAS;
        goal.heading = goal.name;
    }
    add(goals, goal);
}

static void add_servers_of(struct goals *goals, const struct known_name *zone,
                           const struct goal *parent)
{
    struct goal goal = {.purpose = PURPOSE_SERVER_ADDRESS,
                        .heading = zone->name,
                        .parent = parent,
                        .optional = zone->glued || parent->optional};
    /* The A stands for both types of address: see fit_for. */
    goal.type = TYPE_A;
    for (size_t i = 0; i < zone->server_count; i++) {
        goal.name = zone->servers[i]->name;
        add(goals, goal);
    }
}

static void add_servers(struct goals *goals, const struct known_names *names,
                        const struct goal *goal, timestamp since)
{
    bool closest = true;
    for (const uint8_t *name = goal->name; name != NULL; name = name_parent(name)) {
        const struct known_name *zone = known_names_find(names, name);
        if (zone == NULL || zone->server_count == 0)
            continue;
        const bool cached = zone->delegated < since;
        if (closest || !cached)
            add_servers_of(goals, zone, goal);
        closest = closest && !cached;
    }
}

void goals_derive(struct goals *goals, const struct known_names *names,
                  const struct traced_exchange *lookup, timestamp since)
{
    goals->count = 0;
    add(goals, (struct goal){lookup->qname, lookup->qtype, PURPOSE_NAME, .heading = lookup->qname});
    for (size_t i = 0; i < goals->count; i++)
        add_alias(goals, names, goals->items[i]);
    add(goals, (struct goal){name_root, TYPE_NS, PURPOSE_PRIMING, .heading = name_root});
    for (size_t i = 0; i < goals->count; i++) {
        add_alias(goals, names, goals->items[i]);
        if (goals->items[i].purpose != PURPOSE_PRIMING)
            add_servers(goals, names, &goals->items[i], since);
    }
}

static enum goal_fit fit_for(const struct goal *goal, const struct traced_exchange *query)
{
    if (goal->purpose == PURPOSE_PRIMING)
        return !query->recursive && traced_exchange_asks(query, name_root, TYPE_NS) ? FIT_EXACT
                                                                                    : FIT_NONE;
    /* Only a resolver that asks the servers itself needs their addresses. */
    if (goal->purpose == PURPOSE_SERVER_ADDRESS && query->recursive)
        return FIT_NONE;
    const bool other_address = goal->purpose == PURPOSE_SERVER_ADDRESS && query->qtype == TYPE_AAAA;
    return goal_fit(query, goal->name, other_address ? TYPE_AAAA : goal->type);
}

struct goal_match goals_match(const struct goals *goals, const struct traced_exchange *query)
{
    struct goal_match best = {0};
    for (size_t i = 0; i < goals->count && best.fit != FIT_EXACT; i++) {
        const struct goal *goal = &goals->items[i];
        const enum goal_fit fit = fit_for(goal, query);
        const bool needed_more = best.goal != NULL && best.goal->optional && !goal->optional;
        if (fit == FIT_EXACT || (fit != FIT_NONE && (best.goal == NULL || needed_more)))
            best = (struct goal_match){goal, fit};
    }
    return best;
}
