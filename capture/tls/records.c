#include "capture/tls/records.h"

#include <string.h>

enum {
    ASSOCIATED_SIZE = 13, /* in TLS 1.2 */
};

static bool is_tls12(const struct key_source *source)
{
    return source->suite != NULL && !source->suite->is_tls13;
}

static bool find_secret(const struct record_keys *keys, const struct key_source *source,
                        enum epoch epoch, struct secret *secret)
{
    static const enum secret_label labels[][2] = {
        [EPOCH_EARLY] = {SECRET_CLIENT_EARLY, SECRET_CLIENT_EARLY},
        [EPOCH_HANDSHAKE] = {SECRET_CLIENT_HANDSHAKE, SECRET_SERVER_HANDSHAKE},
        [EPOCH_TRAFFIC] = {SECRET_CLIENT_TRAFFIC, SECRET_SERVER_TRAFFIC},
    };
    if (epoch == EPOCH_EARLY && (keys->is_server || !source->offers_early_data))
        return false;
    return secrets_find(source->secrets, source->client_random,
                        is_tls12(source) ? SECRET_MASTER : labels[epoch][keys->is_server], secret);
}

bool records_have_secret(const struct record_keys *keys, const struct key_source *source)
{
    struct secret secret;
    return keys->epoch == EPOCH_TRAFFIC || find_secret(keys, source, EPOCH_TRAFFIC, &secret);
}

/* The block holds the client's key, the server's, and then the fixed parts of their nonces. */
static bool derive_tls12(struct record_keys *keys, const struct key_source *source)
{
    const struct cipher_suite *suite = source->suite;
    const size_t key_size = suite->key_size;
    const size_t iv_size = AEAD_NONCE_SIZE - (size_t)suite->explicit_nonce_size;
    uint8_t block[2 * (MAX_KEY_SIZE + AEAD_NONCE_SIZE)];
    if (!find_secret(keys, source, EPOCH_TRAFFIC, &keys->secret) ||
        !cipher_key_block(suite, &keys->secret, source->client_random, source->server_random, block,
                          2 * (key_size + iv_size)))
        return false;
    keys->key = (struct traffic_key){.suite = suite};
    memcpy(keys->key.key, block + keys->is_server * key_size, key_size);
    memcpy(keys->key.iv, block + 2 * key_size + keys->is_server * iv_size, iv_size);
    return true;
}

static void set_number(uint8_t *to, uint64_t value, size_t size)
{
    for (size_t i = 0; i < size; i++)
        to[size - 1 - i] = (uint8_t)(value >> 8 * i);
}

/* RFC 5246 §6.2.3.3. GCM's nonce is in the record (RFC 5288 §3), and ChaCha20's is the record's
 * number (RFC 7905 §2). */
static bool open_tls12(struct record_keys *keys, const struct key_source *source,
                       struct reader record, struct plain_record *plain)
{
    if (keys->epoch == EPOCH_NONE && !derive_tls12(keys, source))
        return false;
    plain->type = reader_u8(&record);
    const uint16_t version = reader_u16(&record);
    reader_skip(&record, 2);
    uint64_t nonce = keys->number;
    if (source->suite->explicit_nonce_size > 0) {
        nonce = (uint64_t)reader_u32(&record) << 32;
        nonce |= reader_u32(&record);
    }
    uint8_t associated[ASSOCIATED_SIZE];
    set_number(associated, keys->number, 8);
    set_number(associated + 8, plain->type, 1);
    set_number(associated + 9, version, 2);
    set_number(associated + 11, reader_left(&record) - AEAD_TAG_SIZE, 2);
    if (!decrypter_open(source->decrypter, &keys->key, nonce,
                        reader_over(associated, sizeof associated), record, &plain->content))
        return false;
    keys->epoch = EPOCH_TRAFFIC;
    keys->number++;
    return true;
}

/* RFC 8446 §5.2: the content is followed by its type, and then by any number of zeros. */
static bool open_under(struct record_keys *keys, const struct key_source *source,
                       struct reader record, struct plain_record *plain)
{
    const struct reader header = reader_slice(&record, RECORD_HEADER_SIZE);
    struct reader *content = &plain->content;
    if (!decrypter_open(source->decrypter, &keys->key, keys->number, header, record, content))
        return false;
    keys->number++;
    for (plain->type = 0; plain->type == 0 && content->size > 0;)
        plain->type = content->data[--content->size];
    return true;
}

/* Tries the record as the first under the secret of `next`, and if it is, goes on with those keys.
 * Until the server has named its suite, each is tried. */
static bool open_first(struct record_keys *keys, struct record_keys next,
                       const struct key_source *source, struct reader record,
                       struct plain_record *plain)
{
    const struct cipher_suite *suite = NULL;
    for (size_t i = 0; (suite = cipher_suite_tls13(i)) != NULL; i++) {
        if ((source->suite == NULL || source->suite == suite) &&
            traffic_key_derive(&next.key, suite, &next.secret, "") &&
            open_under(&next, source, record, plain)) {
            *keys = next;
            return true;
        }
    }
    return false;
}

/* One rule serves for EndOfEarlyData, Finished and KeyUpdate, so none of them need be read: a
 * record that the present key does not open is the first under a later key. */
static bool open_tls13(struct record_keys *keys, const struct key_source *source,
                       struct reader record, struct plain_record *plain)
{
    if (keys->epoch != EPOCH_NONE && open_under(keys, source, record, plain))
        return true;
    struct record_keys next = {keys->is_server, keys->epoch, .secret.size = keys->secret.size};
    if (keys->epoch == EPOCH_TRAFFIC) /* RFC 8446 §7.2 */
        return cipher_expand_label(keys->key.suite, &keys->secret, "traffic upd", next.secret.bytes,
                                   next.secret.size) &&
               open_first(keys, next, source, record, plain);
    while (next.epoch++ < EPOCH_TRAFFIC) {
        if (find_secret(keys, source, next.epoch, &next.secret) &&
            open_first(keys, next, source, record, plain))
            return true;
    }
    return false;
}

bool records_open(struct record_keys *keys, const struct key_source *source, struct reader record,
                  struct plain_record *plain)
{
    return is_tls12(source) ? open_tls12(keys, source, record, plain)
                            : open_tls13(keys, source, record, plain);
}
