/* Guesses what judging a message will look up, and starts to load it. Each look-up is a few loads
 * that depend on each other, so all messages take each step together. */
#include "base/prefetch.h"

#include "decode/name.h"
#include "validate/chain/chain_cache.h"
#include "validate/validator.h"

enum {
    SIGNATURES_PER_MESSAGE = 4,
};

struct guesses {
    size_t zone_count;
    size_t signature_count;
    const struct cached_chain *zones[PREFETCH_GROUP];
    struct {
        size_t place;
        size_t size;
    } signatures[PREFETCH_GROUP * SIGNATURES_PER_MESSAGE];
};

static void guess(struct guesses *guesses, const struct validator *validator,
                  const struct message *message)
{
    const uint8_t *zone = name_parent(message->qname);
    size_t taken = 0;
    for (size_t i = 0; i < message->record_count && taken < SIGNATURES_PER_MESSAGE; i++) {
        struct rrsig sig;
        if (!rrsig_read(&message->records[i], &sig))
            continue;
        zone = taken++ == 0 ? sig.signer : zone;
        guesses->signatures[guesses->signature_count].size = message->records[i].rdata_size;
        guesses->signatures[guesses->signature_count++].place =
            signature_cache_prefetch_place(validator->evidence->signature_cache,
                                           (struct hash_input){sig.signature, sig.signature_size});
    }
    const struct cached_chain *named = zone != NULL ? chain_cache_prefetch(validator, zone) : NULL;
    if (named != NULL)
        guesses->zones[guesses->zone_count++] = named;
}

void validator_prefetch(const struct validator *validator, const struct message *const *messages,
                        size_t count)
{
    struct guesses guesses;
    guesses.zone_count = guesses.signature_count = 0;
    for (size_t i = 0; i < MIN_OF(count, PREFETCH_GROUP); i++) {
        if (messages[i]->record_count > 0 && messages[i]->qname != NULL)
            guess(&guesses, validator, messages[i]);
    }
    for (size_t i = 0; i < guesses.zone_count; i++)
        chain_cache_prefetch_links(guesses.zones[i]);
    for (size_t i = 0; i < guesses.signature_count; i++)
        signature_cache_prefetch_result(validator->evidence->signature_cache,
                                        guesses.signatures[i].place, guesses.signatures[i].size);
    for (size_t i = 0; i < guesses.zone_count; i++)
        chain_cache_prefetch_keys(guesses.zones[i]);
}
