#include "validate/store/workspace.h"

#include <stdlib.h>

#include "base/memory.h"

void workspaces_init(struct workspaces *all)
{
    pthread_mutex_init(&all->lock, NULL);
}

void workspaces_free(struct workspaces *all)
{
    while (all->first != NULL) {
        struct workspace *workspace = all->first;
        all->first = workspace->next;
        arena_free(&workspace->arena);
        free(workspace->filled);
        free(workspace);
    }
    pthread_mutex_destroy(&all->lock);
}

void workspaces_clear_memos(struct workspaces *all)
{
    for (struct workspace *each = all->first; each != NULL; each = each->next) {
        while (each->filled_count > 0)
            atomic_store_explicit(each->filled[--each->filled_count], NULL, memory_order_relaxed);
    }
}

void workspaces_forget(struct workspaces *all, bool keep_memory)
{
    workspaces_clear_memos(all);
    for (struct workspace *each = all->first; each != NULL; each = each->next) {
        (keep_memory ? arena_reset : arena_free)(&each->arena);
        each->counted_bytes = 0;
    }
    all->bytes = 0;
    all->era++;
}

struct workspace *workspace_take(struct workspaces *all)
{
    pthread_mutex_lock(&all->lock);
    struct workspace *workspace = all->first;
    while (workspace != NULL && workspace->in_use)
        workspace = workspace->next;
    if (workspace == NULL) {
        workspace =
            memory_copy(&(struct workspace){.all = all, .next = all->first}, sizeof *workspace);
        all->first = workspace;
    }
    workspace->in_use = true;
    pthread_mutex_unlock(&all->lock);
    return workspace;
}

void workspace_return(struct workspace *workspace)
{
    pthread_mutex_lock(&workspace->all->lock);
    workspace->in_use = false;
    pthread_mutex_unlock(&workspace->all->lock);
}

const void *workspace_publish(struct workspace *workspace, const shared_memo *memo,
                              const void *result)
{
    if (workspace->arena.size != workspace->counted_bytes) {
        workspace->all->bytes += workspace->arena.size - workspace->counted_bytes;
        workspace->counted_bytes = workspace->arena.size;
    }
    const void *earlier = NULL;
    if (!atomic_compare_exchange_strong((shared_memo *)memo, &earlier, result))
        return earlier;
    workspace->filled = memory_grow(workspace->filled, &workspace->filled_capacity,
                                    workspace->filled_count + 1, sizeof(void *));
    workspace->filled[workspace->filled_count++] = (shared_memo *)memo;
    return result;
}

const struct rrset *workspace_unpack(struct workspace *workspace, const struct pooled *pooled,
                                     struct hasher *hasher)
{
    const struct rrset *rrset = memo_read(&pooled->unpacked);
    return rrset != NULL ? rrset
                         : workspace_publish(workspace, &pooled->unpacked,
                                             pooled_unpack(pooled, &workspace->arena, hasher));
}
