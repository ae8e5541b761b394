/* The chosen message, and the panes that show it. A pane is written when it is first looked at. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "ui/view/loader.h"
#include "ui/view/widget/page.h"

enum pane {
    PANE_FINDINGS,
    PANE_CHAIN,
    PANE_RECORDS,
    PANE_WIRE,
    PANE_LOOKUP,
    PANE_LESSON, /* takes the whole screen; those above are the tabs */
    PANE_COUNT,
};

/* Set `loader` in a zeroed one. */
struct detail {
    struct loader *loader;
    bool verbose; /* the lesson */
    bool present;
    uint64_t row;
    struct observation seen; /* as it was in the run */
    struct arena arena;
    struct page pages[PANE_COUNT];
    struct page note; /* of the item under a cursor */
    size_t hex_top;
};

/* Returns `present`, which is false if the index lacks the row. */
bool detail_choose(struct detail *detail, uint64_t row);
void detail_forget(struct detail *detail);
void detail_free(struct detail *detail);

const char *detail_title(enum pane pane);
struct page *detail_page(struct detail *detail, enum pane pane);
void detail_draw(struct detail *detail, enum pane pane, struct box box, bool focused);
