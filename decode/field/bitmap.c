/* Fields that are sets: of record types, and of ports. */
#include <ctype.h>
#include <netdb.h>
#include <netinet/in.h>

#include "decode/field/codec.h"
#include "decode/mnemonic.h"
#include "decode/presentation.h"
#include "decode/record.h"
#include "decode/type_bitmap.h"

enum {
    SET_SIZE = (UINT16_MAX + 1) / 8,
    SERVICE_NAME_MAX = 64,
};

static bool parse_set(struct field_input *input, bool (*parse)(const char *, uint16_t *),
                      uint8_t *set)
{
    while (input->next < input->end) {
        uint16_t member = 0;
        if (!parse(field_take(input), &member))
            return false;
        set[member / 8] |= (uint8_t)(0x80 >> member % 8);
    }
    return true;
}

static size_t without_trailing_zeros(const uint8_t *bits, size_t size)
{
    while (size > 0 && bits[size - 1] == 0)
        size--;
    return size;
}

static bool parse_flat_set(struct field_input *input, bool (*parse)(const char *, uint16_t *))
{
    uint8_t set[SET_SIZE] = {0};
    const bool read = parse_set(input, parse, set);
    text_append(input->rdata, set, without_trailing_zeros(set, sizeof set));
    return read;
}

static struct type_bitmap bitmap_of(struct reader bytes, bool flat)
{
    const struct reader rest = field_rest(&bytes);
    return (struct type_bitmap){.bytes = rest.data, .size = rest.size, .flat = flat};
}

static uint8_t types_defects(struct reader bytes)
{
    const struct type_bitmap bitmap = bitmap_of(bytes, false);
    return type_bitmap_defects(&bitmap);
}

static void print_types(struct text *out, struct field_value *value)
{
    const struct type_bitmap bitmap = bitmap_of(value->bytes, false);
    type_bitmap_print(out, &bitmap);
}

static bool parse_types(struct field_input *input)
{
    static const uint8_t empty[WINDOW_SIZE_MAX];
    uint8_t set[SET_SIZE] = {0};
    const bool read = parse_set(input, type_parse_legacy, set);
    for (size_t window = 0; window < SET_SIZE / WINDOW_SIZE_MAX; window++) {
        const uint8_t *bits = set + window * WINDOW_SIZE_MAX;
        if (memcmp(bits, empty, sizeof empty) != 0) {
            const size_t size = without_trailing_zeros(bits, WINDOW_SIZE_MAX);
            text_wire_u16(input->rdata, (uint16_t)(window << 8 | size));
            text_append(input->rdata, bits, size);
        }
    }
    return read;
}

const struct codec codec_types = {.defects = types_defects,
                                  .print = print_types,
                                  .parse = parse_types,
                                  .expected = "a record type"};

static uint8_t flat_types_defects(struct reader bytes)
{
    const struct type_bitmap bitmap = bitmap_of(bytes, true);
    return type_bitmap_defects(&bitmap);
}

static void print_flat_types(struct text *out, struct field_value *value)
{
    const struct type_bitmap bitmap = bitmap_of(value->bytes, true);
    if (type_bitmap_defects(&bitmap) != DEFECT_BITMAP_UNDEFINED)
        type_bitmap_print(out, &bitmap);
}

static bool parse_flat_type(const char *string, uint16_t *type)
{
    return type_parse_legacy(string, type) && *type > 0 && *type < FLAT_BITMAP_SIZE_MAX * 8;
}

static bool parse_flat_types(struct field_input *input)
{
    return parse_flat_set(input, parse_flat_type);
}

const struct codec codec_flat_types = {.defects = flat_types_defects,
                                       .print = print_flat_types,
                                       .parse = parse_flat_types,
                                       .expected = "a record type from 1 to 127"};

static bool ports_have_text(struct reader bytes)
{
    const struct reader set = field_rest(&bytes);
    return set.size <= SET_SIZE && without_trailing_zeros(set.data, set.size) == set.size;
}

static void print_ports(struct text *out, struct field_value *value)
{
    const char *separator = "";
    for (size_t port = 0; reader_left(&value->bytes) > 0; port += 8) {
        const uint8_t bits = reader_u8(&value->bytes);
        for (size_t bit = 0; bit < 8; bit++) {
            if ((bits & 0x80 >> bit) != 0) {
                text_put(out, separator);
                text_number(out, port + bit);
                separator = " ";
            }
        }
    }
}

static bool parse_port(const char *string, uint16_t *port)
{
    uint64_t number = 0;
    if (presentation_number(string, UINT16_MAX, &number)) {
        *port = (uint16_t)number;
        return true;
    }
    /* Old zone files have services in capitals, and the system's list has not. */
    char name[SERVICE_NAME_MAX] = {0};
    for (size_t i = 0; i + 1 < sizeof name && string[i] != '\0'; i++)
        name[i] = (char)tolower((unsigned char)string[i]);
    char storage[1024];
    struct servent entry;
    struct servent *service = NULL;
    if (getservbyname_r(name, NULL, &entry, storage, sizeof storage, &service) != 0 ||
        service == NULL)
        return false;
    *port = ntohs((uint16_t)service->s_port);
    return true;
}

static bool parse_ports(struct field_input *input)
{
    return parse_flat_set(input, parse_port);
}

const struct codec codec_ports = {.print = print_ports,
                                  .has_text = ports_have_text,
                                  .parse = parse_ports,
                                  .expected = "a port or a service"};
