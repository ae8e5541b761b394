/* What is amiss in the signatures of an RRset that validates. One valid signature is enough
 * (RFC 6840 §5.11), so none of this changes a verdict. */
#include "decode/name.h"
#include "validate/chain/signature.h"
#include "validate/phrase.h"
#include "validate/response/judged_message.h"

enum {
    CLOCK_SKEW = 300, /* seconds */
};

static struct finding_site on_rrset(struct judged_message *judged, const struct rrset *rrset,
                                    const uint8_t *zone)
{
    struct finding_site site = on_message(judged, zone);
    site.owner = rrset->owner;
    site.type = rrset->type;
    return site;
}

static void check_inception(struct judged_message *judged, const struct rrset *rrset,
                            const struct rrsig *sig)
{
    struct judge *judge = judged->judge;
    const int64_t age = judge->date / SECOND - rrsig_date(sig->inception, judge->date);
    if (age < CLOCK_SKEW)
        finding_raise(on_rrset(judged, rrset, sig->signer), FINDING_RRSIG_JUST_VALID,
                      "RRSIG over %s by key %u became valid only %s before %s",
                      phrase_rrset(judge, rrset->owner, rrset->type), sig->tag,
                      phrase_span(judge, age), phrase_moment(judge))
            ->key_tag = sig->tag;
}

/* In a rollover, signatures come a TTL before their key and go a TTL after it (RFC 6781 §4.1.4).
 * So a key set speaks for this moment only if it was seen within its TTL. */
static bool is_current(const struct judge *judge, const struct proof_link *keys)
{
    if (keys == NULL || keys->kind != LINK_KEYS || keys->keys == NULL || keys->rrset == NULL ||
        keys->check.outcome != CHECK_VALID || keys->frame == FRAME_NONE)
        return false;
    const timestamp apart = judge->origin.seen - keys->seen;
    return MAX_OF(apart, -apart) <= keys->rrset->ttl * SECOND;
}

static void check_algorithms(struct judged_message *judged, const struct proof_link *link,
                             const struct rrsig *sig)
{
    struct judge *judge = judged->judge;
    const struct proof_link *keys = link->kind == LINK_KEYS ? link : link->above;
    if (!is_current(judge, keys))
        return;
    const struct key *end = keys->keys->keys + MIN_OF(keys->keys->count, LIMIT_HEALTH_RECORDS);
    for (const struct key *key = keys->keys->keys; key < end; key++) {
        const uint8_t algorithm = key->fields.algorithm;
        if (algorithm == sig->algorithm || key_unusable_reason(key) != NULL ||
            rrset_has_signature_of(link->rrset, algorithm, KEY_TAG_NONE))
            continue;
        struct finding *finding = finding_raise(
            on_rrset(judged, link->rrset, sig->signer), FINDING_RRSIG_ALGORITHM_MISSING,
            "%s has no RRSIG of %s, that of key %u", phrase_rrset(judge, link->name, link->type),
            phrase_algorithm(judge, algorithm), key->fields.tag);
        finding->key_tag = key->fields.tag;
        finding_add_frame(finding, keys->frame);
        return;
    }
}

/* `signature` is one of the RRset's. The work is not charged to the response, so that it cannot
 * change what else is said of it. */
static struct signature_check check_alone(struct judge *judge, struct rrset rrset,
                                          const struct record **signature)
{
    const uint32_t cost = judge->verification_cost;
    const uint32_t failed = judge->failed_verifications;
    rrset.signatures = signature;
    rrset.signature_count = 1;
    const struct signature_check check = signatures_check_untrusted(judge, &rrset, NULL);
    judge->verification_cost = cost;
    judge->failed_verifications = failed;
    return check;
}

static void check_spares(struct judged_message *judged, const struct proof_link *link,
                         const struct rrsig *good, size_t *tries_left)
{
    struct judge *judge = judged->judge;
    const struct rrset *rrset = link->rrset;
    for (size_t i = 0; i<rrset->signature_count && * tries_left> 0; i++) {
        struct rrsig sig;
        if (rrset->signatures[i] == link->check.signature ||
            !rrsig_read(rrset->signatures[i], &sig) || !name_equal(sig.signer, good->signer))
            continue;
        --*tries_left;
        const struct signature_check check = check_alone(judge, *rrset, &rrset->signatures[i]);
        if (check.key == NULL || !check_failed(check.outcome))
            continue;
        finding_raise(on_rrset(judged, rrset, good->signer), FINDING_RRSIG_SPARE_FAILS,
                      "RRSIG over %s by key %u %s, though one by key %u holds",
                      phrase_rrset(judge, rrset->owner, rrset->type), sig.tag,
                      check.outcome == CHECK_NOT_YET_VALID ? "is not yet valid"
                                                           : check_outcome_name(check.outcome),
                      good->tag)
            ->key_tag = sig.tag;
        return;
    }
}

/* RFC 5011 §2.1: a key is revoked only by its own signature over the set that has the bit. */
static void check_revocations(struct judged_message *judged, const struct rrset *rrset)
{
    for (size_t i = 0; i < MIN_OF(rrset->record_count, LIMIT_HEALTH_RECORDS); i++) {
        struct dnskey key;
        if (dnskey_read(rrset->records[i], &key) && (key.flags & KEY_FLAG_REVOKE) &&
            !rrset_has_signature_of(rrset, key.algorithm, key.tag))
            finding_raise(on_rrset(judged, rrset, rrset->owner), FINDING_REVOCATION_UNSIGNED,
                          "key %u of %s has the REVOKE bit, and does not sign the key set", key.tag,
                          phrase_name(judged->judge, rrset->owner))
                ->key_tag = key.tag;
    }
}

void signature_health_check(struct judged_message *judged)
{
    /* A cache may hold signatures from before a change of keys, and a transfer may split them. */
    const bool is_whole_and_fresh = (judged->message->flags & (FLAG_RA | FLAG_AA)) != FLAG_RA &&
                                    judged->validation->shape != SHAPE_TRANSFER;
    size_t tries_left = LIMIT_SPARE_SIGNATURES;
    for (size_t i = 0; i < judged->rrsets.count && judged->remarks.count < LIMIT_FINDINGS; i++) {
        const struct proof_link *link = judged->statuses[i].link;
        struct rrsig sig;
        if (link == NULL || link->check.outcome != CHECK_VALID || link->check.signature == NULL ||
            link->check.signature->type != TYPE_RRSIG || !rrsig_read(link->check.signature, &sig))
            continue;
        check_inception(judged, link->rrset, &sig);
        if (link->type == TYPE_DNSKEY && judged->validation->shape != SHAPE_TRANSFER)
            check_revocations(judged, link->rrset);
        if (is_whole_and_fresh)
            check_algorithms(judged, link, &sig);
        if (is_whole_and_fresh && link->rrset->signature_count > 1)
            check_spares(judged, link, &sig, &tries_left);
    }
}
