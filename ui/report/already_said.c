#include "ui/report/already_said.h"

#include "base/hash.h"
#include "decode/name.h"

static bool same_fingerprint(const void *item, const void *key)
{
    return *(const uint64_t *)item == *(const uint64_t *)key;
}

/* Fingerprints are the same in every run, so the output is too. If two collide, a finding is
 * merely shown in brief. */
static bool is_new(struct already_said *already_said, uint64_t fingerprint)
{
    const uint64_t hash = hash_number(fingerprint, 0);
    if (map_find(&already_said->seen, hash, same_fingerprint, &fingerprint) != NULL)
        return false;
    if (already_said->seen.count < ALREADY_SAID_MAX)
        map_insert(&already_said->seen, hash,
                   arena_copy(&already_said->arena, &fingerprint, sizeof fingerprint));
    return true;
}

bool finding_is_new(struct already_said *already_said, const struct finding *finding)
{
    /* One fault of a zone is worded anew for each packet, so the zone identifies it. A finding
     * without a zone is known by its sentence. */
    uint8_t zone[NAME_SIZE_MAX];
    const uint64_t parts[] = {
        finding->zone ? hash_stable(zone, name_lower(zone, finding->zone))
                      : hash_stable(finding->message, strlen(finding->message)),
        hash_stable(&finding->server, sizeof finding->server),
        (uint64_t)finding->code << 32 | (uint64_t)finding->severity << 16 | finding->type,
        (uint64_t)finding->key_tag,
    };
    return is_new(already_said, hash_stable(parts, sizeof parts));
}

bool hint_is_new(struct already_said *already_said, const struct finding *finding)
{
    return is_new(already_said, hash_stable(finding->hint, strlen(finding->hint)));
}

void already_said_free(struct already_said *already_said)
{
    map_free(&already_said->seen);
    arena_free(&already_said->arena);
}
