/* KEY, SIG and NXT chains, RSA/MD5, and SIG(0). */
#include "decode/dnssec.h"
#include "tests/validate/world.h"

#define JUDGE_LEGACY(scenario) JUDGE(scenario, .settings.policy = POLICY_LEGACY)

static struct world old_world(void)
{
    struct test_zone *root = ZONE(".", NULL, .legacy = true, .algorithm = 5, .bits = 512);
    struct world world = {root, ZONE("example.", root, .legacy = true, .algorithm = 1, .bits = 512),
                          scenario_create(root)};
    scenario_chain(world.scenario, world.zone);
    return world;
}

static void key_and_sig_build_a_chain_only_under_the_legacy_policy(void **state)
{
    (void)state;
    struct world world = old_world();
    const frame_id good = ask_signed_www(&world);
    const frame_id bad = ask_www(&world, SIGNED(world.zone->zsk, www_address(), .corrupt = true));
    const struct outcome *legacy = JUDGE_LEGACY(world.scenario);
    assert_verdict(legacy, good, VERDICT_SECURE);
    assert_bogus(legacy, bad, FINDING_RRSIG_INVALID);
    const struct outcome *current = JUDGE(world.scenario);
    assert_verdict(current, good, VERDICT_INDETERMINATE);
    assert_signatures(current, good, SIGNATURES_VALID);
    assert_signatures(current, bad, SIGNATURES_INVALID);
    assert_contains(assert_finding(current, good, FINDING_LEGACY_RECORDS)->hint, "--policy legacy");
}

static void nxt_denies_names_types_and_ds(void **state)
{
    (void)state;
    struct world world = old_world();
    struct scenario *scenario = world.scenario;
    const struct record_list apex =
        JOIN(world.zone->soa,
             test_zone_records(world.zone, "example. NXT m.example. NS SOA SIG KEY NXT"));
    const frame_id name =
        EXCHANGE(scenario, "a.example.", TYPE_A, .rcode = RCODE_NXDOMAIN, .authority = apex);
    const frame_id type = EXCHANGE(scenario, "example.", TYPE_MX, .authority = apex);
    const frame_id wildcard =
        EXCHANGE(scenario, "a.example.", TYPE_A, .authority = apex,
                 .answer = SIGNED(world.zone->zsk, test_records("*.example. A 192.0.2.1"),
                                  .expand = "a.example."));
    const frame_id beyond =
        EXCHANGE(scenario, "z.example.", TYPE_A, .rcode = RCODE_NXDOMAIN, .authority = apex);
    const frame_id listed = EXCHANGE(scenario, "example.", TYPE_NS, .authority = apex);
    const frame_id referral = EXCHANGE(
        scenario, "sub.example.", TYPE_A, .flags = TEST_ZERO,
        .authority = JOIN(test_records("sub.example. NS ns."),
                          test_zone_records(world.zone, "sub.example. NXT t.example. NS SIG NXT")));
    const struct outcome *outcome = JUDGE_LEGACY(scenario);
    assert_verdict(outcome, name, VERDICT_SECURE);
    assert_verdict(outcome, type, VERDICT_SECURE);
    assert_verdict(outcome, wildcard, VERDICT_SECURE);
    assert_bogus(outcome, beyond, FINDING_DENIAL_INVALID);
    assert_bogus(outcome, listed, FINDING_DENIAL_INVALID);
    assert_verdict(outcome, referral, VERDICT_INSECURE);
}

static void an_nxt_with_bit_0_set_proves_nothing(void **state)
{
    (void)state;
    struct world world = old_world();
    const struct record_list nxt =
        test_record_raw("example.", TYPE_NXT, TEST_TTL, "\1m\7example\0\x80", 12);
    const frame_id frame =
        EXCHANGE(world.scenario, "example.", TYPE_MX,
                 .authority = JOIN(world.zone->soa, SIGNED(world.zone->zsk, nxt)));
    const struct outcome *outcome = JUDGE_LEGACY(world.scenario);
    assert_verdict(outcome, frame, VERDICT_BOGUS);
    assert_finding(outcome, frame, FINDING_BITMAP_UNDEFINED);
}

