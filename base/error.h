/* Why something failed, as one line for the user: the file, the place and the cause. */
#pragma once

#include <stdbool.h>

#include "base/util.h"

struct error {
    char message[768]; /* no "rrsight:" before it, no newline after */
};

/* Both return false, so that a failing function can end with `return error_set(...)`. */
bool error_set(struct error *error, const char *format, ...) PRINTF_LIKE(2, 3);
/* Puts a place, and ": ", before the message. */
bool error_prefix(struct error *error, const char *format, ...) PRINTF_LIKE(2, 3);
