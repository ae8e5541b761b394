/* The words of an incident must send the right person to do the right thing. */
#include "tests/analyze/world.h"
#include "tests/support/unit.h"

#define SHOP "shop.test."

static void a_stale_anchor_is_said_to_be_out_of_date(void **state)
{
    (void)state;
    const struct world world = world_primed();
    RESOLVE(&world, SHOP, TYPE_A, FLAG_AD, .answer = ADDRESS(world.shop, SHOP));
    world.scenario->anchors = ZONE(".", NULL)->ds;
    const struct incident *incident =
        world_sole_incident(JUDGE(world.scenario), FINDING_DS_NO_KEY, ".");
    assert_contains(incident->hint, "anchor is most likely out of date");

    const char *json = scratch_path("stale-anchor.json");
    assert_status(RRSIGHT("summary", "--format", "json", "-o", json, "--anchor",
                          scenario_anchor_file(world.scenario), scenario_pcap(world.scenario)),
                  0);
    const struct program_result merged = RRSIGHT("merge", json);
    assert_contains(merged.out, "out of date");
    assert_lacks(merged.out, "parent");
}

static const char *words_for_ds(const struct world *world, struct record_list ds)
{
    world->shop->ds = SIGNED(world->tld->zsk, ds);
    scenario_chain(world->scenario, world->shop);
    return world_sole_incident(JUDGE(world->scenario), FINDING_DS_NO_KEY, SHOP)->message;
}

static void a_ds_with_the_right_tag_and_another_algorithm_is_told_so(void **state)
{
    (void)state;
    const struct world world = world_create();
    const uint16_t tag = world.shop->ksk->tag;
    assert_contains(words_for_ds(&world, test_records(SHOP " DS %u 13 2 %064d", tag, 0)),
                    WORDS("key %u has algorithm 15 (ED25519), where the DS has algorithm 13", tag));
}

static void a_ds_that_is_ignored_is_not_said_to_name_no_key(void **state)
{
    (void)state;
    const struct world world = world_create();
    const char *words = words_for_ds(
        &world, JOIN(test_key_ds(world.shop->ksk, 1), test_records(SHOP " DS 1 15 2 %064d", 0)));
    assert_contains(words, "names key 1, but no key");
    assert_contains(words, WORDS("DS %u is ignored", world.shop->ksk->tag));
}

static void explain_says_why_a_local_answer_has_no_verdict(void **state)
{
    (void)state;
    const struct world world = world_create();
    RESOLVE(&world, "localhost.", TYPE_A, FLAG_AA,
            .answer = test_records("localhost. A 127.0.0.1"));
    assert_contains(RRSIGHT("explain", "--frame", "2", scenario_pcap(world.scenario)).out,
                    "own policy");
}

static void an_openssl_without_the_common_algorithms_is_an_error(void **state)
{
    (void)state;
    static const char config[] =
        "openssl_conf=init\n[init]\nalg_section=all\n[all]\ndefault_properties=provider=none\n";
    const struct world world = world_primed();
    const char *path = scratch_write("openssl.cnf", config, strlen(config));
    const struct program_result result =
        PROGRAM(.args = ARGS("summary", scenario_pcap(world.scenario)),
                .environment = ARGS(WORDS("OPENSSL_CONF=%s", path)));
    assert_status(result, 2);
    assert_contains(result.err, "OpenSSL");
    assert_string_equal(result.out, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_stale_anchor_is_said_to_be_out_of_date),
        cmocka_unit_test(a_ds_with_the_right_tag_and_another_algorithm_is_told_so),
        cmocka_unit_test(a_ds_that_is_ignored_is_not_said_to_name_no_key),
        cmocka_unit_test(explain_says_why_a_local_answer_has_no_verdict),
        cmocka_unit_test(an_openssl_without_the_common_algorithms_is_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
