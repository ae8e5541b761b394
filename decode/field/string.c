/* Fields that are names or character strings. */
#include <ctype.h>

#include "decode/field/codec.h"
#include "decode/name.h"
#include "decode/presentation.h"
#include "decode/record.h"
#include "decode/wire_name.h"

static void print_each(struct text *out, struct field_value *value, const struct codec *item)
{
    item->print(out, value);
    while (reader_left(&value->bytes) > 0) {
        text_char(out, ' ');
        item->print(out, value);
    }
}

static void skip_name(struct reader *rdata)
{
    wire_name_read_plain(rdata);
}

static void print_name(struct text *out, struct field_value *value)
{
    const uint8_t *name = wire_name_read_plain(&value->bytes);
    if (name != NULL)
        name_print(out, name);
}

static bool parse_name(struct field_input *input)
{
    uint8_t name[NAME_SIZE_MAX];
    struct error unused;
    if (!name_parse(field_take(input), input->origin, name, &unused))
        return false;
    text_append(input->rdata, name, name_size(name));
    return true;
}

/* The only codec whose field may be compressed: the walk over RDATA sees to that. */
const struct codec codec_name = {
    .skip = skip_name, .print = print_name, .parse = parse_name, .expected = "a domain name"};

static uint8_t names_defects(struct reader bytes)
{
    while (reader_left(&bytes) > 0)
        skip_name(&bytes);
    return bytes.failed ? DEFECT_RDATA : 0;
}

static void print_names(struct text *out, struct field_value *value)
{
    print_each(out, value, &codec_name);
}

static bool parse_names(struct field_input *input)
{
    return field_parse_each(input, parse_name);
}

const struct codec codec_names = {.defects = names_defects,
                                  .print = print_names,
                                  .parse = parse_names,
                                  .expected = "a domain name"};

static void print_string(struct text *out, struct field_value *value)
{
    const struct reader string = field_counted(&value->bytes);
    presentation_quote(out, string.data, string.size);
}

static bool parse_string(struct field_input *input)
{
    const size_t length = field_open(input->rdata, 1);
    return presentation_unescape(input->rdata, field_take(input)) &&
           field_close(input->rdata, length, 1);
}

const struct codec codec_string = {.skip = field_skip_counted,
                                   .print = print_string,
                                   .parse = parse_string,
                                   .expected = "a string of up to 255 octets"};

static void skip_strings(struct reader *rdata)
{
    do
        field_skip_counted(rdata);
    while (reader_left(rdata) > 0);
}

static void print_strings(struct text *out, struct field_value *value)
{
    print_each(out, value, &codec_string);
}

static bool parse_strings(struct field_input *input)
{
    return field_parse_each(input, parse_string);
}

const struct codec codec_strings = {.skip = skip_strings,
                                    .print = print_strings,
                                    .parse = parse_strings,
                                    .expected = "a string of up to 255 octets"};

/* RFC 8659 §4.1 */
static uint8_t tag_defects(struct reader bytes)
{
    bool valid = reader_u8(&bytes) > 0;
    while (reader_left(&bytes) > 0) {
        const uint8_t octet = reader_u8(&bytes);
        valid &= octet <= 'z' && isalnum(octet);
    }
    return valid ? 0 : DEFECT_RDATA;
}

static void print_tag(struct text *out, struct field_value *value)
{
    const struct reader tag = field_counted(&value->bytes);
    presentation_escape(out, tag.data, tag.size);
}

const struct codec codec_tag = {.skip = field_skip_counted,
                                .defects = tag_defects,
                                .print = print_tag,
                                .parse = parse_string,
                                .expected = "a word of letters and digits"};

static void print_long_string(struct text *out, struct field_value *value)
{
    const struct reader string = field_rest(&value->bytes);
    presentation_quote(out, string.data, string.size);
}

static bool parse_long_string(struct field_input *input)
{
    return presentation_unescape(input->rdata, field_take(input));
}

const struct codec codec_long_string = {
    .print = print_long_string, .parse = parse_long_string, .expected = "a string"};
