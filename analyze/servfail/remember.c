#include "analyze/servfail/remember.h"

#include "analyze/servfail/detours.h"
#include "analyze/servfail/outages.h"
#include "analyze/servfail/uplink.h"

/* The zone in which this fault fails every name, or NULL. Every answer of a zone hangs on its key
 * set, and on the DS and NS sets that lead to it. */
static const uint8_t *failing_zone(const struct failed_exchange *failure,
                                   const struct finding *error)
{
    if (failure->symptom == NULL)
        return NULL;
    if (failure->kind == FAILURE_HAZARD || (error != NULL && failure->symptom->whole_zone))
        return failure->symptom->zone;
    return error != NULL && (error->type == TYPE_DS || error->type == TYPE_NS) ? error->owner
                                                                               : NULL;
}

static enum failure_reason reason_shown(const struct reply *reply)
{
    if (reply_find(reply, FINDING_LAME_DELEGATION))
        return REASON_LAME;
    if (reply_find(reply, FINDING_EDNS_INTOLERANT))
        return REASON_EDNS;
    return reply_find(reply, FINDING_LARGE_REPLY_LOST) ? REASON_SIZE : REASON_NONE;
}

/* The warning that a lame server's reply was counted for, or NULL. */
static struct symptom *lame_warning(const struct summary_tables *tables, const struct reply *reply)
{
    for (uint64_t ids = reply->observation->symptom_ids; ids != 0; ids >>= 16) {
        struct symptom *symptom = tables->symptoms[(uint16_t)ids - 1];
        if (symptom->code == FINDING_LAME_DELEGATION && symptom->severity == SEVERITY_WARNING)
            return symptom;
    }
    return NULL;
}

static bool tcp_fails(const struct reply *reply)
{
    return reply_find(reply, FINDING_TCP_FALLBACK_FAILED) != NULL;
}

static void remember_failure(const struct failure_context *context, const struct reply *reply,
                             enum failure_kind kind, struct symptom *symptom)
{
    struct failed_exchanges *failures = &context->history->failures;
    const struct finding *error =
        kind == FAILURE_BOGUS ? reply->observation->validation.findings.items[0] : NULL;
    const struct lookup lookup = lookup_of_reply(reply);
    struct failed_exchange failure = failure_of(&lookup, kind);
    failure.symptom = symptom;
    failure.warning = lame_warning(context->symptoms->tables, reply);
    failure.reason =
        (uint8_t)(failure_is_unreachable(&failure) ? reason_shown(reply) : REASON_NONE);
    failure.any_type = error != NULL && error->type == TYPE_CNAME;
    if (kind == FAILURE_BLOCKED)
        failure.ede = reply->block;
    const bool gives_nothing =
        kind == FAILURE_TRUNCATED
            ? tcp_fails(reply)
            : kind == FAILURE_ERROR &&
                  !(reply->answers && reply->observation->validation.rrset_count > 0);
    if (gives_nothing && !lookup.attempt.recursion_desired && symptom == NULL)
        outages_note_failure(context, &lookup, &failure, false);
    else
        failed_exchanges_add(failures, &failure);
    const uint8_t *zone = failing_zone(&failure, error);
    if (zone != NULL)
        failed_exchanges_add_for_zone(failures, &failure, zone);
}

/* Even an answer that fails validation shows that its server works. */
static void remember_service(const struct failure_context *context, const struct reply *reply,
                             struct noted noted)
{
    const bool is_cut = (reply->traits & TRAIT_TC) != 0;
    if (!is_cut)
        detours_note_answer(context, reply);
    if (!is_cut || !tcp_fails(reply))
        outages_note_service(context, reply);
    if (is_cut)
        remember_failure(context, reply, FAILURE_TRUNCATED, NULL);
    else if (noted.cause != NULL && reply->has_error)
        remember_failure(context, reply, FAILURE_BOGUS, noted.cause);
    else if (noted.hazard != NULL)
        remember_failure(context, reply, FAILURE_HAZARD, noted.hazard);
    /* Some resolvers take an answer without AA from a lame server, and some do not. */
    else if (!(reply->traits & (TRAIT_AA | TRAIT_RESOLVER)) && reason_shown(reply) == REASON_LAME)
        remember_failure(context, reply, FAILURE_ERROR, NULL);
}

void remember_reply(const struct failure_context *context, const struct reply *reply,
                    struct noted noted)
{
    struct history *history = context->history;
    const uint16_t rcode = reply->observation->message.rcode;
    const bool is_lame = delegations_shows_lame(&history->delegations, reply);
    health_note_reply(&history->health, reply);
    uplink_note_reply(&history->health, reply);
    if (!is_lame && !(reply->traits & TRAIT_BLOCKED))
        history_note_reply(history, reply);
    if (!(reply->traits & TRAIT_LOOKUP))
        return;
    if (reply->traits & TRAIT_BLOCKED)
        remember_failure(context, reply, FAILURE_BLOCKED, NULL);
    else if (rcode != RCODE_NOERROR && rcode != RCODE_NXDOMAIN)
        remember_failure(context, reply, FAILURE_ERROR,
                         rcode == RCODE_SERVFAIL ? noted.cause : NULL);
    else if (noted.cause != NULL && noted.cause->code == FINDING_MALFORMED &&
             !(reply->traits & TRAIT_TC))
        remember_failure(context, reply, FAILURE_ERROR, noted.cause);
    else if (is_lame && !(reply->traits & TRAIT_TC) && !(noted.cause != NULL && reply->has_error))
        remember_failure(context, reply, FAILURE_ERROR, NULL);
    else
        remember_service(context, reply, noted);
}
