#include "base/encoding.h"

/* Hex and base32hex use the start of one alphabet. */
static const char extended_hex[] = "0123456789ABCDEFGHIJKLMNOPQRSTUV";
static const char base64_alphabet[] =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

static void encode(struct text *out, const uint8_t *bytes, size_t size, const char *alphabet,
                   uint32_t digit_bits)
{
    const size_t digits = (size * 8 + digit_bits - 1) / digit_bits;
    const uint32_t mask = (1U << digit_bits) - 1;
    char *next = text_room(out, digits);
    uint32_t held = 0;
    uint32_t bits = 0;
    for (size_t i = 0; i < size; i++) {
        held = held << 8 | bytes[i];
        for (bits += 8; bits >= digit_bits; bits -= digit_bits)
            *next++ = alphabet[held >> (bits - digit_bits) & mask];
    }
    if (bits > 0)
        *next = alphabet[held << (digit_bits - bits) & mask];
    out->size += digits;
}

/* Tables, as a dump is mostly signatures: each digit's value plus one, and 0 for other bytes. */
#define RUN2(digit, value) [digit] = (value) + 1, [(digit) + 1] = (value) + 2
#define RUN4(digit, value) RUN2(digit, value), RUN2((digit) + 2, (value) + 2)
#define RUN10(digit, value)                                                                        \
    RUN4(digit, value), RUN4((digit) + 4, (value) + 4), RUN2((digit) + 8, (value) + 8)
#define RUN22(digit, value)                                                                        \
    RUN10(digit, value), RUN10((digit) + 10, (value) + 10), RUN2((digit) + 20, (value) + 20)
static const uint8_t extended_hex_values[256] = {RUN10('0', 0), RUN22('A', 10), RUN22('a', 10)};
static const uint8_t base64_values[256] = {
    RUN22('A', 0),  RUN4('W', 22), RUN22('a', 26), RUN4('w', 48),
    RUN10('0', 52), ['+'] = 63,    ['/'] = 64};

static bool decode(struct text *out, const char *digits, size_t size, const uint8_t *values,
                   uint32_t digit_bits)
{
    char *next = text_room(out, size);
    uint32_t held = 0;
    uint32_t bits = 0;
    for (size_t i = 0; i < size; i++) {
        const uint32_t value = values[(uint8_t)digits[i]] - 1U;
        if (value >> digit_bits != 0)
            return false;
        held = held << digit_bits | value;
        bits += digit_bits;
        if (bits >= 8) {
            bits -= 8;
            *next++ = (char)(held >> bits);
        }
    }
    out->size = (size_t)(next - out->data);
    return bits < digit_bits;
}

void hex_encode(struct text *out, const uint8_t *bytes, size_t size)
{
    encode(out, bytes, size, extended_hex, 4);
}

bool hex_decode(struct text *out, const char *digits, size_t size)
{
    return decode(out, digits, size, extended_hex_values, 4);
}

void base32hex_encode(struct text *out, const uint8_t *bytes, size_t size)
{
    encode(out, bytes, size, extended_hex, 5);
}

bool base32hex_decode(struct text *out, const char *digits, size_t size)
{
    return decode(out, digits, size, extended_hex_values, 5);
}

void base64_encode(struct text *out, const uint8_t *bytes, size_t size)
{
    /* Whole groups go three bytes at a time: signatures are most of what is printed. */
    const size_t groups = size / 3;
    char *next = text_room(out, groups * 4);
    for (size_t i = 0; i < groups; i++, bytes += 3) {
        const uint32_t group = (uint32_t)bytes[0] << 16 | (uint32_t)bytes[1] << 8 | bytes[2];
        *next++ = base64_alphabet[group >> 18];
        *next++ = base64_alphabet[group >> 12 & 63];
        *next++ = base64_alphabet[group >> 6 & 63];
        *next++ = base64_alphabet[group & 63];
    }
    out->size += groups * 4;
    if (size % 3 != 0) {
        encode(out, bytes, size % 3, base64_alphabet, 6);
        text_repeat(out, '=', 3 - size % 3);
    }
}

bool base64_decode(struct text *out, const char *digits, size_t size)
{
    if (size % 4 != 0)
        return false;
    for (int padding = 0; padding < 2 && size > 0 && digits[size - 1] == '='; padding++)
        size--;
    return decode(out, digits, size, base64_values, 6);
}
