/* delegation-missing: a zone is served, and its parent has no NS records for it (RFC 1034 §4.2.2).
 * That works while one server holds both zones, until a validator asks the parent for the DS. The
 * later of the two responses gets the finding. */

#include "analyze/checks/check.h"

/* Zones are made at any time, so the parent's word does not last. */
#define UNDELEGATED_LIFE (60 * SECOND)

static void report(const struct reply *reply, const struct history *history, const uint8_t *zone,
                   frame_id served, const struct undelegated *denial)
{
    /* With a referral seen, the delegation is just being made or withdrawn. */
    if (delegations_find(&history->delegations, SIDE_PARENT, zone, reply->time) != NULL)
        return;
    struct arena *arena = reply->arena;
    const uint8_t *parent = name_suffix(zone, denial->parent_labels);
    struct finding_site site = on_reply(reply, parent);
    site.server = NULL;
    site.frame = denial->frame;
    site.owner = name_copy(arena, zone);
    site.type = TYPE_DS;
    site.harmless = !denial->proved;
    site.first = denial->proved; /* the response's other errors follow from it */
    finding_add_frame(
        finding_raise(
            site, FINDING_DELEGATION_MISSING,
            "%s is served as a zone in %s, but %s %s in %s that it has no such delegation",
            name_string(arena, zone), sentence_frame(arena, served), name_string(arena, parent),
            denial->proved ? "proves" : "says", sentence_frame(arena, denial->frame)),
        served);
}

static void check_denial(const struct reply *reply, const struct history *history,
                         const struct undelegated *denial)
{
    const uint8_t *zone = reply->observation->message.qname;
    const struct ns_set *served =
        delegations_find(&history->delegations, SIDE_CHILD, zone, reply->time);
    if (served != NULL)
        report(reply, history, zone, served->frame, denial);
}

static void check_served(const struct reply *reply, const struct history *history)
{
    const struct recent_table *table = &history->apexes.undelegated;
    const uint8_t *zone = table->count > 0 ? reply_apex(reply) : NULL;
    if (zone == NULL)
        return;
    const struct undelegated *denial =
        recent_find(table, zone == reply->zone ? reply->zone_key : name_key(zone));
    if (denial != NULL && reply->time - denial->time <= UNDELEGATED_LIFE &&
        denial->parent_labels < name_labels(zone))
        report(reply, history, zone, reply->observation->event.frame, denial);
}

void check_delegation_missing(struct reply *reply, struct history *history)
{
    struct undelegated denial;
    if (undelegated_read(&denial, reply))
        check_denial(reply, history, &denial);
    else if (reply->traits & TRAIT_AUTHORITATIVE)
        check_served(reply, history);
}