/* RFC 2537 §3: the signature is a number, so leading zero octets change nothing. */
static void an_rsamd5_signature_may_have_leading_zeros(void **state)
{
    (void)state;
    struct world world = old_world();
    struct record_list answer = JOIN(SIGNED(world.zone->zsk, www_address()));
    struct record *sig = &answer.items[1];
    const size_t head = SIGNATURE_FIXED_SIZE + name_size(test_name("example."));
    uint8_t *rdata = arena_zeroed(scratch_arena(), sig->rdata_size + 2U, 1);
    memcpy(rdata, sig->rdata, head);
    memcpy(rdata + head + 2, sig->rdata + head, sig->rdata_size - head);
    sig->rdata = rdata;
    sig->rdata_size += 2;
    const frame_id frame = ask_www(&world, answer);
    assert_verdict(JUDGE_LEGACY(world.scenario), frame, VERDICT_SECURE);
}

static void a_key_of_another_protocol_stays_in_its_set_and_signs_nothing(void **state)
{
    (void)state;
    struct world world = world_bare();
    world.zone = ZONE("example.", world.root, .legacy = true);
    const struct test_key *mail = KEY("example.", .legacy = true, .protocol = 2);
    const struct test_key *odd = KEY("example.", .legacy = true, .flags = 0x1180);
    world.zone->keys =
        SIGNED(world.zone->ksk, JOIN(world.zone->ksk->record, mail->record, odd->record));
    const frame_id keys = scenario_chain(world.scenario, world.zone);
    const frame_id by_mail = ask_www(&world, SIGNED(mail, www_address()));
    const frame_id by_odd = ask_www(&world, SIGNED(odd, www_address()));
    const struct outcome *outcome = JUDGE_LEGACY(world.scenario);
    assert_verdict(outcome, keys, VERDICT_SECURE);
    assert_finding(outcome, keys, FINDING_KEY_PROTOCOL_RESERVED);
    assert_finding(outcome, keys, FINDING_KEY_FLAGS_RESERVED);
    assert_bogus(outcome, by_mail, FINDING_DNSKEY_UNUSABLE);
    assert_verdict(outcome, by_odd, VERDICT_SECURE);
}

static void sig0_is_verified_on_queries_and_responses(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    const struct test_key *key = KEY("host.example.", .legacy = true, .flags = 512);
    const struct test_bytes query = MESSAGE(.id = 1, .qname = "a.", .qtype = TYPE_A, .sig0 = key);
    const struct test_bytes reply = MESSAGE(.id = 1, .flags = FLAG_QR, .qname = "a.",
                                            .qtype = TYPE_A, .sig0 = key, .sig0_query = query);
    const frame_id response =
        EXCHANGE(scenario, "a.", TYPE_A, .id = 1, .query_wire = query, .reply_wire = reply);
    struct test_bytes changed =
        MESSAGE(.id = 2, .opcode = OPCODE_UPDATE, .qname = "a.", .qtype = TYPE_SOA, .sig0 = key);
    changed.data[MESSAGE_HEADER_SIZE + 1] = 'b';
    const frame_id tampered =
        EXCHANGE(scenario, "b.", TYPE_SOA, .no_reply = true, .query_wire = changed);
    const frame_id late =
        EXCHANGE(scenario, "a.", TYPE_A, .no_reply = true,
                 .query_wire = MESSAGE(.id = 3, .qname = "a.", .qtype = TYPE_A, .sig0 = key,
                                       .sig0_options.expiration = TEST_NOW - 1));
    assert_finding(JUDGE(scenario), response - 1, FINDING_SIG0_NO_KEY);

    const char *paths[] = {test_records_file("host.key", key->record)};
    const struct outcome *outcome = JUDGE(scenario, .key_paths = paths, .key_path_count = 1);
    assert_finding(outcome, response - 1, FINDING_SIG0_VALID);
    assert_finding(outcome, response, FINDING_SIG0_VALID);
    assert_finding(outcome, tampered, FINDING_SIG0_INVALID);
    assert_contains(assert_finding(outcome, late, FINDING_SIG0_INVALID)->message, "is valid from");

    EXCHANGE(scenario, "host.example.", TYPE_KEY, .answer = key->record);
    assert_finding(JUDGE(scenario), response, FINDING_SIG0_VALID);
}

