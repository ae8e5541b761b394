#include "ui/style.h"

#include <stdlib.h>

bool style_wants_color(enum color_mode mode, bool terminal)
{
    if (mode != COLOR_MODE_AUTO)
        return mode == COLOR_MODE_ALWAYS;
    const char *no_color = getenv("NO_COLOR");
    const char *term = getenv("TERM");
    return terminal && (no_color == NULL || no_color[0] == '\0') && term != NULL &&
           strcmp(term, "dumb") != 0;
}

enum style style_of_verdict(enum verdict verdict)
{
    static const enum style styles[VERDICT_COUNT] = {
        [VERDICT_NONE] = STYLE_FAINT,    [VERDICT_SECURE] = STYLE_GOOD,
        [VERDICT_INSECURE] = STYLE_NOTE, [VERDICT_INDETERMINATE] = STYLE_WARNING,
        [VERDICT_BOGUS] = STYLE_BAD,
    };
    return styles[verdict];
}

enum style style_of_severity(enum severity severity)
{
    static const enum style styles[] = {
        [SEVERITY_INFO] = STYLE_FAINT,
        [SEVERITY_WARNING] = STYLE_WARNING,
        [SEVERITY_ERROR] = STYLE_BAD,
    };
    return styles[severity];
}

void style_begin(struct text *out, bool color, enum style style)
{
    static const char *const codes[] = {
        [STYLE_PLAIN] = "",         [STYLE_STRONG] = "\033[1m", [STYLE_FAINT] = "\033[2m",
        [STYLE_GOOD] = "\033[32m",  [STYLE_NOTE] = "\033[36m",  [STYLE_WARNING] = "\033[33m",
        [STYLE_BAD] = "\033[1;31m",
    };
    if (color)
        text_put(out, codes[style]);
}

void style_end(struct text *out, bool color, enum style style)
{
    if (color && style != STYLE_PLAIN)
        text_put(out, "\033[0m");
}

void style_put(struct text *out, bool color, enum style style, const char *string)
{
    style_begin(out, color, style);
    text_put(out, string);
    style_end(out, color, style);
}

size_t style_columns(const char *text, size_t size)
{
    size_t columns = 0;
    bool in_code = false;
    for (size_t i = 0; i < size; i++) {
        in_code |= text[i] == '\033';
        columns += !in_code;
        in_code &= text[i] != 'm';
    }
    return columns;
}
