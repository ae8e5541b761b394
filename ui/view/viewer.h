/* The state that the viewer's screens share. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "ui/view/bindings.h"
#include "ui/view/loader.h"
#include "ui/view/pane/detail.h"
#include "ui/view/shortlist.h"
#include "ui/view/widget/cells.h"
#include "ui/view/widget/prompt.h"
#include "ui/view/widget/table.h"

enum {
    HISTORY_MAX = 64,
};

struct viewer;

/* A key for the bottom line. A list of them ends with ACTION_NONE, and has the least needed last.
 */
struct key_hint {
    enum action action;
    const char *label;
};

struct screen {
    void (*draw)(struct viewer *viewer, struct box box);
    /* Has the first say on each action, and returns false to pass it on. */
    bool (*act)(struct viewer *viewer, enum action action);
    /* The page that has the focus, or NULL if a list has it. */
    struct page *(*page)(struct viewer *viewer);
    const struct key_hint *(*hints)(const struct viewer *viewer);
};

extern const struct screen screen_messages;
extern const struct screen screen_incidents;
extern const struct screen screen_zones;
extern const struct screen screen_lesson;
extern const struct screen screen_help;

/* What is asked at the prompt. */
struct question {
    const char *label;
    const char *help;
    /* Returns false, with a notice, if the user must correct the answer. */
    bool (*answer)(struct viewer *viewer, const char *text);
    int other_enter; /* a key that ends the answer too, or 0 */
};

enum task_state {
    TASK_BUSY,
    TASK_WAITING, /* for rows that are yet to be read */
    TASK_DONE,
};

/* Work that may take long, done in steps between keys. There is one at a time. */
struct task {
    const char *label;
    double share;
    bool exclusive; /* until it ends, the only keys are those that cancel and quit */
    enum task_state (*step)(struct viewer *viewer, struct task *task);
    void (*destroy)(struct task *task);
};

/* Where the user is, in the screen of messages. */
struct place {
    uint64_t row; /* if that is not shown, the cursor is on the next that is */
    enum pane pane;
    bool in_pane; /* the focus is there, and not on the list */
};

struct visit {
    const struct screen *screen;
    struct place place;
    size_t item;
};

/* The screen of incidents, or of zones. */
struct overview {
    struct table table;
    struct page page;
    bool in_page;
};

/* What the list is narrowed to, in a form that outlasts each summary. */
struct narrowing {
    const struct screen *origin; /* or NULL, if it is not narrowed */
    struct text label;
    size_t symptom_count;
    uint8_t zone[NAME_SIZE_MAX];
};

struct viewer {
    struct loader loader;
    struct shortlist shortlist;
    struct narrowing narrowing;
    struct detail detail;
    struct cells cells;
    struct index_timeline strip; /* made anew if its count is not the width wanted */
    struct table table;
    struct place place;
    struct visit history[HISTORY_MAX];
    size_t history_count;
    bool following;
    bool paused;
    uint64_t listed_end; /* of the rows that the list draws on; a pause holds it still */

    const struct screen *screen;
    const struct screen *overlay; /* the help or the lesson, over `screen`; or NULL */
    struct overview incidents;
    struct overview zones;
    struct page help;

    const struct question *question; /* or NULL */
    struct prompt prompt;
    bool asked_twice; /* the last key was an Enter that the question refused */
    char pattern[PROMPT_SIZE_MAX];
    char filter_text[PROMPT_SIZE_MAX];
    struct task *task;    /* or NULL */
    struct styled notice; /* until the next key */
    struct styled line;   /* for anyone to compose in, and draw */
    bool quit;
};

const struct screen *viewer_screen(const struct viewer *viewer);
void viewer_notify(struct viewer *viewer, enum style style, const char *format, ...)
    PRINTF_LIKE(3, 4);
/* Ends any task that is under way. `task` may be NULL. */
void viewer_set_task(struct viewer *viewer, struct task *task);
/* Whether the list may yet gain rows from what is being read or filtered. */
bool viewer_is_filling(const struct viewer *viewer);
