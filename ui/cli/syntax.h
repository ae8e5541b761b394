/* The one table of commands and the one table of options. The parser, the help and the shell
 * completions all read them, and a test holds the manual to them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/text.h"
#include "ui/cli/options.h"

struct command_syntax {
    const char *name;
    const char *operands;
    const char *brief;       /* without quotes, for the shells */
    const char *description; /* whole lines */
    const char *examples;    /* whole lines */
    uint32_t formats;        /* bit 1 << enum output_format */
};

const struct command_syntax *syntax_command(enum command command);
const char *syntax_format_name(enum output_format format);
/* Among those of the command, in any case. */
bool syntax_find_format(enum command command, const char *name, enum output_format *format);
/* The formats that a command takes, with `separator` between them. */
void syntax_print_formats(struct text *out, enum command command, const char *separator);

enum option_group {
    GROUP_INPUT,
    GROUP_VALIDATION,
    GROUP_FILTER,
    GROUP_ASKING,
    GROUP_OUTPUT,
    GROUP_GENERAL,
    GROUP_COUNT,
};

/* What a shell can offer for the value: words from VALUE_WORD on, lists from VALUE_VERDICT on. */
enum value_kind {
    VALUE_FREE,
    VALUE_FILE,
    VALUE_INTERFACE,
    VALUE_WORD, /* one of `words` */
    VALUE_FORMAT,
    VALUE_VERDICT,
    VALUE_FINDING,
    VALUE_VERDICT_OR_FINDING,
};

struct option_syntax {
    const char *name;
    const char *value; /* "FILE"; NULL for a switch */
    const char *help;  /* without quotes or square brackets, for the shells */
    uint32_t commands; /* bit 1 << enum command */
    enum option_group group;
    /* Takes the value. NULL for a term of the display filter, which reads its own. */
    bool (*set)(struct options *options, const char *value, struct error *error);
    size_t flag;       /* for a switch: the offset of its bool in struct options */
    const char *words; /* with spaces between them */
    enum value_kind kind;
    char letter; /* or 0 */
};

/* Each row in turn, then NULL. Rows that share a name apply to different commands. */
const struct option_syntax *syntax_option(size_t index);

static inline bool syntax_applies(const struct option_syntax *option, enum command command)
{
    return (option->commands >> command & 1) != 0;
}
