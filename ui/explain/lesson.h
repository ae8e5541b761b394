/* What the parts of a lesson share: its state, and how its lines are laid out. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/arena.h"
#include "ui/explain/explain.h"

/* Ideas that are spelt out once, where they first come up. */
enum topic {
    TOPIC_DS,
    TOPIC_KEYS,
    TOPIC_DIGEST,
    TOPIC_CANONICAL,
    TOPIC_TAG,
    TOPIC_DATES,
    TOPIC_ALIAS,
    TOPIC_SPANS,
    TOPIC_GAP,
    TOPIC_UNTRUSTED,
    TOPIC_COUNT,
};

struct lesson {
    struct text *out;
    const struct observation *observation;
    struct explain_options options;
    struct arena arena;  /* holds the strings that the functions below return */
    struct text scratch; /* for building one string: see lesson_take */
    const struct proof_row *steps;
    size_t step_count;
    size_t spaced_size; /* of `out`, after the last heading or blank line */
    struct finding_list shown;
    bool taught[TOPIC_COUNT];
};

/* A blank line, unless it would follow a heading or another. */
void lesson_space(struct lesson *lesson);
void lesson_heading(struct lesson *lesson, const char *format, ...) PRINTF_LIKE(2, 3);
/* A paragraph of prose. */
void lesson_say(struct lesson *lesson, const char *format, ...) PRINTF_LIKE(2, 3);
/* Values, set in from the prose, after a label that may be empty. */
void lesson_show(struct lesson *lesson, const char *label, const char *format, ...)
    PRINTF_LIKE(3, 4);
/* In hex, two octets to a group. */
void lesson_show_bytes(struct lesson *lesson, const char *label, const void *bytes, size_t size);
/* Long keys and signatures are cut short, unless the lesson is verbose. */
void lesson_show_record(struct lesson *lesson, const struct record *record);
/* How many of `count` records to show: only a few, unless the lesson is verbose. */
size_t lesson_share_of(const struct lesson *lesson, size_t count);
void lesson_show_records(struct lesson *lesson, const struct record *const *records, size_t count);
/* The message's findings that are among `wanted` and have not been shown yet. */
void lesson_show_findings(struct lesson *lesson, const struct finding_list *wanted);

/* True the first time that it is asked of a topic. */
bool lesson_is_new(struct lesson *lesson, enum topic topic);
/* `words` if the topic is new, and "" after that. */
const char *lesson_once(struct lesson *lesson, enum topic topic, const char *words);

/* What has been put in `scratch`, which is left empty. */
const char *lesson_take(struct lesson *lesson);
/* "the root" for the root. */
const char *lesson_name(struct lesson *lesson, const uint8_t *name);
const char *lesson_type(struct lesson *lesson, uint16_t type);
const char *lesson_hex(struct lesson *lesson, const uint8_t *bytes, size_t size);
/* "frame 12", or "frames 12, 14". */
const char *lesson_frames(struct lesson *lesson, const frame_id *frames, size_t count);
/* "s" unless `count` is 1. */
const char *lesson_plural(size_t count);
