/* One message as a row of the list. */
#pragma once

#include <stddef.h>

#include "analyze/observation.h"
#include "ui/view/widget/canvas.h"

enum column {
    COLUMN_FRAME,
    COLUMN_TIME,
    COLUMN_SOURCE,
    COLUMN_DESTINATION,
    COLUMN_QUESTION,
    COLUMN_RCODE,
    COLUMN_VERDICT,
    COLUMN_REASON,
    COLUMN_COUNT,
};

/* Set `input_count` in a zeroed one. */
struct cells {
    size_t input_count;
    int wanted[COLUMN_COUNT]; /* only grows, so that the columns keep still while rows scroll */
    int widths[COLUMN_COUNT]; /* 0 for one that is left out */
    bool ports;
    struct text cell;
};

/* Measure the rows to be shown, then fit the columns to the list, then draw. */
void cells_measure(struct cells *cells, const struct observation *observation);
void cells_fit(struct cells *cells, int width);
void cells_draw_heading(const struct cells *cells, struct box box);
void cells_draw(struct cells *cells, const struct observation *observation, struct box box,
                unsigned ink);

/* Every cell in full, with a space after each. */
void cells_print(struct text *out, const struct observation *observation, size_t input_count);
