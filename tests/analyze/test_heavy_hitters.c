/* Full tables keep what matters, however late it comes; and incidents are ranked by harm. */
#include <stdlib.h>

#include "analyze/summary/summarise.h"
#include "analyze/summary/tally.h"
#include "base/memory.h"
#include "tests/analyze/world.h"
#include "tests/support/records.h"
#include "tests/support/unit.h"

enum {
    LAME_SERVERS = 4,
    LAME_ZONES = 1100, /* with that many servers each, more than the table of symptoms holds */
    OUTAGE_SERVFAILS = 500,
};

/* Each of its servers refuses, and the client gets one SERVFAIL. */
static void fail_lame_zone(const struct world *world, int number)
{
    const char *zone = WORDS("lame%d.example.", number);
    const char *servers[LAME_SERVERS];
    struct record_list glue = {0};
    for (int i = 0; i < LAME_SERVERS; i++) {
        servers[i] = WORDS("10.%d.%d.%d", number / 256, number % 256, i + 1);
        glue = JOIN(glue, test_records("ns.%s A %s", zone, servers[i]));
    }
    world_ask(world, zone);
    EXCHANGE(world->scenario, zone, TYPE_A, .flags = TEST_ZERO, .no_do = true, .additional = glue,
             .authority = test_records("%s NS ns.%s", zone, zone));
    for (int i = 0; i < LAME_SERVERS; i++)
        EXCHANGE(world->scenario, zone, TYPE_A, .server = servers[i], .flags = TEST_ZERO,
                 .rcode = RCODE_REFUSED);
    world_fail(world, zone, 0);
}

static void fail_lookups(const struct world *world, const char *name, int count)
{
    for (int i = 0; i < count; i++) {
        world_ask(world, name);
        world_fail(world, name, 0);
    }
}

static void serve_expired(const struct world *world, const struct test_zone *zone, const char *name)
{
    EXCHANGE(world->scenario, name, TYPE_A, .answer = ADDRESS(zone, name, EXPIRED));
}

static void assert_outage_is_first(const struct summary *summary, uint64_t all_servfails)
{
    assert_true(summary->totals.dropped_symptoms > 0);
    assert_int_equal(summary->incidents->code, FINDING_RRSIG_EXPIRED);
    assert_true(name_equal(summary->incidents->zone, test_name("shop.test.")));
    assert_int_equal(summary->incidents->impact.servfails, OUTAGE_SERVFAILS);
    assert_int_equal(summary->totals.rcodes[RCODE_SERVFAIL], all_servfails);
}

static void lame_zones_do_not_hide_a_later_outage(void **state)
{
    (void)state;
    const struct world world = world_primed();
    for (int i = 0; i < LAME_ZONES; i++)
        fail_lame_zone(&world, i);
    serve_expired(&world, world.shop, "www.shop.test.");
    fail_lookups(&world, "www.shop.test.", OUTAGE_SERVFAILS);
    const struct summary *summary = JUDGE(world.scenario)->summary;
    assert_outage_is_first(summary, LAME_ZONES + OUTAGE_SERVFAILS);

    const char *anchor = scenario_anchor_file(world.scenario);
    const char *capture = scenario_pcap(world.scenario);
    const char *of_shop = RRSIGHT("summary", "--anchor", anchor, "--name=shop.test", capture).out;
    assert_contains(of_shop, "1 matching incident");
    assert_contains(of_shop, "Incident 1: rrsig-expired  shop.test.");
    /* Its symptoms were dropped, and those of other zones have their ids. */
    assert_contains(RRSIGHT("summary", "--anchor", anchor, "--name=lame0.example", capture).out,
                    "No matching incidents");
}

static struct symptom *count_symptom(struct summary_tables *tables, const char *zone,
                                     uint64_t servfails)
{
    const struct symptom_key key = {FINDING_RRSIG_EXPIRED, SEVERITY_ERROR, test_name(zone),
                                    &node_none};
    struct symptom *symptom = tables_symptom(tables, &key);
    tally_merge(&symptom->impact.responses, &(struct tally){servfails, SECOND, SECOND});
    symptom->impact.servfails += servfails;
    return symptom;
}

