/* Fields that are octets in base64, base32 or hex. */
#include <strings.h>

#include "base/encoding.h"
#include "decode/algorithm.h"
#include "decode/field/codec.h"
#include "decode/presentation.h"
#include "decode/record.h"

enum {
    BASE64_LINE_SIZE = 33, /* 44 characters, as dig +multi */
    HEX_LINE_SIZE = 22,
    DS_DIGEST_TYPE_OFFSET = 3,
    ATM_E164 = 1,
};

/* Takes tokens, until there are `enough` characters or none is left, and joins them in the scratch
 * buffer without the characters in `ignored`. */
static void join(struct field_input *input, size_t enough, const char *ignored)
{
    text_clear(&input->scratch);
    while (input->next < input->end && input->scratch.size < enough) {
        for (const char *c = field_take(input); *c != '\0'; c += *c != '\0') {
            const size_t size = strcspn(c, ignored);
            text_append(&input->scratch, c, size);
            c += size;
        }
    }
}

static bool take_dash(struct field_input *input)
{
    const bool dash = strcmp(input->next->text, "-") == 0;
    input->next += dash;
    return dash;
}

static void print_base64(struct text *out, struct field_value *value)
{
    const struct reader rest = field_rest(&value->bytes);
    base64_encode(out, rest.data, rest.size);
}

static bool parse_base64_digits(struct field_input *input, size_t enough)
{
    join(input, enough, " \t\n");
    return base64_decode(input->rdata, input->scratch.data, input->scratch.size);
}

static bool parse_base64(struct field_input *input)
{
    return parse_base64_digits(input, SIZE_MAX) && input->scratch.size > 0;
}

const struct codec codec_base64 = {.print = print_base64,
                                   .line_size = BASE64_LINE_SIZE,
                                   .parse = parse_base64,
                                   .expected = "whole, valid base64"};

static void print_base64_or_dash(struct text *out, struct field_value *value)
{
    if (reader_left(&value->bytes) == 0)
        text_char(out, '-');
    print_base64(out, value);
}

static bool parse_base64_or_dash(struct field_input *input)
{
    return take_dash(input) || parse_base64(input);
}

const struct codec codec_base64_or_dash = {
    .print = print_base64_or_dash, .parse = parse_base64_or_dash, .expected = "base64 or -"};

static void print_sized_base64(struct text *out, struct field_value *value)
{
    text_number(out, reader_u16(&value->bytes));
    if (reader_left(&value->bytes) > 0)
        text_char(out, ' ');
    print_base64(out, value);
}

static bool parse_sized_base64(struct field_input *input)
{
    uint64_t size = 0;
    const size_t length = field_open(input->rdata, 2);
    return presentation_number(field_take(input), UINT16_MAX, &size) &&
           parse_base64_digits(input, (size + 2) / 3 * 4) &&
           input->rdata->size == length + 2 + size && field_close(input->rdata, length, 2);
}

const struct codec codec_sized_base64 = {.skip = field_skip_sized,
                                         .print = print_sized_base64,
                                         .parse = parse_sized_base64,
                                         .expected = "a size, then that many octets in base64"};

static void print_hex(struct text *out, struct field_value *value)
{
    const struct reader rest = field_rest(&value->bytes);
    hex_encode(out, rest.data, rest.size);
}

static bool parse_hex(struct field_input *input)
{
    join(input, SIZE_MAX, " \t\n");
    return input->scratch.size > 0 &&
           hex_decode(input->rdata, input->scratch.data, input->scratch.size);
}

const struct codec codec_hex = {.print = print_hex,
                                .line_size = HEX_LINE_SIZE,
                                .parse = parse_hex,
                                .expected = "hex with an even number of digits"};

/* A digest of the wrong size has no text form, here or in BIND. So an anchor that was cut short in
 * pasting is an error, and does not make a healthy zone bogus. */
static bool digest_is_whole(struct reader rdata)
{
    reader_skip(&rdata, DS_DIGEST_TYPE_OFFSET);
    const struct digest *digest = digest_find(reader_u8(&rdata));
    return digest->standing == STANDING_UNIMPLEMENTED || digest->size == reader_left(&rdata);
}

static bool has_digest_text(struct reader bytes)
{
    return digest_is_whole(reader_over(bytes.data, bytes.size));
}

static bool parse_digest(struct field_input *input)
{
    return parse_hex(input) &&
           digest_is_whole(reader_over((const uint8_t *)input->rdata->data, input->rdata->size));
}

const struct codec codec_digest = {.print = print_hex,
                                   .has_text = has_digest_text,
                                   .line_size = HEX_LINE_SIZE,
                                   .parse = parse_digest,
                                   .expected = "hex of the length that its digest type gives"};

static void print_salt(struct text *out, struct field_value *value)
{
    if (reader_u8(&value->bytes) == 0)
        text_char(out, '-');
    print_hex(out, value);
}

static bool parse_hex_token(struct field_input *input)
{
    const char *digits = field_take(input);
    return hex_decode(input->rdata, digits, strlen(digits));
}

static bool parse_salt(struct field_input *input)
{
    const size_t length = field_open(input->rdata, 1);
    return take_dash(input) || (parse_hex_token(input) && field_close(input->rdata, length, 1));
}

