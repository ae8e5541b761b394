/* Any cutting of a stream into segments and fragments gives the same messages. */
#include "capture/net/ip.h"
#include "capture/stream/tcp.h"
#include "tests/capture/recording.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"

enum {
    SEEDS = 400,
    MAX_MESSAGES = 12,
    MAX_SEGMENTS = 100,
    MAX_FRAGMENTS = 6, /* of a segment */
    MAX_PACKETS = 4 * (MAX_SEGMENTS + 1) * MAX_FRAGMENTS,
};

struct trial {
    uint64_t random;
    int version;
    uint16_t next_id;
    struct test_bytes messages[MAX_MESSAGES];
    size_t message_count;
    struct test_bytes packets[MAX_PACKETS];
    size_t packet_count;
};

static size_t below(struct trial *trial, size_t bound)
{
    return random_below(&trial->random, bound);
}

/* One packet in eight is seen twice. */
static void add_packet(struct trial *trial, struct test_bytes packet)
{
    for (size_t copies = below(trial, 8) == 0 ? 2 : 1; copies > 0; copies--)
        trial->packets[trial->packet_count++] = packet;
}

static void add_datagram(struct trial *trial, uint8_t protocol, struct test_bytes payload)
{
    const uint16_t id = trial->next_id++;
    const size_t count = below(trial, 2) == 0 ? 1 : 1 + below(trial, MAX_FRAGMENTS);
    for (size_t i = 1, from = 0; from < payload.size; i++) {
        const size_t step = 8 + 8 * below(trial, payload.size / 8);
        const size_t to = i == count ? payload.size : MIN_OF(from + step, payload.size);
        const size_t overlap = from > 8 ? 8 * below(trial, 2) : 0;
        add_packet(trial,
                   craft_fragment(trial->version, protocol, id, payload, from - overlap, to));
        from = to;
    }
}

static void add_segment(struct trial *trial, uint32_t sequence, uint8_t flags,
                        struct test_bytes data)
{
    add_datagram(trial, PROTOCOL_TCP,
                 craft_tcp(PORT_DNS, CRAFT_CLIENT_PORT, sequence, flags, data));
}

static void add_stream(struct trial *trial, bool with_syn)
{
    struct test_bytes stream = craft_hex("");
    for (size_t i = 0; i < trial->message_count; i++)
        stream = CONCAT(stream, craft_prefixed(trial->messages[i]));
    const uint32_t origin = (uint32_t)(below(trial, 2) ? random_next(&trial->random) : 0xffffff00);
    if (with_syn)
        add_segment(trial, origin - 1, TCP_SYN | TCP_ACK, craft_hex(""));
    const size_t largest = (size_t)2 << below(trial, 11);
    for (size_t i = 1, from = 0; from < stream.size; i++) {
        const size_t step = i == MAX_SEGMENTS ? stream.size : 1 + below(trial, largest);
        const size_t to = MIN_OF(from + step, stream.size);
        const size_t start = below(trial, 6) == 0 ? below(trial, from + 1) : from;
        add_segment(trial, origin + (uint32_t)start, TCP_ACK, craft_slice(stream, start, to));
        from = to;
    }
}

static void shuffle(struct trial *trial)
{
    const size_t reach = (size_t)1 << below(trial, 10);
    for (size_t i = 0; i < trial->packet_count; i++) {
        const size_t other = i + below(trial, MIN_OF(reach, trial->packet_count - i));
        const struct test_bytes packet = trial->packets[i];
        trial->packets[i] = trial->packets[other];
        trial->packets[other] = packet;
    }
}

static struct trial *begin_trial(uint64_t seed)
{
    static struct trial trial;
    trial = (struct trial){.random = seed, .version = seed % 2 == 0 ? 4 : 6};
    trial.message_count = 1 + below(&trial, MAX_MESSAGES);
    for (size_t i = 0; i < trial.message_count; i++)
        trial.messages[i] = craft_message((uint16_t)i, 31 + below(&trial, 1 + seed % 5 * 300));
    return &trial;
}

/* Leaves out one packet in `loss_odds`, unless that is 0. Counts how often each message came. */
static const struct recording *play(struct trial *trial, size_t loss_odds, size_t *seen)
{
    shuffle(trial);
    struct recording *recording = recording_begin();
    for (size_t i = 0; i < trial->packet_count; i++) {
        if (loss_odds == 0 || below(trial, loss_odds) != 0)
            recording_feed(recording, trial->packets[i]);
    }
    recording_end(recording);
    for (size_t i = 0; i < recording->messages.count; i++) {
        const struct event *event = &recording->messages.items[i];
        const uint16_t id = recorded_id(event);
        assert_in_range(id, 0, trial->message_count - 1);
        assert_recorded(recording, i, trial->messages[id], event->frame);
        assert_true(i == 0 || event[-1].frame <= event->frame);
        seen[id]++;
    }
    return recording;
}

static void tcp_gives_each_message_once(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        struct trial *trial = begin_trial(seed);
        size_t seen[MAX_MESSAGES] = {0};
        add_stream(trial, seed % 3 != 0);
        const struct recording *recording = play(trial, 0, seen);
        for (size_t i = 0; i < trial->message_count; i++) {
            if (seen[i] != 1 || recording->losses.count != 0)
                fail_msg("seed %d: message %zu came %zu times", (int)seed, i, seen[i]);
        }
    }
}

static void udp_gives_each_message(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        struct trial *trial = begin_trial(seed);
        size_t seen[MAX_MESSAGES] = {0};
        for (size_t i = 0; i < trial->message_count; i++)
            add_datagram(trial, PROTOCOL_UDP,
                         craft_udp(PORT_DNS, CRAFT_CLIENT_PORT, trial->messages[i]));
        assert_int_equal(play(trial, 0, seen)->losses.count, 0);
        for (size_t i = 0; i < trial->message_count; i++)
            assert_in_range(seen[i], 1, 2);
    }
}

static void loss_never_invents_or_repeats_a_message(void **state)
{
    (void)state;
    size_t messages = 0;
    size_t losses = 0;
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        struct trial *trial = begin_trial(seed);
        size_t seen[MAX_MESSAGES] = {0};
        add_stream(trial, seed % 3 != 0);
        losses += play(trial, 10, seen)->losses.count;
        for (size_t i = 0; i < trial->message_count; i++) {
            assert_in_range(seen[i], 0, 1);
            messages += seen[i];
        }
    }
    assert_true(messages > SEEDS && losses > SEEDS / 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tcp_gives_each_message_once),
        cmocka_unit_test(udp_gives_each_message),
        cmocka_unit_test(loss_never_invents_or_repeats_a_message),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
