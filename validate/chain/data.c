#include "validate/chain/data.h"

#include "decode/name.h"
#include "validate/chain/chain.h"
#include "validate/chain/signature_findings.h"
#include "validate/denial/prover.h"
#include "validate/phrase.h"

/* RFC 4035 §2.3: the NSEC at a delegation, which lists NS and no SOA, is the parent's. */
static bool is_parents_nsec(const struct rrset *rrset)
{
    struct nsec nsec;
    return rrset->type == TYPE_NSEC && nsec_read(rrset->records[0], &nsec) &&
           types_show_delegation(&nsec.types) && !rrset_is_signed_by(rrset, rrset->owner);
}

const uint8_t *data_home(const struct rrset *rrset)
{
    const bool parents = rrset->type == TYPE_DS || is_parents_nsec(rrset);
    return parents && rrset->owner[0] != 0 ? name_parent(rrset->owner) : rrset->owner;
}

const uint8_t *data_wildcard_encloser(const struct proof_link *link)
{
    struct rrsig sig;
    if (link->check.signature == NULL || !rrsig_read(link->check.signature, &sig) ||
        sig.labels >= rrset_owner_labels(link->rrset))
        return NULL;
    return name_suffix(link->name, sig.labels);
}

static enum link_kind kind_of(const struct rrset *rrset)
{
    return rrset->type == TYPE_DS ? LINK_DS : LINK_RRSET;
}

static void note_no_signature(struct judge *judge, struct proof_link *link)
{
    const char *rrset = phrase_rrset(judge, link->name, link->type);
    const char *zone = phrase_name(judge, link->zone);
    struct rrsig sig;
    link_break(link);
    if (link->rrset->signature_count == 0 || !rrsig_read(link->rrset->signatures[0], &sig) ||
        name_equal(sig.signer, link->zone)) {
        finding_raise(on_link(judge, link), FINDING_RRSIG_MISSING,
                      "%s has no RRSIG, though %s is signed", rrset, zone);
        return;
    }
    link->check = (struct signature_check){link->rrset->signatures[0], NULL, CHECK_BAD_SIGNER};
    finding_raise(on_link(judge, link), FINDING_RRSIG_BAD_SIGNER,
                  "%s is signed by %s, but belongs to %s", rrset, phrase_name(judge, sig.signer),
                  zone)
        ->key_tag = sig.tag;
}

/* An anchor that is a key can vouch for data even if the key set was not captured. */
static const struct proof_link *anchor_in_place_of(struct judge *judge, const struct rrset *rrset,
                                                   struct signer signer,
                                                   const struct proof_link *keys)
{
    const struct proof_link *anchor = keys->above;
    if (keys->status != LINK_MISSING || keys->kind != LINK_KEYS ||
        anchor->verdict != VERDICT_SECURE || anchor->kind != LINK_ANCHOR || anchor->keys == NULL ||
        anchor->anchor == ANCHOR_CAPTURED)
        return keys;
    return signatures_check(judge, rrset, signer, anchor->keys).outcome == CHECK_VALID ? anchor
                                                                                       : keys;
}

/* Rule 6b of docs/verdicts.md: no key seen has the signature's tag. That is a fault, even without a
 * chain, if the signer's key set is in force. */
static void check_presumed_keys(struct judge *judge, struct proof_link *link, struct signer signer)
{
    const struct proof_link *keys = link->above;
    if (keys->kind != LINK_KEYS || keys->check.outcome != CHECK_VALID ||
        !name_equal(keys->name, signer.name) || !chain_is_presumed(judge, keys))
        return;
    const struct signature_check check = signatures_check(judge, link->rrset, signer, keys->keys);
    if (check.signature != NULL && check.outcome == CHECK_NO_KEY) {
        link->check = check;
        link_settle_check(judge, link);
    }
}

static struct proof_link *judge_under(struct judge *judge, const struct rrset *rrset,
                                      struct signer signer, const struct proof_link *keys,
                                      struct origin origin)
{
    struct proof_link *link =
        link_create(judge, kind_of(rrset), rrset->owner, rrset->type, keys, origin);
    link->rrset = rrset;
    link->zone = signer.name;
    if (keys->verdict != VERDICT_SECURE) {
        link_check_untrusted(judge, link);
        if (link->check.outcome == CHECK_NO_KEY && link->check.signature != NULL)
            check_presumed_keys(judge, link, signer);
        return link;
    }
    link->check = signatures_check(judge, rrset, signer, keys->keys);
    if (link->check.signature == NULL) {
        note_no_signature(judge, link);
        return link;
    }
    /* A wildcard's DS could be replayed for any delegation (RFC 4592 §4.6). */
    if (rrset->type == TYPE_DS && data_wildcard_encloser(link) != NULL)
        link->check.outcome = CHECK_BAD_LABELS;
    link_settle_check(judge, link);
    return link;
}

