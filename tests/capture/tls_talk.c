#include "tests/capture/tls_talk.h"

#include <openssl/ssl.h>

#include "capture/stream/tcp.h"
#include "tests/capture/craft.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

enum {
    BUFFER_SIZE = 32768,
    ADDRESSES_OFFSET = 12,
    ACKNOWLEDGED_OFFSET = 28,
    HANDSHAKE_ROUNDS = 4,
};

static void add_packet(struct talk *talk, size_t end, uint8_t flags, struct test_bytes data)
{
    const uint16_t ports[2] = {talk->setup.client_port, talk->setup.port};
    const struct test_bytes packet = craft_ip(
        4, PROTOCOL_TCP, craft_tcp(ports[end], ports[1 - end], talk->sequences[end], flags, data));
    memcpy(packet.data + ACKNOWLEDGED_OFFSET, craft_number(talk->sequences[1 - end], 4, true).data,
           4);
    if (end == TALK_CLIENT)
        memcpy(packet.data + ADDRESSES_OFFSET, craft_hex("c0000201 c0000235").data, 8);
    talk->sequences[end] += (uint32_t)data.size + ((flags & TCP_SYN) != 0);
    assert_true(talk->packet_count < MAX_TALK_PACKETS);
    talk->packets[talk->packet_count++] = packet;
}

/* Moves what one end has written to the other, as one packet. */
static void carry(struct talk *talk, size_t end)
{
    uint8_t buffer[BUFFER_SIZE];
    const int size = BIO_read(SSL_get_wbio(talk->ends[end]), buffer, sizeof buffer);
    if (size <= 0)
        return;
    add_packet(talk, end, TCP_ACK, (struct test_bytes){buffer, (size_t)size});
    assert_int_equal(BIO_write(SSL_get_rbio(talk->ends[1 - end]), buffer, size), size);
}

static void read_all(SSL *end)
{
    uint8_t buffer[BUFFER_SIZE];
    while (SSL_read(end, buffer, sizeof buffer) > 0)
        continue;
}

static void log_line(const SSL *end, const char *line)
{
    struct talk *talk = SSL_get_app_data(end);
    talk->keylog = arena_printf(scratch_arena(), "%s%s\n", talk->keylog, line);
}

/* With keys of its own for the session tickets, so all servers share one. */
static SSL_CTX *server_context(void)
{
    static SSL_CTX *context;
    if (context != NULL)
        return context;
    EVP_PKEY *key = EVP_EC_gen("P-256");
    X509 *certificate = X509_new();
    X509_gmtime_adj(X509_getm_notBefore(certificate), 0);
    X509_gmtime_adj(X509_getm_notAfter(certificate), 0);
    assert_true(X509_set_pubkey(certificate, key) && X509_sign(certificate, key, EVP_sha256()));
    context = SSL_CTX_new(TLS_server_method());
    assert_true(SSL_CTX_use_cert_and_key(context, certificate, key, NULL, 1));
    SSL_CTX_set_max_early_data(context, BUFFER_SIZE);
    SSL_CTX_set_options(context, SSL_OP_NO_ANTI_REPLAY);
    X509_free(certificate);
    EVP_PKEY_free(key);
    return context;
}

