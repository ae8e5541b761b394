/* The parameters of SVCB and HTTPS (RFC 9460 §2.2, §7 and appendix A). */
#include <stdlib.h>
#include <strings.h>

#include "base/encoding.h"
#include "decode/field/codec.h"
#include "decode/presentation.h"
#include "decode/record.h"

enum {
    KEY_TEXT_MAX = 32,
    LAST_PRINTED_KEY = 6,
};

/* BIND reads the names after LAST_PRINTED_KEY, but prints key7 and so on. */
static const struct mnemonic keys[] = {
    {0, "mandatory"}, {1, "alpn"},     {2, "no-default-alpn"}, {3, "port"},  {4, "ipv4hint"},
    {5, "ech"},       {6, "ipv6hint"}, {7, "dohpath"},         {8, "ohttp"}, {0}};

static void print_key(struct text *out, uint16_t key)
{
    mnemonic_print(out, key <= LAST_PRINTED_KEY ? keys : no_mnemonics, "key", key);
}

/* The key that `string` begins with, up to any "=". -1 if there is none. */
static int32_t key_of(const char *string)
{
    char name[KEY_TEXT_MAX] = {0};
    const size_t size = strcspn(string, "=");
    uint16_t key = 0;
    memcpy(name, string, MIN_OF(size, sizeof name - 1));
    return size < sizeof name && mnemonic_parse(name, keys, "key", &key) ? key : -1;
}

/* A value is one item, or a list of them with commas. An item's parser gets it without escapes,
 * and with a terminator. */

static void print_key_item(struct text *out, struct reader item)
{
    print_key(out, reader_u16(&item));
}

static bool parse_key_item(struct text *rdata, const char *item, size_t size)
{
    text_wire_u16(rdata, (uint16_t)key_of(item));
    return strcspn(item, "=") == size && key_of(item) >= 0;
}

static void print_protocol(struct text *out, struct reader item)
{
    while (reader_left(&item) > 0) {
        const uint8_t octet = reader_u8(&item);
        /* Escaped once for the list, and then again for the string. */
        if (octet == ',' || octet == '\\')
            text_put(out, "\\\\");
        if (octet == ' ')
            text_put(out, "\\032");
        else
            presentation_escape(out, &octet, 1);
    }
}

static bool parse_protocol(struct text *rdata, const char *item, size_t size)
{
    const size_t length = field_open(rdata, 1);
    text_append(rdata, item, size);
    return field_close(rdata, length, 1);
}

static void print_port(struct text *out, struct reader item)
{
    text_number(out, reader_u16(&item));
}

static bool parse_port(struct text *rdata, const char *item, size_t size)
{
    return strlen(item) == size && field_parse_number(rdata, item, 2);
}

static void print_hint(struct text *out, struct reader item)
{
    presentation_address(out, item.data, item.size, item.size);
}

static bool parse_ipv4_hint(struct text *rdata, const char *item, size_t size)
{
    return strlen(item) == size && field_parse_address(rdata, item, 4);
}

static bool parse_ipv6_hint(struct text *rdata, const char *item, size_t size)
{
    return strlen(item) == size && field_parse_address(rdata, item, 16);
}

static void print_base64(struct text *out, struct reader item)
{
    base64_encode(out, item.data, item.size);
}

static void print_opaque(struct text *out, struct reader item)
{
    presentation_escape(out, item.data, item.size);
}

static bool parse_opaque(struct text *rdata, const char *item, size_t size)
{
    text_append(rdata, item, size);
    return true;
}

static const struct parameter {
    void (*print)(struct text *out, struct reader item);
    bool (*parse)(struct text *rdata, const char *item, size_t size);
    uint8_t item_size; /* if 0, a list's items have a length octet, and a lone item takes all */
    bool list;
    bool quoted;
    bool sorted;
    bool empty;
} parameters[] = {
    {print_key_item, parse_key_item, .item_size = 2, .list = true, .sorted = true},
    {print_protocol, parse_protocol, .list = true, .quoted = true},
    {print_opaque, parse_opaque, .empty = true},
    {print_port, parse_port, .item_size = 2},
    {print_hint, parse_ipv4_hint, .item_size = 4, .list = true},
    {print_base64, base64_decode, .quoted = false},
    {print_hint, parse_ipv6_hint, .item_size = 16, .list = true},
    {print_opaque, parse_opaque, .quoted = true}, /* and every later key */
};

