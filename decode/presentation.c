#include "decode/presentation.h"

#include <ctype.h>
#include <strings.h>

#include "base/address.h"

char *presentation_decimal_escape(char *out, uint8_t octet)
{
    *out++ = '\\';
    *out++ = (char)('0' + octet / 100);
    *out++ = (char)('0' + octet / 10 % 10);
    *out++ = (char)('0' + octet % 10);
    return out;
}

void presentation_escape(struct text *out, const uint8_t *bytes, size_t size)
{
    char *next = text_room(out, size * ESCAPED_OCTET_MAX);
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] < ' ' || bytes[i] > '~') {
            next = presentation_decimal_escape(next, bytes[i]);
            continue;
        }
        if (bytes[i] == '"' || bytes[i] == '\\')
            *next++ = '\\';
        *next++ = (char)bytes[i];
    }
    out->size = (size_t)(next - out->data);
}

void presentation_quote(struct text *out, const uint8_t *bytes, size_t size)
{
    text_char(out, '"');
    presentation_escape(out, bytes, size);
    text_char(out, '"');
}

void presentation_hex(struct text *out, uint32_t value, size_t width)
{
    for (size_t place = 2 * sizeof value; place > 0; place--) {
        const uint32_t upper = value >> 4 * (place - 1);
        if (upper != 0 || place <= width)
            text_char(out, "0123456789abcdef"[upper & 15]);
    }
}

void presentation_address(struct text *out, const uint8_t *bytes, size_t size, size_t whole)
{
    struct address address = {.family = whole == 4 ? ADDRESS_V4 : ADDRESS_V6};
    if (size > 0)
        memcpy(address.bytes, bytes, MIN_OF(size, sizeof address.bytes));
    address_print(out, &address);
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

bool presentation_take_octet(const char **cursor, uint8_t *octet)
{
    const bool escaped = **cursor == '\\';
    const char *at = *cursor + escaped;
    if (!escaped || !is_digit(*at)) {
        *octet = (uint8_t)*at;
        *cursor = at + (*at != '\0');
        return *at != '\0';
    }
    if (!is_digit(at[1]) || !is_digit(at[2]))
        return false;
    const int value = (at[0] - '0') * 100 + (at[1] - '0') * 10 + (at[2] - '0');
    *octet = (uint8_t)value;
    *cursor = at + 3;
    return value <= UINT8_MAX;
}

bool presentation_unescape(struct text *out, const char *string)
{
    while (*string != '\0') {
        uint8_t octet = 0;
        if (!presentation_take_octet(&string, &octet))
            return false;
        text_char(out, (char)octet);
    }
    return true;
}

bool presentation_take_number(const char **cursor, uint64_t most, uint64_t *value)
{
    const char *start = *cursor;
    for (*value = 0; is_digit(**cursor); ++*cursor) {
        const uint64_t digit = (uint64_t)(**cursor - '0');
        if (digit > most || *value > (most - digit) / 10)
            return false;
        *value = *value * 10 + digit;
    }
    return *cursor != start;
}

bool presentation_number(const char *string, uint64_t most, uint64_t *value)
{
    return presentation_take_number(&string, most, value) && *string == '\0';
}

bool presentation_ttl(const char *string, uint32_t *ttl)
{
    static const char units[] = "wdhms";
    static const uint32_t unit_seconds[] = {604800, 86400, 3600, 60, 1, 1};
    uint64_t total = 0;
    do {
        uint64_t count = 0;
        if (!presentation_take_number(&string, UINT32_MAX, &count))
            return false;
        /* The end of the string is found too, and means seconds. */
        const char *unit = strchr(units, tolower((unsigned char)*string));
        if (unit == NULL)
            return false;
        total += count * unit_seconds[unit - units];
        string += *string != '\0';
    } while (*string != '\0' && total <= UINT32_MAX);
    *ttl = (uint32_t)total;
    return total <= UINT32_MAX;
}

const struct mnemonic no_mnemonics[1] = {{0}};

const char *mnemonic_name(const struct mnemonic *list, uint16_t number)
{
    while (list->name != NULL && list->number != number)
        list++;
    return list->name;
}

void mnemonic_print(struct text *out, const struct mnemonic *list, const char *prefix,
                    uint16_t number)
{
    const char *name = mnemonic_name(list, number);
    text_put(out, name != NULL ? name : prefix);
    if (name == NULL)
        text_number(out, number);
}

bool mnemonic_parse(const char *string, const struct mnemonic *list, const char *prefix,
                    uint16_t *number)
{
    for (; list->name != NULL; list++) {
        if (strcasecmp(string, list->name) == 0) {
            *number = list->number;
            return true;
        }
    }
    uint64_t value = 0;
    if (strncasecmp(string, prefix, strlen(prefix)) != 0 ||
        !presentation_number(string + strlen(prefix), UINT16_MAX, &value))
        return false;
    *number = (uint16_t)value;
    return true;
}

void mnemonic_print_flags(struct text *out, const struct mnemonic *list, uint16_t flags)
{
    const char *separator = "";
    for (; list->name != NULL; list++) {
        if ((flags & list->number) == list->number) {
            text_put(out, separator);
            text_put(out, list->name);
            separator = " ";
        }
    }
}
