#include "base/address.h"

#include <arpa/inet.h>

#include "base/hash.h"

/* Printing is done here, since inet_ntop goes through sprintf, which is slow for two addresses a
 * packet. */

enum {
    V4_SIZE = 4,
    V6_GROUPS = 8,
};

static void print_v4(struct text *out, const uint8_t *bytes)
{
    char *next = text_room(out, INET_ADDRSTRLEN);
    for (size_t i = 0; i < V4_SIZE; i++) {
        const uint8_t octet = bytes[i];
        *next = (char)('0' + octet / 100);
        next += octet >= 100;
        *next = (char)('0' + octet / 10 % 10);
        next += octet >= 10;
        *next++ = (char)('0' + octet % 10);
        *next++ = '.';
    }
    out->size = (size_t)(next - out->data) - 1;
}

static uint32_t group_at(const uint8_t *bytes, size_t index)
{
    return (uint32_t)bytes[2 * index] << 8 | bytes[2 * index + 1];
}

/* Each with a colon after it. */
static void print_groups(struct text *out, const uint8_t *bytes, size_t start, size_t end)
{
    char *next = text_room(out, INET6_ADDRSTRLEN);
    for (size_t i = start; i < end; i++) {
        const uint32_t group = group_at(bytes, i);
        for (uint32_t shift = 12; shift > 0; shift -= 4) {
            *next = "0123456789abcdef"[group >> shift & 15];
            next += group >> shift != 0;
        }
        *next++ = "0123456789abcdef"[group & 15];
        *next++ = ':';
    }
    out->size = (size_t)(next - out->data);
}

/* RFC 5952 §4.2: "::" stands for the first of the longest runs of zeros, if that has two groups. */
static void print_v6(struct text *out, const uint8_t *bytes)
{
    size_t longest = 1;
    size_t end = 0;
    for (size_t i = 0, run = 0; i < V6_GROUPS; i++) {
        run = group_at(bytes, i) == 0 ? run + 1 : 0;
        end = run > longest ? i + 1 : end;
        longest = MAX_OF(longest, run);
    }
    if (end > 0) {
        print_groups(out, bytes, 0, end - longest);
        text_put(out, end == longest ? "::" : ":");
    }
    /* RFC 4291 §2.5.5: these two forms hold an IPv4 address. */
    const bool mapped = end == 5 && longest == 5 && group_at(bytes, 5) == 0xffff;
    if (mapped || (end == 6 && longest == 6)) {
        text_put(out, mapped ? "ffff:" : "");
        print_v4(out, bytes + 12);
        return;
    }
    print_groups(out, bytes, end, V6_GROUPS);
    out->size -= end < V6_GROUPS;
}

void address_print(struct text *out, const struct address *address)
{
    if (address->family == ADDRESS_V4)
        print_v4(out, address->bytes);
    else if (address->family == ADDRESS_V6)
        print_v6(out, address->bytes);
}

uint64_t address_hash(const struct address *address)
{
    uint64_t words[2];
    memcpy(words, address->bytes, sizeof words);
    return hash_pair(words[0], words[1], address->family) >> (64 - ADDRESS_HASH_BITS) |
           UINT64_C(1) << (ADDRESS_HASH_BITS - 1);
}

bool address_parse(const char *string, struct address *address)
{
    *address = (struct address){0};
    if (inet_pton(AF_INET, string, address->bytes) == 1)
        address->family = ADDRESS_V4;
    else if (inet_pton(AF_INET6, string, address->bytes) == 1)
        address->family = ADDRESS_V6;
    return address->family != ADDRESS_NONE;
}
