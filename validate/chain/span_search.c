#include "validate/chain/span_search.h"

#include "base/encoding.h"
#include "decode/name.h"
#include "validate/chain/sighting.h"
#include "validate/phrase.h"

enum {
    HASH_LABEL_SIZE = 32,
};

const struct proof_link *span_authentic(struct judge *judge, const struct sighting_log *log,
                                        bool fall_back)
{
    if (log == NULL)
        return NULL;
    const struct proof_link *open = NULL;
    const struct sightings sightings = sightings_weigh(judge, fall_back ? NULL : log);
    const struct proof_link *span = fall_back ? sightings_fall_back(judge, log, &open)
                                              : sightings_decide(judge, &sightings, &open);
    const bool secure = span != NULL && span->verdict == VERDICT_SECURE;
    return secure && name_equal(span->zone, log_zone(log)) ? span : NULL;
}

bool span_parameters(const struct judge *judge, const struct sighting_log *log,
                     struct nsec3 *parameters)
{
    const struct version *version = log->versions;
    return version != NULL && version->rrsets[0]->type == TYPE_NSEC3 &&
           nsec3_read(judge_unpack(judge, version, 0)->records[0], parameters) &&
           parameters->iterations <= LIMIT_NSEC3_ITERATIONS;
}

bool span_hashed_owner(struct judge *judge, const struct span_list *list,
                       const struct nsec3 *parameters, const uint8_t *name, uint8_t *owner)
{
    const size_t zone_size = name_size(list->zone);
    uint8_t hash[NSEC3_HASH_SIZE];
    if (1 + HASH_LABEL_SIZE + zone_size > NAME_SIZE_MAX ||
        judge->nsec3_hashes++ >= LIMIT_NSEC3_HASHES ||
        !hasher_nsec3(verifier_hasher(judge->validator->verifier), name, parameters, hash))
        return false;
    struct text *label = phrase_begin(judge);
    base32hex_encode(label, hash, sizeof hash);
    owner[0] = HASH_LABEL_SIZE;
    memcpy(owner + 1, label->data, HASH_LABEL_SIZE);
    memcpy(owner + 1 + HASH_LABEL_SIZE, list->zone, zone_size);
    return true;
}
