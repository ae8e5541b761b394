/* Fields that are one integer, whether printed as a number, a mnemonic or a date. */
#include <stdlib.h>
#include <time.h>

#include "decode/algorithm.h"
#include "decode/dnssec.h"
#include "decode/field/codec.h"
#include "decode/mnemonic.h"
#include "decode/presentation.h"

enum {
    DATE_DIGITS = 14,
};

static uint64_t take(struct field_value *value)
{
    uint64_t number = 0;
    while (reader_left(&value->bytes) > 0)
        number = number << 8 | reader_u8(&value->bytes);
    return number;
}

static void print_number(struct text *out, struct field_value *value)
{
    text_number(out, take(value));
}

static bool parse_number(struct field_input *input)
{
    return field_parse_number(input->rdata, field_take(input), input->codec->size);
}

/* Appends `number` in the field's size, if it was `read` and fits. */
static bool put(struct field_input *input, bool read, uint16_t number)
{
    const size_t size = input->codec->size;
    return read && field_store(input->rdata, field_open(input->rdata, size), size, number);
}

static bool parse_listed(struct field_input *input, const struct mnemonic *list)
{
    uint16_t number = 0;
    const bool read = mnemonic_parse(field_take(input), list, "", &number);
    return put(input, read, number);
}

static void gloss_listed(struct text *out, struct field_value *value, const struct mnemonic *list)
{
    const char *name = mnemonic_name(list, (uint16_t)take(value));
    text_put(out, name != NULL ? name : "");
}

static void print_octal(struct text *out, struct field_value *value)
{
    text_printf(out, "%o", reader_u16(&value->bytes));
}

static bool parse_octal(struct field_input *input)
{
    const char *digits = field_take(input);
    const unsigned long number = strtoul(digits, NULL, 8);
    return put(input, digits[strspn(digits, "01234567")] == '\0' && number <= UINT16_MAX,
               (uint16_t)number);
}

/* Time */

static void gloss_seconds(struct text *out, struct field_value *value)
{
    const uint64_t seconds = take(value);
    if (seconds >= 60)
        timestamp_print_span(out, (int64_t)seconds);
}

static bool parse_seconds(struct field_input *input)
{
    uint32_t seconds = 0;
    const bool read = presentation_ttl(field_take(input), &seconds);
    text_wire_u32(input->rdata, seconds);
    return read;
}

static void print_moment(struct text *out, int64_t seconds, enum time_style style)
{
    if (seconds >= 0 && seconds < TIMESTAMP_MAX / SECOND) {
        timestamp_print(out, seconds * SECOND, style);
        return;
    }
    /* Serial arithmetic reaches 68 years past either end of a timestamp's range. */
    char printed[64];
    struct tm date = {0};
    gmtime_r(&(time_t){(time_t)seconds}, &date);
    text_append(out, printed,
                strftime(printed, sizeof printed,
                         style == TIME_COMPACT ? "%Y%m%d%H%M%S" : "%Y-%m-%d %H:%M:%S UTC", &date));
}

static void print_date(struct text *out, struct field_value *value)
{
    print_moment(out, rrsig_date(reader_u32(&value->bytes), value->near), TIME_COMPACT);
}

static void gloss_date(struct text *out, struct field_value *value)
{
    const uint64_t date = take(value);
    const bool wraps = date <= UINT32_MAX;
    print_moment(out, wraps ? rrsig_date((uint32_t)date, value->near) : (int64_t)date, TIME_HUMAN);
}

/* RFC 4034 §3.2: 14 digits are a date, and fewer are seconds. */
static bool parse_date(struct field_input *input)
{
    const char *string = field_take(input);
    uint64_t digits = 0;
    if (strlen(string) != DATE_DIGITS || !presentation_number(string, UINT64_MAX, &digits))
        return field_parse_number(input->rdata, string, 4);
    const struct tm given = {.tm_year = (int)(digits / 10000000000) - 1900,
                             .tm_mon = (int)(digits / 100000000 % 100) - 1,
                             .tm_mday = (int)(digits / 1000000 % 100),
                             .tm_hour = (int)(digits / 10000 % 100),
                             .tm_min = (int)(digits / 100 % 100),
                             .tm_sec = (int)(digits % 100)};
    /* timegm carries a field that is too large over into the next. */
    struct tm real = given;
    text_wire_u32(input->rdata, (uint32_t)timegm(&real));
    return real.tm_mon == given.tm_mon && real.tm_mday == given.tm_mday &&
           real.tm_min == given.tm_min;
}

