#include "analyze/servfail/zone_at_fault.h"

/* A referral this recent was followed on the way to the failure. */
#define REFERRAL_FRESH (30 * SECOND)

static bool has_served(const struct zone_summary *zone, const struct address *server)
{
    for (size_t i = 0; zone != NULL && i < zone->server_count; i++) {
        if (address_equal(&zone->servers[i].node.address, server))
            return true;
    }
    return false;
}

/* A referral to a top-level zone says little unless it was just followed: the resolver may well
 * have known a closer delegation all along. */
static bool leads_to(const struct history *history, const struct ns_set *link, const uint8_t *zone,
                     const uint8_t *name, const struct failed_exchange *failure)
{
    const struct attempt *attempt = &failure->attempt;
    if (name_labels(zone) > 1 || delegations_name_of(&history->delegations, link, &attempt->server))
        return true;
    return link->time + REFERRAL_FRESH > failure->first &&
           (link->asked == question_key(attempt->name, attempt->type) ||
            name_labels(name) <= name_labels(zone) + 1);
}

/* The zone that the server was asked about, or NULL. */
static const uint8_t *zone_served(const struct history *history,
                                  const struct summary_tables *tables,
                                  const struct suspect *suspect)
{
    const struct failed_exchange *failure = suspect->failure;
    if (failure->symptom != NULL)
        return failure->symptom->zone;
    if (failure->attempt.recursion_desired)
        return NULL;
    const struct log_note log = failure->attempt.log;
    if (log.has_zone && log.zone_labels <= name_labels(suspect->name))
        return name_suffix(suspect->name, log.zone_labels);
    if (failure->attempt.type == TYPE_DNSKEY)
        return suspect->name;
    const uint8_t *zone =
        failure->attempt.type == TYPE_DS ? name_parent(suspect->name) : suspect->name;
    for (; zone != NULL; zone = name_parent(zone)) {
        if (has_served(tables_find_zone(tables, zone), &failure->attempt.server))
            return zone;
        const struct ns_set *link =
            delegations_find(&history->delegations, SIDE_PARENT, zone, failure->last);
        if (link != NULL)
            return leads_to(history, link, zone, suspect->name, failure) ? zone : NULL;
    }
    return NULL;
}

/* Any one of the servers that failed the question may show which zone they serve. */
const uint8_t *suspect_zone(const struct history *history, const struct summary_tables *tables,
                            const struct servfail_search *search, const struct suspect *suspect)
{
    const uint8_t *zone = zone_served(history, tables, suspect);
    for (size_t i = 0; zone == NULL && suspect->failure->symptom == NULL && i < search->count;
         i++) {
        if (suspect_is_sibling(&search->suspects[i], suspect))
            zone = zone_served(history, tables, &search->suspects[i]);
    }
    return zone;
}
