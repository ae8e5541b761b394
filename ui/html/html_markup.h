/* Writes HTML in which only the format is markup, so that no value can escape being text. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/frame.h"
#include "base/sentence.h"
#include "base/text.h"
#include "base/timestamp.h"

struct markup {
    struct text *out;
    size_t input_count;
    struct arena arena;  /* holds the strings that the functions below return */
    struct text scratch; /* for building one string: see markup_take */
};

void markup_free(struct markup *markup);

/* Knows only %s, which it escapes, %zu, %f, which has two decimals, and %%. */
void markup_print(struct markup *markup, const char *format, ...) PRINTF_LIKE(2, 3);
/* Opens a table that scrolls sideways if it must. `headings` is a list with a | after each; one
 * that starts with # is a column of numbers. */
void markup_table_begin(struct markup *markup, const char *headings);
/* A cell of such a column. 0 is faint, and failures stand out. */
void markup_count_cell(struct markup *markup, uint64_t count, bool is_failure);
void markup_table_end(struct markup *markup);
/* A note, if a list was cut at `shown` of its `count` items. */
void markup_note_cut(struct markup *markup, size_t shown, size_t count, const char *items);

/* These return plain text, for %s. */

/* What has been put in `scratch`, which is left empty. */
const char *markup_take(struct markup *markup);
const char *markup_count(struct markup *markup, uint64_t count);
/* "1 zone", "2,048 zones". */
const char *markup_count_of(struct markup *markup, uint64_t count, const char *noun);
const char *markup_time(struct markup *markup, timestamp time);
const char *markup_span(struct markup *markup, timestamp span);
const char *markup_frame(struct markup *markup, frame_id frame);
/* `here` is the message that it stands beside, or FRAME_NONE. */
const char *markup_sentence(struct markup *markup, sentence words, frame_id here);
