/* Takes the terminal over, and gives it back however the program ends. */
#pragma once

#include <stdbool.h>

#include "base/error.h"

/* Besides these, a key is a byte or one of curses' KEY_ codes. */
enum {
    TERMINAL_NO_KEY = -1,
    TERMINAL_GONE = -2, /* hung up, or interrupted */
    TERMINAL_RESIZED = -3,
    TERMINAL_ESCAPE = 27,
    TERMINAL_DELETE = 127,
};

#define CONTROL(letter) ((letter)&0x1f)

bool terminal_open(struct error *error);
void terminal_close(void);

/* Waits that long at most. Enter is always '\n', and Backspace always KEY_BACKSPACE. */
int terminal_key(int milliseconds);
