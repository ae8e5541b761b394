#include "ui/wrap.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

static bool continues_character(char byte)
{
    return ((uint8_t)byte & 0xc0) == 0x80;
}

static bool may_break_at(const char *line, size_t at)
{
    const size_t rfc = strlen("RFC");
    return line[at] == ' ' && (at < rfc || strncmp(line + at - rfc, "RFC", rfc) != 0) &&
           strncmp(line + at + 1, "§", strlen("§")) != 0;
}

static size_t fitting_size(const char *line, size_t columns)
{
    size_t last_break = 0;
    size_t used = 0;
    size_t at = 0;
    for (; line[at] != '\0'; at++) {
        if (may_break_at(line, at))
            last_break = at;
        if (!continues_character(line[at]) && used++ == columns)
            return last_break > 0 ? last_break : at;
    }
    return at;
}

size_t wrap_next_line(const char **rest, size_t columns)
{
    const size_t size = fitting_size(*rest, columns);
    *rest += size + strspn(*rest + size, " ");
    return size;
}
