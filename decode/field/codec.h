/* The kinds of field that RDATA is made of. Each knows its extent on the wire, and its text. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/reader.h"
#include "base/text.h"
#include "base/timestamp.h"
#include "decode/token.h"

/* One field of a record. The reader is at its start and ends with it, but its data begins with the
 * RDATA, because a few fields depend on an earlier one. */
struct field_value {
    struct reader bytes;
    timestamp near;
};

/* The text of a record that is being read, and its RDATA so far. */
struct field_input {
    struct token *next;
    struct token *end;
    const uint8_t *origin;
    const struct codec *codec;
    struct text *rdata;
    struct text scratch;
};

struct codec {
    /* Its extent: `size` octets, or what `skip` steps over, or with neither, all that is left. */
    uint8_t size;
    void (*skip)(struct reader *rdata);
    /* The rules that it breaks, as enum record_defect. Optional, and not with `size`. */
    uint8_t (*defects)(struct reader bytes);

    /* Is given no field with DEFECT_RDATA. A record takes RFC 3597 form if this prints nothing, or
     * if `has_text`, which is optional, says that the text could not be read back. */
    void (*print)(struct text *out, struct field_value *value);
    bool (*has_text)(struct reader bytes);
    /* What the value stands for, in words, if anything. Optional. */
    void (*gloss)(struct text *out, struct field_value *value);
    /* Not 0 if `print` takes any part of the field: the octets on one line of the long form. */
    uint8_t line_size;

    /* Appends to the RDATA, which is then held against `skip` and `defects`. */
    bool (*parse)(struct field_input *input);
    const char *expected; /* for errors: "an IPv4 address" */
};

/* number.c */
extern const struct codec codec_u8, codec_u16, codec_u32, codec_octal, codec_long_time,
    codec_seconds, codec_date, codec_unix_time, codec_type, codec_legacy_type, codec_algorithm,
    codec_named_algorithm, codec_digest_type, codec_key_flags, codec_key_protocol,
    codec_nsec3_flags, codec_cert_type, codec_ip_protocol, codec_sync_scheme, codec_tsig_error;
/* string.c */
extern const struct codec codec_name, codec_names, codec_string, codec_strings, codec_tag,
    codec_long_string;
/* binary.c */
extern const struct codec codec_base64, codec_base64_or_dash, codec_sized_base64, codec_hex,
    codec_digest, codec_salt, codec_hashed_name, codec_host_identity, codec_nsap, codec_atm_address;
/* address.c */
extern const struct codec codec_ipv4, codec_ipv6, codec_locator, codec_eui48, codec_eui64,
    codec_a6_suffix, codec_prefixes, codec_gateway, codec_relay_type;
/* bitmap.c */
extern const struct codec codec_types, codec_flat_types, codec_ports;
/* location.c and service.c */
extern const struct codec codec_location, codec_service_parameters;

/* What the codecs share. */

/* The text of the next token; "" if there is none. */
static inline const char *field_take(struct field_input *input)
{
    return input->next < input->end ? input->next++->text : "";
}

/* All that is left of the field. */
static inline struct reader field_rest(struct reader *bytes)
{
    return reader_slice(bytes, reader_left(bytes));
}

/* The octets after a length octet, and after a 16-bit length. */
static inline struct reader field_counted(struct reader *bytes)
{
    return reader_slice(bytes, reader_u8(bytes));
}

static inline struct reader field_sized(struct reader *bytes)
{
    return reader_slice(bytes, reader_u16(bytes));
}

void field_skip_counted(struct reader *rdata);
void field_skip_sized(struct reader *rdata);
/* Calls `parse` until no token is left. */
bool field_parse_each(struct field_input *input, bool (*parse)(struct field_input *input));
/* Appends a number of `size` octets, if it fits them. */
bool field_parse_number(struct text *rdata, const char *string, size_t size);
/* Appends an address of `size` octets: 4 or 16. */
bool field_parse_address(struct text *rdata, const char *string, size_t size);
/* Appends `size` octets to be filled in later, and returns their place. */
size_t field_open(struct text *rdata, size_t size);
/* Fills them with `value`. False if it does not fit. */
bool field_store(struct text *rdata, size_t place, size_t size, uint64_t value);
/* Fills them with the count of the octets that follow them. */
bool field_close(struct text *rdata, size_t place, size_t size);
