/* Broken rules of form that can be seen on the wire. None of them changes a verdict. */
#include "decode/name.h"
#include "validate/chain/key_health.h"
#include "validate/denial/prover.h"
#include "validate/phrase.h"
#include "validate/response/judged_message.h"

static const struct {
    enum record_defect defect;
    enum finding_code code;
    const char *fault;
} defects[] = {
    {DEFECT_COMPRESSED_NAME, FINDING_NAME_COMPRESSED, "has a compressed name in its RDATA"},
    {DEFECT_BITMAP_ORDER, FINDING_BITMAP_ORDER, "has bit map windows repeated or out of order"},
    {DEFECT_BITMAP_PADDING, FINDING_BITMAP_PADDING,
     "has an empty bit map window or trailing zero octets"},
    {DEFECT_BITMAP_PSEUDO_TYPE, FINDING_BITMAP_PSEUDO_TYPE, "has the bit of a pseudo-type set"},
    {DEFECT_RDATA, FINDING_RDATA_MALFORMED, "has RDATA that does not fit its type"},
    {DEFECT_BITMAP_UNDEFINED, FINDING_BITMAP_UNDEFINED, "has a bit map of no defined format"},
};

/* The zone that signs the RRset, as far as the message says; NULL blames the sender. */
static const uint8_t *signer_of(const struct rrset *rrset)
{
    struct rrsig sig;
    return rrset->signature_count > 0 && rrsig_read(rrset->signatures[0], &sig) ? sig.signer : NULL;
}

static void check_defects(struct judged_message *judged, const struct record *record,
                          const uint8_t *zone)
{
    for (size_t i = 0; i < COUNT_OF(defects) && record->defects != 0; i++) {
        if ((record->defects & defects[i].defect) != 0)
            finding_raise(
                on_message(judged, defects[i].defect == DEFECT_COMPRESSED_NAME ? NULL : zone),
                defects[i].code, "%s at offset %u %s",
                phrase_rrset(judged->judge, record->owner, record->type), record->offset,
                defects[i].fault);
    }
}

static void check_ds(struct judged_message *judged, const struct record *record)
{
    struct ds ds;
    if (!ds_read(record, &ds))
        return;
    const struct digest *digest = digest_find(ds.digest_type);
    if (digest->size != 0 && ds.digest_size != digest->size)
        finding_raise(on_message(judged, record->owner), FINDING_DS_DIGEST_LENGTH,
                      "%s %u has a %s digest of %zu octets, not %u",
                      phrase_rrset(judged->judge, record->owner, record->type), ds.tag,
                      digest->name, ds.digest_size, digest->size)
            ->key_tag = ds.tag;
}

/* Validators ignore it (RFC 4509 §3), so it is only info. The chain warns if it rests on SHA-1. */
static void check_sha1_beside_stronger(struct judged_message *judged, const struct rrset *rrset)
{
    int32_t sha1_tag = KEY_TAG_NONE;
    bool has_stronger = false;
    struct ds ds;
    for (size_t i = 0; i < rrset->record_count && ds_read(rrset->records[i], &ds); i++) {
        sha1_tag = ds.digest_type == DIGEST_SHA1 ? ds.tag : sha1_tag;
        has_stronger |= digest_find(ds.digest_type)->standing == STANDING_CURRENT;
    }
    if (sha1_tag == KEY_TAG_NONE || !has_stronger)
        return;
    struct finding *finding =
        finding_raise(on_message(judged, rrset->owner), FINDING_DIGEST_DEPRECATED,
                      "DS %d of %s has a SHA-1 digest, beside a stronger one", sha1_tag,
                      phrase_name(judged->judge, rrset->owner));
    finding->severity = SEVERITY_INFO;
    finding->key_tag = sha1_tag;
    finding->hint = "The zone's operator should have the SHA-1 DS withdrawn.";
}

/* At a delegation the parent holds only the NS, the DS and its own records. */
static void check_delegation_types(struct judged_message *judged, const struct rrset *rrset)
{
    static const uint8_t allowed[] = {0, 6, 0x20, 0, 0, 0, 0, 0x13}; /* window 0, in wire format */
    struct nsec nsec;
    if (rrset->records[0]->defects != 0 || !nsec_read(rrset->records[0], &nsec) ||
        !types_show_delegation(&nsec.types))
        return;
    bool sound = nsec.types.size == sizeof allowed && type_bitmap_has(&nsec.types, TYPE_RRSIG) &&
                 type_bitmap_has(&nsec.types, TYPE_NSEC);
    for (size_t i = 0; sound && i < sizeof allowed; i++)
        sound = (nsec.types.bytes[i] & ~allowed[i]) == 0;
    if (sound)
        return;
    const char *subject = phrase_rrset(judged->judge, rrset->owner, rrset->type);
    type_bitmap_print(phrase_begin(judged->judge), &nsec.types);
    finding_raise(on_message(judged, signer_of(rrset)), FINDING_BITMAP_TYPES,
                  "%s lists %s, where a delegation has NS, RRSIG, NSEC and perhaps DS", subject,
                  phrase_end(judged->judge));
}

