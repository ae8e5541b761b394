#include "analyze/incident/peers.h"

#include "analyze/summary/tally.h"

enum {
    NODE_NAMES_MIN = 3,
    PEER_TURNS_MIN = 3, /* queries that a server would have had during a fault, at its mean rate */
};

/* The symptoms of one zone. */
struct run {
    const struct symptom *const *items;
    size_t count;
};

/* One kind of fault in one zone, at the nodes that show it. */
struct outbreak {
    struct tally failed;
    struct tally passed; /* by those nodes */
    size_t nodes;
};

/* Whether a peer's passes may all be of before the fault began, or after it ended, for everyone. */
static bool may_have_missed(const struct tally *peer, const struct outbreak *outbreak)
{
    const struct tally *failed = &outbreak->failed;
    const bool began = outbreak->passed.count > 0 && outbreak->passed.first < failed->first;
    const bool ended = outbreak->passed.last > failed->last;
    if (peer->last < failed->first)
        return began;
    if (peer->first > failed->last)
        return ended;
    if (tally_is_amid(peer, failed) || !began || !ended)
        return false;
    const double share =
        (double)(failed->last - failed->first) / (double)(peer->last - peer->first);
    return share * (double)peer->count < PEER_TURNS_MIN;
}

static bool is_sound_peer(const struct server_use *peer, const struct symptom *symptom,
                          const struct outbreak *outbreak)
{
    const bool ds_may_have_changed = blame_family(symptom->code) == FINDING_DS_NO_KEY &&
                                     !symptom->contested &&
                                     !tally_meets(&peer->passed, &outbreak->failed, 0);
    const bool is_duel = outbreak->nodes == 1 && symptom->contested;
    if (ds_may_have_changed || (!is_duel && may_have_missed(&peer->passed, outbreak)))
        return false;
    const bool passed_before_expiry =
        symptom->code == FINDING_RRSIG_EXPIRED && peer->passed.last <= symptom->date + SECOND;
    const bool passed_after_inception =
        symptom->code == FINDING_RRSIG_NOT_YET_VALID && peer->passed.first >= symptom->date;
    /* A resolver is held against the zone's own servers only on the same question. */
    const bool comparable = peer->node.recursive == symptom->node.recursive ||
                            (symptom->node.recursive && symptom->contested);
    return comparable && peer->failed.count == 0 &&
           tally_meets(&peer->passed, &symptom->impact.responses, PEER_SLACK) &&
           !passed_before_expiry && !passed_after_inception;
}

/* One bad record fails only where it happens to be asked for, so a clean peer is not enough: the
 * peer must have answered the same question, or the node must fail at everything. */
static bool stands_alone(const struct zone_summary *zone, const struct symptom *symptom,
                         const struct outbreak *outbreak)
{
    bool has_peer = false;
    bool fails_at_all = distinct_count(&symptom->impact.names) >= NODE_NAMES_MIN;
    for (size_t i = 0; i < zone->server_count; i++) {
        const struct server_use *server = &zone->servers[i];
        if (!node_equal(&server->node, &symptom->node))
            has_peer |= is_sound_peer(server, symptom, outbreak);
        else if (tally_is_amid(&server->passed, &symptom->impact.responses))
            fails_at_all = false;
    }
    return has_peer && (symptom->contested || symptom->whole_zone || fails_at_all);
}

static bool is_first_hand(const struct symptom *symptom, enum finding_code family, bool recursive)
{
    return blame_family(symptom->code) == family && node_is_known(&symptom->node) &&
           symptom->node.recursive == recursive;
}

static struct outbreak outbreak_of(const struct zone_summary *zone, const struct run *run,
                                   enum finding_code family, bool recursive)
{
    struct outbreak outbreak = {0};
    for (size_t i = 0; i < run->count; i++) {
        if (is_first_hand(run->items[i], family, recursive))
            tally_merge(&outbreak.failed, &run->items[i]->impact.responses);
    }
    for (size_t i = 0; i < zone->server_count; i++) {
        const struct server_use *server = &zone->servers[i];
        if (server->node.recursive == recursive &&
            tally_meets(&server->failed, &outbreak.failed, 0)) {
            tally_merge(&outbreak.passed, &server->passed);
            outbreak.nodes++;
        }
    }
    return outbreak;
}

/* Who is to blame for one family of a zone's symptoms. Resolvers only repeat what they were
 * served, so they are looked at only if no authoritative server was seen to fail. */
static enum blame blame_for_family(const struct zone_summary *zone, const struct run *run,
                                   enum finding_code family, const enum blame *by_id)
{
    for (int recursive = 0; zone != NULL && recursive <= 1; recursive++) {
        const struct outbreak outbreak = outbreak_of(zone, run, family, recursive);
        if (outbreak.failed.count == 0)
            continue;
        bool stripped = true;
        bool alone = false;
        for (size_t i = 0; i < run->count; i++) {
            const struct symptom *symptom = run->items[i];
            if (!is_first_hand(symptom, family, recursive))
                continue;
            stripped &= by_id[symptom->id - 1] == BLAME_FORWARDER;
            alone |= stands_alone(zone, symptom, &outbreak);
        }
        if (stripped)
            return BLAME_FORWARDER;
        return alone ? BLAME_NODE : BLAME_ZONE;
    }
    return BLAME_ZONE;
}

/* Whether its node is to blame for another of the zone's symptoms at about that time. */
static bool is_convicted(const struct run *run, const enum blame *blames,
                         const struct symptom *symptom)
{
    for (size_t i = 0; i < run->count; i++) {
        const struct symptom *other = run->items[i];
        if (blames[blame_family(other->code)] == BLAME_NODE &&
            node_equal(&other->node, &symptom->node) &&
            tally_meets(&other->impact.responses, &symptom->impact.responses, PEER_SLACK))
            return true;
    }
    return false;
}

/* A server with the wrong copy of a zone fails in several ways. */
static bool is_only_at_convicted(const struct run *run, const enum blame *blames,
                                 enum finding_code family)
{
    bool seen = false;
    for (size_t i = 0; i < run->count; i++) {
        if (!is_first_hand(run->items[i], family, false))
            continue;
        if (!is_convicted(run, blames, run->items[i]))
            return false;
        seen = true;
    }
    return seen;
}

void peers_try_zone(const struct zone_summary *zone, const struct symptom *const *symptoms,
                    size_t symptom_count, enum blame *by_id)
{
    const struct run *run = &(struct run){symptoms, symptom_count};
    enum finding_code families[FINDING_CODE_COUNT];
    size_t count = 0;
    bool tried[FINDING_CODE_COUNT] = {0};
    enum blame blames[FINDING_CODE_COUNT] = {0};
    for (size_t i = 0; i < run->count; i++) {
        const enum finding_code family = blame_family(run->items[i]->code);
        if (!tried[family]) {
            blames[family] = blame_for_family(zone, run, family, by_id);
            families[count++] = family;
        }
        tried[family] = true;
    }
    for (size_t i = 0; count > 1 && i < count; i++) {
        if (blames[families[i]] == BLAME_ZONE && is_only_at_convicted(run, blames, families[i]))
            blames[families[i]] = BLAME_NODE;
    }
    for (size_t i = 0; i < run->count; i++) {
        enum blame *blame = &by_id[run->items[i]->id - 1];
        if (*blame == BLAME_ZONE)
            *blame = blames[blame_family(run->items[i]->code)];
    }
}
