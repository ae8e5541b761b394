#include "analyze/servfail/zone_at_fault.h"

enum {
    NAMES_FOR_A_ZONE = 3,
};

/* A referral this recent was followed on the way to the failure. */
#define REFERRAL_FRESH (30 * SECOND)

static bool has_served(const struct failure_context *context, const uint8_t *zone,
                       const struct address *server, timestamp time)
{
    if (!address_is_known(server))
        return false;
    const struct zone_summary *summary = tables_find_zone(context->symptoms->tables, zone);
    for (size_t i = 0; summary != NULL && i < summary->server_count; i++) {
        if (address_equal(&summary->servers[i].node.address, server))
            return true;
    }
    const struct delegations *delegations = &context->history->delegations;
    const struct ns_set *own = delegations_find(delegations, SIDE_CHILD, zone, time);
    return own != NULL &&
           (address_equal(&own->sender, server) || delegations_name_of(delegations, own, server));
}

/* Under a top-level zone, or a registry's own such as co.uk, lie the zones of strangers. */
static bool is_like_a_registry(const uint8_t *zone)
{
    const size_t labels = name_labels(zone);
    return labels < 2 || (labels == 2 && zone[0] <= 3 && name_parent(zone)[0] == 2);
}

/* A referral to a registry says little unless it was just followed: the resolver may well have
 * known a closer delegation all along. */
static bool leads_to(const struct delegations *delegations, const struct ns_set *referral,
                     const struct attempt *attempt, const uint8_t *name, timestamp time)
{
    if (!is_like_a_registry(referral->zone) ||
        delegations_name_of(delegations, referral, &attempt->server))
        return true;
    return referral->time + REFERRAL_FRESH > time &&
           (referral->asked == question_key(attempt->name, attempt->type) ||
            (referral->glue_count == 0 && name_labels(name) <= name_labels(referral->zone) + 1));
}

/* An earlier answer to the same question may have named its zone, even one from a cache. */
static const uint8_t *zone_of_answer(const struct history *history, const struct attempt *attempt,
                                     const uint8_t *name)
{
    const struct good_answer *answer =
        good_answers_find(&history->answers, attempt->name, attempt->type);
    return answer != NULL && answer->apex_labels <= name_labels(name)
               ? name_suffix(name, answer->apex_labels)
               : NULL;
}

const uint8_t *zone_asked(const struct failure_context *context, const struct attempt *attempt,
                          const uint8_t *name, timestamp time)
{
    const struct delegations *delegations = &context->history->delegations;
    if (attempt->recursion_desired)
        return NULL;
    if (attempt->log.has_zone && attempt->log.zone_labels <= name_labels(name))
        return name_suffix(name, attempt->log.zone_labels);
    if (attempt->type == TYPE_DNSKEY || name_labels(name) == 0)
        return name;
    const uint8_t *closest = attempt->type == TYPE_DS ? name_parent(name) : name;
    const uint8_t *guess = NULL;
    for (const uint8_t *zone = closest; zone != NULL; zone = name_parent(zone)) {
        if (has_served(context, zone, &attempt->server, time))
            return zone;
        const struct ns_set *referral = delegations_find(delegations, SIDE_PARENT, zone, time);
        if (referral == NULL)
            continue;
        if (delegations_name_of(delegations, referral, &attempt->server) != NULL)
            return zone;
        /* Unless the server turns out to be one of an ancestor's, which a resolver may ask again.
         */
        if (guess == NULL && leads_to(delegations, referral, attempt, name, time))
            guess = zone;
        if (is_like_a_registry(zone))
            break;
    }
    const uint8_t *apex = zone_of_answer(context->history, attempt, name);
    return apex != NULL && (guess == NULL || name_is_below(apex, guess)) ? apex : guess;
}

const uint8_t *zone_of_names(const struct failure_context *context,
                             const struct zone_health *of_server)
{
    if (of_server == NULL || of_server->streak.name_count < NAMES_FOR_A_ZONE ||
        is_like_a_registry(of_server->zone))
        return NULL;
    const struct delegations *delegations = &context->history->delegations;
    const struct ns_set *own =
        delegations_find(delegations, SIDE_CHILD, of_server->zone, of_server->streak.last);
    /* If another server has answered for it meanwhile, the names lie in zones below it. */
    return own != NULL && own->time > of_server->streak.first ? NULL : of_server->zone;
}

static const uint8_t *zone_of_suspect(const struct failure_context *context,
                                      const struct suspect *suspect)
{
    const struct failed_exchange *failure = suspect->failure;
    return failure->whole_zone
               ? suspect->name
               : zone_asked(context, &failure->attempt, suspect->name, failure->first);
}

const uint8_t *suspect_zone(const struct failure_context *context,
                            const struct servfail_search *search, const struct suspect *suspect)
{
    const struct failed_exchange *failure = suspect->failure;
    if (failure->symptom != NULL && (failure->symptom->zone || !failure_is_servers_own(failure)))
        return failure->symptom->zone;
    if (failure->attempt.recursion_desired)
        return NULL;
    const uint8_t *zone = zone_of_suspect(context, suspect);
    for (size_t i = 0; zone == NULL && i < search->count; i++) {
        if (suspect_is_sibling(&search->suspects[i], suspect))
            zone = zone_of_suspect(context, &search->suspects[i]);
    }
    if (zone != NULL)
        return zone;
    zone = zone_of_names(context, recent_find(&context->history->health.zones,
                                              address_hash(&failure->attempt.server)));
    return zone != NULL && name_is_within(suspect->name, zone) ? zone : NULL;
}

const uint8_t *zone_seen_above(const struct failure_context *context, const uint8_t *name,
                               timestamp now)
{
    const struct delegations *delegations = &context->history->delegations;
    for (; name != NULL && !is_like_a_registry(name); name = name_parent(name)) {
        if (tables_find_zone(context->symptoms->tables, name) != NULL ||
            delegations_find(delegations, SIDE_PARENT, name, now) != NULL ||
            delegations_find(delegations, SIDE_CHILD, name, now) != NULL)
            return name;
    }
    return NULL;
}