static SSL *create_end(struct talk *talk, SSL_CTX *context)
{
    const char *suite = talk->setup.suite;
    SSL *end = SSL_new(context);
    SSL_set_app_data(end, talk);
    SSL_set_bio(end, BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
    assert_true(SSL_set_block_padding(end, talk->setup.padding));
    if (strncmp(suite, "TLS_", 4) == 0)
        assert_true(SSL_set_ciphersuites(end, suite));
    else
        assert_true(SSL_set_cipher_list(end, suite) &&
                    SSL_set_max_proto_version(end, TLS1_2_VERSION));
    return end;
}

static void create_ends(struct talk *talk)
{
    SSL_CTX *context = SSL_CTX_new(TLS_client_method());
    SSL_CTX_set_keylog_callback(context, log_line);
    SSL *client = talk->ends[TALK_CLIENT] = create_end(talk, context);
    SSL *server = talk->ends[TALK_SERVER] = create_end(talk, server_context());
    SSL_CTX_free(context);
    SSL_set_connect_state(client);
    SSL_set_accept_state(server);
    /* The client sends a key share for X25519 alone. */
    if (talk->setup.hello_retry)
        assert_true(SSL_set1_groups_list(server, "P-384"));
    if (talk->setup.resumes != NULL)
        assert_true(
            SSL_set_session(client, SSL_get_session(talk->setup.resumes->ends[TALK_CLIENT])));
}

/* A server that does not ask for early data rejects it. */
static void step_server(const struct talk *talk, bool *in_early_data)
{
    uint8_t buffer[BUFFER_SIZE];
    SSL *server = talk->ends[TALK_SERVER];
    int status = SSL_READ_EARLY_DATA_SUCCESS;
    for (size_t size = 0; *in_early_data && status == SSL_READ_EARLY_DATA_SUCCESS;)
        status = SSL_read_early_data(server, buffer, sizeof buffer, &size);
    *in_early_data &= status != SSL_READ_EARLY_DATA_FINISH;
    if (!*in_early_data)
        read_all(server);
}

struct talk *talk_begin(struct talk_setup setup)
{
    struct talk *talk = arena_alloc(scratch_arena(), sizeof *talk);
    setup.suite = setup.suite != NULL ? setup.suite : "TLS_AES_128_GCM_SHA256";
    setup.port = setup.port != 0 ? setup.port : PORT_DOT;
    setup.client_port = setup.client_port != 0 ? setup.client_port : CRAFT_CLIENT_PORT;
    static uint32_t origin;
    origin += 1 << 20;
    *talk = (struct talk){.setup = setup, .sequences = {origin, ~origin}, .keylog = ""};
    create_ends(talk);
    SSL *client = talk->ends[TALK_CLIENT];
    add_packet(talk, TALK_CLIENT, TCP_SYN, craft_hex(""));
    add_packet(talk, TALK_SERVER, TCP_SYN | TCP_ACK, craft_hex(""));
    const struct test_bytes early = setup.early_data;
    assert_true(early.size == 0 ||
                SSL_write_early_data(client, early.data, early.size, &(size_t){0}));
    const bool accepts_early_data = early.size > 0 && !setup.rejects_early_data;
    bool in_early_data = accepts_early_data;
    for (size_t round = 0; round < HANDSHAKE_ROUNDS; round++) {
        if (SSL_do_handshake(client) > 0)
            read_all(client);
        carry(talk, TALK_CLIENT);
        step_server(talk, &in_early_data);
        carry(talk, TALK_SERVER);
    }
    assert_true(SSL_is_init_finished(client) && SSL_is_init_finished(talk->ends[TALK_SERVER]));
    assert_int_equal(SSL_session_reused(client), setup.resumes != NULL);
    assert_int_equal(SSL_get_early_data_status(client) == SSL_EARLY_DATA_ACCEPTED,
                     accepts_early_data);
    return talk;
}

size_t talk_send(struct talk *talk, size_t end, struct test_bytes bytes)
{
    assert_int_equal(SSL_write(talk->ends[end], bytes.data, (int)bytes.size), bytes.size);
    carry(talk, end);
    read_all(talk->ends[1 - end]);
    return talk->packet_count - 1;
}

void talk_update_keys(struct talk *talk)
{
    assert_true(SSL_key_update(talk->ends[TALK_CLIENT], SSL_KEY_UPDATE_REQUESTED));
}

void talk_end(struct talk *talk)
{
    for (size_t end = TALK_CLIENT; end <= TALK_SERVER; end++) {
        SSL_shutdown(talk->ends[end]);
        carry(talk, end);
        add_packet(talk, end, TCP_FIN | TCP_ACK, craft_hex(""));
    }
    SSL_free(talk->ends[TALK_CLIENT]);
    SSL_free(talk->ends[TALK_SERVER]);
}
