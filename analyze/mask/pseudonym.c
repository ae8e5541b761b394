#include "analyze/mask/pseudonym.h"

#include <errno.h>
#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <openssl/rand.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"

enum {
    MAC_SIZE = 32,
    KEY_SIZE_MIN = 16,
    KEY_SIZE_MAX = 4096,
};

struct pseudonyms {
    EVP_MAC_CTX *mac;
};

struct mask_key {
    uint8_t bytes[KEY_SIZE_MAX + 1];
    size_t size;
};

static bool read_key(const char *path, struct mask_key *key, struct error *error)
{
    FILE *file = fopen(path, "rbe");
    if (file == NULL)
        return error_set(error, "%s: %s", path, strerror(errno));
    key->size = fread(key->bytes, 1, sizeof key->bytes, file);
    const int failure = ferror(file) ? errno : 0;
    (void)fclose(file);
    if (failure != 0)
        return error_set(error, "%s: %s", path, strerror(failure));
    /* Copies of one key must agree, whatever line ending an editor gave them. */
    const bool too_long = key->size > KEY_SIZE_MAX;
    while (key->size > 0 &&
           (key->bytes[key->size - 1] == '\n' || key->bytes[key->size - 1] == '\r'))
        key->size--;
    return (key->size >= KEY_SIZE_MIN && !too_long) ||
           error_set(error,
                     "%s: a mask key has %d to %d bytes; make one with: openssl rand -hex 32", path,
                     KEY_SIZE_MIN, KEY_SIZE_MAX);
}

static bool draw_key(struct mask_key *key, struct error *error)
{
    key->size = MAC_SIZE;
    return RAND_bytes(key->bytes, MAC_SIZE) == 1 ||
           error_set(error, "OpenSSL has no random bytes for a mask key");
}

static EVP_MAC_CTX *open_mac(const struct mask_key *key, struct error *error)
{
    char digest[] = "SHA256";
    const OSSL_PARAM parameters[] = {
        OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_DIGEST, digest, 0),
        OSSL_PARAM_construct_end()};
    EVP_MAC *hmac = EVP_MAC_fetch(NULL, "HMAC", NULL);
    EVP_MAC_CTX *mac = hmac != NULL ? EVP_MAC_CTX_new(hmac) : NULL;
    EVP_MAC_free(hmac);
    if (mac != NULL && EVP_MAC_init(mac, key->bytes, key->size, parameters) == 1)
        return mac;
    EVP_MAC_CTX_free(mac);
    error_set(error, "OpenSSL refuses HMAC-SHA-256, which masking needs");
    return NULL;
}

struct pseudonyms *pseudonyms_create(const char *key_path, struct error *error)
{
    struct mask_key key = {.size = 0};
    const bool has_key = key_path != NULL ? read_key(key_path, &key, error) : draw_key(&key, error);
    const struct pseudonyms pseudonyms = {has_key ? open_mac(&key, error) : NULL};
    OPENSSL_cleanse(&key, sizeof key);
    return pseudonyms.mac != NULL ? memory_copy(&pseudonyms, sizeof pseudonyms) : NULL;
}

void pseudonyms_destroy(struct pseudonyms *pseudonyms)
{
    EVP_MAC_CTX_free(pseudonyms->mac);
    free(pseudonyms);
}

void pseudonym_of_bytes(struct pseudonyms *pseudonyms, uint8_t *bytes, size_t size)
{
    uint8_t mac[MAC_SIZE] = {0};
    size_t mac_size = 0;
    /* The key has been accepted before, so only memory can be lacking. */
    if (EVP_MAC_init(pseudonyms->mac, NULL, 0, NULL) != 1 ||
        EVP_MAC_update(pseudonyms->mac, bytes, size) != 1 ||
        EVP_MAC_final(pseudonyms->mac, mac, &mac_size, sizeof mac) != 1)
        memory_exhausted();
    for (size_t i = 0; i < size; i++)
        bytes[i] = mac[i % MAC_SIZE];
}

void pseudonym_of_address(struct pseudonyms *pseudonyms, struct address *address)
{
    const bool v4 = address->family == ADDRESS_V4;
    pseudonym_of_bytes(pseudonyms, address->bytes, v4 ? 4 : sizeof address->bytes);
    address->bytes[0] = v4 ? address->bytes[0] | 0xf0 : 0x01;
}
