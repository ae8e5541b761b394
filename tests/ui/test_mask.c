/* --mask-clients, in every output. */
#include "analyze/mask/message_mask.h"
#include "tests/support/outcome.h"
#include "tests/support/program.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

#define CLIENT "198.51.100.77"
#define CLIENT_BYTES "\xc6\x33\x64\x4d"
#define RESOLVER "192.0.2.99"
#define SUBNET_BYTES "\xcb\x00\x71" /* 203.0.113.0/24 */
#define COOKIE "cOOkie!!"
#define DEVICE "\x02\x42\xac\x11\x00\x02"
#define OPTIONS                                                                                    \
    "\x00\x08\x00\x07\x00\x01\x18\x00" SUBNET_BYTES "\x00\x0a\x00\x08" COOKIE                      \
    "\xfd\xe9\x00\x06" DEVICE "\x00\x03\x00\x03one"

/* The stand-in is from
 * `openssl mac -digest SHA256 -macopt key:KEY HMAC`, with the top four bits of the address set. */
#define MASK_KEY "0123456789abcdef"
#define MASKED_CLIENT "241.44.93.253"

static struct scenario *capture;
static const char *key_path;

static struct test_bytes with_options(struct test_bytes message)
{
    struct text wire = {0};
    text_append(&wire, message.data, message.size - 2);
    text_wire_u16(&wire, sizeof OPTIONS - 1);
    text_append(&wire, OPTIONS, sizeof OPTIONS - 1);
    const size_t size = wire.size;
    return (struct test_bytes){(uint8_t *)scratch_keep(&wire), size};
}

/* A resolver fails its client, since the zone's signature has expired. */
static int make_capture(void **state)
{
    (void)state;
    const struct test_zone *root = ZONE(".", NULL);
    const struct test_zone *zone = ZONE("shop.", root);
    capture = scenario_create(root);
    capture->client = RESOLVER;
    EXCHANGE(capture, "www.shop.", TYPE_A, .client = CLIENT, .server = RESOLVER, .id = 7,
             .no_reply = true,
             .query_wire = with_options(
                 MESSAGE(.id = 7, .flags = FLAG_RD, .qname = "www.shop.", .qtype = TYPE_A)));
    scenario_chain(capture, zone);
    EXCHANGE(capture, "www.shop.", TYPE_A,
             .answer = SIGNED(zone->zsk, test_records("www.shop. A 192.0.2.1"),
                              .expiration = TEST_NOW - TEST_DAY));
    EXCHANGE(capture, "www.shop.", TYPE_A, .client = CLIENT, .server = RESOLVER, .id = 7,
             .no_query = true,
             .reply_wire = with_options(MESSAGE(.id = 7, .flags = FLAG_QR | FLAG_RD | FLAG_RA,
                                                .rcode = RCODE_SERVFAIL, .qname = "www.shop.",
                                                .qtype = TYPE_A)));
    EXCHANGE(capture, "shop.", TYPE_SOA, .client = CLIENT, .answer = zone->soa, .no_query = true);
    EXCHANGE(capture, "shop.", TYPE_SOA, .client = CLIENT, .answer = zone->soa, .tcp = true);
    EXCHANGE(capture, "shop.", TYPE_SOA, .client = "2001:db8:cafe::7", .server = "2001:db8::53",
             .answer = zone->soa);
    key_path = scratch_write("mask.key", MASK_KEY "\r\n", sizeof MASK_KEY + 1);
    return 0;
}

#define INPUT "--anchor", scenario_anchor_file(capture), scenario_pcap(capture)
#define HOLDS(result, part)                                                                        \
    (memmem((result).out, (result).out_size, part, sizeof(part) - 1) != NULL)

static bool shows_client(struct program_result result)
{
    assert_status(result, 0);
    return HOLDS(result, CLIENT) || HOLDS(result, CLIENT_BYTES) || HOLDS(result, "cafe::") ||
           HOLDS(result, "\x0d\xb8\xca\xfe") || HOLDS(result, "203.0.113") ||
           HOLDS(result, SUBNET_BYTES) || HOLDS(result, COOKIE) || HOLDS(result, "634F4F6B") ||
           HOLDS(result, "634f4f6b") || HOLDS(result, DEVICE) || HOLDS(result, "rrsight-test-");
}

static void no_output_shows_a_client_or_a_folder(void **state)
{
    (void)state;
    static const char *const forms[][4] = {
        {"report", "-v", "--records", "--format=text"},
        {"report", "-v", "--records", "--format=jsonl"},
        {"report", "-v", "--records", "--format=csv"},
        {"report", "-v", "--records", "--format=html"},
        {"report", "-v", "--records", "--format=pcapng"},
        {"summary", "--all", "--all", "--format=json"},
        {"summary", "--all", "--all", "--format=html"},
        {"explain", "-v", "--frame=10", "--format=html"},
        {"trace", "--type=A", "--name=www.shop", "--format=text"},
        {"trace", "--type=A", "--name=www.shop", "--format=json"},
    };
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        const char *const *form = forms[i];
        assert_true(shows_client(RRSIGHT(form[0], form[1], form[2], form[3], INPUT)));
        assert_false(
            shows_client(RRSIGHT(form[0], form[1], form[2], form[3], INPUT, "--mask-clients")));
    }
    assert_true(shows_client(RRSIGHT("diff", INPUT, scenario_pcap(capture))));
    assert_false(shows_client(RRSIGHT("diff", INPUT, scenario_pcap(capture), "--mask-clients")));
}

