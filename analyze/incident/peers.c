#include "analyze/incident/peers.h"

#include "analyze/summary/tally.h"

enum {
    NODE_NAMES_MIN = 3, /* that a node must fail for, to be said to fail at everything */
    PEER_QUERIES_MIN =
        3, /* queries that a server would have had during a fault, at its mean rate */
};

/* The symptoms of one zone. */
struct run {
    const struct symptom *const *items;
    size_t count;
};

/* One kind of fault in one zone, at the nodes that show it. */
struct zone_fault {
    struct tally failed;
    struct tally passed; /* by those nodes */
    size_t nodes;
};

/* A peer that never failed proves nothing if it was not asked while the fault lasted: the fault may
 * have begun for all servers after its last answer, or ended before its first, or come and gone
 * between two of them. The failing nodes' own passes show whether it began or ended. */
static bool may_have_missed(const struct tally *peer, const struct zone_fault *fault)
{
    const struct tally *failed = &fault->failed;
    const bool began = fault->passed.count > 0 && fault->passed.first < failed->first;
    const bool ended = fault->passed.last > failed->last;
    if (peer->last < failed->first)
        return began;
    if (peer->first > failed->last)
        return ended;
    if (tally_is_amid(peer, failed) || !began || !ended)
        return false;
    const double share =
        (double)(failed->last - failed->first) / (double)(peer->last - peer->first);
    return share * (double)peer->count < PEER_QUERIES_MIN;
}

/* Whether the peer shows that the zone could be served well while the symptom lasted. It does not
 * if the parent may have changed the DS in between, or if the peer's passes all lie on the good
 * side of the signature's date, when the same copy of the zone was valid everywhere. */
static bool is_sound_peer(const struct server_use *peer, const struct symptom *symptom,
                          const struct zone_fault *fault)
{
    const bool ds_may_have_changed = finding_family(symptom->code) == FINDING_DS_NO_KEY &&
                                     !symptom->good_elsewhere &&
                                     !tally_meets(&peer->passed, &fault->failed, 0);
    const bool same_question_differs = fault->nodes == 1 && symptom->good_elsewhere;
    if (ds_may_have_changed || (!same_question_differs && may_have_missed(&peer->passed, fault)))
        return false;
    const bool passed_before_expiry =
        symptom->code == FINDING_RRSIG_EXPIRED && peer->passed.last <= symptom->date + SECOND;
    const bool passed_after_inception =
        symptom->code == FINDING_RRSIG_NOT_YET_VALID && peer->passed.first >= symptom->date;
    /* A resolver is held against the zone's own servers only on the same question. */
    const bool comparable = peer->node.recursive == symptom->node.recursive ||
                            (symptom->node.recursive && symptom->good_elsewhere);
    return comparable && peer->failed.count == 0 &&
           tally_meets(&peer->passed, &symptom->impact.responses, PEER_SLACK) &&
           !passed_before_expiry && !passed_after_inception;
}

/* One bad record fails only where it happens to be asked for, so a clean peer is not enough: the
 * peer must have answered the same question, or the node must fail at everything. */
static bool fails_alone(const struct zone_summary *zone, const struct symptom *symptom,
                        const struct zone_fault *fault)
{
    bool has_peer = false;
    bool fails_everything = distinct_count(&symptom->impact.names) >= NODE_NAMES_MIN;
    for (size_t i = 0; i < zone->server_count; i++) {
        const struct server_use *server = &zone->servers[i];
        if (!node_equal(&server->node, &symptom->node))
            has_peer |= is_sound_peer(server, symptom, fault);
        else if (tally_is_amid(&server->passed, &symptom->impact.responses))
            fails_everything = false;
    }
    return has_peer && (symptom->good_elsewhere || symptom->whole_zone || fails_everything);
}

/* Whether the fault was in the records that a known node sent, and not in a link above them. */
static bool is_at_node(const struct symptom *symptom, enum finding_code family, bool recursive)
{
    return finding_family(symptom->code) == family && node_is_known(&symptom->node) &&
           symptom->node.recursive == recursive;
}

