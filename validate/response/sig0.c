/* Transaction signatures (RFC 2931). */
#include "base/reader.h"
#include "decode/name.h"
#include "validate/chain/signature.h"
#include "validate/phrase.h"
#include "validate/response/judged_message.h"

enum {
    ARCOUNT_OFFSET = 10,
};

/* RFC 2931 §3.1: the SIG's own fields, the whole query if this is a response, and the message as it
 * was before the SIG was added. */
static struct hash_input signed_data(struct judged_message *judged, const struct record *record,
                                     const struct rrsig *sig, bool lower_signer)
{
    const struct message *message = judged->message;
    struct text *data = phrase_begin(judged->judge);
    text_append(data, record->rdata, record->rdata_size - sig->signature_size);
    if (lower_signer)
        name_lower((uint8_t *)data->data + SIGNATURE_FIXED_SIZE, sig->signer);
    if ((message->flags & FLAG_QR) != 0)
        text_append(data, judged->exchange->query_wire, judged->exchange->query_size);
    struct reader wire = reader_over(message->wire, record->offset);
    text_append(data, reader_bytes(&wire, ARCOUNT_OFFSET), ARCOUNT_OFFSET);
    text_wire_u16(data, (uint16_t)(reader_u16(&wire) - 1));
    text_append(data, message->wire + wire.offset, reader_left(&wire));
    return (struct hash_input){data->data, data->size};
}

/* VERIFY_REFUSED stands for all that keeps it from being checked. */
static enum verify_result verify(struct judged_message *judged, const struct record *record,
                                 const struct rrsig *sig)
{
    const struct key_ring ring = keys_seen(judged->judge, (struct signer){sig->signer, ROLE_KEY});
    enum verify_result best = VERIFY_REFUSED;
    for (size_t i = 0; i < ring.count; i++) {
        const struct key *key = &ring.keys[i];
        if (key->fields.tag != sig->tag || key->fields.algorithm != sig->algorithm ||
            key->fields.protocol != KEY_PROTOCOL_DNSSEC)
            continue;
        /* The RFC wants the signer's name in canonical form; BIND signs it as it is sent. */
        for (int lower = 0; lower < 2; lower++) {
            const enum verify_result result =
                signature_verify(judged->judge, key, signed_data(judged, record, sig, lower), sig);
            if (result == VERIFY_VALID)
                return result;
            if (result == 0)
                return VERIFY_REFUSED;
            best = result == VERIFY_INVALID ? result : best;
        }
    }
    return best;
}

static struct finding *report(struct judged_message *judged, const struct record *record,
                              const struct rrsig *sig)
{
    struct judge *judge = judged->judge;
    const char *subject = arena_printf(judge->arena, "the SIG(0) by key %u of %s", sig->tag,
                                       phrase_name(judge, sig->signer));
    const enum check_outcome dates = signature_dates(sig, judge->date);
    if (dates != CHECK_VALID)
        return finding_raise(
            on_message(judged, NULL), FINDING_SIG0_INVALID, "%s is valid from %s to %s, not at %s",
            subject, phrase_time(judge, timestamp_make(rrsig_date(sig->inception, judge->date), 0)),
            phrase_time(judge, timestamp_make(rrsig_date(sig->expiration, judge->date), 0)),
            phrase_time(judge, judge->date));
    if ((judged->message->flags & FLAG_QR) != 0 && judged->exchange->query_wire == NULL)
        return finding_raise(on_message(judged, NULL), FINDING_SIG0_NO_KEY,
                             "%s covers the query too, and that is not at hand", subject);
    const enum verify_result result = verify(judged, record, sig);
    if (result == VERIFY_VALID)
        return finding_raise(on_message(judged, NULL), FINDING_SIG0_VALID, "%s verifies", subject);
    if (result == VERIFY_INVALID)
        return finding_raise(on_message(judged, NULL), FINDING_SIG0_INVALID, "%s does not verify",
                             subject);
    return finding_raise(on_message(judged, NULL), FINDING_SIG0_NO_KEY,
                         "%s cannot be checked: no usable KEY of %s was seen", subject,
                         phrase_algorithm(judge, sig->algorithm));
}

void sig0_check(struct judged_message *judged)
{
    const struct message *message = judged->message;
    if (message->record_count == 0 || message->fault != NULL || judged->exchange->incomplete)
        return;
    const struct record *record = &message->records[message->record_count - 1];
    struct rrsig sig;
    if (record->type == TYPE_SIG && record->section == SECTION_ADDITIONAL &&
        record->offset >= MESSAGE_HEADER_SIZE && rrsig_read(record, &sig) && sig.covered == 0)
        report(judged, record, &sig)->key_tag = sig.tag;
}
