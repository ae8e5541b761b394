#include "decode/nat64.h"

#include <string.h>

#include "base/address.h"
#include "decode/name.h"

enum {
    RESERVED_OCTET = 8, /* bits 64 to 71, which the IPv4 address skips */
};

const uint8_t nat64_lengths[NAT64_LENGTH_COUNT] = {32, 40, 48, 56, 64, 96};

bool nat64_extract(const uint8_t address[IPV6_SIZE], uint8_t length, uint32_t *ipv4)
{
    size_t taken = 0;
    *ipv4 = 0;
    for (size_t i = length / 8U; i < IPV6_SIZE; i++) {
        if (i != RESERVED_OCTET && taken++ < sizeof *ipv4)
            *ipv4 = *ipv4 << 8 | address[i];
        else if (address[i] != 0)
            return false;
    }
    return true;
}

struct nat64_prefix nat64_prefix_of(const uint8_t address[IPV6_SIZE], uint8_t length)
{
    struct nat64_prefix prefix = {.length = length};
    memcpy(prefix.bytes, address, length / 8U);
    return prefix;
}

bool nat64_prefix_holds(const struct nat64_prefix *prefix, const uint8_t address[IPV6_SIZE])
{
    uint32_t ipv4 = 0;
    return memcmp(prefix->bytes, address, prefix->length / 8U) == 0 &&
           nat64_extract(address, prefix->length, &ipv4);
}

const char *nat64_prefix_string(struct arena *arena, const struct nat64_prefix *prefix)
{
    struct address address = {.family = ADDRESS_V6};
    memcpy(address.bytes, prefix->bytes, IPV6_SIZE);
    struct text out = {0};
    address_print(&out, &address);
    text_printf(&out, "/%u", prefix->length);
    return arena_finish_text(arena, &out);
}

int reverse_label_value(const uint8_t *label, int base)
{
    const int letter = label[0] == 1 ? label[1] | ' ' : 0;
    if (base == 16 && letter >= 'a' && letter <= 'f')
        return letter - 'a' + 10;
    int value = label[0] >= 1 && label[0] <= (base == 16 ? 1 : 3) ? 0 : -1;
    for (size_t i = 1; i <= label[0] && value >= 0; i++)
        value = label[i] >= '0' && label[i] <= '9' ? value * 10 + label[i] - '0' : -1;
    return value <= UINT8_MAX ? value : -1;
}

bool reverse_name_ipv6(const uint8_t *name, uint8_t address[IPV6_SIZE])
{
    memset(address, 0, IPV6_SIZE);
    for (size_t i = 0; i < 2U * IPV6_SIZE; i++, name = name_parent(name)) {
        const int nibble = reverse_label_value(name, 16);
        if (nibble < 0)
            return false;
        address[IPV6_SIZE - 1 - i / 2] |= (uint8_t)(nibble << (i % 2 * 4));
    }
    return name_equal(name, (const uint8_t *)"\3ip6\4arpa");
}

bool reverse_name_ipv4(const uint8_t *name, uint32_t *ipv4)
{
    *ipv4 = 0;
    for (size_t i = 0; i < sizeof *ipv4; i++, name = name_parent(name)) {
        const int octet = reverse_label_value(name, 10);
        if (octet < 0)
            return false;
        *ipv4 |= (uint32_t)octet << (8 * i);
    }
    return name_equal(name, (const uint8_t *)"\7in-addr\4arpa");
}
