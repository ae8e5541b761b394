/* Verifies signatures while the evidence is still being gathered. That only fills the cache of
 * verifications, so a wrong guess at the key costs time and nothing else. */
#include "validate/judge.h"
#include "validate/validator.h"

enum {
    RRSETS_TRIED = 8,
    KEYS_TRIED = 16, /* a larger set is left for the work limits of the second pass */
};

/* In the newest key set of the signer; or NULL. */
static const struct key *likely_key(struct validator *validator, const struct rrsig *sig,
                                    struct arena *arena)
{
    const struct sighting_log *log = store_log(validator->evidence, sig->signer, ROLE_DNSKEY);
    const struct version *version = log != NULL ? log->versions : NULL;
    if (version == NULL || version->kind != EVIDENCE_KEYS ||
        version->rrsets[0]->record_count > KEYS_TRIED)
        return NULL;
    const struct key_ring *ring = unpacked_keys(
        pooled_unpack(version->rrsets[0], arena, verifier_hasher(validator->verifier)));
    for (size_t i = 0; i < ring->count; i++) {
        const struct key *key = &ring->keys[i];
        if (key->fields.tag == sig->tag && key->fields.algorithm == sig->algorithm &&
            key->cost == 1)
            return key;
    }
    return NULL;
}

void validator_verify_ahead(struct validator *validator, const struct message *message,
                            struct arena *arena)
{
    if (!(message->flags & FLAG_QR) || !message_has_type(message, TYPE_RRSIG))
        return;
    const struct rrset_list rrsets = rrsets_group(message->records, message->record_count, arena);
    for (size_t i = 0; i < MIN_OF(rrsets.count, RRSETS_TRIED); i++) {
        const struct rrset *rrset = &rrsets.items[i];
        struct rrsig sig;
        if (rrset->signature_count == 0 || !rrsig_read(rrset->signatures[0], &sig) ||
            !verifier_supports(validator->verifier, sig.algorithm))
            continue;
        const struct key *key = likely_key(validator, &sig, arena);
        if (key == NULL)
            continue;
        struct text *data = &validator->scratch;
        text_clear(data);
        rrset_signed_data(data, rrset, rrset->signatures[0]);
        verifier_check(validator->verifier, key, (struct hash_input){data->data, data->size},
                       (struct hash_input){sig.signature, sig.signature_size});
    }
}
