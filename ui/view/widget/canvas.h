/* Puts text on the screen. All text is UTF-8; where the terminal lacks a character, it gets an
 * ASCII one in its place, and it never gets a control character. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "ui/view/widget/styled.h"

/* Its size may be zero or less, and then nothing is drawn in it. */
struct box {
    int top;
    int left;
    int height;
    int width;
};

/* Once the terminal is open. */
void canvas_start(bool color);
/* Blanks the screen, and returns it. */
struct box canvas_begin(void);
/* Shows what was drawn, with the text cursor at that place, or hidden if `column` is negative. */
void canvas_show(int row, int column);
/* Makes the next canvas_show send the whole screen. */
void canvas_invalidate(void);
/* Text that matches `pattern`, in any case, stands out in canvas_text until this is set to NULL. */
void canvas_highlight(const char *pattern);

/* Each removes a part from `box`, and returns that part. */
struct box box_take_top(struct box *box, int height);
struct box box_take_bottom(struct box *box, int height);
struct box box_take_left(struct box *box, int width);
struct box box_take_right(struct box *box, int width);

/* Draws in the first row of the box, ending with an ellipsis if the text is too long. `inks` may be
 * NULL; `ink` is added to them all. */
void canvas_text(struct box box, const char *text, const char *inks, unsigned ink);
/* Draws the line likewise, and clears it. */
void canvas_flush(struct box box, struct styled *line, unsigned ink);
void canvas_fill(struct box box, const char *character, unsigned ink);

/* In the last column of the box, if not all of `total` lines fit. */
void canvas_scroll_bar(struct box box, size_t top, size_t total);

/* In columns. */
int canvas_width(const char *text);
/* How many bytes of the text fit in `width` columns. */
size_t canvas_fit(const char *text, int width);
