/* EDNS options (RFC 6891 §6.1.2). */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/text.h"
#include "decode/message.h"

enum edns_code {
    EDNS_NSID = 3,
    EDNS_CLIENT_SUBNET = 8,
    EDNS_COOKIE = 10,
    EDNS_KEEPALIVE = 11,
    EDNS_PADDING = 12,
    EDNS_KEY_TAG = 14,
    EDNS_EDE = 15,
};

struct edns_option {
    uint16_t code;
    uint16_t size;
    const uint8_t *data;
};

/* Each option in turn; start with `*cursor` at 0. */
bool edns_next(const struct edns *edns, size_t *cursor, struct edns_option *option);
bool edns_find(const struct edns *edns, uint16_t code, struct edns_option *option);

/* "NSID", or "OPT65001". */
void edns_print_name(struct text *out, uint16_t code);
/* The value in words, as printable ASCII: "7 (Signature Expired): extra text". An NSID is its
 * text if that is printable. Any other value that cannot be put in words is in hex. */
void edns_print_value(struct text *out, const struct edns_option *option);

struct edns_meaning {
    const char *sentence;
    const char *rfc;
};
struct edns_meaning edns_meaning(uint16_t code);

/* RFC 8914 §4.5, and IANA's registry. */
enum {
    EDE_FORGED = 4,
    EDE_SYNTHESIZED = 29,
};

/* An Extended DNS Error (RFC 8914). `text` is raw bytes from the wire. */
struct ede {
    uint16_t code;
    const uint8_t *text;
    size_t text_size;
};

/* False if the option is no well-formed EDE. */
bool ede_read(const struct edns_option *option, struct ede *ede);
/* Blocked, Censored or Filtered: the answer is the resolver's own (RFC 8914 §4.16 to §4.18). */
static inline bool ede_tells_of_blocking(uint16_t code)
{
    return code >= 15 && code <= 17;
}
/* Stale Answer, or Stale NXDOMAIN Answer (RFC 8914 §4.4 and §4.20). */
static inline bool ede_tells_of_staleness(uint16_t code)
{
    return code == 3 || code == 19;
}
/* Whether the message has an EDE whose code passes the test. */
bool edns_has_ede(const struct edns *edns, bool (*test)(uint16_t code));
/* NULL if the code is not assigned. */
const char *ede_name(uint16_t code);
