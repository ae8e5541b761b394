/* The questions of a fetch, and the names that wait for them. A zeroed plan is empty. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/map.h"
#include "validate/validator.h"

enum {
    PLAN_TARGETS_MAX = 500000,
    PLAN_QUESTIONS_MAX = 200000,
};

/* A name whose chain of trust some response hangs on. */
struct target {
    struct target *next; /* among the ready, or among the waiters of one question */
    timestamp first;     /* the times of those responses */
    timestamp last;
    bool is_zone; /* it signs, or owns a SOA */
    bool fails;   /* a signature of its own fails under keys that are out of force */
    bool moot;    /* a reply named its signer, which is a target in its place */
    uint8_t name[];
};

struct question {
    struct question *next; /* in the queue */
    struct target *waiters;
    const uint8_t *anchor; /* of the chain that it is a link of; NULL if a client asked it */
    timestamp asked;       /* when the client did */
    uint16_t type;
    bool settled; /* answered, or given up */
    uint8_t name[];
};

/* How the targets' chains ended. */
struct plan_counts {
    uint64_t whole;
    uint64_t broken;  /* now */
    uint64_t too_old; /* whole now, but not at the time of the response */
    uint64_t open;
    uint64_t dropped; /* targets and questions beyond the bounds */
};

struct plan {
    struct map targets;
    struct map questions;
    struct target *ready; /* to be looked at by plan_advance */
    struct target *last_ready;
    struct question *queue; /* to be asked */
    struct question *last_queued;
    uint64_t unfinished; /* targets */
    struct plan_counts counts;
    struct arena arena;
    struct arena scratch;
};

void plan_free(struct plan *plan);

/* Finds or adds the target. A new one waits for `after`, unless that is NULL. NULL if full. */
struct target *plan_target(struct plan *plan, const uint8_t *name, timestamp time,
                           struct question *after);
struct target *plan_find_target(const struct plan *plan, const uint8_t *name);

/* Finds the question, or adds and queues it. NULL if full. */
struct question *plan_question(struct plan *plan, const uint8_t *name, uint16_t type);
void plan_enqueue(struct plan *plan, struct question *question);
void plan_enqueue_first(struct plan *plan, struct question *question);
/* NULL if the queue is empty. */
struct question *plan_dequeue(struct plan *plan);
/* Makes its waiters ready. */
void plan_settle(struct plan *plan, struct question *question);

/* Makes each ready target wait for the next question on its chain, or counts how that ended. */
void plan_advance(struct plan *plan, struct validator *validator, timestamp now);
/* Queues, for each target, every question that its chain may need, whatever the replies. */
void plan_foresee(struct plan *plan, struct validator *validator, const struct evidence *evidence,
                  timestamp now);
