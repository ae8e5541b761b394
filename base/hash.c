#include "base/hash.h"

#include <endian.h>
#include <string.h>
#include <sys/random.h>
#include <time.h>

enum {
    SECRET_WORDS = 3,
};

/* The fractional digits of pi. */
static const uint64_t fixed_secret[SECRET_WORDS] = {0x243f6a8885a308d3U, 0x13198a2e03707345U,
                                                    0xa4093822299f31d1U};
static uint64_t process_secret[SECRET_WORDS];

__attribute__((constructor)) static void seed(void)
{
    if (getentropy(process_secret, sizeof process_secret) == 0)
        return;
    for (size_t i = 0; i < SECRET_WORDS; i++)
        process_secret[i] = fixed_secret[i] * ((uintptr_t)&i ^ (uint64_t)time(NULL) << 1 ^ 1);
}

/* The two halves of the full product, folded together. */
static uint64_t fold(uint64_t a, uint64_t b)
{
#ifdef __SIZEOF_INT128__
    const __uint128_t product = (__uint128_t)a * b;
    return (uint64_t)product ^ (uint64_t)(product >> 64);
#else
    const uint64_t a_low = (uint32_t)a;
    const uint64_t b_low = (uint32_t)b;
    const uint64_t middle = (a >> 32) * b_low + (a_low * b_low >> 32);
    const uint64_t other = a_low * (b >> 32) + (uint32_t)middle;
    return a * b ^ ((a >> 32) * (b >> 32) + (middle >> 32) + (other >> 32));
#endif
}

static uint64_t load64(const uint8_t *bytes)
{
    uint64_t word = 0;
    memcpy(&word, bytes, sizeof word);
    return le64toh(word);
}

static uint64_t load32(const uint8_t *bytes)
{
    uint32_t word = 0;
    memcpy(&word, bytes, sizeof word);
    return le32toh(word);
}

static uint64_t add_words(const uint64_t *secret, uint64_t state, uint64_t a, uint64_t b)
{
    return fold(a ^ secret[0], b ^ state);
}

static uint64_t finish(const uint64_t *secret, uint64_t state, size_t size)
{
    return fold(state ^ secret[1], secret[2] ^ size);
}

static uint64_t hash_with(const uint64_t *secret, const uint8_t *bytes, size_t size, uint64_t chain)
{
    uint64_t state = chain ^ secret[1];
    uint64_t a = 0;
    uint64_t b = 0;
    /* The last words overlap those before them, which saves a loop over single bytes. */
    if (size > 16) {
        for (size_t done = 0; size - done > 16; done += 16)
            state = add_words(secret, state, load64(bytes + done), load64(bytes + done + 8));
        a = load64(bytes + size - 16);
        b = load64(bytes + size - 8);
    } else if (size >= 8) {
        a = load64(bytes);
        b = load64(bytes + size - 8);
    } else if (size >= 4) {
        a = load32(bytes);
        b = load32(bytes + size - 4);
    } else if (size > 0) {
        a = (uint64_t)bytes[0] << 16 | (uint64_t)bytes[size / 2] << 8 | bytes[size - 1];
    }
    return finish(secret, add_words(secret, state, a, b), size);
}

uint64_t hash_bytes(const void *bytes, size_t size, uint64_t chain)
{
    return hash_with(process_secret, bytes, size, chain);
}

uint64_t hash_number(uint64_t value, uint64_t chain)
{
    return fold(fold(value ^ process_secret[0], chain ^ process_secret[1]), process_secret[2]);
}

uint64_t hash_pair(uint64_t first, uint64_t second, uint64_t chain)
{
    /* The chain goes in apart, so that no change of `second` can undo one of it. */
    return fold(fold(first ^ process_secret[0], second ^ process_secret[1]) ^ chain,
                process_secret[2]);
}

uint64_t hash_stable(const void *bytes, size_t size)
{
    return hash_with(fixed_secret, bytes, size, 0);
}

uint64_t hash_stable_begin(void)
{
    return fixed_secret[1];
}

uint64_t hash_stable_add(uint64_t state, struct hash_words words)
{
    return add_words(fixed_secret, state, words.first, words.second);
}

uint64_t hash_stable_end(uint64_t state, struct hash_words words, size_t size)
{
    return finish(fixed_secret, hash_stable_add(state, words), size);
}
