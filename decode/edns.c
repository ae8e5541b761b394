#include "decode/edns.h"

#include "base/reader.h"
#include "decode/presentation.h"
#include "decode/wire_name.h"

bool edns_next(const struct edns *edns, size_t *cursor, struct edns_option *option)
{
    struct reader reader = reader_over(edns->options, edns->options_size);
    reader_skip(&reader, *cursor);
    option->code = reader_u16(&reader);
    option->size = reader_u16(&reader);
    option->data = reader_bytes(&reader, option->size);
    if (!reader.failed)
        *cursor = reader.offset;
    return !reader.failed;
}

bool edns_find(const struct edns *edns, uint16_t code, struct edns_option *option)
{
    for (size_t cursor = 0; edns_next(edns, &cursor, option);) {
        if (option->code == code)
            return true;
    }
    return false;
}

bool ede_read(const struct edns_option *option, struct ede *ede)
{
    struct reader reader = reader_over(option->data, option->size);
    ede->code = reader_u16(&reader);
    ede->text_size = reader_left(&reader);
    ede->text = reader_bytes(&reader, ede->text_size);
    /* RFC 8914 §2: the text may end in a NUL. */
    if (ede->text_size > 0 && ede->text != NULL && ede->text[ede->text_size - 1] == 0)
        ede->text_size--;
    return option->code == EDNS_EDE && !reader.failed;
}

const char *ede_name(uint16_t code)
{
    static const char *const names[] = {
        [0] = "Other Error",
        [1] = "Unsupported DNSKEY Algorithm",
        [2] = "Unsupported DS Digest Type",
        [3] = "Stale Answer",
        [4] = "Forged Answer",
        [5] = "DNSSEC Indeterminate",
        [6] = "DNSSEC Bogus",
        [7] = "Signature Expired",
        [8] = "Signature Not Yet Valid",
        [9] = "DNSKEY Missing",
        [10] = "RRSIGs Missing",
        [11] = "No Zone Key Bit Set",
        [12] = "NSEC Missing",
        [13] = "Cached Error",
        [14] = "Not Ready",
        [15] = "Blocked",
        [16] = "Censored",
        [17] = "Filtered",
        [18] = "Prohibited",
        [19] = "Stale NXDOMAIN Answer",
        [20] = "Not Authoritative",
        [21] = "Not Supported",
        [22] = "No Reachable Authority",
        [23] = "Network Error",
        [24] = "Invalid Data",
        [25] = "Signature Expired before Valid",
        [26] = "Too Early",
        [27] = "Unsupported NSEC3 Iterations Value",
        [28] = "Unable to conform to policy",
        [29] = "Synthesized",
        [30] = "Invalid Query Type",
    };
    return code < COUNT_OF(names) ? names[code] : NULL;
}

/* Each printer reads all of a well-formed value. What it wrote of any other is taken back. */

static void print_hex(struct text *out, struct reader *value)
{
    while (reader_left(value) > 0)
        presentation_hex(out, reader_u8(value), 2);
}

static void print_text(struct text *out, struct reader *value)
{
    while (reader_left(value) > 0) {
        const uint8_t octet = reader_u8(value);
        value->failed |= octet < ' ' || octet > '~';
        text_char(out, (char)octet);
    }
}

static void print_numbers(struct text *out, struct reader *value, size_t width)
{
    while (reader_left(value) > 0) {
        if (value->offset > 0)
            text_char(out, ' ');
        text_number(out, width == 1 ? reader_u8(value) : reader_u16(value));
    }
}

static void print_octets(struct text *out, struct reader *value)
{
    print_numbers(out, value, 1);
}

static void print_words(struct text *out, struct reader *value)
{
    print_numbers(out, value, 2);
}

static void print_seconds(struct text *out, struct reader *value)
{
    text_number(out, reader_u32(value));
    text_put(out, " s");
}

static void print_name(struct text *out, struct reader *value)
{
    const uint8_t *name = wire_name_read_plain(value);
    if (name != NULL)
        name_print(out, name);
}

/* Address, source prefix and scope prefix, as dig has them. */
static void print_subnet(struct text *out, struct reader *value)
{
    const uint16_t family = reader_u16(value);
    const uint8_t source = reader_u8(value);
    const uint8_t scope = reader_u8(value);
    const size_t whole = family == 2 ? 16 : 4;
    const size_t size = reader_left(value);
    const uint8_t *address = reader_bytes(value, size);
    value->failed |= family > 2 || size > whole;
    if (value->failed)
        return;
    presentation_address(out, address, size, whole);
    text_char(out, '/');
    text_number(out, source);
    text_char(out, '/');
    text_number(out, scope);
}

