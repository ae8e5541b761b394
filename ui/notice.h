/* What the program says on standard error. */
#pragma once

#include "base/util.h"

/* One line after "rrsight: ", escaped for the terminal. */
void notice(const char *format, ...) PRINTF_LIKE(1, 2);
