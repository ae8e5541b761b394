#include "decode/charset.h"

#include <ctype.h>

#include "base/reader.h"

enum {
    BYTE_ORDER_MARK = 0xfeff,
    HIGH_SURROGATE = 0xd800,
    LOW_SURROGATE = 0xdc00,
    SURROGATE_BITS = 10,
    DOS_END_OF_FILE = 0x1a,
    CHARACTER_SIZE_MAX = 4,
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

/* Printable ASCII, which is nearly all of any file, is copied in one go. */
static bool copy_ascii(struct text *out, struct reader *bytes)
{
    const uint8_t *start = bytes->data + bytes->offset;
    const size_t left = reader_left(bytes);
    size_t size = 0;
    while (size < left && start[size] >= ' ' && start[size] < 0x80)
        size++;
    text_append(out, reader_bytes(bytes, size), size);
    return size > 0;
}

bool charset_decode(struct charset_decoder *decoder, struct text *out, struct reader *bytes,
                    bool last)
{
    while (reader_left(bytes) >= (last ? 1 : CHARACTER_SIZE_MAX)) {
        if (decoder->charset == CHARSET_UNKNOWN)
            decoder->charset = detect(*bytes);
        const bool after_return = decoder->after_return;
        decoder->after_return = false;
        if (decoder->charset == CHARSET_BYTES && copy_ascii(out, bytes))
            continue;
        const uint32_t character = read_character(bytes, decoder->charset);
        decoder->after_return = character == '\r';
        if (character == BYTE_ORDER_MARK || (character == '\n' && after_return) ||
            (character == DOS_END_OF_FILE && last && reader_left(bytes) == 0))
            continue;
        if (character < ' ' && isspace((int)character) == 0)
            return false;
        if (character == '\r')
            text_char(out, '\n');
        else if (decoder->charset == CHARSET_BYTES)
            text_char(out, (char)character);
        else
            put_utf8(out, character);
    }
    return true;
}

bool charset_normalise(struct text *out, const uint8_t *file, size_t size)
{
    struct charset_decoder decoder = {0};
    struct reader bytes = reader_over(file, size);
    return charset_decode(&decoder, out, &bytes, true);
}
