/* A cursor in a list of rows, and the keys that move it or the cursor of a page. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "ui/view/bindings.h"
#include "ui/view/widget/page.h"

enum {
    TABLE_MARGINS = 2, /* the mark of the cursor, and the scroll bar */
};

struct table {
    size_t cursor;
    size_t offset; /* of the cursor from the top, so that it stays put when rows come and go */
    int height;    /* as last drawn */
};

/* Both return false if the action is not theirs. */
bool table_act(struct table *table, size_t count, enum action action);
bool page_act(struct page *page, enum action action);

/* Scrolls only if that row is not on the screen, and then puts it in the middle. */
void table_jump(struct table *table, size_t cursor);
/* Fits the cursor to the rows and the height, and returns the top row. */
size_t table_settle(struct table *table, size_t count, int height);
/* Draws the cursor's bar and mark in a row, and returns the ink for its text. `box` loses the
 * columns of the mark and the scroll bar. */
unsigned table_begin_row(struct box *box, bool chosen, bool focused);
