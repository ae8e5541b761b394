/* Crafted captures against each bound, read by the real program under caps on memory and time. */
#include "decode/dnssec.h"
#include "tests/validate/world.h"
#include "validate/bounds.h"

enum {
    MEMORY_CAP_MIB = 512,
    CPU_CAP_SECONDS = 30,
};

/* The response in `frame` stops at the limit that `what` names, and the next is still judged. */
static void assert_limited(struct world *world, frame_id frame, const char *what)
{
    const frame_id sound = EXCHANGE(world->scenario, ".", TYPE_SOA, .answer = world->root->soa);
    const struct program_result result =
        PROGRAM(.args = ARGS("report", "--threads", "2", "--format", "jsonl", "--anchor",
                             scenario_anchor_file(world->scenario), scenario_pcap(world->scenario)),
                .memory_mib = MEMORY_CAP_MIB, .cpu_seconds = CPU_CAP_SECONDS);
    assert_status(result, 0);
    const struct outcome *outcome = JUDGE(world->scenario);
    assert_verdict(outcome, frame, VERDICT_INDETERMINATE);
    assert_contains(assert_finding(outcome, frame, FINDING_WORK_LIMIT)->message, what);
    assert_verdict(outcome, sound, VERDICT_SECURE);
}

static struct record_list decoys(const struct test_key *key, uint16_t count)
{
    struct record_list keys = {0};
    for (uint16_t i = 1; i <= count; i++)
        test_records_add(&keys, test_key_decoy(key, i).items[0]);
    return keys;
}

static struct record_list bad_signatures(const struct test_key *key, struct record_list rrset,
                                         int count)
{
    struct record_list records = JOIN(rrset);
    for (int i = 0; i < count; i++)
        test_records_add(
            &records,
            SIGNATURES(key, rrset, .corrupt = true, .inception = TEST_NOW - 1 - i).items[0]);
    return records;
}

static void publish(struct world *world, struct record_list keys)
{
    world->zone->keys = SIGNED(world->zone->ksk, JOIN(world->zone->ksk->record, keys));
    scenario_chain(world->scenario, world->zone);
}

/* CVE-2023-50387: many keys with one tag, times many signatures that name it. */
static void keytrap(void **state)
{
    (void)state;
    struct world world = world_bare();
    publish(&world, decoys(world.zone->zsk, 400));
    assert_limited(&world, ask_www(&world, bad_signatures(world.zone->zsk, www_address(), 400)),
                   "tries of a signature");
}

static void many_rrsets_that_fail(void **state)
{
    (void)state;
    struct world world = world_chained();
    struct record_list answer = {0};
    for (int type = 1000; type < 1100; type++)
        answer =
            JOIN(answer, bad_signatures(world.zone->zsk,
                                        test_record_raw("example.", (uint16_t)type, 60, "", 0), 3));
    const frame_id frame = EXCHANGE(world.scenario, "example.", TYPE_ANY, .answer = answer);
    const struct outcome *outcome = JUDGE(world.scenario);
    /* The first RRset was tried in full, and that is proof enough. */
    assert_verdict(outcome, frame, VERDICT_BOGUS);
    assert_contains(assert_finding(outcome, frame, FINDING_WORK_LIMIT)->message,
                    "failed verifications");
}

static void many_ds_records_times_many_keys(void **state)
{
    (void)state;
    struct world world = world_bare();
    const struct test_key *ksk = world.zone->ksk;
    struct record_list ds = {0};
    for (int i = 0; i < 200; i++)
        test_records_add(&ds, test_records("example. DS %u 15 2 %064d", ksk->tag, i).items[0]);
    world.zone->ds = SIGNED(world.root->zsk, ds);
    publish(&world, decoys(ksk, 200));
    assert_limited(&world, ask_www(&world, SIGNED(ksk, www_address())), "DS digests");
}

static void try_rsa_key(size_t exponent_size, size_t modulus_size, const char *what)
{
    struct world world = world_bare();
    struct text rdata = {0};
    text_append(&rdata, "\1\0\3\10\0", 5);
    text_wire_u16(&rdata, (uint16_t)exponent_size);
    text_repeat(&rdata, 0x7f, exponent_size + modulus_size);
    const struct record_list key =
        test_record_raw("example.", TYPE_DNSKEY, TEST_TTL, rdata.data, rdata.size);
    const uint16_t tag = dnskey_tag((const uint8_t *)rdata.data, rdata.size);
    text_free(&rdata);
    publish(&world, key);
    assert_limited(
        &world, ask_www(&world, SIGNED(world.zone->zsk, www_address(), .algorithm = 8, .tag = tag)),
        what);
}

static void huge_rsa_keys(void **state)
{
    (void)state;
    try_rsa_key(3, 30000, "RSA modulus");
    try_rsa_key(30000, 256, "RSA exponent");
}

/* CVE-2023-50868: a long name makes for many candidates for the closest encloser. */
static void many_nsec3_hashes(void **state)
{
    (void)state;
    struct world world = world_chained();
    struct text name = {0};
    for (int i = 0; i < 120; i++)
        text_put(&name, "a.");
    text_put(&name, "example.");
    const struct record_list proof =
        JOIN(NSEC3_MATCHING(world.zone, "x.example.", "A", .iterations = 150, .salt = "01"),
             NSEC3_MATCHING(world.zone, "x.example.", "A", .iterations = 150, .salt = "02"),
             NSEC3_MATCHING(world.zone, "x.example.", "A", .iterations = 150, .salt = "03"));
    assert_limited(&world,
                   EXCHANGE(world.scenario, scratch_keep(&name), TYPE_A, .rcode = RCODE_NXDOMAIN,
                            .authority = proof),
                   "NSEC3 hashes");
}

