#include "capture/http/http_text.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum {
    MAX_DIGITS = 15, /* so that no base overflows */
};

struct reader http_split(struct reader *text, char separator)
{
    struct reader ahead = *text;
    size_t size = 0;
    while (reader_left(&ahead) > 0 && reader_u8(&ahead) != (uint8_t)separator)
        size++;
    const struct reader before = reader_slice(text, size);
    *text = ahead;
    return before;
}

static bool is_space(uint8_t byte)
{
    return byte == ' ' || byte == '\t' || byte == '\r';
}

struct reader http_trim(struct reader text)
{
    size_t size = reader_left(&text);
    const uint8_t *start = reader_bytes(&text, size);
    for (; size > 0 && is_space(start[0]); size--)
        start++;
    while (size > 0 && is_space(start[size - 1]))
        size--;
    return reader_over(start, size);
}

bool http_equal(struct reader text, const char *word)
{
    text = http_trim(text);
    return text.size == strlen(word) &&
           (text.size == 0 || strncasecmp((const char *)text.data, word, text.size) == 0);
}

bool http_number(struct reader text, uint32_t base, uint64_t *number)
{
    static const char digits[] = "0123456789abcdef";
    text = http_trim(text);
    *number = 0;
    if (text.size == 0 || text.size > MAX_DIGITS)
        return false;
    while (reader_left(&text) > 0) {
        const char *digit = memchr(digits, tolower(reader_u8(&text)), base);
        if (digit == NULL)
            return false;
        *number = *number * base + (uint64_t)(digit - digits);
    }
    return true;
}
