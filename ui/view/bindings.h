/* What the keys do. One table binds them, and the help is made from it. */
#pragma once

#include "ui/view/widget/page.h"

enum action {
    ACTION_NONE,
    ACTION_DOWN,
    ACTION_UP,
    ACTION_PAGE_DOWN,
    ACTION_PAGE_UP,
    ACTION_HALF_DOWN,
    ACTION_HALF_UP,
    ACTION_FIRST,
    ACTION_LAST,
    ACTION_NEXT_FAILURE,
    ACTION_PREVIOUS_FAILURE,
    ACTION_GO_TO,
    ACTION_OPEN,
    ACTION_BACK,
    ACTION_NEXT_PANE,
    ACTION_PREVIOUS_PANE,
    ACTION_FINDINGS,
    ACTION_CHAIN,
    ACTION_RECORDS,
    ACTION_WIRE,
    ACTION_LOOKUP,
    ACTION_UNFOLD,
    ACTION_FOLD,
    ACTION_FOLD_ALL,
    ACTION_EXPLAIN,
    ACTION_VERBOSE,
    ACTION_INCIDENTS,
    ACTION_ZONES,
    ACTION_SEARCH,
    ACTION_NEXT_MATCH,
    ACTION_PREVIOUS_MATCH,
    ACTION_FILTER,
    ACTION_QUERIES,
    ACTION_CANCEL,
    ACTION_TRUST,
    ACTION_SAVE,
    ACTION_PAUSE,
    ACTION_HELP,
    ACTION_REDRAW,
    ACTION_CLOSE,
    ACTION_QUIT,
    ACTION_COUNT,
};

enum action keys_action(int key);
/* The first key of an action: "Enter". */
void keys_print_first(struct text *out, enum action action);
void keys_write_help(struct page *page);
