/* TLS, DoT, HTTP/1.1 and HTTP/2, behind the decryption: the input is plain text, sealed here.
 *
 * Its first byte is of the flags in `enum setup`. Then come records, each after a byte of the flags
 * in `enum record_flag` and its size in two. */
#include <stdlib.h>

#include "base/hash.h"
#include "capture/stream/held_bytes.h"
#include "capture/tls/hello.h"
#include "capture/tls/records.h"
#include "capture/tls/session.h"
#include "tests/capture/craft.h"

enum setup {
    SETUP_TLS12 = 0x01,
    SETUP_HTTPS = 0x02,
    SETUP_NO_HELLOS = 0x04, /* the input brings its own */
};

enum record_flag {
    FLAG_SERVER = 0x01,
    FLAG_TYPE = 0x06,      /* how far below RECORD_DATA */
    FLAG_AS_IT_IS = 0x08,  /* not sealed */
    FLAG_NEXT_KEYS = 0x10, /* TLS 1.3 */
    FLAG_GAP = 0x20,       /* before it */
};

enum {
    SUITE_TLS13 = 0x1301,
    SUITE_TLS12 = 0xcca9,
    VERSION = 0x0303,
};

/* Every random and every secret is all zeros. */
struct end {
    struct secret secret;
    struct traffic_key key;
    uint64_t number;
    struct held_bytes *held;
    struct flow flow;
};

