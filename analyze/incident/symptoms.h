/* Counts each message for the symptoms that its findings show. */
#pragma once

#include "analyze/history/good_answers.h"
#include "analyze/history/reply.h"
#include "analyze/incident/blame.h"
#include "validate/settings.h"

enum {
    FAILURE_SLOTS = TABLE_SIZE(4096),
    REPLY_FINDINGS_MAX = 64, /* that one message is counted for */
};

/* The last failure of a question. */
struct failure {
    uint64_t question;
    timestamp time;
    struct symptom *symptom;
    uint32_t node; /* of node_key */
    uint16_t keys; /* as in struct reply */
};

/* Zeroed, but for the first three fields, it is empty. */
struct symptoms {
    struct summary_tables *tables;
    const struct good_answers *answers;
    const struct validation_settings *settings;

    struct failure failures[FAILURE_SLOTS];
    /* A bit for each slot in use, so that most good answers need not load their slot. */
    uint64_t failures_held[FAILURE_SLOTS / 64];

    /* Who was to blame when that was last worked out. */
    const enum blame *blames;
    size_t blame_count;
    uint64_t failures_since_blame;
    struct arena blame_arena;
};

void symptoms_free(struct symptoms *symptoms);
/* Lets go of the symptoms that the table has dropped. */
void symptoms_forget_vacant(struct symptoms *symptoms);

/* What a message was counted for. */
struct noted {
    struct symptom *cause;  /* its first error, or NULL */
    struct symptom *hazard; /* its cache-hazard, or NULL */
};

/* Starts to load what symptoms_note will need. */
void symptoms_prefetch(const struct symptoms *symptoms, const struct reply *reply);
/* Counts the findings so far, and sets the observation's symptom_ids. Raises servers-disagree,
 * signatures-stripped and clock-suspect once the evidence so far shows them. */
struct noted symptoms_note(struct symptoms *symptoms, const struct reply *reply);

/* Counts the reply for one symptom. */
void symptoms_count(struct symptoms *symptoms, struct symptom *symptom, const struct reply *reply,
                    const struct finding *finding);
