/* key-sets-differ: two servers of a zone serve different DNSKEY sets at one time (RFC 8901 §3). For
 * CDS and CDNSKEY sets that is cds-invalid, as is a difference between those two (RFC 7344 §4). */

#include "analyze/checks/check.h"

static const struct key_versions *versions_of(const struct history *history,
                                              const struct reply *reply, uint16_t type)
{
    return recent_find(&history->apexes.keys, question_key(reply->name, type));
}

/* A rollover goes one way, so a set that comes back shows that both are being served. */
static bool servers_differ(const struct key_versions *versions, const struct served_keys *now)
{
    const struct served_keys *latest = &versions->latest;
    const bool comes_back = versions->former.frame != FRAME_NONE &&
                            versions->former.records == now->records &&
                            now->time - latest->time <= latest->ttl * SECOND;
    return latest->node != now->node && latest->records != now->records &&
           (comes_back || served_keys_at_one_time(latest, now));
}

static void report(const struct reply *reply, enum finding_code code, const char *difference,
                   const struct served_keys *other)
{
    struct arena *arena = reply->arena;
    sentence claim =
        arena_printf(arena, "with %s %s sent in %s", difference,
                     sentence_address(arena, &other->server), sentence_frame(arena, other->frame));
    finding_add_frame(reply_accuse_zone(reply, code, reply->observation->message.qname, claim),
                      other->frame);
}

/* A zone may publish only one of the two. */
static void compare_with_other_type(const struct reply *reply, const struct history *history,
                                    const struct served_keys *now)
{
    const bool is_cds = reply->observation->message.qtype == TYPE_CDS;
    const struct key_versions *other =
        versions_of(history, reply, is_cds ? TYPE_CDNSKEY : TYPE_CDS);
    if (other != NULL && other->latest.records != 0 && now->records != 0 &&
        other->latest.keys != now->keys && served_keys_at_one_time(&other->latest, now))
        report(reply, FINDING_CDS_INVALID,
               is_cds ? "other keys than the CDNSKEY set that" : "other keys than the CDS set that",
               &other->latest);
}

void check_key_sets_differ(struct reply *reply, struct history *history)
{
    struct served_keys now;
    if (!served_keys_read(&now, reply))
        return;
    const uint16_t type = reply->observation->message.qtype;
    const struct key_versions *versions = versions_of(history, reply, type);
    if (versions != NULL && servers_differ(versions, &now))
        report(reply, type == TYPE_DNSKEY ? FINDING_KEY_SETS_DIFFER : FINDING_CDS_INVALID,
               "another set than", &versions->latest);
    else if (type != TYPE_DNSKEY)
        compare_with_other_type(reply, history, &now);
}
