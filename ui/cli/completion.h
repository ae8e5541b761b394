/* Shell completion scripts, made from the tables of commands, options and findings. */
#pragma once

#include <stdbool.h>

#include "base/text.h"

/* False if `shell` is not bash, zsh or fish. */
bool completion_print(struct text *out, const char *shell);
