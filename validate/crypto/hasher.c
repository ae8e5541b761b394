#include "validate/crypto/hasher.h"

#include <openssl/crypto.h>
#include <openssl/err.h>
#include <openssl/evp.h>

#include "base/memory.h"
#include "decode/algorithm.h"
#include "decode/name.h"

void crypto_begin(void)
{
    /* If it fails, so does each later call, and that is reported as a refusal. */
    (void)OPENSSL_init_crypto(OPENSSL_INIT_NO_ATEXIT, NULL);
}

void crypto_clear_errors(void)
{
    for (unsigned long code = ERR_get_error(); code != 0; code = ERR_get_error()) {
        if (ERR_GET_REASON(code) == ERR_R_MALLOC_FAILURE)
            memory_exhausted();
    }
}

const char *crypto_library_version(void)
{
    return OpenSSL_version(OPENSSL_VERSION);
}

static void release(struct hasher_slot *slot)
{
    EVP_MD_CTX_free(slot->context);
    EVP_MD_free(slot->digest);
    *slot = (struct hasher_slot){0};
}

void hasher_free(struct hasher *hasher)
{
    for (size_t i = 0; i < HASHER_SLOTS; i++)
        release(&hasher->slots[i]);
}

static struct hasher_slot *slot_for(struct hasher *hasher, const char *name)
{
    struct hasher_slot *slot = hasher->slots;
    for (; slot->name != NULL; slot++) {
        if (slot->name == name || strcmp(slot->name, name) == 0)
            return slot;
        if (slot == &hasher->slots[HASHER_SLOTS - 1])
            break;
    }
    release(slot);
    *slot = (struct hasher_slot){name, EVP_MD_fetch(NULL, name, NULL), EVP_MD_CTX_new()};
    crypto_clear_errors();
    if (slot->context == NULL)
        memory_exhausted();
    return slot;
}

const EVP_MD *hasher_find(struct hasher *hasher, const char *name)
{
    return slot_for(hasher, name)->digest;
}

size_t hasher_run(struct hasher *hasher, const char *name, const struct hash_input *inputs,
                  size_t count, uint8_t *out)
{
    const struct hasher_slot *slot = slot_for(hasher, name);
    bool good = slot->digest != NULL && EVP_DigestInit_ex2(slot->context, slot->digest, NULL) == 1;
    for (size_t i = 0; good && i < count; i++)
        good = EVP_DigestUpdate(slot->context, inputs[i].bytes, inputs[i].size) == 1;
    unsigned int size = 0;
    if (good && EVP_DigestFinal_ex(slot->context, out, &size) == 1)
        return size;
    crypto_clear_errors();
    return 0;
}

bool hasher_fingerprint(struct hasher *hasher, const struct hash_input *inputs, size_t count,
                        uint8_t out[FINGERPRINT_SIZE])
{
    return hasher_run(hasher, "SHA256", inputs, count, out) == FINGERPRINT_SIZE;
}

size_t hasher_ds(struct hasher *hasher, const struct record *key, uint8_t digest_type,
                 uint8_t out[DIGEST_SIZE_MAX])
{
    const struct digest *digest = digest_find(digest_type);
    if (digest->standing == STANDING_UNIMPLEMENTED)
        return 0;
    uint8_t owner[NAME_SIZE_MAX];
    const struct hash_input inputs[] = {{owner, name_lower(owner, key->owner)},
                                        {key->rdata, key->rdata_size}};
    return hasher_run(hasher, digest->hash, inputs, COUNT_OF(inputs), out);
}

bool hasher_nsec3(struct hasher *hasher, const uint8_t *name, const struct nsec3 *parameters,
                  uint8_t out[NSEC3_HASH_SIZE])
{
    if (parameters->algorithm != NSEC3_ALGORITHM_SHA1)
        return false;
    uint8_t lower[NAME_SIZE_MAX];
    struct hash_input inputs[] = {{lower, name_lower(lower, name)},
                                  {parameters->salt, parameters->salt_size}};
    for (uint32_t round = 0; round <= parameters->iterations; round++) {
        if (hasher_run(hasher, "SHA1", inputs, COUNT_OF(inputs), out) != NSEC3_HASH_SIZE)
            return false;
        inputs[0] = (struct hash_input){out, NSEC3_HASH_SIZE};
    }
    return true;
}

size_t ds_digest(const struct record *key, uint8_t digest_type, uint8_t out[DIGEST_SIZE_MAX])
{
    struct hasher hasher = {0};
    const size_t size = hasher_ds(&hasher, key, digest_type, out);
    hasher_free(&hasher);
    return size;
}
