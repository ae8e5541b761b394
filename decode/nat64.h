/* IPv6 addresses that hold an IPv4 address (RFC 6052), and the reverse names of both kinds. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/arena.h"

enum {
    IPV6_SIZE = 16,
    NAT64_LENGTH_COUNT = 6,
};

/* In bits, rising (RFC 6052 §2.2). */
extern const uint8_t nat64_lengths[NAT64_LENGTH_COUNT];

struct nat64_prefix {
    uint8_t bytes[IPV6_SIZE]; /* zero past the length */
    uint8_t length;
};

/* The IPv4 address that follows a prefix of this length. False if the bits around it are not zero.
 */
bool nat64_extract(const uint8_t address[IPV6_SIZE], uint8_t length, uint32_t *ipv4);
struct nat64_prefix nat64_prefix_of(const uint8_t address[IPV6_SIZE], uint8_t length);
bool nat64_prefix_holds(const struct nat64_prefix *prefix, const uint8_t address[IPV6_SIZE]);
/* "64:ff9b::/96". */
const char *nat64_prefix_string(struct arena *arena, const struct nat64_prefix *prefix);

/* Each is false unless the name is that of one whole address, under ip6.arpa or in-addr.arpa. */
bool reverse_name_ipv6(const uint8_t *name, uint8_t address[IPV6_SIZE]);
bool reverse_name_ipv4(const uint8_t *name, uint32_t *ipv4);
/* The value of a label in such a name, in base 16 (one digit) or 10 (up to 255); else -1. */
int reverse_label_value(const uint8_t *label, int base);