struct proof_link *data_judge_under(struct judge *judge, const struct rrset *rrset,
                                    struct signer signer, const struct proof_link *keys,
                                    struct origin origin)
{
    struct proof_link *link =
        judge_under(judge, rrset, signer, anchor_in_place_of(judge, rrset, signer, keys), origin);
    const struct proof_link *other = chain_fit(judge, link);
    return other != NULL ? judge_under(judge, rrset, signer, other, origin) : link;
}

struct proof_link *data_unsigned(struct judge *judge, enum link_kind kind, const uint8_t *name,
                                 uint16_t type, const struct proof_link *place,
                                 struct origin origin)
{
    const bool inside = place->kind == LINK_NO_CUT;
    const struct proof_link *above =
        chain_expects_keys(judge, place) ? chain_enter(judge, place) : place;
    struct proof_link *link = link_create(judge, kind, name, type, above, origin);
    if (place->verdict != VERDICT_INDETERMINATE)
        link->zone = inside ? place->zone : place->name;
    /* Rule 4: without DO no signatures were due. */
    if (judge->unrequested && link->verdict != VERDICT_INSECURE) {
        link->verdict = VERDICT_INDETERMINATE;
        link->status = LINK_UNTRUSTED;
    }
    return link;
}

/* RFC 4035 §5.3.1: the signer must be at or above `home`, which needs no chain to see. */
static void check_foreign_signer(struct judge *judge, struct proof_link *link, const uint8_t *home)
{
    struct rrsig sig = {0};
    for (size_t i = 0; i < link->rrset->signature_count; i++) {
        if (!rrsig_read(link->rrset->signatures[i], &sig) || name_is_within(home, sig.signer))
            return;
    }
    struct finding *finding =
        finding_raise(on_link(judge, link), FINDING_RRSIG_BAD_SIGNER,
                      "%s is signed by %s, which cannot be its zone",
                      phrase_rrset(judge, link->name, link->type), phrase_name(judge, sig.signer));
    finding->key_tag = sig.tag;
    /* Rule 8e: the name's own zone may be unsigned, and then resolvers ignore the signature. */
    if (link->zone == NULL) {
        finding->severity = SEVERITY_INFO;
        finding->hint = "This does no harm unless the name's own zone has a DS.";
    }
}

void link_spare_for_untried_signers(struct judge *judge, struct proof_link *link)
{
    if (link->verdict == VERDICT_BOGUS) {
        link->verdict = VERDICT_INDETERMINATE;
        link_hit_limit(judge, link, LIMIT_SIGNERS, "signers");
    }
}

struct proof_link *data_judge(struct judge *judge, const struct rrset *rrset, const uint8_t *home,
                              struct origin origin)
{
    struct signers signers = {.count = 0};
    signers_collect(&signers, judge, rrset, home, NULL);
    struct proof_link *best = NULL;
    for (size_t i = 0; i < signers.count && (!best || best->verdict != VERDICT_SECURE); i++) {
        const struct signer signer = signers.items[i];
        const struct proof_link *keys = chain_keys(judge, signer);
        const bool vouches =
            keys->verdict == VERDICT_SECURE && !anchors_excuse(&judge->evidence->anchors, home);
        /* Below a nested anchor, a signer above it may prove the data secure, but its being
         * unsigned or unknown excuses nothing (RFC 6840 §5.10). */
        if (vouches || !chain_has_closer_anchor(judge, home, signer.name))
            best = link_better(best, data_judge_under(judge, rrset, signer, keys, origin));
    }
    if (best == NULL) {
        best = data_unsigned(judge, kind_of(rrset), rrset->owner, rrset->type,
                             chain_locate(judge, home), origin);
        best->rrset = rrset;
        if (best->verdict == VERDICT_SECURE)
            note_no_signature(judge, best);
        else if (best->verdict == VERDICT_INDETERMINATE && rrset->signature_count > 0)
            check_foreign_signer(judge, best, home);
    }
    if (signers.too_many)
        link_spare_for_untried_signers(judge, best);
    return best;
}
