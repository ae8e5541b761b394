#include "capture/quic/handshake.h"

static const enum secret_label labels[QUIC_RETRY][QUIC_SIDES] = {
    [QUIC_HANDSHAKE] = {SECRET_CLIENT_HANDSHAKE, SECRET_SERVER_HANDSHAKE},
    [QUIC_0RTT] = {SECRET_CLIENT_EARLY, SECRET_CLIENT_EARLY},
    [QUIC_1RTT] = {SECRET_CLIENT_TRAFFIC, SECRET_SERVER_TRAFFIC},
};

static void release(struct first_message *message)
{
    ordered_bytes_release(&message->ordered);
    held_bytes_drop(&message->held);
}

void quic_handshake_clear(struct quic_handshake *handshake)
{
    release(&handshake->client_hello);
    release(&handshake->server_hello);
    release(&handshake->extensions);
    *handshake = (struct quic_handshake){0};
}

/* Some clients make a new ClientHello after a Retry, so all is forgotten. */
void quic_handshake_begin(struct quic_handshake *handshake, const struct quic_packet *initial)
{
    quic_handshake_clear(handshake);
    handshake->version = initial->version;
    handshake->initial_id = initial->destination;
}

static void take_bytes(struct reader bytes, const struct delivery *delivery)
{
    struct first_message *message = delivery->state;
    if (message->is_over)
        return;
    held_bytes_append(&message->held, bytes, (struct frame_span){0}, 0);
    struct reader held = held_bytes_reader(message->held);
    const size_t size = handshake_size(held);
    message->is_over = size <= held.size || held.size > MAX_HELLO_SIZE;
    if (size <= held.size)
        message->is_known = hello_parse(reader_slice(&held, size), message->type, &message->hello);
}

static struct first_message *message_in(struct quic_handshake *handshake,
                                        enum quic_packet_type type, enum quic_side sender)
{
    handshake->client_hello.type = HANDSHAKE_CLIENT_HELLO;
    handshake->server_hello.type = HANDSHAKE_SERVER_HELLO;
    handshake->extensions.type = HANDSHAKE_ENCRYPTED_EXTENSIONS;
    if (type == QUIC_INITIAL)
        return sender == QUIC_CLIENT ? &handshake->client_hello : &handshake->server_hello;
    return type == QUIC_HANDSHAKE && sender == QUIC_SERVER ? &handshake->extensions : NULL;
}

void quic_handshake_add(struct quic_handshake *handshake, enum quic_packet_type type,
                        enum quic_side sender, const struct quic_frame *frame,
                        const struct delivery *delivery)
{
    struct first_message *message = message_in(handshake, type, sender);
    if (message == NULL || message->is_over)
        return;
    struct delivery to_message = *delivery;
    to_message.state = message;
    ordered_bytes_add(&message->ordered, frame, take_bytes, &to_message);
    message->is_over |= message->ordered.is_lost;
    if (message->is_over)
        release(message);
}

static size_t memory_of(const struct first_message *message)
{
    return ordered_bytes_memory(&message->ordered) + held_bytes_memory(message->held);
}

size_t quic_handshake_memory(const struct quic_handshake *handshake)
{
    return memory_of(&handshake->client_hello) + memory_of(&handshake->server_hello) +
           memory_of(&handshake->extensions);
}

bool quic_handshake_has_secret(const struct quic_handshake *handshake, struct secrets *secrets,
                               enum quic_side side)
{
    struct secret secret;
    return secrets_find(secrets, handshake->client_hello.hello.random, labels[QUIC_1RTT][side],
                        &secret);
}

/* One packet, and the keys for its type and sender. */
struct attempt {
    struct quic_keys *keys;
    struct decrypter *decrypter;
    const struct quic_packet *packet;
    const struct quic_version *version;
    struct reader *frames;
};

static bool opens(const struct attempt *attempt)
{
    return quic_keys_open(attempt->keys, attempt->decrypter, attempt->packet->bytes,
                          attempt->packet->number_offset, attempt->frames);
}

/* The server may answer in another version than the client began with (RFC 9368 §2.3). */
static enum quic_opening open_initial(const struct attempt *attempt, const struct quic_id *id,
                                      enum quic_side sender)
{
    if (attempt->keys->version != attempt->version &&
        !quic_keys_derive_initial(attempt->keys, attempt->version, id, sender))
        return QUIC_LACKS_CIPHER;
    return opens(attempt) ? QUIC_OPENED : QUIC_BAD_TAG;
}

static enum quic_opening open_with_suite(const struct attempt *attempt,
                                         const struct cipher_suite *suite,
                                         const struct secret *secret)
{
    if (suite == NULL || !suite->is_tls13)
        return QUIC_LACKS_CIPHER;
    if (secret->size != suite->hash_size)
        return QUIC_WRONG_KEYS;
    struct quic_keys *keys = attempt->keys;
    if ((keys->version != attempt->version || keys->current.suite != suite) &&
        !quic_keys_derive(keys, attempt->version, suite, secret))
        return QUIC_LACKS_CIPHER;
    return opens(attempt) ? QUIC_OPENED : QUIC_WRONG_KEYS;
}

static enum quic_opening open_first(const struct quic_handshake *handshake, struct secrets *secrets,
                                    const struct attempt *attempt, enum quic_side sender)
{
    const enum quic_packet_type type = attempt->packet->type;
    struct secret secret;
    if (!handshake->client_hello.is_known)
        return QUIC_LACKS_HANDSHAKE;
    if (!secrets_find(secrets, handshake->client_hello.hello.random, labels[type][sender], &secret))
        return QUIC_LACKS_SECRET;
    if (type != QUIC_0RTT && handshake->server_hello.is_known)
        return open_with_suite(attempt, cipher_suite_find(handshake->server_hello.hello.suite),
                               &secret);
    /* 0-RTT uses the suite of an earlier connection, and a capture may lack the ServerHello. */
    for (size_t i = 0; cipher_suite_tls13(i) != NULL; i++) {
        if (open_with_suite(attempt, cipher_suite_tls13(i), &secret) == QUIC_OPENED)
            return QUIC_OPENED;
    }
    return type == QUIC_0RTT ? QUIC_WRONG_KEYS : QUIC_LACKS_HANDSHAKE;
}

enum quic_opening quic_handshake_open(struct quic_handshake *handshake, struct outlet *outlet,
                                      const struct quic_packet *packet, enum quic_side sender,
                                      struct reader *frames)
{
    const enum quic_packet_type type = packet->type;
    if (handshake->version == NULL)
        return QUIC_LACKS_HANDSHAKE;
    const struct attempt attempt = {&handshake->keys[type][sender], outlet_decrypter(outlet),
                                    packet, packet->version ? packet->version : handshake->version,
                                    frames};
    enum quic_opening opening = QUIC_OPENED;
    if (type == QUIC_INITIAL)
        opening = open_initial(&attempt, &handshake->initial_id, sender);
    else if (!handshake->proven[type][sender])
        opening = open_first(handshake, outlet->secrets, &attempt, sender);
    else if (!opens(&attempt))
        opening = QUIC_BAD_TAG;
    if (opening != QUIC_OPENED)
        return opening;
    handshake->proven[type][sender] = true;
    if (type == QUIC_HANDSHAKE || sender == QUIC_SERVER)
        handshake->version = attempt.version;
    /* 1-RTT packets carry on the numbers of 0-RTT (RFC 9000 §12.3). */
    if (type == QUIC_0RTT && !handshake->proven[QUIC_1RTT][sender])
        handshake->keys[QUIC_1RTT][sender].next_number = attempt.keys->next_number;
    return QUIC_OPENED;
}
