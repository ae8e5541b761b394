/* The life of the store: sealing, and the validators' workspaces. */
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
    anchors_init(&evidence->anchors, settings, &evidence->pool.hasher);
    evidence->signature_cache = signature_cache_create();
    pthread_mutex_init(&evidence->workspace_lock, NULL);
    return evidence;
}

void evidence_destroy(struct evidence *evidence)
{
    if (evidence == NULL)
        return;
    while (evidence->workspaces != NULL) {
        struct workspace *workspace = evidence->workspaces;
        evidence->workspaces = workspace->next;
        arena_free(&workspace->arena);
        free(workspace->filled);
        free(workspace);
    }
    pthread_mutex_destroy(&evidence->workspace_lock);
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
    return (struct evidence_counts){.versions = evidence->versions.count,
                                    .dropped = evidence->dropped + evidence->transfers.dropped +
                                               evidence->given.dropped,
                                    .bytes = store_bytes(evidence)};
}

struct workspace *workspace_take(struct evidence *evidence)
{
    pthread_mutex_lock(&evidence->workspace_lock);
    struct workspace *workspace = evidence->workspaces;
    while (workspace != NULL && workspace->in_use)
        workspace = workspace->next;
    if (workspace == NULL) {
        workspace = memory_zeroed(1, sizeof *workspace);
        workspace->next = evidence->workspaces;
        evidence->workspaces = workspace;
    }
    workspace->in_use = true;
    pthread_mutex_unlock(&evidence->workspace_lock);
    return workspace;
}

void workspace_return(struct evidence *evidence, struct workspace *workspace)
{
    pthread_mutex_lock(&evidence->workspace_lock);
    workspace->in_use = false;
    pthread_mutex_unlock(&evidence->workspace_lock);
}

const struct proof_link *workspace_publish(struct workspace *workspace, link_memo *memo,
                                           const struct proof_link *link)
{
    const struct proof_link *earlier = NULL;
    if (!atomic_compare_exchange_strong(memo, &earlier, link))
        return earlier;
    workspace->filled = memory_grow(workspace->filled, &workspace->filled_capacity,
                                    workspace->filled_count + 1, sizeof(void *));
    workspace->filled[workspace->filled_count++] = memo;
    return link;
}

void store_unseal(struct evidence *evidence)
{
    for (struct workspace *each = evidence->workspaces; each != NULL; each = each->next) {
        while (each->filled_count > 0)
            atomic_store(each->filled[--each->filled_count], NULL);
    }
}

static bool is_listed(const struct key *keys, size_t count, const struct key *key)
{
    for (size_t i = 0; i < count; i++) {
        if (memcmp(keys[i].fingerprint, key->fingerprint, FINGERPRINT_SIZE) == 0)
            return true;
    }
    return false;
}

/* Only needed with several versions: one version's own ring serves otherwise. */
static void list_seen_keys(struct sighting_log *log)
{
    free(log->seen_keys);
    log->seen_keys = NULL;
    size_t count = 0;
    size_t capacity = 0;
    const struct version *version = log->version_count > 1 ? log->versions : NULL;
    for (; version != NULL; version = version->next) {
        const struct version *older = version->next;
        if (version->kind != EVIDENCE_KEYS || (older != NULL && older->content == version->content))
            continue;
        const struct key_ring *ring = pooled_keys(version->rrsets[0]);
        for (size_t i = 0; i < ring->count && count < LIMIT_DISTINCT_KEYS; i++) {
            if (is_listed(log->seen_keys, count, &ring->keys[i]))
                continue;
            log->seen_keys = memory_grow(log->seen_keys, &capacity, count + 1, sizeof(struct key));
            log->seen_keys[count++] = ring->keys[i];
        }
    }
    log->seen_key_count = (uint32_t)count;
}

/* Returns whether some run's standing could still change. */
static bool settle_unmatched(struct sighting_log *log, reply_test *is_unsolicited, void *context)
{
    bool doubtful = false;
    for (size_t i = 0; i < log->run_count; i++) {
        struct run *run = &log->runs[i];
        if (run->client.family == ADDRESS_NONE || !run->sighting.conclusive)
            continue;
        run->sighting.conclusive =
            is_unsolicited == NULL ||
            !is_unsolicited(context, &run->client, run->sighting.first_frame);
        doubtful |= run->sighting.conclusive;
    }
    return doubtful;
}

void evidence_seal(struct evidence *evidence, reply_test *is_unsolicited, void *context)
{
    store_unseal(evidence);
    store_sort_spans(evidence);
    evidence->seal_count++;
    for (struct workspace *each = evidence->workspaces; each != NULL; each = each->next)
        arena_reset(&each->arena);

    size_t cursor = 0;
    for (struct sighting_log *log; (log = map_next(&evidence->doubtful, &cursor)) != NULL;)
        settle_unmatched(log, is_unsolicited, context);
    for (; evidence->dirty != NULL; evidence->dirty = evidence->dirty->next_dirty) {
        struct sighting_log *log = evidence->dirty;
        log->dirty = false;
        list_seen_keys(log);
        log_set_doubtful(evidence, log, settle_unmatched(log, is_unsolicited, context));
    }
}
