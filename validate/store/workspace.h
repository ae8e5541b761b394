/* What validators work out from sealed evidence and share: links, and unpacked RRsets. Each result
 * is kept in a memo beside its source. All can be forgotten while no validator is at work, and are
 * then worked out again, alike. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "base/arena.h"
#include "validate/store/rrset_pool.h"

/* The results of one validator. They outlive it. */
struct workspace {
    struct workspaces *all;
    struct workspace *next;
    bool in_use;
    struct arena arena;
    size_t counted_bytes; /* of the arena, in those of `all` */
    shared_memo **filled;
    size_t filled_count;
    size_t filled_capacity;
};

struct workspaces {
    pthread_mutex_t lock;
    struct workspace *first;
    atomic_size_t bytes;
    uint64_t era; /* changes whenever the results are forgotten */
};

void workspaces_init(struct workspaces *all);
void workspaces_free(struct workspaces *all);
/* Must come before anything that has a memo moves or is freed. */
void workspaces_clear_memos(struct workspaces *all);
/* That, and ends the life of every result. Their memory is kept for reuse, or given back. */
void workspaces_forget(struct workspaces *all, bool keep_memory);

struct workspace *workspace_take(struct workspaces *all);
void workspace_return(struct workspace *workspace);

static inline const void *memo_read(const shared_memo *memo)
{
    return atomic_load_explicit((shared_memo *)memo, memory_order_acquire);
}

/* Stores `result` unless another thread was first, and returns whichever is stored. */
const void *workspace_publish(struct workspace *workspace, const shared_memo *memo,
                              const void *result);
/* The one unpacked form that all validators share, so that links may be compared by it. */
const struct rrset *workspace_unpack(struct workspace *workspace, const struct pooled *pooled,
                                     struct hasher *hasher);
