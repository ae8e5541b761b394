/* What surrounds every screen: the header above, and the status and the keys below. */
#pragma once

#include "ui/view/viewer.h"

/* Each takes its lines from `box`, and fewer on a small screen. */
void chrome_draw_header(struct viewer *viewer, struct box *box);
/* Returns the place of the text cursor, which has no width if there is no prompt. */
struct box chrome_draw_footer(struct viewer *viewer, struct box *box);

/* A rule across the box, with the viewer's `line` at its left and `label` at its right. */
void chrome_draw_rule(struct viewer *viewer, struct box box, const char *label);
/* "████░░░░ 50%". */
void chrome_put_progress(struct styled *line, double share);
/* The legend of the strip. */
void chrome_write_help(struct page *page);