static void check_signature(struct judged_message *judged, const struct rrset *rrset,
                            const struct record *signature)
{
    struct judge *judge = judged->judge;
    struct rrsig sig;
    if (!rrsig_read(signature, &sig))
        return;
    /* RFC 2535 let a SIG's TTL differ from its RRset's, and RFC 2308 lowers that of a denial's SOA.
     */
    const bool negative_soa = rrset->type == TYPE_SOA && rrset->section == SECTION_AUTHORITY;
    const bool differs = signature->type == TYPE_RRSIG && signature->ttl != rrset->ttl;
    if (differs && !negative_soa && !cached_answer_may_be_stale(judged->message, rrset->ttl))
        finding_raise(on_message(judged, NULL), FINDING_RRSIG_TTL_MISMATCH,
                      "%s has TTL %u, and its RRSIG %u",
                      phrase_rrset(judge, rrset->owner, rrset->type), rrset->ttl, signature->ttl);
    else if (signature->ttl > sig.original_ttl &&
             !cached_answer_may_be_stale(judged->message, signature->ttl))
        finding_raise(on_message(judged, NULL), FINDING_RRSIG_TTL_MISMATCH,
                      "the signature over %s has TTL %u, above its Original TTL of %u",
                      phrase_rrset(judge, rrset->owner, rrset->type), signature->ttl,
                      sig.original_ttl);
    if (name_is_wildcard(rrset->owner) && sig.labels == name_labels(rrset->owner))
        finding_raise(on_message(judged, sig.signer), FINDING_RRSIG_BAD_LABELS,
                      "the signature over %s has Labels %u, which counts the wildcard",
                      phrase_rrset(judge, rrset->owner, rrset->type), sig.labels)
            ->severity = SEVERITY_WARNING;
}

static void check_rrset(struct judged_message *judged, const struct rrset *rrset)
{
    /* A transfer begins and ends with the SOA. */
    if (rrset->duplicate_count > 0 && judged->validation->shape != SHAPE_TRANSFER)
        finding_raise(
            on_message(judged, NULL), FINDING_RECORD_DUPLICATE, "%s repeats %u of its records",
            phrase_rrset(judged->judge, rrset->owner, rrset->type), rrset->duplicate_count);
    for (size_t i = 0; i < rrset->record_count; i++) {
        if (rrset->records[i]->defects != 0)
            check_defects(judged, rrset->records[i], signer_of(rrset));
        if (rrset->type == TYPE_DS || rrset->type == TYPE_CDS)
            check_ds(judged, rrset->records[i]);
    }
    for (size_t i = 0; i < rrset->signature_count; i++)
        check_signature(judged, rrset, rrset->signatures[i]);
    if (rrset->type == TYPE_NSEC)
        check_delegation_types(judged, rrset);
    if (rrset->type == TYPE_DNSKEY || rrset->type == TYPE_KEY)
        key_health_check(judged->judge, rrset, judged->exchange->frame, SEVERITY_INFO,
                         &judged->remarks);
    if (rrset->type == TYPE_CDNSKEY || rrset->type == TYPE_CDS)
        cds_check(judged, rrset);
    if (rrset->type == TYPE_DS)
        check_sha1_beside_stronger(judged, rrset);
    if (rrset->type == TYPE_DNAME)
        dname_check(judged, rrset);
}

static void check_signature_class(struct judged_message *judged, const struct record *record)
{
    struct rrsig sig;
    if (record->rclass != CLASS_IN && rrsig_read(record, &sig) &&
        rrsets_find(&judged->rrsets, record->section, record->owner, sig.covered) != NULL)
        finding_raise(on_message(judged, NULL), FINDING_RRSIG_CLASS_MISMATCH,
                      "%s is of class 1 (IN), and its RRSIG of class %u",
                      phrase_rrset(judged->judge, record->owner, sig.covered), record->rclass);
}

static void check_message(struct judged_message *judged)
{
    const struct message *message = judged->message;
    const uint16_t truncated = FLAG_QR | FLAG_TC;
    /* A server may cut a truncated response anywhere, and so may a snap length. */
    if ((message->flags & truncated) == truncated)
        finding_raise(on_message(judged, NULL), FINDING_TRUNCATED,
                      "the response has TC set, at %zu bytes", message->size);
    else if (message->fault != NULL && !judged->exchange->incomplete)
        finding_raise(on_message(judged, NULL), FINDING_MALFORMED, "at offset %zu of %zu: %s",
                      message->fault_offset, message->size, message->fault);
    if (message->trailing_size > 0 && message->fault == NULL)
        finding_raise(on_message(judged, NULL), FINDING_TRAILING_BYTES,
                      "%zu bytes follow the last record, at offset %zu", message->trailing_size,
                      message->size - message->trailing_size);
}

void conformance_check(struct judged_message *judged)
{
    const struct message *message = judged->message;
    check_message(judged);
    for (size_t i = 0; i < message->record_count && judged->remarks.count < LIMIT_FINDINGS; i++) {
        if (message->records[i].type == TYPE_RRSIG) {
            check_defects(judged, &message->records[i], NULL);
            check_signature_class(judged, &message->records[i]);
        }
    }
    /* An UPDATE's other classes mark deletions and conditions, which are not records. */
    for (size_t i = 0; i < judged->rrsets.count && judged->remarks.count < LIMIT_FINDINGS; i++) {
        if (judged->rrsets.items[i].rclass == CLASS_IN)
            check_rrset(judged, &judged->rrsets.items[i]);
    }
}
