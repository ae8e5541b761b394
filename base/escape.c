#include "base/escape.h"

#include <stdbool.h>
#include <stdint.h>

/* The length of the UTF-8 character at `bytes`; 0 if it is ill-formed or a C1 control. */
static size_t utf8_length(const uint8_t *bytes, size_t size)
{
    static const uint32_t smallest[] = {0, 0, 0xa0, 0x800, 0x10000};
    const size_t length = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;
    if (bytes[0] < 0xc2 || bytes[0] > 0xf4 || length > size)
        return 0;
    uint32_t code = bytes[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if (bytes[i] >> 6 != 2)
            return 0;
        code = code << 6 | (bytes[i] & 0x3fU);
    }
    const bool surrogate = code >= 0xd800 && code <= 0xdfff;
    return code >= smallest[length] && code <= 0x10ffff && !surrogate ? length : 0;
}

static bool is_printable(uint8_t byte)
{
    return byte >= ' ' && byte <= '~';
}

static bool is_plain_json(uint8_t byte)
{
    return is_printable(byte) && byte != '"' && byte != '\\';
}

static bool is_plain_html(uint8_t byte)
{
    return is_printable(byte) && strchr("<>&\"'", byte) == NULL;
}

static void replace_terminal(struct text *out, uint8_t byte)
{
    text_char(out, '\\');
    text_number_padded(out, byte, 3, '0');
}

static void replace_json(struct text *out, uint8_t byte)
{
    if (is_printable(byte)) {
        text_char(out, '\\');
        text_char(out, (char)byte);
    } else {
        text_printf(out, "\\u%04x", byte < 0x80 ? byte : 0xfffdU);
    }
}

static void replace_html(struct text *out, uint8_t byte)
{
    if (is_printable(byte) || byte == '\n')
        text_printf(out, "&#%u;", byte);
    else
        replace_terminal(out, byte);
}

static inline void escape(struct text *out, const char *string, size_t size,
                          bool (*is_plain)(uint8_t), void (*replace)(struct text *, uint8_t))
{
    const uint8_t *bytes = (const uint8_t *)string;
    for (size_t done = 0; done < size;) {
        size_t end = done;
        while (end < size && is_plain(bytes[end]))
            end++;
        if (end < size)
            end += utf8_length(bytes + end, size - end);
        if (end == done)
            replace(out, bytes[end++]);
        else
            text_append(out, bytes + done, end - done);
        done = end;
    }
}

void escape_terminal(struct text *out, const char *bytes, size_t size)
{
    escape(out, bytes, size, is_printable, replace_terminal);
}

void escape_json(struct text *out, const char *bytes, size_t size)
{
    escape(out, bytes, size, is_plain_json, replace_json);
}

void escape_html(struct text *out, const char *bytes, size_t size)
{
    escape(out, bytes, size, is_plain_html, replace_html);
}
