/* Warnings about form and health, none of which changes a verdict. */
#include "tests/validate/world.h"

#define RAW(type, bytes) test_record_raw("example.", type, TEST_TTL, bytes, sizeof(bytes) - 1)

static void each_broken_rule_of_form_is_a_finding(void **state)
{
    (void)state;
    const struct {
        enum finding_code code;
        struct record_list answer;
    } rows[] = {
        {FINDING_NAME_COMPRESSED, RAW(TYPE_NSEC, "\xc0\x0c\0\1\x40")},
        {FINDING_NAME_COMPRESSED, RAW(TYPE_RRSIG, "\0\1\17\1aaaabbbbccccdd\xc0\x0czz")},
        {FINDING_BITMAP_ORDER, RAW(TYPE_NSEC, "\0\1\1\x40\0\1\x40")},
        {FINDING_BITMAP_PADDING, RAW(TYPE_NSEC, "\0\0\2\x40\0")},
        {FINDING_BITMAP_PSEUDO_TYPE, RAW(TYPE_NSEC, "\0\0\6\0\0\0\0\0\x40")},
        {FINDING_RDATA_MALFORMED, RAW(TYPE_A, "five!")},
        {FINDING_RECORD_DUPLICATE, test_records("example. MX 1 a.\nexample. MX 1 A.")},
        {FINDING_DS_DIGEST_LENGTH, RAW(TYPE_DS, "\0\1\15\2short")},
        {FINDING_KEY_MALFORMED, RAW(TYPE_DNSKEY, "\1\0\3\15short")},
        {FINDING_KEY_MALFORMED, RAW(TYPE_DNSKEY, "\1\0\3\10\77short")},
        {FINDING_KEY_LEADING_ZEROS, RAW(TYPE_DNSKEY, "\1\0\3\10\1\3\0modulus")},
        {FINDING_KEY_LEADING_ZEROS, RAW(TYPE_DNSKEY, "\1\0\3\10\2\0\3modulus")},
        {FINDING_KEY_EMPTY, RAW(TYPE_KEY, "\xc0\0\3\1")},
        {FINDING_KEY_INDIRECT, RAW(TYPE_KEY, "\0\0\3\xfc\0\1\1\0\0\1a\0")},
        {FINDING_KEY_MALFORMED, RAW(TYPE_DNSKEY, "\1\0\3\10\1\3modulus")},
        {FINDING_KEY_MALFORMED, RAW(TYPE_KEY, "\0\0\3\xfc\0\1\1\0\1h\1a\0")},
        {FINDING_KEY_MALFORMED, RAW(TYPE_DNSKEY, "\1\0\3\xfd\xc0\x0c"
                                                 "key")},
        {FINDING_KEY_MALFORMED, RAW(TYPE_DNSKEY, "\1\0\3\xfe\77oid")},
        {FINDING_KEY_NOT_AT_APEX, SIGNED(KEY("."), KEY("example.")->record)},
        {FINDING_BITMAP_TYPES, test_records("example. NSEC f. A NS RRSIG NSEC")},
        {FINDING_BITMAP_TYPES, test_records("example. NSEC f. NS DS NSEC")},
        {FINDING_RRSIG_TTL_MISMATCH, SIGNED(KEY("."), www_address(), .original_ttl = 1)},
        {FINDING_RRSIG_BAD_LABELS, SIGNED(KEY("."), test_records("*. TXT a"), .labels = 1)},
        {FINDING_KEY_WEAK, KEY("example.", .algorithm = 8, .bits = 512)->record},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct scenario *scenario = scenario_create(NULL);
        const frame_id frame = EXCHANGE(scenario, "example.", TYPE_ANY, .answer = rows[i].answer);
        const struct outcome *outcome = JUDGE(scenario);
        assert_finding(outcome, frame, rows[i].code);
        assert_no_finding(outcome, frame, FINDING_MALFORMED);
    }
}

static void an_rrsig_must_share_its_rrsets_ttl_and_class(void **state)
{
    (void)state;
    struct world world = world_chained();
    struct record_list answer = JOIN(SIGNED(world.zone->zsk, www_address()), www_address());
    answer.items[1].ttl = 5;
    const frame_id ttl = ask_www(&world, answer);
    answer.items[1].rclass = CLASS_CH;
    const frame_id rclass = ask_www(&world, answer);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, ttl, VERDICT_SECURE);
    assert_finding(outcome, ttl, FINDING_RRSIG_TTL_MISMATCH);
    assert_finding(outcome, rclass, FINDING_RRSIG_CLASS_MISMATCH);
    assert_signatures(outcome, rclass, SIGNATURES_ABSENT);
}

