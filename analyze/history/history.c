#include "analyze/history/history.h"

void history_init(struct history *history)
{
    struct delegations *delegations = &history->delegations;
    recent_init(&history->aliases.table, sizeof(struct alias), ALIASES_MAX);
    recent_init(&delegations->sets[SIDE_PARENT], sizeof(struct ns_set), PARENT_SETS_MAX);
    recent_init(&delegations->sets[SIDE_CHILD], sizeof(struct ns_set), CHILD_SETS_MAX);
    recent_init(&delegations->hosts, sizeof(struct host), HOSTS_MAX);
    recent_init(&history->apexes.keys, sizeof(struct key_versions), SERVED_KEYS_MAX);
    recent_init(&history->apexes.undelegated, sizeof(struct undelegated), UNDELEGATED_MAX);
    recent_init(&history->paths, sizeof(struct path), PATHS_MAX);
}

void history_free(struct history *history)
{
    recent_free(&history->aliases.table);
    recent_free(&history->delegations.sets[SIDE_PARENT]);
    recent_free(&history->delegations.sets[SIDE_CHILD]);
    recent_free(&history->delegations.hosts);
    recent_free(&history->apexes.keys);
    recent_free(&history->apexes.undelegated);
    recent_free(&history->paths);
}

/* The zone in which this fault fails every name, or NULL. Every answer of a zone hangs on its key
 * set, and on the DS and NS sets that lead to it. */
static const uint8_t *failing_zone(const struct failed_exchange *failure,
                                   const struct finding *error)
{
    if (failure->kind == FAILURE_HAZARD || (error != NULL && failure->symptom->whole_zone))
        return failure->symptom->zone;
    return error != NULL && (error->type == TYPE_DS || error->type == TYPE_NS) ? error->owner
                                                                               : NULL;
}

static void remember(struct history *history, const struct reply *reply, enum failure_kind kind,
                     struct symptom *symptom)
{
    const struct observation *observation = reply->observation;
    const struct finding *error =
        kind == FAILURE_BOGUS ? observation->validation.findings.items[0] : NULL;
    const struct failed_exchange failure = {.attempt = attempt_of(observation, reply->name),
                                            .any_type = error != NULL && error->type == TYPE_CNAME,
                                            .kind = kind,
                                            .rcode = observation->message.rcode,
                                            .ede = kind == FAILURE_BLOCKED ? reply->block
                                                                           : reply->reason,
                                            .first = reply->time,
                                            .last = reply->time,
                                            .frames = {observation->event.frame},
                                            .frame_count = 1,
                                            .symptom = symptom};
    failed_exchanges_add(&history->failures, &failure);
    const uint8_t *zone = failing_zone(&failure, error);
    if (zone != NULL)
        failed_exchanges_add_for_zone(&history->failures, &failure, zone);
}

void history_note_reply(struct history *history, const struct reply *reply,
                        struct reply_symptoms symptoms)
{
    const struct message *message = &reply->observation->message;
    const bool lame = delegations_shows_lame(&history->delegations, reply);
    struct symptom *cause = symptoms.cause;
    if (!lame && reply->block == EDE_NONE) {
        aliases_note_reply(&history->aliases, reply);
        delegations_note_reply(&history->delegations, reply);
        server_claims_note_reply(&history->servers_said, reply);
        apex_claims_note_reply(&history->apexes, reply);
        good_answers_note_reply(&history->answers, reply);
    }
    if (message->qname == NULL || message->opcode != OPCODE_QUERY)
        return;
    if (reply->block != EDE_NONE)
        remember(history, reply, FAILURE_BLOCKED, NULL);
    else if (message->rcode != RCODE_NOERROR && message->rcode != RCODE_NXDOMAIN)
        remember(history, reply, FAILURE_ERROR, message->rcode == RCODE_SERVFAIL ? cause : NULL);
    else if (message->flags & FLAG_TC)
        remember(history, reply, FAILURE_TRUNCATED, NULL);
    else if (cause != NULL && reply->has_error)
        remember(history, reply, cause->code == FINDING_MALFORMED ? FAILURE_ERROR : FAILURE_BOGUS,
                 cause);
    else if (lame)
        remember(history, reply, FAILURE_ERROR, NULL);
    else if (symptoms.hazard != NULL)
        remember(history, reply, FAILURE_HAZARD, symptoms.hazard);
}

void history_prefetch(const struct history *history, const struct reply *reply)
{
    signed_claims_prefetch(&history->claims, reply);
    server_claims_prefetch(&history->servers_said, reply);
    good_answers_prefetch(&history->answers, reply);
}
