/* Transaction signatures (RFC 2931). */
#include "base/reader.h"
#include "decode/name.h"
#include "validate/chain/signature.h"
#include "validate/phrase.h"
#include "validate/response/inquiry.h"

enum {
    ARCOUNT_OFFSET = 10,
};

/* RFC 2931 §3.1: the SIG's own fields, the whole query if this is a response, and the message as it
 * was before the SIG was added. */
static struct piece signed_data(struct inquiry *inquiry, const struct record *record,
                                const struct rrsig *sig, bool lower_signer)
{
    const struct message *message = inquiry->message;
    struct text *data = phrase_begin(inquiry->judge);
    text_append(data, record->rdata, record->rdata_size - sig->signature_size);
    if (lower_signer)
        name_lower((uint8_t *)data->data + SIGNATURE_FIXED_SIZE, sig->signer);
    if ((message->flags & FLAG_QR) != 0)
        text_append(data, inquiry->exchange->query_wire, inquiry->exchange->query_size);
    struct reader wire = reader_over(message->wire, record->offset);
    text_append(data, reader_bytes(&wire, ARCOUNT_OFFSET), ARCOUNT_OFFSET);
    text_wire_u16(data, (uint16_t)(reader_u16(&wire) - 1));
    text_append(data, message->wire + wire.offset, reader_left(&wire));
    return (struct piece){data->data, data->size};
}

/* VERIFY_REFUSED stands for all that keeps it from being checked. */
static enum verify_result verify(struct inquiry *inquiry, const struct record *record,
                                 const struct rrsig *sig)
{
    const struct key_ring ring = keys_seen(inquiry->judge, (struct signer){sig->signer, ROLE_KEY});
    enum verify_result best = VERIFY_REFUSED;
    for (const struct key *key = ring.keys; key != NULL && key < ring.keys + ring.count; key++) {
        if (key->fields.tag != sig->tag || key->fields.algorithm != sig->algorithm ||
            key->fields.protocol != KEY_PROTOCOL_DNSSEC)
            continue;
        /* The RFC wants the signer's name in canonical form; BIND signs it as it is sent. */
        for (int lower = 0; lower < 2; lower++) {
            const enum verify_result result = signature_verify(
                inquiry->judge, key, signed_data(inquiry, record, sig, lower), sig);
            if (result == VERIFY_VALID)
                return result;
            if (result == 0)
                return VERIFY_REFUSED;
            best = result == VERIFY_INVALID ? result : best;
        }
    }
    return best;
}

static struct finding *report(struct inquiry *inquiry, const struct record *record,
                              const struct rrsig *sig)
{
    struct judge *judge = inquiry->judge;
    const char *subject = arena_printf(judge->arena, "the SIG(0) by key %u of %s", sig->tag,
                                       phrase_name(judge, sig->signer));
    const enum check_outcome dates = signature_dates(sig, judge->date);
    if (dates != CHECK_VALID)
        return inquiry_remark(
            inquiry, FINDING_SIG0_INVALID, NULL, "%s is valid from %s to %s, not at %s", subject,
            phrase_time(judge, timestamp_make(rrsig_date(sig->inception, judge->date), 0)),
            phrase_time(judge, timestamp_make(rrsig_date(sig->expiration, judge->date), 0)),
            phrase_time(judge, judge->date));
    if ((inquiry->message->flags & FLAG_QR) != 0 && inquiry->exchange->query_wire == NULL)
        return inquiry_remark(inquiry, FINDING_SIG0_NO_KEY, NULL,
                              "%s covers the query too, and that is not at hand", subject);
    const enum verify_result result = verify(inquiry, record, sig);
    if (result == VERIFY_VALID)
        return inquiry_remark(inquiry, FINDING_SIG0_VALID, NULL, "%s verifies", subject);
    if (result == VERIFY_INVALID)
        return inquiry_remark(inquiry, FINDING_SIG0_INVALID, NULL, "%s does not verify", subject);
    return inquiry_remark(inquiry, FINDING_SIG0_NO_KEY, NULL,
                          "%s cannot be checked: no usable KEY of %s was seen", subject,
                          phrase_algorithm(judge, sig->algorithm));
}

void sig0_check(struct inquiry *inquiry)
{
    const struct message *message = inquiry->message;
    if (message->record_count == 0 || message->fault != NULL || inquiry->exchange->incomplete)
        return;
    const struct record *record = &message->records[message->record_count - 1];
    struct rrsig sig;
    if (record->type == TYPE_SIG && record->section == SECTION_ADDITIONAL &&
        record->offset >= MESSAGE_HEADER_SIZE && rrsig_read(record, &sig) && sig.covered == 0)
        report(inquiry, record, &sig)->key_tag = sig.tag;
}