static void many_denial_records(void **state)
{
    (void)state;
    struct world world = world_chained();
    struct record_list proof = {0};
    for (int i = 0; i <= LIMIT_DENIAL_RECORDS; i++)
        proof = JOIN(proof, test_zone_records(world.zone, "x%d.example. NSEC y.example. A", i));
    assert_limited(&world, EXCHANGE(world.scenario, "a.example.", TYPE_A, .authority = proof),
                   "NSEC or NSEC3 records");
}

static void a_long_cname_chain(void **state)
{
    (void)state;
    struct world world = world_chained();
    struct record_list answer = {0};
    for (int i = 0; i < 200; i++)
        answer = JOIN(answer,
                      test_zone_records(world.zone, "c%d.example. CNAME c%d.example.", i, i + 1));
    assert_limited(&world, EXCHANGE(world.scenario, "c0.example.", TYPE_A, .answer = answer),
                   "aliases");
}

static void a_dname_that_feeds_itself(void **state)
{
    (void)state;
    struct world world = world_chained();
    const struct record_list dname = test_zone_records(world.zone, "d.example. DNAME d.example.");
    assert_limited(&world, EXCHANGE(world.scenario, "a.d.example.", TYPE_A, .answer = dname),
                   "aliases");
}

static void the_deepest_chain_that_a_name_allows(void **state)
{
    (void)state;
    struct world world = world_chained();
    const struct test_zone *zone = world.zone;
    for (int depth = 0; depth < 120; depth++) {
        zone = ZONE(arena_printf(scratch_arena(), "a.%s", zone->name), zone);
        scenario_link(world.scenario, zone);
    }
    const frame_id frame = EXCHANGE(world.scenario, zone->name, TYPE_DNSKEY, .answer = zone->keys);
    assert_verdict(JUDGE(world.scenario), frame, VERDICT_SECURE);
    world.scenario->packets[1].dropped = true;
    assert_verdict(JUDGE(world.scenario), frame - 1, VERDICT_INDETERMINATE);
}

static void a_flood_of_forged_key_sets_hides_the_real_one_but_proves_nothing(void **state)
{
    (void)state;
    struct world world = world_chained();
    const struct test_key *forger = KEY("example.");
    for (int i = 1; i < LIMIT_VERSIONS + 100; i++)
        EXCHANGE(world.scenario, "example.", TYPE_DNSKEY,
                 .answer = test_key_decoy(forger, (uint16_t)i));
    assert_limited(&world, ask_signed_www(&world), "sightings");
}

static void a_search_of_spans_leaves_hashes_for_the_responses_own_proof(void **state)
{
    (void)state;
    struct world world = world_chained();
    const struct test_zone *deep = ZONE("1.2.3.4.5.6.7.8.9.a.b.c.example.", world.zone);
    struct record_list spans = {0};
    for (int i = 0; i < 8; i++)
        spans = JOIN(spans, NSEC3_MATCHING(world.zone,
                                           arena_printf(scratch_arena(), "n%d.example.", i), "A"));
    EXCHANGE(world.scenario, "else.example.", TYPE_A, .rcode = RCODE_NXDOMAIN, .authority = spans);
    const frame_id frame =
        EXCHANGE(world.scenario, deep->name, TYPE_MX,
                 .authority = JOIN(deep->soa, NSEC3_MATCHING(deep, deep->name, "NS SOA")));
    const char *paths[] = {test_records_file("deep.txt", JOIN(deep->ds, deep->keys))};
    assert_verdict(JUDGE(world.scenario, .key_paths = paths, .key_path_count = 1), frame,
                   VERDICT_SECURE);
}

static void many_denial_records_in_one_rrset(void **state)
{
    (void)state;
    struct world world = world_chained();
    const char *hash = NSEC3_HASH("m.example.");
    struct record_list records = test_records("%s.example. NSEC3 1 1 0 - %s A", hash, hash);
    for (int i = 0; i < LIMIT_DENIAL_RECORDS; i++)
        records = JOIN(records, test_records("%s.example. NSEC3 1 0 0 %02x %s A", hash, i, hash));
    assert_limited(&world,
                   EXCHANGE(world.scenario, "m.example.", TYPE_MX,
                            .authority = SIGNED(world.zone->zsk, records)),
                   "NSEC or NSEC3 records");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(keytrap),
        cmocka_unit_test(many_rrsets_that_fail),
        cmocka_unit_test(many_ds_records_times_many_keys),
        cmocka_unit_test(huge_rsa_keys),
        cmocka_unit_test(many_nsec3_hashes),
        cmocka_unit_test(many_denial_records),
        cmocka_unit_test(a_long_cname_chain),
        cmocka_unit_test(a_dname_that_feeds_itself),
        cmocka_unit_test(the_deepest_chain_that_a_name_allows),
        cmocka_unit_test(a_flood_of_forged_key_sets_hides_the_real_one_but_proves_nothing),
        cmocka_unit_test(a_search_of_spans_leaves_hashes_for_the_responses_own_proof),
        cmocka_unit_test(many_denial_records_in_one_rrset),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
