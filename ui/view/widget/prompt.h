/* A line that the user types at the bottom of the screen. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "ui/view/widget/canvas.h"

enum {
    PROMPT_SIZE_MAX = 1024,
};

struct prompt {
    char text[PROMPT_SIZE_MAX];
    size_t cursor; /* in bytes */
};

void prompt_set(struct prompt *prompt, const char *text);
/* Takes any key; those that mean nothing in a line are ignored. */
void prompt_edit(struct prompt *prompt, int key);
/* Returns the column of the cursor. */
int prompt_draw(const struct prompt *prompt, const char *label, struct box box);