/* Types */

static void print_type(struct text *out, struct field_value *value)
{
    type_print(out, reader_u16(&value->bytes));
}

static void print_legacy_type(struct text *out, struct field_value *value)
{
    type_print_legacy(out, reader_u16(&value->bytes));
}

static bool parse_type(struct field_input *input)
{
    uint16_t type = 0;
    const bool read = type_parse_legacy(field_take(input), &type);
    return put(input, read, type);
}

/* Algorithms and digests */

static void gloss_algorithm(struct text *out, struct field_value *value)
{
    const uint8_t number = reader_u8(&value->bytes);
    if (number != 0)
        text_put(out, algorithm_find(number)->name);
}

static void print_named_algorithm(struct text *out, struct field_value *value)
{
    const uint8_t number = reader_u8(&value->bytes);
    const struct algorithm *algorithm = algorithm_find(number);
    if (algorithm->number != 0)
        text_put(out, algorithm->name);
    else
        text_number(out, number);
}

static bool parse_algorithm(struct field_input *input)
{
    uint8_t number = 0;
    const bool read = algorithm_parse(field_take(input), &number);
    return put(input, read, number);
}

static void gloss_digest_type(struct text *out, struct field_value *value)
{
    text_put(out, digest_find(reader_u8(&value->bytes))->name);
}

static bool parse_digest_type(struct field_input *input)
{
    uint8_t number = 0;
    const bool read = digest_parse(field_take(input), &number);
    return put(input, read, number);
}

/* Flags and short lists */

static void gloss_key_flags(struct text *out, struct field_value *value)
{
    static const struct mnemonic flags[] = {{KEY_FLAGS_NO_KEY, "NOKEY"},
                                            {KEY_FLAG_ZONE, "ZONE"},
                                            {KEY_FLAG_REVOKE, "REVOKE"},
                                            {KEY_FLAG_SEP, "SEP"},
                                            {0}};
    mnemonic_print_flags(out, flags, reader_u16(&value->bytes));
}

/* RFC 2535 §7.1, and the names that BIND has for later flags. */
static bool parse_key_flag(const char *string, uint16_t *flag)
{
    enum {
        LAST_BIT = 15,
        LAST_SIGNATORY = 15,
    };
    static const struct mnemonic names[] = {{0x4000, "NOCONF"},
                                            {0x8000, "NOAUTH"},
                                            {KEY_FLAGS_NO_KEY, "NOKEY"},
                                            {0x1000, "EXTEND"},
                                            {0, "USER"},
                                            {KEY_FLAG_ZONE, "ZONE"},
                                            {0x0200, "HOST"},
                                            {0x0300, "NTYP3"},
                                            {KEY_FLAG_REVOKE, "REVOKE"},
                                            {KEY_FLAG_SEP, "KSK"},
                                            {0}};
    if (mnemonic_parse(string, no_mnemonics, "SIG", flag))
        return *flag <= LAST_SIGNATORY;
    uint16_t bit = 0;
    if (!mnemonic_parse(string, no_mnemonics, "FLAG", &bit) || bit > LAST_BIT)
        return mnemonic_parse(string, names, "", flag);
    *flag = (uint16_t)(1U << (LAST_BIT - bit));
    return true;
}

static bool parse_key_flags(struct field_input *input)
{
    text_clear(&input->scratch);
    text_put(&input->scratch, field_take(input));
    text_string(&input->scratch);
    uint16_t flags = 0;
    for (char *rest = input->scratch.data; rest != NULL;) {
        uint16_t flag = 0;
        if (!parse_key_flag(strsep(&rest, "|"), &flag))
            return false;
        flags |= flag;
    }
    return put(input, true, flags);
}

static void gloss_nsec3_flags(struct text *out, struct field_value *value)
{
    if ((reader_u8(&value->bytes) & NSEC3_FLAG_OPT_OUT) != 0)
        text_put(out, "opt-out");
}

/* RFC 2535 §3.1.3 */
static const struct mnemonic key_protocols[] = {
    {0, "NONE"}, {1, "TLS"}, {2, "EMAIL"}, {3, "DNSSEC"}, {4, "IPSEC"}, {255, "ALL"}, {0}};

static void gloss_key_protocol(struct text *out, struct field_value *value)
{
    gloss_listed(out, value, key_protocols);
}

static bool parse_key_protocol(struct field_input *input)
{
    return parse_listed(input, key_protocols);
}