static void a_no_key_record_is_well_formed(void **state)
{
    (void)state;
    static const uint8_t algorithms[] = {0, 1, 3, 5, 13, 252, 253, 254};
    for (size_t i = 0; i < COUNT_OF(algorithms); i++) {
        struct scenario *scenario = scenario_create(NULL);
        const uint8_t rdata[] = {0xc0, 0, 3, algorithms[i]};
        const frame_id frame = EXCHANGE(
            scenario, "example.", TYPE_KEY,
            .answer = test_record_raw("example.", TYPE_KEY, TEST_TTL, rdata, sizeof rdata));
        const struct outcome *outcome = JUDGE(scenario);
        assert_finding(outcome, frame, FINDING_KEY_EMPTY);
        assert_no_finding(outcome, frame, FINDING_RDATA_MALFORMED);
        assert_no_finding(outcome, frame, FINDING_KEY_MALFORMED);
    }
}

static void a_key_at_a_modern_apex_is_ordinary_data(void **state)
{
    (void)state;
    struct world world = world_bare();
    scenario_link(world.scenario, world.root);
    EXCHANGE(world.scenario, "example.", TYPE_DS, .answer = world.zone->ds);
    const struct test_key *host = KEY("example.", .legacy = true, .flags = 512);
    const frame_id key = EXCHANGE(world.scenario, "example.", TYPE_KEY,
                                  .answer = SIGNED(world.zone->zsk, host->record));
    const frame_id plain = ask_www(&world, www_address());
    assert_verdict(JUDGE_LEGACY(world.scenario), plain, VERDICT_INDETERMINATE);
    EXCHANGE(world.scenario, "example.", TYPE_DNSKEY, .answer = world.zone->keys);
    assert_verdict(JUDGE_LEGACY(world.scenario), key, VERDICT_SECURE);
}

static void a_key_set_that_the_ds_names_must_be_signed(void **state)
{
    (void)state;
    struct world world = world_bare();
    world.zone = ZONE("example.", world.root, .legacy = true);
    world.zone->keys = JOIN(world.zone->ksk->record, world.zone->zsk->record);
    const frame_id keys = scenario_chain(world.scenario, world.zone);
    assert_blames(assert_bogus(JUDGE_LEGACY(world.scenario), keys, FINDING_RRSIG_MISSING),
                  "example.");
}

static void sig0_is_verified_under_a_key_that_a_query_carries(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    const struct test_key *key = KEY("host.example.", .legacy = true, .flags = 512);
    const frame_id frame =
        EXCHANGE(scenario, "a.", TYPE_TKEY, .no_reply = true,
                 .query_wire = MESSAGE(.id = 1, .qname = "a.", .qtype = TYPE_TKEY,
                                       .additional = key->record, .sig0 = key));
    assert_finding(JUDGE(scenario), frame, FINDING_SIG0_VALID);
}

/* RFC 2931 §3.1. */
static void sig0_of_a_response_covers_an_unsigned_query(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_create(NULL);
    const struct test_key *key = KEY("host.example.", .legacy = true, .flags = 512);
    const struct test_bytes query = MESSAGE(.id = 1, .qname = "a.", .qtype = TYPE_A);
    const struct test_bytes reply = MESSAGE(.id = 1, .flags = FLAG_QR, .qname = "a.",
                                            .qtype = TYPE_A, .sig0 = key, .sig0_query = query);
    const frame_id response =
        EXCHANGE(scenario, "a.", TYPE_A, .id = 1, .query_wire = query, .reply_wire = reply);
    EXCHANGE(scenario, "host.example.", TYPE_KEY, .answer = key->record);
    assert_finding(JUDGE(scenario), response, FINDING_SIG0_VALID);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(key_and_sig_build_a_chain_only_under_the_legacy_policy),
        cmocka_unit_test(nxt_denies_names_types_and_ds),
        cmocka_unit_test(an_nxt_with_bit_0_set_proves_nothing),
        cmocka_unit_test(an_rsamd5_signature_may_have_leading_zeros),
        cmocka_unit_test(a_key_of_another_protocol_stays_in_its_set_and_signs_nothing),
        cmocka_unit_test(sig0_is_verified_on_queries_and_responses),
        cmocka_unit_test(a_no_key_record_is_well_formed),
        cmocka_unit_test(a_key_at_a_modern_apex_is_ordinary_data),
        cmocka_unit_test(a_key_set_that_the_ds_names_must_be_signed),
        cmocka_unit_test(sig0_is_verified_under_a_key_that_a_query_carries),
        cmocka_unit_test(sig0_of_a_response_covers_an_unsigned_query),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
