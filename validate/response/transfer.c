/* One message of a zone transfer, judged with what the other messages hold of its RRsets. */
#include "decode/name.h"
#include "validate/chain/chain.h"
#include "validate/chain/data.h"
#include "validate/phrase.h"
#include "validate/response/judged_message.h"

struct transfer_message {
    struct judged_message *judged;
    const struct transfer *transfer; /* NULL if the message stands alone */
    const uint8_t *apex;             /* NULL if nothing shows it */
    const struct proof_link *zone;   /* chain_locate of the apex */
    const struct proof_link *cut;    /* the last that made an RRset exempt */
    const struct rrset *doubtful;    /* the first that is neither proved nor disproved */
    const struct rrset *untrusted;   /* the first unsigned one, if no trust reaches the zone */
    uint32_t hash_allowances;
};

static const uint8_t *find_apex(const struct message *message, const struct transfer *transfer)
{
    if (message->qname != NULL || (transfer != NULL && transfer->has_zone))
        return message->qname != NULL ? message->qname : transfer->zone;
    struct rrsig sig;
    for (size_t i = 0; i < message->record_count; i++) {
        if (rrsig_read(&message->records[i], &sig))
            return sig.signer;
    }
    return NULL;
}

/* The work limits are made for one answer, and a transfer's message holds hundreds. */
static void renew_limits(struct transfer_message *part)
{
    struct judge *judge = part->judged->judge;
    judge->chain_steps = 0;
    if (judge->nsec3_hashes > LIMIT_NSEC3_HASHES / 2 &&
        part->hash_allowances++ < LIMIT_TRANSFER_HASH_ALLOWANCES)
        judge->nsec3_hashes = 0;
}

/* Whether the rest of the RRset, or a better signature, may be in a message that is not at hand.
 * Servers send each name's records together, so only the names next to such a message are open. */
static bool may_be_partial(const struct transfer_message *part, const struct rrset *rrset)
{
    const struct transfer *transfer = part->transfer;
    const struct message *message = part->judged->message;
    if (transfer != NULL ? !transfer->full : part->judged->exchange->transfer_type != TYPE_AXFR)
        return true;
    if (transfer != NULL && transfer->unbroken)
        return !transfer->closed && name_equal(rrset->owner, transfer->last_owner);
    size_t last = message->record_count - 1;
    while (last > 0 && message->records[last].section != SECTION_ANSWER)
        last--;
    return name_equal(rrset->owner, message->records[0].owner) ||
           name_equal(rrset->owner, message->records[last].owner);
}

static const struct rrset *listed_at(const struct transfer_message *part, const uint8_t *owner,
                                     uint16_t type)
{
    struct judged_message *judged = part->judged;
    return part->transfer != NULL
               ? transfer_cut_at(part->transfer, owner, type, judged->judge->arena)
               : rrsets_find(&judged->rrsets, SECTION_ANSWER, owner, type);
}

/* A zone does not sign its delegations' NS RRsets, nor what lies below them or below a DNAME (RFC
 * 4035 §2.2, RFC 5936 §3.5). Anyone can add an NS RRset, so the cut must be proved. Returns the
 * highest such cut at or above the RRset, as far as it is known; NULL if there is none. */
static const struct proof_link *cut_above(struct transfer_message *part, const struct rrset *rrset)
{
    struct judged_message *judged = part->judged;
    const size_t apex_labels = name_labels(part->apex);
    const size_t owner_labels = name_labels(rrset->owner);
    const bool parents = rrset->type == TYPE_DS || rrset_is_denial(rrset);
    for (size_t labels = apex_labels; labels <= owner_labels; labels++) {
        const uint8_t *name = name_suffix(rrset->owner, labels);
        const bool at_owner = labels == owner_labels;
        if (labels > apex_labels && !(at_owner && parents) && listed_at(part, name, TYPE_NS)) {
            const struct proof_link *place = chain_locate(judged->judge, name);
            if (place->kind != LINK_NO_CUT || place->verdict != VERDICT_SECURE)
                return place;
        }
        /* RFC 5155 §10.2: a zone's NSEC3 records are its own, even below a DNAME at the apex. */
        const struct rrset *dname =
            at_owner || rrset->type == TYPE_NSEC3 ? NULL : listed_at(part, name, TYPE_DNAME);
        const struct proof_link *link = dname != NULL ? judged_judge_rrset(judged, dname) : NULL;
        if (link != NULL && link->verdict == VERDICT_SECURE && !data_wildcard_encloser(link))
            return link;
    }
    return NULL;
}

/* For an RRset that no signature of its own decides. */
static struct proof_link *add_undecided(struct judged_message *judged, const struct rrset *rrset,
                                        const struct proof_link *above)
{
    struct proof_link *link = link_create(judged->judge, LINK_RRSET, rrset->owner, rrset->type,
                                          above, judged->judge->origin);
    link->rrset = rrset;
    judged_add_part(judged, link);
    return link;
}

static void doubt(struct transfer_message *part, const struct rrset *rrset)
{
    if (part->doubtful == NULL)
        part->doubtful = rrset;
}

static void add_link(struct transfer_message *part, struct rrset_status *status,
                     const struct proof_link *link)
{
    judged_add_part(part->judged, link);
    if (status != NULL && (status->link == NULL || status->link->verdict < link->verdict))
        status->link = link;
}

