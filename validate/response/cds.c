/* Holds a zone's CDS or CDNSKEY set against the rules by which a parent accepts it, and against
 * the DS set that the parent has (RFC 7344). */
#include "validate/chain/chain.h"
#include "validate/chain/keyset.h"
#include "validate/phrase.h"
#include "validate/response/judged_message.h"

static bool names_only_keys_of(const struct rrset *some, const struct rrset *all)
{
    for (size_t i = 0; i < MIN_OF(some->record_count, LIMIT_DS_DIGESTS); i++) {
        const uint32_t identity = record_key_identity(some->records[i]);
        size_t j = 0;
        while (j < all->record_count && record_key_identity(all->records[j]) != identity)
            j++;
        if (j == all->record_count)
            return false;
    }
    return true;
}

static bool asks_for_deletion(const struct record *record)
{
    return record_key_identity(record) == 0;
}

/* RFC 8078 §4, with erratum 5049: the set is `CDS 0 0 0 00` or `CDNSKEY 0 3 0 AA==`, and no more.
 * Completes "the set"; NULL if there is none. */
static const char *deletion_fault(const struct rrset *rrset)
{
    const uint8_t exact[] = {0, 0, rrset->type == TYPE_CDNSKEY ? KEY_PROTOCOL_DNSSEC : 0, 0, 0};
    for (size_t i = 0; i < rrset->record_count; i++) {
        const struct record *record = rrset->records[i];
        if (!asks_for_deletion(record))
            continue;
        if (record->rdata_size != sizeof exact || memcmp(record->rdata, exact, sizeof exact) != 0)
            return "has a record of algorithm 0 that is not exactly the delete record";
        if (rrset->record_count > 1)
            return "has the delete record beside others";
    }
    return NULL;
}

static void compare_with_parent(struct judged_message *judged, const struct proof_link *link,
                                const struct proof_link *ds)
{
    struct judge *judge = judged->judge;
    const struct rrset *rrset = link->rrset;
    const char *subject = phrase_rrset(judge, rrset->owner, rrset->type);
    const struct finding_site site = on_message(judged, rrset->owner);
    const bool deletion = asks_for_deletion(rrset->records[0]);
    struct finding *finding = NULL;
    /* RFC 7344 §4.1. A DS set that is out of force may be from the other side of a rollover. */
    if (!link->stale && link->above->keys != NULL &&
        !keyset_matches(judge, rrset, link->above->keys, ds))
        finding = finding_raise(site, FINDING_CDS_INVALID,
                                "%s is signed by no key that the parent's DS set (%s) names",
                                subject, phrase_tags(judge, ds->rrset));
    else if (!names_only_keys_of(rrset, ds->rrset) || !names_only_keys_of(ds->rrset, rrset))
        finding =
            finding_raise(site, FINDING_CDS_MISMATCH, "%s asks for %s%s, but the parent has DS %s",
                          subject, deletion ? "no DS at all" : "key ",
                          deletion ? "" : phrase_tags(judge, rrset), phrase_tags(judge, ds->rrset));
    if (finding != NULL)
        finding_add_frame(finding, ds->frame);
}

void cds_check(struct judged_message *judged, const struct rrset *rrset)
{
    const struct proof_link *link = judged->statuses[rrset - judged->rrsets.items].link;
    if (link == NULL)
        return;
    const char *fault = deletion_fault(rrset);
    if (fault != NULL) {
        finding_raise(on_message(judged, rrset->owner), FINDING_CDS_INVALID, "%s %s",
                      phrase_rrset(judged->judge, rrset->owner, rrset->type), fault);
    } else if (link->verdict == VERDICT_SECURE) {
        const struct proof_link *ds = chain_locate(judged->judge, rrset->owner);
        if (ds->kind == LINK_DS && ds->verdict == VERDICT_SECURE)
            compare_with_parent(judged, link, ds);
    }
}
