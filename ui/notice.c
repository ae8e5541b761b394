#include "ui/notice.h"

#include <stdio.h>

#include "base/escape.h"
#include "base/text.h"

void notice(const char *format, ...)
{
    struct text raw = {0};
    va_list args;
    va_start(args, format);
    text_vprintf(&raw, format, args);
    va_end(args);

    struct text line = {0};
    text_put(&line, "rrsight: ");
    escape_terminal(&line, raw.data, raw.size);
    text_char(&line, '\n');
    (void)fputs(text_string(&line), stderr);
    text_free(&raw);
    text_free(&line);
}
