/* The small pieces of presentation format (RFC 1035 §5.1): escapes, numbers and mnemonics. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/text.h"

enum {
    ESCAPED_OCTET_MAX = 4, /* \DDD */
};

/* Writes \DDD, and returns its end. */
char *presentation_decimal_escape(char *out, uint8_t octet);
/* The inside of a quoted string. */
void presentation_escape(struct text *out, const uint8_t *bytes, size_t size);
void presentation_quote(struct text *out, const uint8_t *bytes, size_t size);
/* In lower-case hex, filled with zeros to `width`. */
void presentation_hex(struct text *out, uint32_t value, size_t width);
/* An IPv4 or IPv6 address of `whole` octets, of which only the first `size` are given. */
void presentation_address(struct text *out, const uint8_t *bytes, size_t size, size_t whole);

/* Takes one character, \X or \DDD from a string that has not ended. */
bool presentation_take_octet(const char **cursor, uint8_t *octet);
bool presentation_unescape(struct text *out, const char *string);
/* Takes one or more decimal digits, whose value is at most `most`. */
bool presentation_take_number(const char **cursor, uint64_t most, uint64_t *value);
/* The same, for a string that holds nothing else. */
bool presentation_number(const char *string, uint64_t most, uint64_t *value);
/* Seconds, or numbers with units: "1w2d". */
bool presentation_ttl(const char *string, uint32_t *ttl);

/* A list of these ends with a NULL name. */
struct mnemonic {
    uint16_t number;
    const char *name;
};

extern const struct mnemonic no_mnemonics[1];

/* NULL if the number has no name. */
const char *mnemonic_name(const struct mnemonic *list, uint16_t number);
/* The name, or else `prefix` and the number. */
void mnemonic_print(struct text *out, const struct mnemonic *list, const char *prefix,
                    uint16_t number);
/* The reverse, in any case. */
bool mnemonic_parse(const char *string, const struct mnemonic *list, const char *prefix,
                    uint16_t *number);
/* The names of the bits that are set, with spaces between them. */
void mnemonic_print_flags(struct text *out, const struct mnemonic *list, uint16_t flags);
