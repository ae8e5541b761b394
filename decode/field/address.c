/* Fields that hold network addresses. */
#include <stdlib.h>

#include "decode/field/codec.h"
#include "decode/presentation.h"
#include "decode/record.h"

enum {
    IPV4_SIZE = 4,
    IPV6_SIZE = 16,
    IPV6_BITS = 128,
    HIGH_BIT = 0x80,
};

static void print_address(struct text *out, struct field_value *value)
{
    const struct reader address = field_rest(&value->bytes);
    presentation_address(out, address.data, address.size, address.size);
}

static bool parse_address(struct field_input *input)
{
    return field_parse_address(input->rdata, field_take(input), input->codec->size);
}

const struct codec codec_ipv4 = {.size = IPV4_SIZE,
                                 .print = print_address,
                                 .parse = parse_address,
                                 .expected = "an IPv4 address"};
const struct codec codec_ipv6 = {.size = IPV6_SIZE,
                                 .print = print_address,
                                 .parse = parse_address,
                                 .expected = "an IPv6 address"};

/* Groups of `size` octets in hex: ILNP's locators (RFC 6742 §2.3) and EUIs (RFC 7043 §3.2). */
static void print_groups(struct text *out, struct reader *bytes, size_t size, char separator)
{
    while (reader_left(bytes) > 0) {
        presentation_hex(out, size == 1 ? reader_u8(bytes) : reader_u16(bytes), size == 1 ? 2 : 1);
        if (reader_left(bytes) > 0)
            text_char(out, separator);
    }
}

static bool parse_groups(struct field_input *input, size_t size, char separator)
{
    const char *group = field_take(input);
    for (size_t left = input->codec->size; left > 0; left -= size) {
        const size_t digits = strspn(group, "0123456789abcdefABCDEF");
        if (digits == 0 || digits > 2 * size || group[digits] != (left > size ? separator : '\0'))
            return false;
        field_store(input->rdata, field_open(input->rdata, size), size, strtoul(group, NULL, 16));
        group += digits + 1;
    }
    return true;
}

static void print_locator(struct text *out, struct field_value *value)
{
    print_groups(out, &value->bytes, 2, ':');
}

static bool parse_locator(struct field_input *input)
{
    return parse_groups(input, 2, ':');
}

const struct codec codec_locator = {.size = 8,
                                    .print = print_locator,
                                    .parse = parse_locator,
                                    .expected = "four groups of hex with colons"};

static void print_eui(struct text *out, struct field_value *value)
{
    print_groups(out, &value->bytes, 1, '-');
}

static bool parse_eui(struct field_input *input)
{
    return parse_groups(input, 1, '-');
}

const struct codec codec_eui48 = {
    .size = 6, .print = print_eui, .parse = parse_eui, .expected = "six hex octets with hyphens"};
const struct codec codec_eui64 = {
    .size = 8, .print = print_eui, .parse = parse_eui, .expected = "eight hex octets with hyphens"};

/* RFC 2874 §3.1.1: a prefix length, then the octets of the address that it does not cover. */

static void skip_a6_suffix(struct reader *rdata)
{
    const size_t prefix = reader_u8(rdata);
    reader_skip(rdata, prefix > IPV6_BITS ? 0 : IPV6_SIZE - prefix / 8);
}

static uint8_t a6_suffix_defects(struct reader bytes)
{
    return reader_u8(&bytes) > IPV6_BITS ? DEFECT_RDATA : 0;
}

static void print_a6_suffix(struct text *out, struct field_value *value)
{
    uint8_t address[IPV6_SIZE] = {0};
    text_number(out, reader_u8(&value->bytes));
    const struct reader suffix = field_rest(&value->bytes);
    if (suffix.size == 0)
        return;
    memcpy(address + IPV6_SIZE - suffix.size, suffix.data, suffix.size);
    text_char(out, ' ');
    presentation_address(out, address, IPV6_SIZE, IPV6_SIZE);
}

static bool parse_a6_suffix(struct field_input *input)
{
    uint64_t prefix = 0;
    text_clear(&input->scratch);
    if (!presentation_number(field_take(input), IPV6_BITS, &prefix))
        return false;
    text_char(input->rdata, (char)prefix);
    if (prefix == IPV6_BITS)
        return true;
    if (!field_parse_address(&input->scratch, field_take(input), IPV6_SIZE))
        return false;
    text_append(input->rdata, input->scratch.data + prefix / 8, IPV6_SIZE - prefix / 8);
    return true;
}

const struct codec codec_a6_suffix = {.skip = skip_a6_suffix,
                                      .defects = a6_suffix_defects,
                                      .print = print_a6_suffix,
                                      .parse = parse_a6_suffix,
                                      .expected = "a prefix length, then an IPv6 address"};

/* RFC 3123 §4 */
struct prefix {
    uint16_t family;
    uint8_t bits;
    bool negated;
    size_t whole;
    struct reader address; /* without its trailing zeros */
};

