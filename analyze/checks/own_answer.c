#include "analyze/checks/own_answer.h"

/* A policy that changes only the rcode leaves a proof of something else. */
static bool is_lack_of_proof(const struct reply *reply, const struct finding *error)
{
    return reply_owns(reply, error) && (finding_family(error->code) == FINDING_RRSIG_MISSING ||
                                        error->code == FINDING_DENIAL_INVALID);
}

static bool has_other_fault(const struct reply *reply)
{
    const struct finding_list *findings = &reply->observation->validation.findings;
    for (size_t i = 0; i < findings->count && !(reply->traits & TRAIT_UNSIGNED); i++) {
        const struct finding *finding = findings->items[i];
        if (finding->severity == SEVERITY_ERROR && !is_lack_of_proof(reply, finding))
            return true;
    }
    return false;
}

const struct proof_link *own_answer_part(const struct reply *reply)
{
    const struct validation *validation = &reply->observation->validation;
    for (size_t i = 0; i < validation->part_count; i++) {
        const struct proof_link *part = validation->parts[i];
        const bool is_denial = part->kind == LINK_DENIAL;
        /* A DNAME vouches for its CNAME, and no policy makes up a signed wildcard answer. */
        if (part->verdict == VERDICT_SECURE || (is_denial && part->denied == DENIED_CLOSER_NAME))
            continue;
        if (proof_link_is_unsigned(part) || (is_denial && part->status == LINK_BROKEN))
            return has_other_fault(reply) ? NULL : part;
    }
    return NULL;
}

static bool was_served_unsigned(const struct reply *reply, struct history *history, uint64_t name)
{
    const struct good_answer *good =
        good_answers_find(&history->answers, name, reply->observation->message.qtype);
    return (good != NULL && good->served_bare && reply->has_error) ||
           failed_exchanges_behind(&history->failures, reply, name, FAILURE_BOGUS,
                                   reply->time - FAILURE_LIFE) != NULL;
}

bool own_answer_came_from_upstream(const struct reply *reply, struct history *history)
{
    return was_served_unsigned(reply, history, reply->name) ||
           was_served_unsigned(reply, history, name_key(reply->observation->validation.final_name));
}

const struct good_answer *own_answer_original(const struct reply *reply,
                                              const struct history *history, uint16_t type,
                                              timestamp since)
{
    const struct observation *observation = reply->observation;
    const uint8_t *final_name = observation->validation.final_name;
    const struct good_answer *answer = NULL;
    if (final_name != observation->message.qname)
        answer = good_answers_find(&history->answers, name_key(final_name), type);
    if (answer == NULL || answer->time < since)
        answer = good_answers_find(&history->answers, reply->name, type);
    return answer != NULL && answer->time >= since ? answer : NULL;
}

void own_answer_charge_resolver(struct reply *reply, enum certainty certainty)
{
    struct validation *validation = &reply->observation->validation;
    struct finding_list *findings = &validation->findings;
    size_t kept = 0;
    reply->has_error = false;
    for (size_t i = 0; i < findings->count; i++) {
        const struct finding *finding = findings->items[i];
        if (finding->zone != NULL && finding->severity > SEVERITY_INFO)
            continue;
        findings->items[kept++] = finding;
        reply->has_error |= finding->severity == SEVERITY_ERROR;
    }
    findings->count = kept;
    reply->traits |= TRAIT_BLOCKED;
    if (!reply->has_error)
        reply->traits &= ~(uint32_t)TRAIT_HAS_ERROR;
    if (certainty == CERTAINTY_SHOWN && validation->verdict == VERDICT_BOGUS) {
        validation->verdict = VERDICT_NONE;
        validation->anchor = ANCHOR_NONE;
        validation->part_count = 0;
        reply->traits &= ~(uint32_t)TRAIT_BOGUS;
    }
}
