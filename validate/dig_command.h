/* The one form of dig command that we suggest for fetching what a capture lacks. */
#pragma once

#include <stddef.h>

#include "base/text.h"
#include "validate/validator.h"

/* A whole shell command, safe to paste whatever the names are, that appends to keys.txt. */
void dig_command_print(struct text *out, const struct lacking *lacking, size_t count);
