/* The RDATA of LOC (RFC 1876), whose text has its fields in another order than the wire. */
#include <ctype.h>

#include "decode/field/codec.h"
#include "decode/presentation.h"
#include "decode/record.h"

/* Angles are in thousandths of a second of arc, and lengths in centimetres. */
enum {
    LOCATION_SIZE = 16,
    PRECISIONS = 3,
    ARC_SECOND = 1000,
    ARC_MINUTE = 60 * ARC_SECOND,
    DEGREE = 60 * ARC_MINUTE,
    METRE = 100,
    SEA_LEVEL = 100000 * METRE,
};

#define ZERO_DEGREES INT64_C(0x80000000)
#define PRECISION_MAX UINT64_C(9000000000)

static const struct axis {
    int64_t limit;
    uint8_t positive, negative;
} axes[] = {{INT64_C(90) * DEGREE, 'N', 'S'}, {INT64_C(180) * DEGREE, 'E', 'W'}};

static uint8_t location_defects(struct reader bytes)
{
    bool valid = reader_left(&bytes) == LOCATION_SIZE && reader_u8(&bytes) == 0;
    for (size_t i = 0; i < PRECISIONS; i++) {
        const uint8_t precision = reader_u8(&bytes);
        const int digit = precision >> 4;
        valid &= precision == 0 || (digit >= 1 && digit <= 9 && (precision & 15) <= 9);
    }
    for (size_t i = 0; i < COUNT_OF(axes); i++) {
        const int64_t angle = reader_u32(&bytes) - ZERO_DEGREES;
        valid &= angle >= -axes[i].limit && angle <= axes[i].limit;
    }
    return valid ? 0 : DEFECT_RDATA;
}

static void print_decimal(struct text *out, uint64_t value, uint64_t unit, size_t places)
{
    text_number(out, value / unit);
    text_char(out, '.');
    text_number_padded(out, value % unit, places, '0');
}

static void print_angle(struct text *out, int64_t angle, const struct axis *axis)
{
    const uint64_t size = (uint64_t)(angle < 0 ? -angle : angle);
    text_number(out, size / DEGREE);
    text_char(out, ' ');
    text_number(out, size % DEGREE / ARC_MINUTE);
    text_char(out, ' ');
    print_decimal(out, size % ARC_MINUTE, ARC_SECOND, 3);
    text_append(out, (uint8_t[]){' ', angle < 0 ? axis->negative : axis->positive, ' '}, 3);
}

/* A digit and a power of ten. */
static void print_precision(struct text *out, uint8_t precision)
{
    uint64_t length = precision >> 4;
    for (int power = precision & 15; power > 0; power--)
        length *= 10;
    text_char(out, ' ');
    if (length < METRE)
        print_decimal(out, length, METRE, 2);
    else
        text_number(out, length / METRE);
    text_char(out, 'm');
}

static void print_location(struct text *out, struct field_value *value)
{
    reader_skip(&value->bytes, 1);
    struct reader precisions = reader_slice(&value->bytes, PRECISIONS);
    for (size_t i = 0; i < COUNT_OF(axes); i++)
        print_angle(out, reader_u32(&value->bytes) - ZERO_DEGREES, &axes[i]);
    const int64_t altitude = (int64_t)reader_u32(&value->bytes) - SEA_LEVEL;
    text_put(out, altitude < 0 ? "-" : "");
    print_decimal(out, (uint64_t)(altitude < 0 ? -altitude : altitude), METRE, 2);
    text_char(out, 'm');
    while (reader_left(&precisions) > 0)
        print_precision(out, reader_u8(&precisions));
}

/* A number with an optional fraction and `suffix`, in parts of which `unit` make one. */
static bool parse_decimal(const char *string, uint64_t unit, const char *suffix, uint64_t *value)
{
    if (!presentation_take_number(&string, UINT32_MAX, value))
        return false;
    *value *= unit;
    if (*string == '.') {
        for (string++; unit > 1 && isdigit((unsigned char)*string); string++) {
            unit /= 10;
            *value += unit * (uint64_t)(*string - '0');
        }
    }
    return *string == '\0' || strcmp(string, suffix) == 0;
}

static bool parse_angle(struct field_input *input, const struct axis *axis)
{
    static const struct {
        uint64_t unit, scale, bound;
    } parts[] = {{1, DEGREE, 181}, {1, ARC_MINUTE, 60}, {ARC_SECOND, 1, ARC_MINUTE}};
    int64_t angle = 0;
    size_t count = 0;
    const char *token = field_take(input);
    for (uint64_t part = 0;
         count < COUNT_OF(parts) && parse_decimal(token, parts[count].unit, "", &part); count++) {
        if (part >= parts[count].bound)
            return false;
        angle += (int64_t)(part * parts[count].scale);
        token = field_take(input);
    }
    const int side = strlen(token) == 1 ? toupper((unsigned char)*token) : 0;
    text_wire_u32(input->rdata,
                  (uint32_t)(ZERO_DEGREES + (side == axis->negative ? -angle : angle)));
    return count > 0 && (side == axis->positive || side == axis->negative);
}

static bool parse_altitude(struct field_input *input)
{
    const char *token = field_take(input);
    const bool below = *token == '-';
    uint64_t length = 0;
    return parse_decimal(token + below, METRE, "m", &length) &&
           field_store(input->rdata, field_open(input->rdata, 4), 4,
                       below ? SEA_LEVEL - length : SEA_LEVEL + length);
}

static bool parse_location(struct field_input *input)
{
    /* Version 0, then the defaults: 1 m across, known to 10 km on the map and 10 m in height. */
    const size_t start = input->rdata->size;
    text_wire_u32(input->rdata, 0x00121613);
    if (!parse_angle(input, &axes[0]) || !parse_angle(input, &axes[1]) || !parse_altitude(input))
        return false;
    for (size_t i = 1; i <= PRECISIONS && input->next < input->end; i++) {
        uint64_t length = 0;
        uint64_t power = 0;
        if (!parse_decimal(field_take(input), METRE, "m", &length) || length > PRECISION_MAX)
            return false;
        for (; length >= 10; length /= 10)
            power++;
        field_store(input->rdata, start + i, 1, length << 4 | power);
    }
    return true;
}

const struct codec codec_location = {.defects = location_defects,
                                     .print = print_location,
                                     .parse = parse_location,
                                     .expected = "a place such as 52 22 23 N 4 53 32 E 2m"};