const struct codec codec_salt = {
    .skip = field_skip_counted, .print = print_salt, .parse = parse_salt, .expected = "hex or -"};

static void print_hashed_name(struct text *out, struct field_value *value)
{
    const struct reader hash = field_counted(&value->bytes);
    base32hex_encode(out, hash.data, hash.size);
}

static bool parse_hashed_name(struct field_input *input)
{
    const char *digits = field_take(input);
    const size_t length = field_open(input->rdata, 1);
    return base32hex_decode(input->rdata, digits, strlen(digits)) &&
           field_close(input->rdata, length, 1);
}

const struct codec codec_hashed_name = {.skip = field_skip_counted,
                                        .print = print_hashed_name,
                                        .parse = parse_hashed_name,
                                        .expected = "a hash in base32hex"};

/* RFC 8005 §5: both lengths come first, with the algorithm between them. */
struct host_identity {
    uint8_t algorithm;
    struct reader tag;
    struct reader key;
};

static struct host_identity read_host_identity(struct reader *bytes)
{
    const uint8_t tag_size = reader_u8(bytes);
    struct host_identity identity = {.algorithm = reader_u8(bytes)};
    const uint16_t key_size = reader_u16(bytes);
    identity.tag = reader_slice(bytes, tag_size);
    identity.key = reader_slice(bytes, key_size);
    return identity;
}

static void skip_host_identity(struct reader *rdata)
{
    read_host_identity(rdata);
}

static uint8_t host_identity_defects(struct reader bytes)
{
    const struct host_identity identity = read_host_identity(&bytes);
    return identity.tag.size == 0 || identity.key.size == 0 ? DEFECT_RDATA : 0;
}

static void print_host_identity(struct text *out, struct field_value *value)
{
    const struct host_identity identity = read_host_identity(&value->bytes);
    text_number(out, identity.algorithm);
    text_char(out, ' ');
    hex_encode(out, identity.tag.data, identity.tag.size);
    text_char(out, ' ');
    base64_encode(out, identity.key.data, identity.key.size);
}

static bool parse_host_identity(struct field_input *input)
{
    struct text *rdata = input->rdata;
    const size_t tag_length = field_open(rdata, 1);
    const bool has_algorithm = field_parse_number(rdata, field_take(input), 1);
    const size_t key_length = field_open(rdata, 2);
    const size_t tag = rdata->size;
    if (!has_algorithm || !parse_hex_token(input))
        return false;
    const size_t key = rdata->size;
    return parse_base64_digits(input, 1) && field_store(rdata, tag_length, 1, key - tag) &&
           field_store(rdata, key_length, 2, rdata->size - key);
}

const struct codec codec_host_identity = {.skip = skip_host_identity,
                                          .defects = host_identity_defects,
                                          .print = print_host_identity,
                                          .parse = parse_host_identity,
                                          .expected = "an algorithm, hex, then base64"};

static void print_lower_hex(struct text *out, struct field_value *value)
{
    while (reader_left(&value->bytes) > 0)
        presentation_hex(out, reader_u8(&value->bytes), 2);
}

static void print_nsap(struct text *out, struct field_value *value)
{
    if (reader_left(&value->bytes) > 0)
        text_put(out, "0x");
    print_lower_hex(out, value);
}

static bool parse_nsap(struct field_input *input)
{
    join(input, 1, ".");
    const char *digits = text_string(&input->scratch);
    return input->scratch.size > 2 && strncasecmp(digits, "0x", 2) == 0 &&
           hex_decode(input->rdata, digits + 2, input->scratch.size - 2);
}

const struct codec codec_nsap = {
    .print = print_nsap, .parse = parse_nsap, .expected = "0x and hex"};

/* A format octet, then an AESA address, or the digits of an E.164 number. */
static uint8_t atm_address_defects(struct reader bytes)
{
    const uint8_t format = reader_u8(&bytes);
    bool valid = format <= ATM_E164 && reader_left(&bytes) > 0;
    while (format == ATM_E164 && reader_left(&bytes) > 0)
        valid &= (uint8_t)(reader_u8(&bytes) - '0') <= 9;
    return valid ? 0 : DEFECT_RDATA;
}

static void print_atm_address(struct text *out, struct field_value *value)
{
    if (reader_u8(&value->bytes) != ATM_E164) {
        print_lower_hex(out, value);
        return;
    }
    const struct reader digits = field_rest(&value->bytes);
    text_char(out, '+');
    presentation_escape(out, digits.data, digits.size);
}

static bool parse_atm_address(struct field_input *input)
{
    join(input, 1, ".");
    const char *digits = text_string(&input->scratch);
    text_char(input->rdata, *digits == '+' ? ATM_E164 : 0);
    if (*digits != '+')
        return hex_decode(input->rdata, digits, input->scratch.size);
    text_put(input->rdata, digits + 1);
    return true;
}

const struct codec codec_atm_address = {.defects = atm_address_defects,
                                        .print = print_atm_address,
                                        .parse = parse_atm_address,
                                        .expected = "hex, or + and digits"};
