/* `rrsight diff`, on pairs of captures that differ in one known way. */
#include <jansson.h>

#include "tests/support/program.h"
#include "tests/support/scenario.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

#define RESOLVER "192.0.2.99"
#define AT_RESOLVER                                                                                \
    .server = RESOLVER, .client = "192.0.2.7", .query_flags = FLAG_RD, .flags = FLAG_RA

static struct test_zone *root;
static struct test_zone *shop;

static int make_zones(void **state)
{
    (void)state;
    root = ZONE(".", NULL);
    shop = ZONE("shop.", root);
    return 0;
}

static struct record_list www(void)
{
    return test_zone_records(shop, "www.shop. A 192.0.2.1\nwww.shop. A 192.0.2.2");
}

static struct scenario *healthy(void)
{
    struct scenario *scenario = scenario_create(root);
    scenario_chain(scenario, shop);
    EXCHANGE(scenario, "www.shop.", TYPE_A, .answer = www());
    EXCHANGE(scenario, "www.shop.", TYPE_A, .answer = www(), AT_RESOLVER);
    return scenario;
}

/* A line for each difference: "zone kind good_frame bad_frame count". */
static const char *diff_of(const struct scenario *good, const struct scenario *bad)
{
    const struct program_result result =
        RRSIGHT("diff", "--format", "json", "--anchor", scenario_anchor_file(good),
                scenario_pcap(good), scenario_pcap(bad));
    assert_status(result, 0);
    json_t *document = json_loads(result.out, 0, NULL);
    json_t *list = json_object_get(document, "differences");
    assert_true(json_is_array(list));
    struct text lines = {0};
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *item = json_array_get(list, i);
        const char *zone = json_string_value(json_object_get(item, "zone"));
        assert_true(json_string_length(json_object_get(item, "message")) > 0);
        text_printf(&lines, "%s %s %lld %lld %lld\n", zone != NULL ? zone : "-",
                    json_string_value(json_object_get(item, "kind")),
                    json_integer_value(json_object_get(item, "good_frame")),
                    json_integer_value(json_object_get(item, "bad_frame")),
                    json_integer_value(json_object_get(item, "count")));
    }
    json_decref(document);
    return scratch_keep(&lines);
}

static void another_run_of_the_same_lookups_is_no_difference(void **state)
{
    (void)state;
    const struct record_list again =
        SIGNED(shop->zsk, test_records("WWW.shop. 77 A 192.0.2.2\nWWW.shop. 77 A 192.0.2.1"),
               .inception = TEST_NOW);
    struct scenario *warm = scenario_create(root);
    scenario_wait(warm, TEST_DAY);
    EXCHANGE(warm, "WwW.sHoP.", TYPE_A, .answer = again, .id = 999, .server = "192.0.2.54");
    EXCHANGE(warm, "www.SHOP.", TYPE_A, .answer = again, AT_RESOLVER);
    EXCHANGE(warm, "www.shop.", TYPE_A, .no_reply = true); /* still in flight */
    assert_string_equal(diff_of(healthy(), warm), "");
    assert_string_equal(diff_of(warm, healthy()), "");
    assert_contains(RRSIGHT("diff", "--anchor", scenario_anchor_file(warm), scenario_pcap(warm),
                            scenario_pcap(healthy()))
                        .out,
                    "2 questions in common. No differences.");
}

static void a_new_serial_is_no_difference(void **state)
{
    (void)state;
    struct scenario *runs[3];
    const char *const fields[] = {"1 60", "2 60", "2 90"};
    for (size_t i = 0; i < COUNT_OF(runs); i++) {
        runs[i] = scenario_create(root);
        EXCHANGE(runs[i], "shop.", TYPE_SOA,
                 .answer = test_records("shop. SOA ns. admin. %s 1 1 1", fields[i]));
    }
    assert_string_equal(diff_of(runs[0], runs[1]), "");
    assert_string_equal(diff_of(runs[0], runs[2]), "shop. answer 2 2 1\n");
}

static void a_fault_comes_first_then_its_cause_then_its_effects(void **state)
{
    (void)state;
    struct test_zone broken = *shop;
    broken.ds = SIGNED(root->zsk, test_key_ds(KEY("shop.", .flags = TEST_KSK), 2));
    struct scenario *bad = scenario_create(root);
    scenario_chain(bad, &broken);
    EXCHANGE(bad, "www.shop.", TYPE_A, .answer = www());
    EXCHANGE(bad, "www.shop.", TYPE_A, .rcode = RCODE_SERVFAIL, AT_RESOLVER);
    assert_string_equal(diff_of(healthy(), bad), "shop. fault 6 6 1\n"
                                                 "shop. ds 4 4 1\n"
                                                 "shop. verdict 6 6 2\n"
                                                 "shop. rcode 10 10 1\n");
}

