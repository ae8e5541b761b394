/* A document in a pane: a tree of items, each of one or more lines, with a cursor. Every pane but
 * the lists is one. A zeroed page is empty. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/frame.h"
#include "ui/view/widget/canvas.h"

enum {
    PAGE_NO_WRAP = -1,
    PAGE_MARGINS = 3, /* the mark of a fold; a space, and the scroll bar */
};

/* What an item is about, and where Enter on it leads. */
struct target {
    frame_id frame;       /* or FRAME_NONE */
    const uint8_t *owner; /* with `type`, an RRset; or NULL */
    uint16_t type;
    /* In the wire pane. */
    bool points;
    uint32_t pointer;
    uint32_t offset;
    uint32_t size;
};

struct item {
    struct target target;
    const char *note; /* shown under the pane while the cursor is on it; or NULL */
    int depth;        /* the deeper items that follow it are its children */
    bool folded;
    size_t parent; /* itself, if it has none */
    size_t first_line;
};

struct page_line {
    const char *text;
    const char *inks;
    size_t item;
};

struct page {
    struct styled draft; /* the line being written */
    struct arena arena;  /* for whatever the items point to */
    bool has_notes;
    bool written; /* clear it to have the page written anew */
    int width;    /* of its lines */
    int height;   /* as last drawn */

    struct item *items;
    size_t item_count;
    size_t item_capacity;
    struct page_line *lines;
    size_t line_count;
    size_t line_capacity;
    size_t cursor; /* a line */
    size_t top;
    /* For page_end. */
    bool resumes;
    size_t cursor_item;
    size_t top_item;
};

/* Returns false if the page is already written for a box of this width. If not, empties it, to be
 * written anew; page_end then puts the cursor back on the item that it was on. */
bool page_begin(struct page *page, int box_width);
void page_end(struct page *page);
/* Empties the page and forgets its cursor. */
void page_reset(struct page *page);
void page_free(struct page *page);

/* Makes the draft a new item, which is valid until the next. What is too long goes on in further
 * lines, after `indent` columns, unless that is PAGE_NO_WRAP. */
struct item *page_add(struct page *page, int depth, int indent);
/* Makes the draft more lines of the last item. */
void page_continue(struct page *page, int indent);
/* An item of depth 0, with an empty line before it unless it is the first. */
void page_heading(struct page *page, const char *title);

/* The one under the cursor, or NULL if the page is empty. */
struct item *page_item(const struct page *page);
/* Moves the cursor there, unfolding what hides it. */
void page_select(struct page *page, size_t item);
/* To the next item or the previous, or through one that is taller than the pane. */
void page_step(struct page *page, int direction);
/* Moves the cursor and the text together, by lines. */
void page_scroll(struct page *page, int64_t lines);
void page_fold(struct page *page, bool folded);
void page_toggle(struct page *page);
void page_fold_all(struct page *page);
/* To the next item, in that direction and round the end, that holds the pattern in any case. */
bool page_search(struct page *page, const char *pattern, int direction);

void page_draw(struct page *page, struct box box, bool focused);