static struct summary_tables *create_tables(void)
{
    return memory_zeroed(1, sizeof(struct summary_tables));
}

static struct summary *finish(struct summary_tables *tables)
{
    struct summary *summary = tables_summarise(tables);
    tables_free(tables);
    free(tables);
    return summary;
}

/* The dropped symptoms add up to more than the outage, and must still stand below it. */
static void merging_keeps_the_outage_and_every_count(void **state)
{
    (void)state;
    struct summary *parts[4];
    for (size_t part = 0; part < COUNT_OF(parts); part++) {
        struct summary_tables *tables = create_tables();
        for (int i = 0; i < TABLES_SYMPTOMS_MAX - 1; i++)
            count_symptom(tables, WORDS("z%d-%zu.", i, part), 1);
        if (part > 1)
            count_symptom(tables, "shop.test.", OUTAGE_SERVFAILS / 2);
        parts[part] = finish(tables);
    }
    struct summary *merged = summary_merge((const struct summary *const *)parts, COUNT_OF(parts));
    assert_outage_is_first(merged, 0);
    assert_in_range(merged->symptom_count, TABLES_SYMPTOMS_MAX * 3 / 4, TABLES_SYMPTOMS_MAX + 1);
    uint64_t servfails = 0;
    for (size_t i = 0; i < merged->incident_count; i++)
        servfails += merged->incidents[i].impact.servfails;
    assert_int_equal(servfails, COUNT_OF(parts) * (TABLES_SYMPTOMS_MAX - 1) + OUTAGE_SERVFAILS);
    assert_null(merged->incidents[merged->incident_count - 1].zone);
    summary_destroy(merged);
    for (size_t part = 0; part < COUNT_OF(parts); part++)
        summary_destroy(parts[part]);
}

static void one_message_cannot_grow_the_symptoms_without_bound(void **state)
{
    (void)state;
    struct summary_tables *tables = create_tables();
    for (int i = 0; i < TABLES_SYMPTOMS_MAX + TABLES_SLACK; i++)
        assert_non_null(count_symptom(tables, WORDS("z%d.", i), 1)->zone);
    assert_null(count_symptom(tables, "more.", 1)->zone);
    assert_true(tables_tidy(tables));
    assert_non_null(count_symptom(tables, "more.", 1)->zone);
    summary_destroy(finish(tables));
}

static void busy_and_troubled_zones_stay(void **state)
{
    (void)state;
    struct summary_tables *tables = create_tables();
    count_symptom(tables, "troubled.", 1);
    tables_key(tables, tables_zone(tables, test_name("troubled.")), 7, 13)->failed.count = 1;
    for (uint32_t i = 0; i < TABLES_ZONES_MAX + 1000; i++) {
        const uint8_t name[] = {3, 128 | (i & 127), 128 | (i >> 7 & 127), (uint8_t)(i >> 14), 0};
        tables_zone(tables, name)->verdicts[VERDICT_INSECURE]++;
        if (i >= TABLES_ZONES_MAX)
            tables_zone_hashed(tables, test_name("late."), 1)->verdicts[VERDICT_SECURE]++;
        tables_tidy(tables);
    }
    assert_int_equal(tables->totals.dropped_zones, TABLES_ZONES_MAX / 4 + 1);
    assert_int_equal(tables_find_zone(tables, test_name("late."))->verdicts[VERDICT_SECURE], 1000);
    assert_int_equal(tables_find_zone(tables, test_name("troubled."))->keys->tag, 7);
    assert_int_equal(tables->detail_count, 1);
    tables_free(tables);
    free(tables);
}

