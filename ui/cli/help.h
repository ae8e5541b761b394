/* What --help and --version print. */
#pragma once

#include "base/text.h"
#include "ui/cli/options.h"

/* The commands and a few examples. */
void help_print_usage(struct text *out);
/* That, and the options. */
void help_print_overview(struct text *out);
void help_print_command(struct text *out, enum command command);
void help_print_version(struct text *out);
