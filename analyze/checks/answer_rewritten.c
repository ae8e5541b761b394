/* answer-rewritten: a resolver put an answer of its own in place of the zone's, as block lists,
 * response policy zones and local data do, and gave no EDE of blocking. Rules 8c and 8d. */
#include "analyze/checks/check.h"
#include "analyze/checks/own_answer.h"
#include "decode/edns.h"

/* An answer this recent is taken to be what the resolver had. */
#define ORIGINAL_LIFE (60 * SECOND)

static bool is_null_address(const struct record *record)
{
    static const uint8_t zeros[16];
    const size_t size = record->type == TYPE_A ? 4 : sizeof zeros;
    return (record->type == TYPE_A || record->type == TYPE_AAAA) && record->rdata_size == size &&
           record->rdata[0] == 0 && memcmp(record->rdata, zeros, size) == 0;
}

/* What in the response shows that it is a policy's, or NULL. BIND and Unbound can name the policy
 * zone by its SOA, in the additional section, where no zone puts one. */
static const char *mark_of_policy(const struct reply *reply)
{
    const struct message *message = &reply->observation->message;
    if (reply->reason == EDE_FORGED)
        return "with EDE 4 (Forged Answer)";
    for (size_t i = 0; i < message->record_count; i++) {
        const struct record *record = &message->records[i];
        if (record->section == SECTION_ANSWER && is_null_address(record))
            return "with a null address, as block lists do";
        if (record->section == SECTION_ADDITIONAL && record->type == TYPE_SOA)
            return arena_printf(reply->arena, "from the response policy zone %s",
                                name_string(reply->arena, record->owner));
    }
    return NULL;
}

static const struct rrset *soa_above(const struct reply *reply, const uint8_t *name)
{
    const struct validation *validation = &reply->observation->validation;
    for (size_t i = 0; i < validation->rrset_count; i++) {
        const struct rrset *rrset = validation->rrsets[i].rrset;
        if (rrset->type == TYPE_SOA && name_is_within(name, rrset->owner))
            return rrset;
    }
    return NULL;
}

/* Signs that it is the zone's own answer, which lost its proof on the way: AD, chain evidence, or a
 * denial under the zone's SOA. */
static bool seems_stripped(const struct reply *reply, const struct proof_link *part)
{
    if ((reply->traits & TRAIT_AD) || part->rrset != NULL)
        return (reply->traits & TRAIT_AD) || part->type == TYPE_DS || part->type == TYPE_DNSKEY;
    const struct rrset *soa = soa_above(reply, part->name);
    return proof_link_is_unsigned(part) && soa != NULL &&
           (part->zone == NULL || !name_is_below(soa->owner, part->zone));
}

static bool says_the_same(const struct reply *reply, const struct good_answer *original)
{
    return original->shape == reply->observation->validation.shape &&
           original->addresses == reply_address_sum(reply);
}

static void infer_rewriting(struct reply *reply, struct history *history,
                            const struct proof_link *part)
{
    const struct observation *observation = reply->observation;
    const struct good_answer *original = own_answer_original(
        reply, history, observation->message.qtype, reply->time - ORIGINAL_LIFE);
    const bool known = original != NULL && original->is_signed;
    sentence claim = NULL;
    if (known && !says_the_same(reply, original))
        claim = arena_printf(reply->arena, "with other data than the signed answer in %s",
                             sentence_frame(reply->arena, original->frame));
    else if (!reply->has_error)
        return;
    /* A zone's denial has its SOA (RFC 2308 §3), and a resolver needs that to cache it. */
    else if (part->kind == LINK_DENIAL && soa_above(reply, part->name) == NULL)
        claim = "with a denial that has no SOA, and so is not the zone's";
    /* Given this by the zone, it would have answered SERVFAIL (RFC 4035 §5.5). */
    else if (!(known && part->type != TYPE_CNAME) && !seems_stripped(reply, part) &&
             !(observation->message.flags & FLAG_CD) &&
             address_set_has(history->validating_resolvers, &reply->node.address))
        claim = "without proof, though it validates other answers: this one is its own, or the "
                "name is exempt from validation";
    if (claim == NULL || own_answer_came_from_upstream(reply, history))
        return;
    own_answer_charge_resolver(reply, CERTAINTY_INFERRED);
    struct finding *finding = reply_accuse(reply, FINDING_ANSWER_REWRITTEN, claim);
    if (known)
        reply_point_upstream(reply, finding, original->frame);
}

/* Some filtering services clear RA in the NXDOMAIN of a block. A server that is neither a resolver
 * nor authoritative has no other reason to deny a name. */
static bool is_from_resolver(const struct reply *reply)
{
    const struct message *message = &reply->observation->message;
    return reply->node.recursive ||
           ((message->flags & (FLAG_RD | FLAG_AA)) == FLAG_RD && message->rcode == RCODE_NXDOMAIN &&
            message->record_count == 0);
}

void check_answer_rewritten(struct reply *reply, struct history *history)
{
    if (!is_from_resolver(reply))
        return;
    const char *mark = mark_of_policy(reply);
    const bool shown = mark != NULL || (reply->traits & TRAIT_AA);
    if (!shown && (!reply_had_do(reply) || (reply->traits & TRAIT_INSECURE)))
        return;
    const struct proof_link *part = own_answer_part(reply);
    if (part == NULL || reply_find(reply, FINDING_DNS64) ||
        reply_find(reply, FINDING_LOCAL_ANSWER) || reply_find(reply, FINDING_ANSWER_REWRITTEN))
        return;
    if (!shown) {
        infer_rewriting(reply, history, part);
    } else if (mark == NULL && !reply->has_error) {
        /* A resolver may well be a server of an unsigned zone too. */
        if (!(reply->traits & TRAIT_INSECURE))
            finding_raise(on_reply(reply, NULL), FINDING_LOCAL_ANSWER,
                          "the resolver answered from its own data, as AA shows");
    } else if (!own_answer_came_from_upstream(reply, history)) {
        own_answer_charge_resolver(reply, CERTAINTY_SHOWN);
        reply_accuse(reply, FINDING_ANSWER_REWRITTEN,
                     mark != NULL ? mark : "from its own data (AA is set), in a signed zone");
    }
}