static void a_zones_busy_keys_and_servers_stay(void **state)
{
    (void)state;
    struct summary_tables *tables = create_tables();
    struct zone_summary *zone = tables_zone(tables, test_name("example."));
    const struct node late = {.nsid = "late"};
    for (uint16_t i = 1; i <= 1000; i++) {
        const struct node node = {.nsid = WORDS("%d", i)};
        for (int repeat = 0; repeat < 3; repeat++) {
            tally_add(&tables_key(tables, zone, i, 13)->passed, i);
            tally_add(&tables_server(tables, zone, &node)->passed, i);
        }
        if (i > 500) {
            tally_add(&tables_key(tables, zone, 0, 13)->passed, i);
            tally_add(&tables_server(tables, zone, &late)->passed, i);
        }
    }
    assert_null(tables_unused_key(tables, zone, 2000, 13));
    assert_int_equal(tables_key(tables, zone, 0, 13)->passed.count, 500);
    assert_int_equal(tables_server(tables, zone, &late)->passed.count, 500);
    assert_int_equal(zone->key_count + zone->server_count, ZONE_KEYS_MAX + ZONE_SERVERS_MAX);
    summary_destroy(finish(tables));
}

static void the_most_needed_rrset_stays(void **state)
{
    (void)state;
    struct summary_tables *tables = create_tables();
    for (int i = 0; i < 3 * TABLES_LACKING_MAX; i++) {
        tables_add_lacking(tables, &(struct lacking_use){test_name(WORDS("z%d.", i)), TYPE_DS, 1});
        if (i >= 2 * TABLES_LACKING_MAX)
            tables_add_lacking(tables, &(struct lacking_use){test_name("LATE."), TYPE_DS, 1});
    }
    struct summary *summary = finish(tables);
    assert_memory_equal(summary->lacking->name, "\4late", 6);
    assert_int_equal(summary->lacking->responses, TABLES_LACKING_MAX);
    assert_int_equal(summary->lacking_count + summary->totals.dropped_details,
                     3 * TABLES_LACKING_MAX + 1);
    summary_destroy(summary);
}

static void failed_lookups_outrank_bad_responses(void **state)
{
    (void)state;
    const struct world world = world_primed();
    for (int i = 0; i < 30; i++)
        serve_expired(&world, world.bank, WORDS("host%d.bank.test.", i));
    serve_expired(&world, world.shop, "www.shop.test.");
    fail_lookups(&world, "www.shop.test.", 3);
    fail_lame_zone(&world, 0);

    const struct summary *summary = JUDGE(world.scenario)->summary;
    const char *const zones[] = {"shop.test.", "lame0.example.", "bank.test."};
    assert_int_equal(summary->incident_count, COUNT_OF(zones));
    for (size_t i = 0; i < COUNT_OF(zones); i++)
        assert_true(name_equal(summary->incidents[i].zone, test_name(zones[i])));
}

static void clients_left_waiting_are_harmed_too(void **state)
{
    (void)state;
    const struct world world = world_primed();
    serve_expired(&world, world.shop, "www.shop.test.");
    fail_lookups(&world, "www.shop.test.", 3);
    for (int i = 0; i < 10; i++) {
        world_ask(&world, WORDS("host%d.bank.test.", i));
        scenario_wait(world.scenario, 1);
    }
    scenario_wait(world.scenario, 10);
    scenario_link(world.scenario, world.bank);

    const struct summary *summary = JUDGE(world.scenario)->summary;
    assert_int_equal(summary->incident_count, 2);
    assert_int_equal(summary->incidents[0].impact.client_timeouts, 10);
    assert_int_equal(summary->incidents[1].code, FINDING_RRSIG_EXPIRED);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lame_zones_do_not_hide_a_later_outage),
        cmocka_unit_test(merging_keeps_the_outage_and_every_count),
        cmocka_unit_test(one_message_cannot_grow_the_symptoms_without_bound),
        cmocka_unit_test(busy_and_troubled_zones_stay),
        cmocka_unit_test(a_zones_busy_keys_and_servers_stay),
        cmocka_unit_test(the_most_needed_rrset_stays),
        cmocka_unit_test(failed_lookups_outrank_bad_responses),
        cmocka_unit_test(clients_left_waiting_are_harmed_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
