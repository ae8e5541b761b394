#include "analyze/summary/usage.h"

#include "analyze/summary/tally.h"
#include "decode/dnssec.h"
#include "decode/name.h"

static void add_key(struct summary_tables *tables, struct zone_summary *zone,
                    const struct record *record)
{
    struct dnskey dnskey;
    struct key_use *key = dnskey_read(record, &dnskey)
                              ? tables_unused_key(tables, zone, dnskey.tag, dnskey.algorithm)
                              : NULL;
    if (key == NULL)
        return;
    key->published = true;
    key->flags |= dnskey.flags;
    key->bits = (uint16_t)MIN_OF(dnskey_bits(&dnskey), UINT16_MAX);
}

static void add_ds(struct summary_tables *tables, struct zone_summary *zone,
                   const struct record *record)
{
    struct ds ds;
    struct key_use *key =
        ds_read(record, &ds) ? tables_unused_key(tables, zone, ds.tag, ds.algorithm) : NULL;
    if (key != NULL)
        key->has_ds = true;
}

static void add_keys(struct summary_tables *tables, struct zone_summary *zone,
                     const struct rrset *rrset)
{
    for (size_t i = 0; i < rrset->record_count; i++)
        (rrset->type == TYPE_DS ? add_ds : add_key)(tables, zone, rrset->records[i]);
}

static struct tally *tally_for(struct key_use *key, const struct reply *reply,
                               const struct signature_check *check)
{
    if (check->outcome == CHECK_VALID)
        return &key->passed;
    if (check->outcome >= CHECK_KEY_UNUSABLE)
        return &key->failed;
    const struct finding *no_key =
        reply->has_error ? reply_find(reply, FINDING_RRSIG_NO_KEY) : NULL;
    return no_key != NULL && no_key->key_tag == key->tag ? &key->failed : &key->unchecked;
}

static void note_signature(struct summary_tables *tables, struct zone_summary *zone,
                           const struct reply *reply, const struct rrset_status *status,
                           const struct record *signature)
{
    const struct rrset *rrset = status->rrset;
    const bool decides = rrset->signature_count == 1 || signature == status->check.signature;
    const bool is_valid = decides && status->check.outcome == CHECK_VALID;
    struct rrsig sig;
    if (!rrsig_read(signature, &sig) || (!is_valid && !name_is_within(rrset->owner, sig.signer)))
        return;
    if (zone == NULL || !name_equal(sig.signer, reply->zone))
        zone = tables_zone(tables, sig.signer);
    struct key_use *key = zone ? tables_key(tables, zone, sig.tag, sig.algorithm) : NULL;
    if (key != NULL)
        tally_add(decides ? tally_for(key, reply, &status->check) : &key->unchecked, reply->time);
}

static void note_rrset(struct summary_tables *tables, struct zone_summary *zone,
                       const struct reply *reply, const struct rrset_status *status)
{
    const struct rrset *rrset = status->rrset;
    /* Keys without signatures still show that their zone is signed. */
    if (rrset->signature_count == 0 && (rrset->type == TYPE_DNSKEY || rrset->type == TYPE_DS))
        add_keys(tables, tables_zone(tables, rrset->owner), rrset);
    for (size_t i = 0; i < rrset->signature_count; i++)
        note_signature(tables, zone, reply, status, rrset->signatures[i]);
}

static void note_server(struct summary_tables *tables, struct zone_summary *zone,
                        const struct reply *reply, bool passed)
{
    struct server_use *server = zone ? tables_server(tables, zone, &reply->node) : NULL;
    if (server == NULL)
        return;
    tally_add(passed ? &server->passed : &server->failed, reply->time);
    if (!passed || server->recovered == 0)
        server->recovered = passed ? reply->time : 0;
}

/* A server is charged only with faults in its own records. A response that fails by a link above it
 * counts neither for nor against the server. */
static void note_failure(struct summary_tables *tables, const struct reply *reply)
{
    const struct finding_list *list = &reply->observation->validation.findings;
    for (size_t i = 0; i < list->count; i++) {
        const struct finding *finding = list->items[i];
        if (finding->severity == SEVERITY_ERROR && finding->zone != NULL &&
            reply_owns(reply, finding)) {
            note_server(tables, tables_zone(tables, finding->zone), reply, false);
            return;
        }
    }
}

void usage_note(struct summary_tables *tables, struct zone_summary *zone, const struct reply *reply)
{
    const struct validation *validation = &reply->observation->validation;
    if (validation->verdict == VERDICT_NONE)
        return;
    if (zone != NULL)
        zone->verdicts[validation->verdict]++;
    if ((reply->traits & (TRAIT_DOUBTFUL | TRAIT_BLOCKED)) || reply->observation->pairing.is_copy)
        return;

    for (size_t i = 0; i < validation->rrset_count; i++)
        note_rrset(tables, zone, reply, &validation->rrsets[i]);
    if (reply->has_error)
        note_failure(tables, reply);
    else if (validation->signatures == SIGNATURES_VALID ||
             validation->signatures == SIGNATURES_UNVERIFIED)
        note_server(tables, zone, reply, true);
    if (zone != NULL && reply->answers && validation->verdict <= VERDICT_INSECURE) {
        zone->recovered = zone->recovered != 0 ? zone->recovered : reply->time;
        zone->last_sound = MAX_OF(zone->last_sound, reply->time);
    }
}

struct listing {
    struct summary_tables *tables;
    struct zone_summary *zone;
};

static void add_item(void *context, const struct evidence_item *item)
{
    const struct listing *listing = context;
    if ((item->kind == EVIDENCE_KEYS || item->kind == EVIDENCE_DS) && item->rrset_count > 0)
        add_keys(listing->tables, listing->zone, item->rrsets[0]);
}

void usage_add_keys(struct summary_tables *tables, const struct evidence *evidence)
{
    for (size_t i = 0; i < tables->zone_roster.count; i++) {
        struct listing listing = {tables, tables->zone_roster.entries[i].row};
        evidence_each_at(evidence, listing.zone->name, add_item, &listing);
    }
}
