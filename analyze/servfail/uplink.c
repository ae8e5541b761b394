#include "analyze/servfail/uplink.h"

/* Zones and servers with nothing in common do not fail at the same moment. The root and the
 * top-level zones hardly fail at all, so with them less will do. */
enum {
    GROUPS_MIN = 3,
    GROUPS_WITH_TOP_ZONE_MIN = 2,
    ROOT_SERVERS_MIN = 3,
};

#define SILENCE_MIN SECOND

static struct uplink *find_uplink(const struct health *health, const struct address *client)
{
    return health->uplinks.count > 0 ? recent_find(&health->uplinks, address_hash(client)) : NULL;
}

static void merge_groups(struct uplink *uplink, uint8_t from, uint8_t into)
{
    for (size_t i = 0; i < uplink->pair_count; i++) {
        if (uplink->pairs[i].group == from)
            uplink->pairs[i].group = into;
    }
    uplink->group_count--;
}

/* `zone` may be only the last two labels of a name whose zone is not known. */
static void add_pair(struct uplink *uplink, const uint8_t *zone, const struct address *address)
{
    const uint64_t zone_key = name_key(zone);
    const uint64_t server = address_hash(address);
    size_t related = 0;
    for (size_t i = 0; i < uplink->pair_count; i++) {
        if (uplink->pairs[i].zone == zone_key && uplink->pairs[i].server == server)
            return;
        related += uplink->pairs[i].zone == zone_key || uplink->pairs[i].server == server;
    }
    /* One zone with many servers must leave room for the others. */
    if (uplink->pair_count == UPLINK_PAIRS || related > UPLINK_PAIRS / 4)
        return;
    const uint8_t group = uplink->pair_count++;
    uplink->pairs[group].zone = zone_key;
    uplink->pairs[group].server = server;
    uplink->pairs[group].group = group;
    uplink->group_count++;
    if (name_labels(zone) == 0)
        uplink->root_servers++;
    uplink->has_top_zone |= name_labels(zone) <= 1;
    for (size_t i = 0; i < group; i++) {
        if (uplink->pairs[i].group != group &&
            (uplink->pairs[i].zone == zone_key || uplink->pairs[i].server == server))
            merge_groups(uplink, uplink->pairs[i].group, group);
    }
}

static bool reaches_no_one(const struct uplink *uplink)
{
    return uplink->root_servers >= ROOT_SERVERS_MIN ||
           uplink->group_count >= (uplink->has_top_zone ? GROUPS_WITH_TOP_ZONE_MIN : GROUPS_MIN);
}

struct finding *uplink_describe(const struct address *client, const struct lookup *lookup,
                                bool gets_by)
{
    struct finding_site site = on_lookup(lookup, NULL, client);
    site.harmless = gets_by;
    return finding_raise(site, FINDING_UPLINK_DOWN,
                         "no server answers the queries from %s, whatever the zone, so %s",
                         sentence_address(lookup->arena, client),
                         gets_by ? "that address has no working route"
                                 : "the resolver's own link seems to be down");
}

/* A zone that failed while others still answered, or whose servers have never answered since the
 * referral to them, says nothing of the link: it may simply be dead. */
static bool speaks_of_link(const struct history *history, const struct uplink *uplink,
                           const struct lookup *query, const uint8_t *zone)
{
    const struct zone_health *row =
        recent_find(&history->health.zones, zone_health_key(zone, &query->attempt.server));
    if (row != NULL && row->streak.count > 0 && row->streak.first < uplink->first)
        return false;
    return zone == NULL || name_labels(zone) <= 1 ||
           health_server(&history->health, &query->attempt.server) != NULL ||
           delegations_find(&history->delegations, SIDE_PARENT, zone, query->now) == NULL;
}

static bool is_down(const struct health *health, const struct uplink *uplink, timestamp now)
{
    return reaches_no_one(uplink) && uplink->first + SILENCE_MIN <= now && uplink->credible &&
           !uplink->bypassed && health_trusts_silence(health);
}

static void declare_down(const struct failure_context *context, struct uplink *uplink,
                         const struct lookup *query)
{
    const struct finding *finding = uplink_describe(&query->attempt.client, query, false);
    uplink->symptom = charge_symptom(context, finding, true);
    charge_lookup(context, uplink->symptom, query, finding);
    charge_earlier(uplink->symptom, query, uplink->missed - 1, uplink->first, uplink->first_frame);
}

struct symptom *uplink_note_timeout(const struct failure_context *context,
                                    const struct lookup *query, const uint8_t *zone, bool credible)
{
    struct health *health = &context->history->health;
    struct uplink *uplink = recent_put(&health->uplinks, address_hash(&query->attempt.client));
    if (uplink->missed++ == 0) {
        uplink->first = query->asked;
        uplink->first_frame = query->frame;
    }
    uplink->last = query->asked;
    uplink->credible |= credible;
    if (uplink->symptom != NULL) {
        charge_lookup(context, uplink->symptom, query, NULL);
        return uplink->symptom;
    }
    if (speaks_of_link(context->history, uplink, query, zone))
        add_pair(uplink, zone != NULL ? zone : name_suffix(query->name, 2), &query->attempt.server);
    if (is_down(health, uplink, query->asked))
        declare_down(context, uplink, query);
    return uplink->symptom;
}

void uplink_note_harm(const struct failure_context *context, const struct failed_exchange *failure,
                      const uint8_t *name, const struct lookup *servfail)
{
    struct uplink *uplink = find_uplink(&context->history->health, &failure->attempt.client);
    if (uplink == NULL || uplink->symptom != NULL || failure->last < uplink->first)
        return;
    uplink->credible = true;
    const struct lookup query = failure_as_timeout(failure, name, servfail->now, servfail->arena);
    if (is_down(&context->history->health, uplink, servfail->now))
        declare_down(context, uplink, &query);
}

void uplink_note_reply(struct health *health, const struct reply *reply)
{
    struct uplink *uplink = find_uplink(health, &reply->observation->event.flow.destination);
    if (uplink == NULL || reply->node.recursive)
        return;
    if (uplink->symptom != NULL)
        uplink->symptom->recovered = reply->time;
    recent_remove(&health->uplinks, &uplink->row);
}

bool uplink_note_bypass(struct health *health, const struct address *client)
{
    struct uplink *uplink = find_uplink(health, client);
    if (uplink == NULL)
        return false;
    uplink->bypassed = true;
    return reaches_no_one(uplink) && uplink->first + SILENCE_MIN <= uplink->last;
}

struct finding *uplink_cause(const struct history *history, const struct failed_exchange *failure,
                             const struct lookup *lookup)
{
    const struct uplink *uplink = find_uplink(&history->health, &failure->attempt.client);
    const bool down_now =
        uplink != NULL && uplink->symptom != NULL && failure->last >= uplink->first;
    const bool was_down = failure->symptom != NULL && failure->symptom->code == FINDING_UPLINK_DOWN;
    if (failure->kind != FAILURE_UNANSWERED || failure->attempt.recursion_desired ||
        !(down_now || was_down))
        return NULL;
    return uplink_describe(&failure->attempt.client, lookup, false);
}