static struct prefix read_prefix(struct reader *bytes)
{
    struct prefix prefix = {.family = reader_u16(bytes)};
    prefix.bits = reader_u8(bytes);
    const uint8_t length = reader_u8(bytes);
    prefix.negated = length >= HIGH_BIT;
    prefix.whole = prefix.family == 1 ? IPV4_SIZE : IPV6_SIZE;
    prefix.address = reader_slice(bytes, length % HIGH_BIT);
    const size_t size = prefix.address.size;
    bytes->failed |= prefix.family < 1 || prefix.family > 2 || prefix.bits > prefix.whole * 8 ||
                     size > prefix.whole || (size > 0 && prefix.address.data[size - 1] == 0);
    return prefix;
}

static uint8_t prefixes_defects(struct reader bytes)
{
    while (reader_left(&bytes) > 0)
        read_prefix(&bytes);
    return bytes.failed ? DEFECT_RDATA : 0;
}

static void print_prefixes(struct text *out, struct field_value *value)
{
    for (const char *separator = ""; reader_left(&value->bytes) > 0; separator = " ") {
        const struct prefix prefix = read_prefix(&value->bytes);
        text_put(out, separator);
        text_put(out, prefix.negated ? "!" : "");
        text_number(out, prefix.family);
        text_char(out, ':');
        presentation_address(out, prefix.address.data, prefix.address.size, prefix.whole);
        text_char(out, '/');
        text_number(out, prefix.bits);
    }
}

static bool parse_prefix(struct field_input *input)
{
    struct text *rdata = input->rdata;
    const char *cursor = field_take(input);
    const bool negated = *cursor == '!';
    const char *slash = strchr(cursor, '/');
    uint64_t family = 0;
    cursor += negated;
    if (!presentation_take_number(&cursor, 2, &family) || *cursor++ != ':' || slash == NULL)
        return false;
    text_clear(&input->scratch);
    text_append(&input->scratch, cursor, (size_t)(slash - cursor));
    text_wire_u16(rdata, (uint16_t)family);
    if (!field_parse_number(rdata, slash + 1, 1))
        return false;
    const size_t length = field_open(rdata, 1);
    if (!field_parse_address(rdata, text_string(&input->scratch),
                             family == 1 ? IPV4_SIZE : IPV6_SIZE))
        return false;
    while (rdata->size > length + 1 && rdata->data[rdata->size - 1] == 0)
        rdata->size--;
    return field_store(rdata, length, 1, (rdata->size - length - 1) | (negated ? HIGH_BIT : 0));
}

static bool parse_prefixes(struct field_input *input)
{
    return field_parse_each(input, parse_prefix);
}

const struct codec codec_prefixes = {.defects = prefixes_defects,
                                     .print = print_prefixes,
                                     .parse = parse_prefixes,
                                     .expected = "a prefix such as 1:192.0.2.0/24"};

/* The gateway of IPSECKEY (RFC 4025 §2.5) and the relay of AMTRELAY (RFC 8777 §4.2.4). In both, the
 * second octet of the RDATA says which of these it is. */
static const struct codec *const gateways[] = {NULL, &codec_ipv4, &codec_ipv6, &codec_name};

static size_t gateway_type(const void *rdata)
{
    return ((const uint8_t *)rdata)[1] % HIGH_BIT;
}

static const struct codec *gateway_codec(const void *rdata)
{
    return gateway_type(rdata) < COUNT_OF(gateways) ? gateways[gateway_type(rdata)] : NULL;
}

static void skip_gateway(struct reader *rdata)
{
    const struct codec *codec = gateway_codec(rdata->data);
    if (codec != NULL && codec->skip != NULL)
        codec->skip(rdata);
    else if (codec != NULL)
        reader_skip(rdata, codec->size);
}

static uint8_t gateway_defects(struct reader bytes)
{
    return gateway_type(bytes.data) < COUNT_OF(gateways) ? 0 : DEFECT_RDATA;
}

static void print_gateway(struct text *out, struct field_value *value)
{
    const struct codec *codec = gateway_codec(value->bytes.data);
    if (codec != NULL)
        codec->print(out, value);
    else
        text_char(out, '.');
}

static bool parse_gateway(struct field_input *input)
{
    input->codec = gateway_codec(input->rdata->data);
    return input->codec != NULL ? input->codec->parse(input) : strcmp(field_take(input), ".") == 0;
}

const struct codec codec_gateway = {.skip = skip_gateway,
                                    .defects = gateway_defects,
                                    .print = print_gateway,
                                    .parse = parse_gateway,
                                    .expected = "the dot, address or name that its type calls for"};

static void print_relay_type(struct text *out, struct field_value *value)
{
    const uint8_t octet = reader_u8(&value->bytes);
    text_put(out, octet >= HIGH_BIT ? "1 " : "0 ");
    text_number(out, octet % HIGH_BIT);
}

static bool parse_relay_type(struct field_input *input)
{
    uint64_t discovery = 0;
    uint64_t type = 0;
    const bool read = presentation_number(field_take(input), 1, &discovery) &&
                      presentation_number(field_take(input), HIGH_BIT - 1, &type);
    text_char(input->rdata, (char)(discovery * HIGH_BIT + type));
    return read;
}

const struct codec codec_relay_type = {.size = 1,
                                       .print = print_relay_type,
                                       .parse = parse_relay_type,
                                       .expected = "0 or 1, then a type"};
