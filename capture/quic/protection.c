#include "capture/quic/protection.h"

#include <stdio.h>
#include <string.h>

enum {
    INITIAL_SUITE = 0x1301, /* TLS_AES_128_GCM_SHA256 */
    MAX_NUMBER_SIZE = 4,
    MAX_HEADER_SIZE = 1500, /* an Initial's token is all that makes one long */
    KEY_PHASE = 0x04,       /* in the first byte of a short header */
};

/* A header with its protection taken off, which is what the tag covers. */
struct clear_header {
    uint8_t bytes[MAX_HEADER_SIZE];
    size_t size;
    uint64_t number;
    bool phase;
};

static bool expand(const struct quic_version *version, const struct cipher_suite *suite,
                   const struct secret *secret, const char *name, uint8_t *out, size_t size)
{
    char label[sizeof "quicv2 hp"];
    (void)snprintf(label, sizeof label, "%s%s", version->label_prefix, name);
    return cipher_expand_label(suite, secret, label, out, size);
}

bool quic_keys_derive(struct quic_keys *keys, const struct quic_version *version,
                      const struct cipher_suite *suite, const struct secret *secret)
{
    *keys = (struct quic_keys){.secret = *secret, .next_number = keys->next_number};
    if (traffic_key_derive(&keys->current, suite, secret, version->label_prefix) &&
        expand(version, suite, secret, "hp", keys->header_key, suite->key_size))
        keys->version = version;
    return keys->version != NULL;
}

bool quic_keys_derive_initial(struct quic_keys *keys, const struct quic_version *version,
                              const struct quic_id *id, enum quic_side sender)
{
    const struct cipher_suite *suite = cipher_suite_find(INITIAL_SUITE);
    const char *label = sender == QUIC_CLIENT ? "client in" : "server in";
    struct secret both;
    struct secret own = {.size = suite->hash_size};
    keys->version = NULL;
    return cipher_extract(suite, reader_over(version->initial_salt, QUIC_SALT_SIZE),
                          reader_over(id->bytes, id->size), &both) &&
           cipher_expand_label(suite, &both, label, own.bytes, own.size) &&
           quic_keys_derive(keys, version, suite, &own);
}

uint64_t quic_number_expand(uint64_t expected, uint32_t low, size_t size)
{
    const uint64_t span = UINT64_C(1) << 8 * size;
    const uint64_t number = (expected & ~(span - 1)) | low;
    if (number + span / 2 <= expected)
        return number + span;
    return number > expected + span / 2 && number >= span ? number - span : number;
}

/* RFC 9001 §5.4 */
static bool unmask(const struct quic_keys *keys, struct decrypter *decrypter, struct reader packet,
                   size_t number_offset, struct clear_header *header)
{
    const size_t longest = number_offset + MAX_NUMBER_SIZE;
    const uint8_t *masked = reader_bytes(&packet, longest);
    const uint8_t *sample = reader_bytes(&packet, MASK_SAMPLE_SIZE);
    uint8_t mask[MASK_SIZE];
    if (masked == NULL || sample == NULL || longest > MAX_HEADER_SIZE ||
        !decrypter_mask(decrypter, keys->current.suite, keys->header_key, sample, mask))
        return false;
    uint8_t *bytes = memcpy(header->bytes, masked, longest);
    const bool is_long = bytes[0] & QUIC_LONG_HEADER;
    bytes[0] ^= mask[0] & (is_long ? 0x0f : 0x1f);
    const size_t number_size = (bytes[0] & 3U) + 1;
    uint32_t low = 0;
    for (size_t i = 0; i < number_size; i++) {
        bytes[number_offset + i] ^= mask[1 + i];
        low = low << 8 | bytes[number_offset + i];
    }
    header->size = number_offset + number_size;
    header->number = quic_number_expand(keys->next_number, low, number_size);
    header->phase = !is_long && (bytes[0] & KEY_PHASE);
    return true;
}

/* RFC 9001 §6.1. The header key stays. */
static bool update(struct quic_keys *keys)
{
    const struct cipher_suite *suite = keys->current.suite;
    const struct secret old = keys->secret;
    keys->previous = keys->current;
    keys->phase = !keys->phase;
    return expand(keys->version, suite, &old, "ku", keys->secret.bytes, old.size) &&
           traffic_key_derive(&keys->current, suite, &keys->secret, keys->version->label_prefix);
}

static bool open_with(const struct traffic_key *key, struct decrypter *decrypter,
                      const struct clear_header *header, struct reader packet,
                      struct reader *frames)
{
    reader_skip(&packet, header->size);
    return key->suite != NULL &&
           decrypter_open(decrypter, key, header->number, reader_over(header->bytes, header->size),
                          reader_slice(&packet, reader_left(&packet)), frames);
}

bool quic_keys_open(struct quic_keys *keys, struct decrypter *decrypter, struct reader packet,
                    size_t number_offset, struct reader *frames)
{
    struct clear_header header;
    if (keys->version == NULL || !unmask(keys, decrypter, packet, number_offset, &header))
        return false;
    /* The other phase is the one before if the packet is old, and else the next (RFC 9001 §6.5). */
    if (header.phase != keys->phase && header.number < keys->next_number)
        return open_with(&keys->previous, decrypter, &header, packet, frames);
    struct quic_keys next = *keys;
    if ((header.phase != keys->phase && !update(&next)) ||
        !open_with(&next.current, decrypter, &header, packet, frames))
        return false;
    next.next_number = MAX_OF(keys->next_number, header.number + 1);
    *keys = next;
    return true;
}
