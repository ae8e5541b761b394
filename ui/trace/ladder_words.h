/* A trace in words, for the text, the viewer and the HTML to lay out. All is printable ASCII. */
#pragma once

#include "analyze/trace/trace.h"
#include "ui/style.h"

enum ladder_column {
    LADDER_QUESTION,
    LADDER_SERVER,
    LADDER_ZONE,
    LADDER_REPLY,
    LADDER_VERDICT,
    LADDER_AT,
    LADDER_TOOK,
    LADDER_FRAMES,
    LADDER_COLUMNS,
};

enum {
    LADDER_INDENT = 2, /* for each level of depth */
};

/* A heading has its words in the first cell, and no others. */
struct ladder_row {
    const struct trace_step *step; /* NULL for a heading */
    size_t depth;
    char sign; /* X: the lookup failed here. !: it went wrong. ?: it may be another's. Or a space */
    const char *cells[LADDER_COLUMNS];
    enum style styles[LADDER_COLUMNS];
};

struct ladder_remark {
    const char *label;
    const char *words;
    enum style style;
    frame_id frame; /* that it is about, or FRAME_NONE */
};

struct ladder_words {
    const char *title;
    const struct ladder_row *rows;
    size_t row_count;
    const struct ladder_remark *remarks; /* the last says where the time went */
    size_t remark_count;
    size_t widths[LADDER_COLUMNS]; /* of the steps' cells and the titles, with the indents */
};

extern const char *const ladder_column_titles[LADDER_COLUMNS];

struct ladder_words ladder_words(const struct trace *trace, size_t input_count,
                                 struct arena *arena);

static inline bool ladder_is_number(enum ladder_column column)
{
    return column == LADDER_AT || column == LADDER_TOOK;
}

/* "www.example. A". */
const char *ladder_question(struct arena *arena, const struct traced_exchange *exchange);
/* What came back: "referral to example.", "192.0.2.1", "no reply". */
const char *ladder_reply(struct arena *arena, const struct traced_exchange *exchange);
/* To a tenth: "1,204.5". */
const char *ladder_milliseconds(struct arena *arena, timestamp span);
const char *ladder_frame(struct arena *arena, frame_id frame, size_t input_count);
const char *ladder_address(struct arena *arena, const struct address *address);

/* In ladder_remarks.c. */
void ladder_add_remarks(struct ladder_words *words, const struct trace *trace, size_t input_count,
                        struct arena *arena);
