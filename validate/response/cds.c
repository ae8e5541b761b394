/* Holds a zone's CDS or CDNSKEY set against the DS set that its parent has (RFC 7344). */
#include "validate/chain/chain.h"
#include "validate/phrase.h"
#include "validate/response/judged_message.h"

/* The tag and algorithm of the key that a DS, CDS or CDNSKEY stands for. */
static uint32_t identity_of(const struct record *record)
{
    struct ds ds;
    struct dnskey key;
    if (record->type == TYPE_CDNSKEY)
        return dnskey_read(record, &key) ? (uint32_t)key.tag << 8 | key.algorithm : 0;
    return ds_read(record, &ds) ? (uint32_t)ds.tag << 8 | ds.algorithm : 0;
}

static bool names_only_keys_of(const struct rrset *some, const struct rrset *all)
{
    for (size_t i = 0; i < MIN_OF(some->record_count, LIMIT_DS_DIGESTS); i++) {
        const uint32_t identity = identity_of(some->records[i]);
        size_t j = 0;
        while (j < all->record_count && identity_of(all->records[j]) != identity)
            j++;
        if (j == all->record_count)
            return false;
    }
    return true;
}

void cds_check(struct judged_message *judged, const struct rrset *rrset)
{
    struct judge *judge = judged->judge;
    const struct proof_link *link = judged->statuses[rrset - judged->rrsets.items].link;
    if (link == NULL || link->verdict != VERDICT_SECURE)
        return;
    const struct proof_link *ds = chain_locate(judge, rrset->owner);
    if (ds->kind != LINK_DS || ds->verdict != VERDICT_SECURE ||
        (names_only_keys_of(rrset, ds->rrset) && names_only_keys_of(ds->rrset, rrset)))
        return;
    const bool deletion = (uint8_t)identity_of(rrset->records[0]) == 0; /* RFC 8078 §4 */
    finding_add_frame(finding_raise(on_message(judged, rrset->owner), FINDING_CDS_MISMATCH,
                                    "%s asks for %s%s, but the parent has DS %s",
                                    phrase_rrset(judge, rrset->owner, rrset->type),
                                    deletion ? "no DS at all" : "key ",
                                    deletion ? "" : phrase_tags(judge, rrset),
                                    phrase_tags(judge, ds->rrset)),
                      ds->frame);
}
