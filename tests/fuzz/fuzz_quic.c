/* QUIC, DoQ and HTTP/3, behind the decryption: the input is plain text, which is sealed here.
 *
 * Its first byte picks the application, version, suite and IDs. Then come packets, each after a
 * byte of the flags below and its size in two. */
#include <stdlib.h>

#include "base/hash.h"
#include "capture/quic/quic.h"
#include "capture/tls/hello.h"
#include "tests/capture/craft_quic.h"

enum setup {
    SETUP_HTTP3 = 0x01,
    SETUP_VERSION_2 = 0x02,
    SETUP_CHACHA20 = 0x04,
    SETUP_EMPTY_ID = 0x08,
    SETUP_NO_HANDSHAKE = 0x10, /* the input brings its own */
    SETUP_COUNT = 0x20,
};

enum packet_flag {
    PACKET_TYPE = 0x03, /* enum quic_packet_type */
    PACKET_FROM_SERVER = 0x04,
    PACKET_AS_IT_IS = 0x08, /* not sealed */
    PACKET_JOINED = 0x10,   /* the next goes in the same datagram */
    PACKET_KEY_UPDATE = 0x20,
    PACKET_MOVED = 0x40, /* from another port */
    PACKET_LATE = 0x80,
};

/* What is costly to make, and is made once for each setup. */
struct start {
    struct quic_ends ends;
    struct test_bytes datagrams[QUIC_SIDES];
};

struct run {
    struct quic *quic;
    struct quic_ends ends;
    frame_id frame;
    timestamp time;
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check_event(void *context, const struct event *event)
{
    const struct run *run = context;
    if (event->frame > run->frame ||
        (event->kind == EVENT_MESSAGE &&
         (event->frame != run->frame || event->size != event->wire_size ||
          event->size > UINT16_MAX)))
        abort();
    hash_bytes(event->data, event->size, 0); /* reads every byte, for the sanitizers to see */
}

static const struct start *start_of(uint8_t setup)
{
    static struct start starts[SETUP_COUNT];
    struct start *start = &starts[setup];
    if (start->ends.alpn != NULL)
        return start;
    start->ends = craft_quic_ends(NULL, setup & SETUP_HTTP3 ? "h3" : "doq", 1);
    start->ends.version = setup & SETUP_VERSION_2 ? CRAFT_QUIC_V2 : 1;
    start->ends.suite = setup & SETUP_CHACHA20 ? 0x1303 : 0x1301;
    if (setup & SETUP_EMPTY_ID)
        start->ends.ids[QUIC_CLIENT] = (struct quic_id){0};
    if (!(setup & SETUP_NO_HANDSHAKE)) {
        start->datagrams[QUIC_CLIENT] = craft_quic_greeting(&start->ends);
        start->datagrams[QUIC_SERVER] = craft_quic_answer(&start->ends);
    }
    return start;
}

static void deliver(struct run *run, enum quic_side sender, const void *bytes, size_t size)
{
    const struct flow flow = {.source_port = run->ends.ports[sender],
                              .destination_port = run->ends.ports[quic_peer(sender)]};
    const frame_id frame = ++run->frame;
    quic_expire(run->quic, run->time);
    quic_add(run->quic, &flow, (struct payload){reader_over(bytes, size), 0}, true,
             &(struct arrival){.frame = frame, .time = run->time, .frames = {&frame, 1}});
}

static void play(struct run *run, struct reader input)
{
    struct text datagram = {0};
    while (reader_left(&input) > 3) {
        const uint8_t flags = reader_u8(&input);
        const size_t claimed = reader_u16(&input);
        const struct reader content = reader_slice(&input, MIN_OF(claimed, reader_left(&input)));
        const enum quic_side sender = flags & PACKET_FROM_SERVER ? QUIC_SERVER : QUIC_CLIENT;
        if (flags & PACKET_KEY_UPDATE)
            run->ends.key_updates[sender] = (run->ends.key_updates[sender] + 1) % 4;
        run->ends.ports[QUIC_CLIENT] += (flags & PACKET_MOVED) != 0;
        run->time += flags & PACKET_LATE ? 70 * SECOND : 0;
        if (flags & PACKET_AS_IT_IS)
            text_append(&datagram, content.data, content.size);
        else
            craft_quic_seal(&datagram, &run->ends, flags & PACKET_TYPE, sender, content);
        if (flags & PACKET_JOINED)
            continue;
        deliver(run, sender, datagram.data, datagram.size);
        text_free(&datagram);
    }
    text_free(&datagram);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct reader input = reader_over(data, size);
    const struct start *start = start_of(reader_u8(&input) % SETUP_COUNT);
    struct run run = {.ends = start->ends};
    struct outlet outlet = {.handler = check_event, .context = &run, .secrets = secrets_create()};
    struct text log = {0};
    craft_quic_keylog(&log, &run.ends, CRAFT_SECRETS_ALL);
    secrets_add_text(outlet.secrets, reader_over((const uint8_t *)log.data, log.size));
    run.quic = quic_create(&outlet);
    for (enum quic_side side = 0; side < QUIC_SIDES; side++)
        deliver(&run, side, start->datagrams[side].data, start->datagrams[side].size);
    play(&run, input);
    quic_destroy(run.quic);
    decrypter_destroy(outlet.decrypter);
    secrets_destroy(outlet.secrets);
    text_free(&log);
    return 0;
}
