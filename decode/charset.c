#include "decode/charset.h"

#include <ctype.h>

#include "base/reader.h"

enum {
    BYTE_ORDER_MARK = 0xfeff,
    HIGH_SURROGATE = 0xd800,
    LOW_SURROGATE = 0xdc00,
    SURROGATE_BITS = 10,
    DOS_END_OF_FILE = 0x1a,
};

enum charset {
    CHARSET_BYTES,
    CHARSET_UTF16_BIG,
    CHARSET_UTF16_LITTLE,
};

/* Without a mark, UTF-16 shows by the zero half of its first character, which is ASCII. */
static enum charset detect(struct reader file)
{
    const uint16_t first = reader_u16(&file);
    if (file.failed || first == 0)
        return CHARSET_BYTES;
    if (first == BYTE_ORDER_MARK || first >> 8 == 0)
        return CHARSET_UTF16_BIG;
    if (first == __builtin_bswap16(BYTE_ORDER_MARK) || (first & 0xff) == 0)
        return CHARSET_UTF16_LITTLE;
    return CHARSET_BYTES;
}

static uint32_t read_unit(struct reader *file, enum charset charset)
{
    return charset == CHARSET_UTF16_BIG ? reader_u16(file) : reader_u16le(file);
}

static uint32_t read_character(struct reader *file, enum charset charset)
{
    struct reader ahead = *file;
    if (charset == CHARSET_BYTES) {
        const uint8_t *three = reader_bytes(&ahead, 3);
        if (three == NULL || memcmp(three, "\xef\xbb\xbf", 3) != 0)
            return reader_u8(file);
        *file = ahead;
        return BYTE_ORDER_MARK;
    }
    const uint32_t unit = read_unit(file, charset);
    ahead = *file;
    const uint32_t high = unit - HIGH_SURROGATE;
    const uint32_t low = read_unit(&ahead, charset) - LOW_SURROGATE;
    if ((high | low) >> SURROGATE_BITS != 0)
        return unit;
    *file = ahead;
    return 0x10000 + (high << SURROGATE_BITS | low);
}

static void put_utf8(struct text *out, uint32_t character)
{
    static const uint8_t leads[] = {0, 0xc0, 0xe0, 0xf0};
    uint32_t more = (uint32_t)((character >= 0x80) + (character >= 0x800) + (character >= 0x10000));
    text_char(out, (char)(leads[more] | character >> 6 * more));
    while (more-- > 0)
        text_char(out, (char)(0x80 | (character >> 6 * more & 0x3f)));
}

bool charset_normalise(struct text *out, const uint8_t *file, size_t size)
{
    struct reader reader = reader_over(file, size);
    const enum charset charset = detect(reader);
    for (uint32_t previous = 0, character = 0; reader_left(&reader) > 0; previous = character) {
        character = read_character(&reader, charset);
        if (character == BYTE_ORDER_MARK || (character == '\n' && previous == '\r') ||
            (character == DOS_END_OF_FILE && reader_left(&reader) == 0))
            continue;
        if (character < ' ' && isspace((int)character) == 0)
            return false;
        if (character == '\r')
            text_char(out, '\n');
        else if (charset == CHARSET_BYTES)
            text_char(out, (char)character);
        else
            put_utf8(out, character);
    }
    return true;
}
