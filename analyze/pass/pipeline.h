/* Takes batches through a row of stages on several threads. Any thread does any stage, so all stay
 * busy whichever stage is the slow one. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    MAX_STAGES = 10,
};

struct stage {
    /* `worker` is below the number of threads. False makes this batch the last: it still goes
     * through the stages that follow, and no later one begins another stage. */
    bool (*run)(void *context, void *batch, uint32_t worker);
    bool serial; /* takes one batch at a time, in the order of the first stage, which must be so */
};

struct pipeline_plan {
    const struct stage *stages;
    size_t stage_count;
    void *context;
    void *batches; /* an array, whose items are used again and again */
    size_t batch_count;
    size_t batch_size;
    uint32_t threads; /* with the caller's; fewer are used if the system refuses them */
    /* Then the worker that has filled a batch fills the next, so that the first stage never waits
     * for a thread to wake, and what it keeps stays in one processor's cache. */
    bool filling_is_slowest;
};

/* Returns when the last batch has left the last stage. */
void pipeline_run(const struct pipeline_plan *plan);
