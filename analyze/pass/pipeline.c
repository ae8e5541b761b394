#include "analyze/pass/pipeline.h"

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/util.h"

enum {
    WORKER_STACK_SIZE = 2 << 20,
    /* Some tens of microseconds, which is less than it costs to sleep and be woken. */
    LOOKS_BEFORE_SLEEP = 200000,
};

struct slot {
    uint64_t number; /* the batch's place in the order */
    size_t stage;    /* that it waits for or is in; 0 if it is free */
    uint32_t owner;  /* the worker in whose processor's cache it is */
    bool busy;
};

struct pipeline {
    const struct pipeline_plan *plan;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    struct slot *slots;
    uint64_t turn[MAX_STAGES]; /* how many batches each stage has finished */
    uint64_t end;              /* the number after the last batch's */
    bool filling;              /* the first stage is at work */
    bool watched;              /* a worker is awake and waiting */
    uint32_t busy_count;
    atomic_uint steps; /* changes whenever a stage ends */
};

struct worker {
    struct pipeline *pipeline;
    pthread_t thread;
    uint32_t index;
};

static bool can_advance(const struct pipeline *pipeline, const struct slot *slot)
{
    if (slot->busy)
        return false;
    if (slot->stage == 0)
        return !pipeline->filling && pipeline->turn[0] < pipeline->end;
    return slot->number < pipeline->end && (!pipeline->plan->stages[slot->stage].serial ||
                                            pipeline->turn[slot->stage] == slot->number);
}

/* The lower the better. Moving a batch to another processor costs about as much as a stage does,
 * so a worker first goes on with its own, then begins one, and only then takes over another's. */
static int rank_of(const struct pipeline *pipeline, const struct slot *slot, uint32_t worker)
{
    if (pipeline->plan->filling_is_slowest)
        return slot->stage > 0;
    if (slot->owner == worker)
        return slot->stage > 0 ? 0 : 1;
    return slot->stage > 0 ? 2 : 3;
}

/* Of the batches that can advance, the oldest of the best rank. */
static struct slot *choose(const struct pipeline *pipeline, uint32_t worker)
{
    struct slot *best = NULL;
    for (size_t i = 0; i < pipeline->plan->batch_count; i++) {
        struct slot *slot = &pipeline->slots[i];
        if (!can_advance(pipeline, slot))
            continue;
        const int order =
            best != NULL ? rank_of(pipeline, slot, worker) - rank_of(pipeline, best, worker) : -1;
        if (order < 0 || (order == 0 && slot->stage > 0 && slot->number < best->number))
            best = slot;
    }
    return best;
}

/* Called with the lock held, and lets go of it for the work itself. */
static void advance(struct pipeline *pipeline, struct slot *slot, uint32_t worker)
{
    const struct pipeline_plan *plan = pipeline->plan;
    const size_t stage = slot->stage;
    void *batch = (char *)plan->batches + (size_t)(slot - pipeline->slots) * plan->batch_size;
    if (stage == 0) {
        slot->number = pipeline->turn[0];
        pipeline->filling = true;
    }
    slot->busy = true;
    pipeline->busy_count++;
    if (choose(pipeline, worker) != NULL)
        pthread_cond_signal(&pipeline->changed);

    pthread_mutex_unlock(&pipeline->lock);
    const bool more = plan->stages[stage].run(plan->context, batch, worker);
    pthread_mutex_lock(&pipeline->lock);

    if (!more)
        pipeline->end = MIN_OF(pipeline->end, slot->number + 1);
    if (stage == 0)
        pipeline->filling = false;
    pipeline->turn[stage]++;
    pipeline->busy_count--;
    slot->stage = (stage + 1) % plan->stage_count;
    slot->busy = false;
    atomic_fetch_add_explicit(&pipeline->steps, 1, memory_order_relaxed);
}

/* Called with the lock held. One worker at a time stays awake for a moment. */
static void await_change(struct pipeline *pipeline)
{
    const unsigned seen = pipeline->steps;
    if (!pipeline->watched) {
        pipeline->watched = true;
        pthread_mutex_unlock(&pipeline->lock);
        for (size_t i = 0; i < LOOKS_BEFORE_SLEEP && pipeline->steps == seen; i++)
            continue;
        pthread_mutex_lock(&pipeline->lock);
        pipeline->watched = false;
    }
    if (pipeline->steps == seen)
        pthread_cond_wait(&pipeline->changed, &pipeline->lock);
}

static void *work(void *context)
{
    const struct worker *worker = context;
    struct pipeline *pipeline = worker->pipeline;
    pthread_mutex_lock(&pipeline->lock);
    for (struct slot *slot;
         (slot = choose(pipeline, worker->index)) != NULL || pipeline->busy_count > 0;) {
        if (slot != NULL)
            advance(pipeline, slot, worker->index);
        else
            await_change(pipeline);
    }
    pthread_cond_broadcast(&pipeline->changed);
    pthread_mutex_unlock(&pipeline->lock);
    return NULL;
}

/* Returns how many workers there are, counting the first, which is the caller. */
static uint32_t start_workers(struct pipeline *pipeline, struct worker *workers)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, WORKER_STACK_SIZE);
    workers[0] = (struct worker){.pipeline = pipeline};
    uint32_t count = 1;
    for (; count < pipeline->plan->threads; count++) {
        workers[count] = (struct worker){.pipeline = pipeline, .index = count};
        if (pthread_create(&workers[count].thread, &attributes, work, &workers[count]) != 0)
            break;
    }
    pthread_attr_destroy(&attributes);
    return count;
}

void pipeline_run(const struct pipeline_plan *plan)
{
    assert(plan->stage_count <= MAX_STAGES && plan->stages[0].serial && plan->threads > 0);
    struct pipeline pipeline = {.plan = plan,
                                .lock = PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP,
                                .changed = PTHREAD_COND_INITIALIZER,
                                .slots = memory_zeroed(plan->batch_count, sizeof(struct slot)),
                                .end = UINT64_MAX};
    for (size_t i = 0; i < plan->batch_count; i++)
        pipeline.slots[i].owner = (uint32_t)(i % plan->threads);
    struct worker *workers = memory_zeroed(plan->threads, sizeof *workers);
    const uint32_t count = start_workers(&pipeline, workers);
    work(&workers[0]);
    for (uint32_t i = 1; i < count; i++)
        pthread_join(workers[i].thread, NULL);
    pthread_cond_destroy(&pipeline.changed);
    pthread_mutex_destroy(&pipeline.lock);
    free(workers);
    free(pipeline.slots);
}