static void a_ds_must_name_a_zone_key(void **state)
{
    (void)state;
    struct world world = world_bare();
    const struct test_key *key = KEY("example.", .flags = 1);
    world.zone->ds = SIGNED(world.root->zsk, test_key_ds(key, 2));
    world.zone->keys = SIGNED(key, key->record);
    const frame_id frame = scenario_chain(world.scenario, world.zone);
    assert_bogus(JUDGE(world.scenario), frame, FINDING_DS_NOT_ZONE_KEY);
}

static void a_signature_near_its_end_is_a_warning(void **state)
{
    (void)state;
    struct world world = world_chained();
    const struct test_key *key = world.zone->zsk;
    const frame_id soon =
        ask_www(&world, SIGNED(key, www_address(), .expiration = TEST_NOW + 2 * TEST_HOUR));
    const frame_id within_ttl =
        ask_www(&world, SIGNED(key, www_address(), .expiration = TEST_NOW + 600));
    const frame_id online =
        ask_www(&world, SIGNED(key, www_address(), .inception = TEST_NOW - TEST_HOUR,
                               .expiration = TEST_NOW + 2 * TEST_HOUR));
    const frame_id in_grace =
        ask_www(&world, SIGNED(key, www_address(), .expiration = TEST_NOW - TEST_HOUR));
    const frame_id long_gone =
        ask_www(&world, SIGNED(key, www_address(), .expiration = TEST_NOW - 2 * TEST_DAY));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_finding(outcome, soon, FINDING_RRSIG_EXPIRES_SOON);
    assert_no_finding(outcome, soon, FINDING_TTL_OUTLASTS_RRSIG);
    assert_finding(outcome, within_ttl, FINDING_TTL_OUTLASTS_RRSIG);
    assert_quiet(outcome, online);
    assert_finding(outcome, in_grace, FINDING_RESOLVERS_DIFFER);
    assert_no_finding(outcome, long_gone, FINDING_RESOLVERS_DIFFER);
}

static void a_response_carries_the_warnings_of_its_chain(void **state)
{
    (void)state;
    struct world world = world_bare();
    world.zone = ZONE("example.", world.root, .algorithm = 7, .bits = 1024);
    world.zone->ds = SIGNED(world.root->zsk,
                            JOIN(test_key_ds(world.zone->ksk, 1), test_key_ds(KEY("example."), 1)));
    scenario_chain(world.scenario, world.zone);
    const frame_id frame = ask_signed_www(&world);
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_verdict(outcome, frame, VERDICT_SECURE);
    assert_finding(outcome, frame, FINDING_ALGORITHM_DEPRECATED);
    assert_finding(outcome, frame, FINDING_DIGEST_DEPRECATED);
    assert_finding(outcome, frame, FINDING_DS_ALGORITHM_UNUSED);
    assert_finding(outcome, frame, FINDING_RESOLVERS_DIFFER);
}

static frame_id ask_cds(const struct world *world, struct record_list ds)
{
    ds = JOIN(ds);
    ds.items[0].type = TYPE_CDS;
    return EXCHANGE(world->scenario, "example.", TYPE_CDS, .answer = SIGNED(world->zone->ksk, ds));
}

static void a_cds_is_held_against_the_ds(void **state)
{
    (void)state;
    struct world world = world_chained();
    const frame_id same = ask_cds(&world, test_key_ds(world.zone->ksk, 4));
    const frame_id other = ask_cds(&world, test_key_ds(world.zone->zsk, 2));
    const frame_id deletion = ask_cds(&world, test_records("example. CDS 0 0 0 00"));
    const struct outcome *outcome = JUDGE(world.scenario);
    assert_quiet(outcome, same);
    assert_finding(outcome, other, FINDING_CDS_MISMATCH);
    assert_contains(assert_finding(outcome, deletion, FINDING_CDS_MISMATCH)->message,
                    "no DS at all");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_broken_rule_of_form_is_a_finding),
        cmocka_unit_test(an_rrsig_must_share_its_rrsets_ttl_and_class),
        cmocka_unit_test(a_ds_must_name_a_zone_key),
        cmocka_unit_test(a_signature_near_its_end_is_a_warning),
        cmocka_unit_test(a_response_carries_the_warnings_of_its_chain),
        cmocka_unit_test(a_cds_is_held_against_the_ds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