static const struct parameter *parameter_of(size_t key)
{
    return &parameters[MIN_OF(key, COUNT_OF(parameters) - 1)];
}

static struct reader next_item(struct reader *value, const struct parameter *parameter)
{
    if (parameter->item_size > 0)
        return reader_slice(value, parameter->item_size);
    return parameter->list ? field_counted(value) : field_rest(value);
}

static bool value_fits(struct reader value, const struct parameter *parameter)
{
    if (value.size == 0)
        return !parameter->list && parameter->item_size == 0;
    const uint8_t *previous = NULL;
    do {
        const struct reader item = next_item(&value, parameter);
        if (item.size == 0 ||
            (parameter->sorted && previous != NULL && memcmp(previous, item.data, item.size) >= 0))
            return false;
        previous = item.data;
    } while (parameter->list && reader_left(&value) > 0);
    return reader_left(&value) == 0 && !parameter->empty;
}

static uint8_t parameters_defects(struct reader bytes)
{
    for (int32_t previous = -1; reader_left(&bytes) > 0;) {
        const uint16_t key = reader_u16(&bytes);
        if (!value_fits(field_sized(&bytes), parameter_of(key)) || key <= previous)
            return DEFECT_RDATA;
        previous = key;
    }
    return bytes.failed ? DEFECT_RDATA : 0;
}

static void print_value(struct text *out, struct reader value, const struct parameter *parameter)
{
    text_put(out, parameter->quoted ? "=\"" : "=");
    for (const char *separator = ""; reader_left(&value) > 0; separator = ",") {
        text_put(out, separator);
        parameter->print(out, next_item(&value, parameter));
    }
    text_put(out, parameter->quoted ? "\"" : "");
}

static void print_parameters(struct text *out, struct field_value *field)
{
    for (const char *separator = ""; reader_left(&field->bytes) > 0; separator = " ") {
        const uint16_t key = reader_u16(&field->bytes);
        const struct reader value = field_sized(&field->bytes);
        text_put(out, separator);
        print_key(out, key);
        if (value.size > 0)
            print_value(out, value, parameter_of(key));
    }
}

/* Takes the text up to the end, or in a list up to a comma, where \, and \\ stand for , and \. */
static bool take_item(const char **cursor, bool list, struct text *item)
{
    text_clear(item);
    while (**cursor != '\0') {
        uint8_t octet = 0;
        if (!presentation_take_octet(cursor, &octet))
            return false;
        if (list && octet == ',')
            return **cursor != '\0';
        if (list && octet == '\\' && !presentation_take_octet(cursor, &octet))
            return false;
        text_char(item, (char)octet);
    }
    return true;
}

static int compare_keys(const void *a, const void *b)
{
    return memcmp(a, b, 2);
}

static bool parse_parameter(struct field_input *input)
{
    struct text *rdata = input->rdata;
    struct text *item = &input->scratch;
    const char *cursor = field_take(input);
    const int32_t key = key_of(cursor);
    if (key < 0)
        return false;
    /* RFC 9460 §2.1: under its number, any key takes its value as it is on the wire. */
    const bool numbered = strncasecmp(cursor, "key", strlen("key")) == 0;
    const struct parameter *parameter = parameter_of(numbered ? UINT16_MAX : (size_t)key);
    cursor += strcspn(cursor, "=");
    cursor += *cursor == '=';
    text_wire_u16(rdata, (uint16_t)key);
    const size_t length = field_open(rdata, 2);
    while (*cursor != '\0') {
        if (!take_item(&cursor, parameter->list, item) ||
            !parameter->parse(rdata, text_string(item), item->size))
            return false;
    }
    if (parameter->sorted)
        qsort(rdata->data + length + 2, (rdata->size - length - 2) / 2, 2, compare_keys);
    return field_close(rdata, length, 2);
}

static int compare_tokens(const void *a, const void *b)
{
    const int32_t a_key = key_of(((const struct token *)a)->text);
    const int32_t b_key = key_of(((const struct token *)b)->text);
    return COMPARE(a_key, b_key);
}

/* The text may have them in any order, and the wire has them by key. */
static bool parse_parameters(struct field_input *input)
{
    qsort(input->next, (size_t)(input->end - input->next), sizeof *input->next, compare_tokens);
    return field_parse_each(input, parse_parameter);
}

const struct codec codec_service_parameters = {.defects = parameters_defects,
                                               .print = print_parameters,
                                               .parse = parse_parameters,
                                               .expected = "key=value, with each key once"};