struct run {
    const struct cipher_suite *suite;
    struct outlet outlet;
    struct tls_session *session;
    struct end ends[2];
    frame_id frame;
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check_event(void *context, const struct event *event)
{
    const struct run *run = context;
    if (event->frame > run->frame || event->origin != ORIGIN_DECRYPTED ||
        event->size > UINT16_MAX ||
        (event->kind == EVENT_MESSAGE && (event->size != event->wire_size || event->size == 0)))
        abort();
    hash_bytes(event->data, event->size, 0); /* reads every byte, for the sanitizers to see */
}

static void deliver(struct run *run, size_t side, struct reader bytes, bool after_gap)
{
    struct end *end = &run->ends[side];
    run->frame++;
    const struct arrival arrival = {run->frame, (timestamp)run->frame * SECOND, {&run->frame, 1}};
    struct delivery delivery = {.outlet = &run->outlet, .flow = &end->flow, .arrival = &arrival};
    tls_session_deliver(run->session, side, &delivery);
    if (after_gap)
        delivery.consumer->take_gap(&(struct gap){LOSS_TCP_GAP, .arrival = arrival}, &delivery);
    held_bytes_feed(&end->held, bytes, arrival.frames, &delivery);
}

static struct reader reader_of(const struct text *text)
{
    return reader_over((const uint8_t *)text->data, text->size);
}

static void put_header(struct text *out, uint8_t type, size_t size)
{
    text_char(out, (char)type);
    text_wire_u16(out, VERSION);
    text_wire_u16(out, (uint16_t)size);
}

static void send_sealed(struct run *run, size_t side, uint8_t type, struct reader content,
                        bool after_gap)
{
    struct end *end = &run->ends[side];
    struct text plain = {0};
    struct text associated = {0};
    struct text record = {0};
    text_append(&plain, content.data, content.size);
    if (run->suite->is_tls13) {
        text_char(&plain, (char)type);
        type = RECORD_DATA;
        put_header(&associated, type, plain.size + AEAD_TAG_SIZE);
    } else {
        text_wire_u32(&associated, 0);
        text_wire_u32(&associated, (uint32_t)end->number);
        put_header(&associated, type, plain.size);
    }
    put_header(&record, type, plain.size + AEAD_TAG_SIZE);
    craft_seal(&record, &end->key, end->number++, reader_of(&associated), reader_of(&plain));
    deliver(run, side, reader_of(&record), after_gap);
    text_free(&plain);
    text_free(&associated);
    text_free(&record);
}

/* A hello, and a ChangeCipherSpec. */
static void send_hello(struct run *run, size_t side)
{
    const size_t size = side == 0 ? 41 : 38;
    struct text out = {0};
    put_header(&out, RECORD_HANDSHAKE, HANDSHAKE_HEADER_SIZE + size);
    text_wire_u32(&out, (uint32_t)((HANDSHAKE_CLIENT_HELLO + side) << 24 | size));
    text_wire_u16(&out, VERSION);
    text_repeat(&out, 0, TLS_RANDOM_SIZE + 1);
    if (side == 0)
        text_wire_u16(&out, 2);
    text_wire_u16(&out, run->suite->code);
    text_append(&out, side == 0 ? "\1" : "", 2 - side);
    put_header(&out, RECORD_CHANGE_CIPHER, 1);
    text_char(&out, 1);
    deliver(run, side, reader_of(&out), false);
    text_free(&out);
}

static void set_keys(struct run *run, size_t side)
{
    static const uint8_t random[TLS_RANDOM_SIZE];
    struct end *end = &run->ends[side];
    uint8_t block[2 * (MAX_KEY_SIZE + AEAD_NONCE_SIZE)];
    end->number = 0;
    end->key.suite = run->suite;
    if (run->suite->is_tls13) {
        traffic_key_derive(&end->key, run->suite, &end->secret, "");
    } else if (cipher_key_block(run->suite, &(struct secret){.size = MAX_SECRET_SIZE}, random,
                                random, block, sizeof block)) {
        memcpy(end->key.key, block + side * MAX_KEY_SIZE, MAX_KEY_SIZE);
        memcpy(end->key.iv, block + (size_t)2 * MAX_KEY_SIZE + side * AEAD_NONCE_SIZE,
               AEAD_NONCE_SIZE);
    }
}

static void send_record(struct run *run, uint8_t flags, struct reader content)
{
    const size_t side = flags & FLAG_SERVER;
    struct secret *secret = &run->ends[side].secret;
    const struct secret old = *secret;
    if ((flags & FLAG_NEXT_KEYS) && run->suite->is_tls13 &&
        cipher_expand_label(run->suite, &old, "traffic upd", secret->bytes, secret->size))
        set_keys(run, side);
    if (flags & FLAG_AS_IT_IS)
        deliver(run, side, content, flags & FLAG_GAP);
    else
        send_sealed(run, side, (uint8_t)(RECORD_DATA - (flags & FLAG_TYPE) / 2), content,
                    flags & FLAG_GAP);
}

/* The input is read as a key log too, after the lines that the run needs. */
static struct secrets *create_secrets(struct reader input)
{
    struct secrets *secrets = secrets_create();
    struct text log = {0};
    text_printf(&log, "CLIENT_RANDOM %064d %096d\n", 0, 0);
    text_printf(&log, "CLIENT_TRAFFIC_SECRET_0 %064d %064d\n", 0, 0);
    text_printf(&log, "SERVER_TRAFFIC_SECRET_0 %064d %064d\n", 0, 0);
    secrets_add_text(secrets, reader_of(&log));
    secrets_add_text(secrets, input);
    text_free(&log);
    return secrets;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct reader input = reader_over(data, size);
    const uint8_t setup = reader_u8(&input);
    struct run run = {.suite = cipher_suite_find(setup & SETUP_TLS12 ? SUITE_TLS12 : SUITE_TLS13)};
    run.outlet = (struct outlet){check_event, &run, .secrets = create_secrets(input)};
    run.session = tls_session_create(&run.outlet);
    for (size_t side = 0; side < 2; side++) {
        run.ends[side].secret.size = run.suite->hash_size;
        run.ends[side].flow.source_port = setup & SETUP_HTTPS ? PORT_HTTPS : PORT_DOT;
        set_keys(&run, side);
        if (!(setup & SETUP_NO_HELLOS))
            send_hello(&run, side);
    }
    /* The harness is of no use unless its records open. */
    if (!(setup & SETUP_NO_HELLOS)) {
        send_record(&run, 0, reader_over(NULL, 0));
        if (run.outlet.counts.decrypted_connections != 1)
            abort();
    }
    while (reader_left(&input) > 3) {
        const uint8_t flags = reader_u8(&input);
        const size_t claimed = reader_u16(&input);
        send_record(&run, flags, reader_slice(&input, MIN_OF(claimed, reader_left(&input))));
    }
    tls_session_close(run.session, &run.outlet, false);
    held_bytes_drop(&run.ends[0].held);
    held_bytes_drop(&run.ends[1].held);
    decrypter_destroy(run.outlet.decrypter);
    secrets_destroy(run.outlet.secrets);
    return 0;
}
