/* The life of the store: its making, sealing and end. */
#include "validate/evidence.h"

#include <stdlib.h>

#include "base/memory.h"
#include "validate/bounds.h"
#include "validate/store/store.h"

struct evidence *evidence_create(const struct validation_settings *settings)
{
    crypto_begin();
    struct evidence *evidence = memory_zeroed(1, sizeof *evidence);
    evidence->settings = *settings;
    evidence->room = LIMIT_EVIDENCE_BYTES;
    evidence->workspace_room = LIMIT_WORKSPACE_BYTES;
    struct hasher hasher = {0};
    anchors_init(&evidence->anchors, settings, &hasher);
    hasher_free(&hasher);
    evidence->signature_cache = signature_cache_create();
    workspaces_init(&evidence->workspaces);
    return evidence;
}

void evidence_destroy(struct evidence *evidence)
{
    if (evidence == NULL)
        return;
    workspaces_free(&evidence->workspaces);
    signature_cache_destroy(evidence->signature_cache);
    store_free(evidence);
    given_free(&evidence->given);
    transfers_free(&evidence->transfers);
    anchors_free(&evidence->anchors);
    arena_free(&evidence->scratch);
    free(evidence);
}

void evidence_set_trust_captured(struct evidence *evidence, bool trust_captured)
{
    evidence->settings.trust_captured = trust_captured;
}

struct evidence_counts evidence_counts(const struct evidence *evidence)
{
    return (struct evidence_counts){.versions = evidence->version_count,
                                    .dropped = evidence->dropped + evidence->transfers.dropped +
                                               evidence->given.dropped,
                                    .bytes = store_bytes(evidence)};
}

bool evidence_has_many_links(const struct evidence *evidence)
{
    return evidence->workspaces.bytes >
           MAX_OF(evidence->workspace_room, (evidence->bytes + evidence->pool.bytes) / 32);
}

void evidence_forget_links(struct evidence *evidence, bool more_follow)
{
    workspaces_forget(&evidence->workspaces, more_follow);
}

void evidence_forget_verifications(struct evidence *evidence)
{
    signature_cache_clear(evidence->signature_cache);
}

/* Returns whether some run's standing could still change. */
static bool settle_unmatched(struct sighting_log *log, reply_test *is_unsolicited, void *context)
{
    bool doubtful = false;
    for (size_t i = 0; i < log->run_count; i++) {
        struct run *run = &log->runs[i];
        if (run->client == 0 || !run->sighting.conclusive)
            continue;
        run->sighting.conclusive = is_unsolicited == NULL ||
                                   !is_unsolicited(context, run->client, run->sighting.first_frame);
        doubtful |= run->sighting.conclusive;
    }
    return doubtful;
}

void evidence_seal(struct evidence *evidence, reply_test *is_unsolicited, void *context)
{
    evidence_forget_links(evidence, true);
    store_sort_spans(evidence);
    struct map doubtful = evidence->doubtful;
    evidence->doubtful = (struct map){0};
    size_t cursor = 0;
    for (struct sighting_log *log; (log = map_next(&doubtful, &cursor)) != NULL;)
        log_set_doubtful(evidence, log, settle_unmatched(log, is_unsolicited, context));
    map_free(&doubtful);
}
