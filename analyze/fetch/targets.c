#include "analyze/fetch/targets.h"

#include "decode/dnssec.h"
#include "decode/name.h"
#include "validate/shape.h"

static void add_zone(struct plan *plan, const uint8_t *zone, timestamp time, bool fails)
{
    struct target *target = plan_target(plan, zone, time, NULL);
    if (target != NULL) {
        target->is_zone = true;
        target->fails |= fails;
    }
}

static const uint8_t *enclosing_soa(const struct message *message, const uint8_t *name)
{
    const struct record *soa = message_find(message, SECTION_AUTHORITY, TYPE_SOA, name);
    return soa != NULL ? soa->owner : NULL;
}

/* Signed data hangs on its signer. Unsigned data may lie below a delegation at any label, though a
 * denial's SOA says which, and so spares a question for each name of a flood. */
static void add_part(struct plan *plan, const struct observation *observation,
                     const struct proof_link *part, struct question *answer)
{
    const timestamp time = observation->exchange.time;
    const bool is_signed = part->check.signature != NULL || part->denial != NULL;
    const uint8_t *soa =
        part->kind == LINK_DENIAL ? enclosing_soa(&observation->message, part->name) : NULL;
    if (is_signed && part->zone != NULL)
        add_zone(plan, part->zone, time, part->status == LINK_BROKEN);
    else if (soa != NULL)
        add_zone(plan, soa, time, false);
    else
        plan_target(plan, part->name, time, answer);
}

/* A question of a meta-type (RFC 6895 §3.1) has no one RRset for its answer. */
static bool is_worth_repeating(const struct observation *observation)
{
    const struct message *message = &observation->message;
    const enum response_shape shape = observation->validation.shape;
    const bool is_meta = message->qtype >= 128 && message->qtype <= TYPE_ANY;
    return message->qname != NULL && !is_meta && shape != SHAPE_REFERRAL &&
           !response_wants_dnssec(message, &observation->exchange);
}

static bool is_failed_lookup(const struct message *message)
{
    return (message->flags & FLAG_QR) != 0 && message->rcode == RCODE_SERVFAIL &&
           message->opcode == OPCODE_QUERY && message->qname != NULL && message->qclass == CLASS_IN;
}

void targets_add_observed(struct plan *plan, const struct observation *observation, bool answers)
{
    const struct message *message = &observation->message;
    const struct validation *validation = &observation->validation;
    if (is_failed_lookup(message))
        plan_target(plan, message->qname, observation->exchange.time, NULL);
    if (validation->verdict != VERDICT_INDETERMINATE)
        return;
    struct question *answer = answers && is_worth_repeating(observation)
                                  ? plan_question(plan, message->qname, message->qtype)
                                  : NULL;
    if (answer != NULL && answer->asked == 0)
        answer->asked = observation->exchange.time;
    for (size_t i = 0; i < validation->part_count; i++) {
        if (validation->parts[i]->verdict == VERDICT_INDETERMINATE)
            add_part(plan, observation, validation->parts[i], answer);
    }
}

void targets_add_signers(struct plan *plan, const struct message *reply, timestamp asked)
{
    for (size_t i = 0; i < reply->record_count; i++) {
        const struct record *record = &reply->records[i];
        struct rrsig sig;
        if (record->section == SECTION_ADDITIONAL || !rrsig_read(record, &sig) ||
            !name_is_within(record->owner, sig.signer))
            continue;
        add_zone(plan, sig.signer, asked, false);
        struct target *owner =
            record->section == SECTION_ANSWER ? plan_find_target(plan, record->owner) : NULL;
        if (owner != NULL)
            owner->moot = true;
    }
}
