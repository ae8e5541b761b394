/* Colour in text that is printed, as ANSI escape codes. Colour never carries a meaning alone. */
#pragma once

#include <stdbool.h>

#include "base/text.h"
#include "validate/finding_table.h"
#include "validate/verdict.h"

enum color_mode {
    COLOR_MODE_AUTO,
    COLOR_MODE_ALWAYS,
    COLOR_MODE_NEVER,
};

enum style {
    STYLE_PLAIN,
    STYLE_STRONG,
    STYLE_FAINT,
    STYLE_GOOD,
    STYLE_NOTE,
    STYLE_WARNING,
    STYLE_BAD,
};

/* Auto means on a terminal, unless NO_COLOR is set or TERM is dumb. */
bool style_wants_color(enum color_mode mode, bool terminal);

enum style style_of_verdict(enum verdict verdict);
enum style style_of_severity(enum severity severity);

/* Without `color` these append no codes. Styles do not nest. */
void style_begin(struct text *out, bool color, enum style style);
void style_end(struct text *out, bool color, enum style style);
/* Appends `string` between the two. */
void style_put(struct text *out, bool color, enum style style, const char *string);
/* The width of ASCII text, leaving out the codes in it. */
size_t style_columns(const char *text, size_t size);