static void judge_unsigned(struct transfer_message *part, const struct rrset *rrset,
                           struct rrset_status *status)
{
    struct judge *judge = part->judged->judge;
    if (part->apex == NULL || !name_is_within(rrset->owner, part->apex)) {
        doubt(part, rrset);
        return;
    }
    if (part->zone->verdict == VERDICT_INSECURE || part->zone->verdict == VERDICT_INDETERMINATE) {
        part->untrusted = part->untrusted != NULL ? part->untrusted : rrset;
        return;
    }
    const struct proof_link *cut = cut_above(part, rrset);
    const struct transfer *transfer = part->transfer;
    if (cut != NULL && link_is_authentic(cut)) {
        part->cut = cut;
        if (status != NULL)
            status->exempt = true;
    } else if (cut == NULL && transfer != NULL && transfer->closed && transfer->is_signed) {
        const struct signer signer = {part->apex, ROLE_DNSKEY};
        add_link(part, status,
                 data_judge_under(judge, rrset, signer, chain_keys(judge, signer), judge->origin));
    } else {
        /* A transfer with no signatures may be on its way to the server that signs it. */
        doubt(part, rrset);
    }
}

/* `status` is that of the message's own part of the RRset, or NULL. */
static void judge_joined(struct transfer_message *part, const struct rrset *rrset,
                         struct rrset_status *status)
{
    renew_limits(part);
    if (rrset->signature_count == 0) {
        judge_unsigned(part, rrset, status);
        return;
    }
    const struct proof_link *link = judged_judge_rrset(part->judged, rrset);
    const bool excused = link->status == LINK_BROKEN && may_be_partial(part, rrset);
    /* A zone holds no expanded wildcard, and a transfer has no proof for one. */
    const bool expanded = link->verdict == VERDICT_SECURE && data_wildcard_encloser(link) != NULL;
    if (excused && link->verdict == VERDICT_INSECURE)
        add_undecided(part->judged, rrset, link->above);
    else if (excused || expanded)
        doubt(part, rrset);
    else
        add_link(part, status, link);
}

static struct rrset_list join(const struct transfer_message *part, const uint8_t *owner,
                              uint16_t type)
{
    const struct judged_message *judged = part->judged;
    if (part->transfer == NULL)
        return (struct rrset_list){0};
    return transfer_join(part->transfer, owner, type, judged->exchange->frame,
                         judged->judge->arena);
}

/* If the message's own records verify, then what another message adds is that one's fault. */
static bool stands_alone(struct transfer_message *part, const struct rrset *own,
                         const struct rrset_list *joined)
{
    if (joined->count != 1)
        return joined->count == 0;
    if (joined->items->record_count == own->record_count)
        return joined->items->signature_count == own->signature_count;
    return own->signature_count > 0 &&
           judged_judge_rrset(part->judged, own)->verdict == VERDICT_SECURE;
}

static void judge_own_rrset(struct transfer_message *part, struct rrset_status *status)
{
    const struct rrset *own = status->rrset;
    const struct rrset_list joined = join(part, own->owner, own->type);
    if (stands_alone(part, own, &joined)) {
        judge_joined(part, own, status);
        return;
    }
    for (size_t i = 0; i < joined.count; i++)
        judge_joined(part, &joined.items[i], status);
}

/* For a message that holds nothing but signatures: the RRsets that they cover. */
static void judge_covered(struct transfer_message *part)
{
    const struct message *message = part->judged->message;
    for (size_t i = 0; i < message->record_count; i++) {
        struct rrsig sig;
        if (!rrsig_read(&message->records[i], &sig))
            continue;
        const struct rrset_list joined = join(part, message->records[i].owner, sig.covered);
        for (size_t j = 0; j < joined.count; j++)
            judge_joined(part, &joined.items[j], NULL);
    }
}

static void add_doubt(struct transfer_message *part)
{
    struct judge *judge = part->judged->judge;
    const struct rrset *rrset = part->doubtful;
    const bool unsigned_zone =
        part->transfer != NULL && part->transfer->closed && !part->transfer->is_signed;
    finding_raise(on_link(judge, add_undecided(part->judged, rrset, NULL)),
                  FINDING_TRANSFER_PARTIAL, "%s %s", phrase_rrset(judge, rrset->owner, rrset->type),
                  unsigned_zone ? "is in an unsigned copy of the zone"
                                : "is not whole and signed in what is held of the transfer");
}

void transfer_judge(struct judged_message *judged)
{
    struct judge *judge = judged->judge;
    struct transfer_message part = {
        .judged = judged,
        .transfer = transfers_find(&judge->evidence->transfers, judged->exchange->transfer_id)};
    part.apex = find_apex(judged->message, part.transfer);
    part.zone = part.apex != NULL ? chain_locate(judge, part.apex) : NULL;
    judged->validation->shape = SHAPE_TRANSFER;
    for (size_t i = 0; i < judged->rrsets.count; i++) {
        const struct rrset *rrset = &judged->rrsets.items[i];
        if (rrset->section == SECTION_ANSWER && rrset->rclass == CLASS_IN)
            judge_own_rrset(&part, &judged->statuses[i]);
    }
    if (judged->validation->part_count == 0)
        judge_covered(&part);
    if (part.untrusted != NULL)
        add_undecided(judged, part.untrusted, part.zone);
    if (part.doubtful != NULL)
        add_doubt(&part);
    /* Delegation data alone is judged as a referral is. */
    if (judged->validation->part_count == 0 && part.cut != NULL)
        judged_add_part(judged, part.cut);
}