static void a_followed_pipe_is_masked_alike(void **state)
{
    (void)state;
    size_t size = 0;
    const char *bytes = scratch_read(scenario_pcap(capture), &size);
    const char *anchor = scenario_anchor_file(capture);
    const struct program_result live =
        PROGRAM(.args = ARGS("report", "--format=csv", "--follow", "-", "--mask-key", key_path,
                             "--anchor", anchor),
                .input = bytes, .input_size = size);
    assert_false(shows_client(live));
    assert_string_equal(live.out,
                        RRSIGHT("report", "--format=csv", INPUT, "--mask-key", key_path).out);
}

static void a_key_fixes_the_stand_ins_and_servers_stay(void **state)
{
    (void)state;
    const char *out = RRSIGHT("report", "--format=jsonl", INPUT, "--mask-key", key_path).out;
    assert_contains(out, "\"src\":\"" MASKED_CLIENT "\"");
    assert_contains(out, "\"src\":\"" RESOLVER "\",\"sport\":53,");
    assert_contains(out, "\"src\":\"" RESOLVER "\",\"sport\":52768");
    assert_contains(out, "\"src\":\"2001:db8::53\"");
    assert_contains(out, "\"one\"");
    assert_string_not_equal(RRSIGHT("report", "--format=csv", INPUT, "--mask-clients").out,
                            RRSIGHT("report", "--format=csv", INPUT, "--mask-clients").out);

    out = RRSIGHT("report", INPUT, "--mask-key", key_path, "--host", CLIENT).out;
    assert_contains(out, "SERVFAIL");
    assert_lacks(out, "DNSKEY");
}

static void a_masked_capture_gives_the_same_verdicts_and_findings(void **state)
{
    (void)state;
    const char *path = scratch_path("masked.pcapng");
    assert_status(RRSIGHT("report", "--format=pcapng", "-o", path, INPUT, "--mask-clients"), 0);
    const struct outcome *plain = JUDGE(capture);
    const struct outcome *masked = JUDGE(capture, .paths = &path, .path_count = 1);
    assert_int_equal(masked->message_count, plain->message_count);
    assert_int_equal(plain->verdicts[VERDICT_BOGUS], 1);
    for (size_t i = 0; i < plain->message_count; i++) {
        assert_int_equal(masked->messages[i].verdict, plain->messages[i].verdict);
        assert_int_equal(masked->messages[i].pairing.state, plain->messages[i].pairing.state);
        assert_int_equal(masked->messages[i].findings.count, plain->messages[i].findings.count);
    }
}

static void a_cut_or_damaged_message_hides_its_options_and_stays_malformed(void **state)
{
    (void)state;
    struct error error;
    struct pseudonyms *pseudonyms = pseudonyms_create(NULL, &error);
    const struct test_bytes whole = with_options(
        MESSAGE(.qname = "shop.", .qtype = TYPE_A, .answer = test_records("shop. A 192.0.2.1")));
    const size_t options = whole.size - (sizeof OPTIONS - 1);
    for (size_t place = 4; place < whole.size; place++) {
        uint8_t *wire = arena_copy(scratch_arena(), whole.data, whole.size);
        const size_t size = place < options ? whole.size : place;
        wire[place] ^= place < options ? 0x41 : 0;
        struct message message;
        const bool was_sound = message_parse(&message, wire, size, scratch_arena());
        const bool has_options = message.edns.present && message.edns.options_size > 0;
        message_mask(pseudonyms, wire, size);
        assert_int_equal(message_parse(&message, wire, size, scratch_arena()), was_sound);
        /* Damage to its type makes the OPT record data, which is not ours to mask. */
        if (has_options || !was_sound)
            assert_null(memmem(wire, size, COOKIE, 4));
    }
    pseudonyms_destroy(pseudonyms);
}

static void what_cannot_be_masked_is_refused(void **state)
{
    (void)state;
    struct program_result result =
        RRSIGHT("report", INPUT, "--mask-key", scratch_write("k", "x", 1));
    assert_status(result, 2);
    assert_contains(result.err, "openssl rand");
    result = RRSIGHT("report", INPUT, "--mask-clients", "--host", "198.51.100.0/24");
    assert_status(result, 2);
    assert_contains(result.err, "--filter");
    assert_status(RRSIGHT("report", INPUT, "--mask-key", key_path, "-o", key_path), 2);
    assert_contains(scratch_read(key_path, NULL), MASK_KEY);
    assert_status(RRSIGHT("merge", "--mask-clients", scratch_path("none.json")), 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_output_shows_a_client_or_a_folder),
        cmocka_unit_test(a_followed_pipe_is_masked_alike),
        cmocka_unit_test(a_key_fixes_the_stand_ins_and_servers_stay),
        cmocka_unit_test(a_masked_capture_gives_the_same_verdicts_and_findings),
        cmocka_unit_test(a_cut_or_damaged_message_hides_its_options_and_stays_malformed),
        cmocka_unit_test(what_cannot_be_masked_is_refused),
    };
    return cmocka_run_group_tests(tests, make_capture, NULL);
}
