#include "decode/key_layout.h"

#include "base/encoding.h"
#include "decode/algorithm.h"
#include "decode/dnssec.h"
#include "decode/presentation.h"
#include "decode/wire_name.h"

enum {
    DSA_Q_SIZE = 20,
    OID_TAG = 0x06,
    OID_MORE = 0x80,
};

/* A small integer as itself, and a large one by its size. */
static void print_integer(struct text *out, struct field_value *value)
{
    const uint32_t bits = dnskey_integer_bits(value->bytes);
    uint64_t number = 0;
    while (reader_left(&value->bytes) > 0)
        number = number << 8 | reader_u8(&value->bytes);
    text_number(out, bits > 64 ? bits : number);
    text_put(out, bits > 64 ? " bits" : "");
}

static const struct codec integer = {.print = print_integer};

static size_t read_exponent_size(struct reader *bytes)
{
    const uint8_t size = reader_u8(bytes);
    return size > 0 ? size : reader_u16(bytes);
}

static void skip_exponent(struct reader *key)
{
    reader_skip(key, read_exponent_size(key));
}

static void print_exponent(struct text *out, struct field_value *value)
{
    read_exponent_size(&value->bytes);
    print_integer(out, value);
}

static const struct codec exponent = {.skip = skip_exponent, .print = print_exponent};

/* RFC 2536 §2: the key's first octet, T, sets their size. */
static void skip_dsa_integer(struct reader *key)
{
    reader_skip(key, 64 + 8U * key->data[0]);
}

static const struct codec dsa_q = {.size = DSA_Q_SIZE, .print = print_integer};
static const struct codec dsa_integer = {.skip = skip_dsa_integer, .print = print_integer};

static void print_dh_integer(struct text *out, struct field_value *value)
{
    if (reader_u16(&value->bytes) == 0)
        text_put(out, "none");
    else
        print_integer(out, value);
}

static void print_dh_prime(struct text *out, struct field_value *value)
{
    const size_t size = reader_left(&value->bytes) - 2;
    if (size == 1 || size == 2)
        text_put(out, "well-known group ");
    print_dh_integer(out, value);
}

static const struct codec dh_integer = {.skip = field_skip_sized, .print = print_dh_integer};
static const struct codec dh_prime = {.skip = field_skip_sized, .print = print_dh_prime};

static void gloss_hash_type(struct text *out, struct field_value *value)
{
    static const char *const names[] = {"none", "MD5", "SHA-1", "RIPEMD"};
    const uint8_t type = reader_u8(&value->bytes);
    text_put(out, type < COUNT_OF(names) ? names[type] : "");
}

static const struct codec hash_type = {.size = 1, .print = print_integer, .gloss = gloss_hash_type};

/* The draft gives target type 2 two meanings, so the pointer's own form decides. */
static void print_pointer(struct text *out, struct field_value *value)
{
    struct reader rest = field_rest(&value->bytes);
    const uint8_t *name = wire_name_read_plain(&rest);
    if (name != NULL && reader_left(&rest) == 0)
        name_print(out, name);
    else
        presentation_quote(out, rest.data,
                           rest.size - (rest.size > 0 && rest.data[rest.size - 1] == 0));
}

static const struct codec pointer = {.print = print_pointer};

static void print_arcs(struct text *out, struct reader *oid)
{
    for (bool first = true; reader_left(oid) > 0; first = false) {
        uint64_t arc = 0;
        for (uint8_t octet = OID_MORE; octet >= OID_MORE; arc = arc << 7 | octet % OID_MORE) {
            oid->failed |= arc > UINT64_MAX >> 7;
            octet = reader_u8(oid);
        }
        if (first) {
            const uint64_t top = MIN_OF(arc / 40, 2);
            text_number(out, top);
            arc -= 40 * top;
        }
        text_char(out, '.');
        text_number(out, arc);
    }
}