static const struct mnemonic ip_protocols[] = {{6, "TCP"}, {17, "UDP"}, {0}};

static void gloss_ip_protocol(struct text *out, struct field_value *value)
{
    gloss_listed(out, value, ip_protocols);
}

static bool parse_ip_protocol(struct field_input *input)
{
    return parse_listed(input, ip_protocols);
}

/* RFC 4398 §2.1 */
static const struct mnemonic cert_types[] = {
    {1, "PKIX"},   {2, "SPKI"},    {3, "PGP"},   {4, "IPKIX"}, {5, "ISPKI"}, {6, "IPGP"},
    {7, "ACPKIX"}, {8, "IACPKIX"}, {253, "URI"}, {254, "OID"}, {0}};

static void print_cert_type(struct text *out, struct field_value *value)
{
    mnemonic_print(out, cert_types, "", reader_u16(&value->bytes));
}

static bool parse_cert_type(struct field_input *input)
{
    return parse_listed(input, cert_types);
}

static const struct mnemonic sync_schemes[] = {{1, "NOTIFY"}, {0}};

static void print_sync_scheme(struct text *out, struct field_value *value)
{
    mnemonic_print(out, sync_schemes, "", reader_u8(&value->bytes));
}

static bool parse_sync_scheme(struct field_input *input)
{
    return parse_listed(input, sync_schemes);
}

static void print_tsig_error(struct text *out, struct field_value *value)
{
    tsig_error_print(out, reader_u16(&value->bytes));
}

static bool parse_tsig_error(struct field_input *input)
{
    uint16_t error = 0;
    const bool read = tsig_error_parse(field_take(input), &error);
    return put(input, read, error);
}

#define NUMBER(octets, print_it, gloss_it, parse_it, what)                                         \
    {                                                                                              \
        .size = (octets), .print = (print_it), .gloss = (gloss_it), .parse = (parse_it),           \
        .expected = (what)                                                                         \
    }

// clang-format off
const struct codec
    codec_u8 = NUMBER(1, print_number, NULL, parse_number, "a number up to 255"),
    codec_u16 = NUMBER(2, print_number, NULL, parse_number, "a number up to 65535"),
    codec_u32 = NUMBER(4, print_number, NULL, parse_number, "a number up to 4294967295"),
    codec_octal = NUMBER(2, print_octal, NULL, parse_octal, "an octal number up to 177777"),
    codec_long_time = NUMBER(6, print_number, gloss_date, parse_number, "a time in seconds"),
    codec_unix_time = NUMBER(4, print_number, gloss_date, parse_number, "a time in seconds"),
    codec_seconds = NUMBER(4, print_number, gloss_seconds, parse_seconds, "a span such as 2h"),
    codec_date = NUMBER(4, print_date, gloss_date, parse_date, "a date as YYYYMMDDHHmmSS"),
    codec_type = NUMBER(2, print_type, NULL, parse_type, "a record type"),
    codec_legacy_type = NUMBER(2, print_legacy_type, NULL, parse_type, "a record type"),
    codec_algorithm = NUMBER(1, print_number, gloss_algorithm, parse_algorithm,
                             "an algorithm's number or name"),
    codec_named_algorithm = NUMBER(1, print_named_algorithm, NULL, parse_algorithm,
                                   "an algorithm's number or name"),
    codec_digest_type = NUMBER(1, print_number, gloss_digest_type, parse_digest_type,
                               "a digest's number or name"),
    codec_key_flags = NUMBER(2, print_number, gloss_key_flags, parse_key_flags,
                             "a number up to 65535, or names such as ZONE|KSK"),
    codec_key_protocol = NUMBER(1, print_number, gloss_key_protocol, parse_key_protocol,
                                "a number up to 255"),
    codec_nsec3_flags = NUMBER(1, print_number, gloss_nsec3_flags, parse_number,
                               "a number up to 255"),
    codec_cert_type = NUMBER(2, print_cert_type, NULL, parse_cert_type, "a certificate type"),
    codec_ip_protocol = NUMBER(1, print_number, gloss_ip_protocol, parse_ip_protocol,
                               "TCP, UDP or a number"),
    codec_sync_scheme = NUMBER(1, print_sync_scheme, NULL, parse_sync_scheme, "NOTIFY or a number"),
    codec_tsig_error = NUMBER(2, print_tsig_error, NULL, parse_tsig_error, "an rcode");
// clang-format on