static struct zone_fault gather_fault(const struct zone_summary *zone, const struct run *run,
                                      enum finding_code family, bool recursive)
{
    struct zone_fault fault = {0};
    for (size_t i = 0; i < run->count; i++) {
        if (is_at_node(run->items[i], family, recursive))
            tally_merge(&fault.failed, &run->items[i]->impact.responses);
    }
    for (size_t i = 0; i < zone->server_count; i++) {
        const struct server_use *server = &zone->servers[i];
        if (server->node.recursive == recursive && tally_meets(&server->failed, &fault.failed, 0)) {
            tally_merge(&fault.passed, &server->passed);
            fault.nodes++;
        }
    }
    return fault;
}

/* Who is to blame for one family of a zone's symptoms. Resolvers only repeat what they were
 * served, so they are looked at only if no authoritative server was seen to fail. */
static enum blame blame_for_family(const struct zone_summary *zone, const struct run *run,
                                   enum finding_code family, const enum blame *by_id)
{
    for (int recursive = 0; zone != NULL && recursive <= 1; recursive++) {
        const struct zone_fault fault = gather_fault(zone, run, family, recursive);
        if (fault.failed.count == 0)
            continue;
        bool stripped = true;
        bool alone = false;
        for (size_t i = 0; i < run->count; i++) {
            const struct symptom *symptom = run->items[i];
            if (!is_at_node(symptom, family, recursive))
                continue;
            stripped &= by_id[symptom->id - 1] == BLAME_FORWARDER;
            alone |= fails_alone(zone, symptom, &fault);
        }
        if (stripped)
            return BLAME_FORWARDER;
        return alone ? BLAME_NODE : BLAME_ZONE;
    }
    return BLAME_ZONE;
}

/* Whether its node is to blame for another of the zone's symptoms at about that time. */
static bool node_is_blamed(const struct run *run, const enum blame *blames,
                           const struct symptom *symptom)
{
    for (size_t i = 0; i < run->count; i++) {
        const struct symptom *other = run->items[i];
        if (blames[finding_family(other->code)] == BLAME_NODE &&
            node_equal(&other->node, &symptom->node) &&
            tally_meets(&other->impact.responses, &symptom->impact.responses, PEER_SLACK))
            return true;
    }
    return false;
}

/* A server with the wrong copy of a zone fails in several ways. So a family that shows only at
 * nodes which are blamed already is theirs too. */
static bool is_only_at_blamed_nodes(const struct run *run, const enum blame *blames,
                                    enum finding_code family)
{
    bool seen = false;
    for (size_t i = 0; i < run->count; i++) {
        if (!is_at_node(run->items[i], family, false))
            continue;
        if (!node_is_blamed(run, blames, run->items[i]))
            return false;
        seen = true;
    }
    return seen;
}

void peers_assign_blame(const struct zone_summary *zone, const struct symptom *const *symptoms,
                        size_t symptom_count, enum blame *by_id)
{
    const struct run *run = &(struct run){symptoms, symptom_count};
    enum finding_code families[FINDING_CODE_COUNT];
    size_t count = 0;
    bool tried[FINDING_CODE_COUNT] = {0};
    enum blame blames[FINDING_CODE_COUNT] = {0};
    for (size_t i = 0; i < run->count; i++) {
        const enum finding_code family = finding_family(run->items[i]->code);
        if (!tried[family]) {
            blames[family] = blame_for_family(zone, run, family, by_id);
            families[count++] = family;
        }
        tried[family] = true;
    }
    for (size_t i = 0; count > 1 && i < count; i++) {
        if (blames[families[i]] == BLAME_ZONE && is_only_at_blamed_nodes(run, blames, families[i]))
            blames[families[i]] = BLAME_NODE;
    }
    for (size_t i = 0; i < run->count; i++) {
        enum blame *blame = &by_id[run->items[i]->id - 1];
        if (*blame == BLAME_ZONE)
            *blame = blames[finding_family(run->items[i]->code)];
    }
}