/* RFC 4034 §A.1.1 says BER; some leave its tag and length out. */
static void print_oid(struct text *out, struct field_value *value)
{
    const size_t start = out->size;
    const struct reader whole = field_counted(&value->bytes);
    struct reader oid = whole;
    if (reader_u8(&oid) != OID_TAG || reader_u8(&oid) + 2U != whole.size)
        oid = whole;
    print_arcs(out, &oid);
    if (oid.failed) {
        out->size = start;
        hex_encode(out, whole.data, whole.size);
    }
}

static const struct codec oid = {.skip = field_skip_counted, .print = print_oid};

static void print_size(struct text *out, struct field_value *value)
{
    text_number(out, reader_left(&value->bytes));
    text_put(out, " octets");
}

static const struct codec opaque = {.print = print_size};

// clang-format off
static const struct field *const layouts[] = {
    [FAMILY_RSA] = (const struct field[]){
        {"exponent", &exponent, 0, "The public exponent, after its length.", "RFC 3110 §2"},
        {"modulus", &integer, 0, "Its size is the size of the key.", "RFC 3110 §2"},
        {0}},
    [FAMILY_DSA] = (const struct field[]){
        {"T", &codec_u8, 0, "P, G and Y have 64 + 8T octets each.", "RFC 2536 §2"},
        {"Q", &dsa_q, 0, "A prime that divides P - 1.", "RFC 2536 §2"},
        {"P", &dsa_integer, 0, "The prime modulus.", "RFC 2536 §2"},
        {"G", &dsa_integer, 0, "The generator.", "RFC 2536 §2"},
        {"Y", &dsa_integer, 0, "The public value.", "RFC 2536 §2"},
        {0}},
    [FAMILY_DH] = (const struct field[]){
        {"prime", &dh_prime, FIELD_LABELLED, "The prime, or a group's number.", "RFC 2539 §2"},
        {"generator", &dh_integer, FIELD_LABELLED, "Left out for a known group.", "RFC 2539 §2"},
        {"public value", &dh_integer, FIELD_LABELLED, "Agrees on secrets; it signs nothing.",
         "RFC 2539 §2"},
        {0}},
    [FAMILY_INDIRECT] = (const struct field[]){
        {"target type", &codec_u16, FIELD_LABELLED, "What the pointer leads to.",
         "draft-ietf-dnssec-indirect-key-01 §2.1"},
        {"target algorithm", &codec_algorithm, FIELD_LABELLED, "That key's algorithm; 0 for any.",
         "draft-ietf-dnssec-indirect-key-01 §2.2"},
        {"hash type", &hash_type, FIELD_LABELLED, "How that key was hashed.",
         "draft-ietf-dnssec-indirect-key-01 §2.3"},
        {"hash", &codec_salt, FIELD_LABELLED, "The hash of that key, after its size.",
         "draft-ietf-dnssec-indirect-key-01 §2.3"},
        {"pointer", &pointer, FIELD_LABELLED, "The name or URL of the real key; never followed.",
         "draft-ietf-dnssec-indirect-key-01 §2.1"},
        {0}},
    [FAMILY_PRIVATE_NAME] = (const struct field[]){
        {"name", &codec_name, FIELD_LABELLED, "Names the private algorithm.", "RFC 4034 §A.1.1"},
        {"key", &opaque, 0, "Laid out as that algorithm says.", "RFC 4034 §A.1.1"},
        {0}},
    [FAMILY_PRIVATE_OID] = (const struct field[]){
        {"OID", &oid, FIELD_LABELLED, "Names the private algorithm.", "RFC 4034 §A.1.1"},
        {"key", &opaque, 0, "Laid out as that algorithm says.", "RFC 4034 §A.1.1"},
        {0}},
};
// clang-format on

const struct field *key_layout_find(uint8_t algorithm)
{
    const size_t family = algorithm_find(algorithm)->family;
    return family < COUNT_OF(layouts) ? layouts[family] : NULL;
}
