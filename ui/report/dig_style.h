/* A whole message, laid out as `dig +multi` does it. */
#pragma once

#include <stdbool.h>

#include "analyze/observation.h"
#include "base/text.h"

/* Each line starts with `indent` and ends in a newline. */
void dig_style_print(struct text *out, const struct observation *observation, const char *indent,
                     bool color);