static void print_keepalive(struct text *out, struct reader *value)
{
    const uint16_t tenths = reader_u16(value);
    text_number(out, tenths / 10U);
    text_char(out, '.');
    text_number(out, tenths % 10U);
    text_put(out, " s");
}

static void print_padding(struct text *out, struct reader *value)
{
    text_number(out, value->size);
    text_put(out, value->size == 1 ? " byte" : " bytes");
    reader_skip(value, value->size);
}

static void print_ede(struct text *out, struct reader *value)
{
    struct ede ede;
    if (!ede_read(&(struct edns_option){EDNS_EDE, (uint16_t)value->size, value->data}, &ede))
        return;
    reader_skip(value, value->size);
    text_number(out, ede.code);
    if (ede_name(ede.code) != NULL) {
        text_put(out, " (");
        text_put(out, ede_name(ede.code));
        text_char(out, ')');
    }
    if (ede.text_size > 0) {
        text_put(out, ": ");
        presentation_escape(out, ede.text, ede.text_size);
    }
}

static const struct option_row {
    const char *name;
    void (*print)(struct text *out, struct reader *value);
    struct edns_meaning meaning;
} options[] = {
    // clang-format off
    [1] = {"LLQ", print_hex, {"Sets up or renews a long-lived query.", "RFC 8764 §3.2"}},
    [2] = {"UL", print_seconds, {"How long an update should last.", "RFC 9664 §4"}},
    [3] = {"NSID", print_text, {"Which server, or anycast node, answered.", "RFC 5001 §2.3"}},
    [5] = {"DAU", print_octets, {"Signature algorithms that the sender knows.", "RFC 6975 §3"}},
    [6] = {"DHU", print_octets, {"DS digests that the sender knows.", "RFC 6975 §3"}},
    [7] = {"N3U", print_octets, {"NSEC3 hashes that the sender knows.", "RFC 6975 §3"}},
    [8] = {"CLIENT-SUBNET", print_subnet,
           {"The client's network, its prefix, and the answer's scope.", "RFC 7871 §6"}},
    [9] = {"EXPIRE", print_seconds, {"How long a secondary may keep the zone.", "RFC 7314 §2"}},
    [10] = {"COOKIE", print_hex,
            {"8 octets from the client, then the server's: against forgery.", "RFC 7873 §4"}},
    [11] = {"TCP-KEEPALIVE", print_keepalive,
            {"How long the connection may stay idle.", "RFC 7828 §3.1"}},
    [12] = {"PADDING", print_padding, {"Hides the size of an encrypted message.", "RFC 7830 §3"}},
    [13] = {"CHAIN", print_name, {"Asks for the chain of trust below this name.", "RFC 7901 §4"}},
    [14] = {"KEY-TAG", print_words, {"The tags of the sender's trust anchors.", "RFC 8145 §4.1"}},
    [15] = {"EDE", print_ede, {"The server's own account of what went wrong.", "RFC 8914 §2"}},
    [16] = {"CLIENT-TAG", print_words, {"A mark set by the client.", "RFC 6891 §6.1.2"}},
    [17] = {"SERVER-TAG", print_words, {"A mark set by the server.", "RFC 6891 §6.1.2"}},
    [18] = {"REPORT-CHANNEL", print_name, {"Where to report errors.", "RFC 9567 §5"}},
    [19] = {"ZONEVERSION", print_hex, {"The version of the zone that answered.", "RFC 9660 §2"}},
    // clang-format on
};

static const struct option_row *find_option(uint16_t code)
{
    static const struct option_row unknown = {
        NULL, print_hex, {"An option that rrsight does not know.", "RFC 6891 §6.1.2"}};
    return code < COUNT_OF(options) && options[code].name != NULL ? &options[code] : &unknown;
}

struct edns_meaning edns_meaning(uint16_t code)
{
    return find_option(code)->meaning;
}

void edns_print_name(struct text *out, uint16_t code)
{
    const char *name = find_option(code)->name;
    text_put(out, name != NULL ? name : "OPT");
    if (name == NULL)
        text_number(out, code);
}

void edns_print_value(struct text *out, const struct edns_option *option)
{
    const size_t start = out->size;
    struct reader value = reader_over(option->data, option->size);
    find_option(option->code)->print(out, &value);
    if (value.failed || reader_left(&value) > 0) {
        out->size = start;
        value = reader_over(option->data, option->size);
        print_hex(out, &value);
    }
}

bool edns_has_ede(const struct edns *edns, bool (*test)(uint16_t code))
{
    size_t cursor = 0;
    struct ede ede;
    for (struct edns_option option; edns_next(edns, &cursor, &option);) {
        if (ede_read(&option, &ede) && test(ede.code))
            return true;
    }
    return false;
}