static void without_a_chain_a_change_near_the_failure_comes_before_others(void **state)
{
    (void)state;
    const struct test_zone *aside = ZONE("aside.", root);
    struct scenario *runs[2];
    for (size_t i = 0; i < COUNT_OF(runs); i++) {
        runs[i] = scenario_create(root);
        EXCHANGE(runs[i], "aside.", TYPE_DNSKEY,
                 .answer = (i ? ZONE("aside.", root) : aside)->keys);
        EXCHANGE(runs[i], "www.shop.", TYPE_A,
                 .answer =
                     SIGNED(i ? KEY("shop.") : shop->zsk, test_records("www.shop. A 192.0.2.1")));
        EXCHANGE(runs[i], "a.shop.", TYPE_A, .rcode = i ? RCODE_NXDOMAIN : 0, .no_do = true);
    }
    assert_string_equal(diff_of(runs[0], runs[1]), "shop. signing-key 4 4 1\n"
                                                   "shop. rcode 6 6 1\n"
                                                   "aside. keys 2 2 1\n"
                                                   "aside. signing-key 2 2 1\n");
}

static struct scenario *delegated(const char *ns, const char *glue, struct test_exchange leaf)
{
    struct scenario *scenario = scenario_create(root);
    EXCHANGE(scenario, "www.blog.", TYPE_A, .flags = TEST_ZERO, .no_do = true,
             .authority = test_records("blog. NS %s", ns),
             .additional = test_records("%s A %s", ns, glue));
    leaf.server = "192.0.2.10";
    scenario_exchange(scenario, "www.blog.", TYPE_A, leaf);
    scenario_wait(scenario, 3);
    EXCHANGE(scenario, "version.bind.", TYPE_TXT, .no_do = true);
    return scenario;
}

static void servers_edns_sizes_and_answers_are_compared(void **state)
{
    (void)state;
    const struct record_list address = test_records("www.blog. A 192.0.2.1");
    const struct test_exchange usual = {.answer = address};
    const struct scenario *good = delegated("ns.blog.", "192.0.2.10", usual);
    const struct {
        const char *ns;
        const char *glue;
        struct test_exchange leaf;
        const char *expected;
    } cases[] = {
        {"ns2.blog.", "192.0.2.10", usual, "blog. servers 2 2 1\n"},
        {"ns.blog.", "192.0.2.11", usual, "blog. servers 2 2 1\n"},
        {"ns.blog.", "192.0.2.10", {.no_reply = true}, "blog. servers 4 3 1\n"},
        {"ns.blog.", "192.0.2.10", {.rcode = RCODE_REFUSED}, "blog. servers 4 4 1\n"},
        {"ns.blog.", "192.0.2.10", {.flags = FLAG_TC}, "blog. size 4 4 1\n"},
        {"ns.blog.",
         "192.0.2.10",
         {.answer = test_records("www.blog. A 192.0.2.9")},
         "blog. answer 4 4 1\n"},
        {"ns.blog.",
         "192.0.2.10",
         {.id = 7,
          .reply_wire = MESSAGE(.id = 7, .flags = FLAG_QR | FLAG_AA, .qname = "www.blog.",
                                .qtype = TYPE_A, .answer = address, .no_edns = true)},
         "blog. edns 4 4 1\n"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_contains(diff_of(good, delegated(cases[i].ns, cases[i].glue, cases[i].leaf)),
                        cases[i].expected);
}

static void it_takes_exactly_two_captures(void **state)
{
    (void)state;
    const char *path = scenario_pcap(healthy());
    assert_status(RRSIGHT("diff", path), 2);
    assert_status(RRSIGHT("diff", path, path, path), 2);
    const struct program_result result = RRSIGHT("diff", path, scratch_path("absent.pcap"));
    assert_status(result, 2);
    assert_contains(result.err, "absent.pcap");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(another_run_of_the_same_lookups_is_no_difference),
        cmocka_unit_test(a_new_serial_is_no_difference),
        cmocka_unit_test(a_fault_comes_first_then_its_cause_then_its_effects),
        cmocka_unit_test(without_a_chain_a_change_near_the_failure_comes_before_others),
        cmocka_unit_test(servers_edns_sizes_and_answers_are_compared),
        cmocka_unit_test(it_takes_exactly_two_captures),
    };
    return cmocka_run_group_tests(tests, make_zones, NULL);
}
