/* Seeded properties: what must stay true however a capture is changed. */
#include "tests/support/random.h"
#include "tests/validate/world.h"

enum {
    ROUNDS = 150,
    STORIES = 8,
};

struct story {
    const char *qname;
    uint16_t qtype;
    struct test_exchange reply;
    enum verdict verdict;
};

/* One healthy response of each kind. */
static void tell_stories(const struct world *world, struct story stories[STORIES])
{
    const struct test_zone *zone = world->zone;
    const struct test_zone *root = world->root;
    const struct story all[STORIES] = {
        {"mx.example.",
         TYPE_MX,
         {.answer = test_zone_records(zone, "mx.example. MX 1 b.example.\nmx.example. MX 1 "
                                            "a.example.\nmx.example. MX 0 c.example.")},
         VERDICT_SECURE},
        {"a.example.",
         TYPE_A,
         {.answer = JOIN(test_zone_records(zone, "a.example. CNAME www.example."),
                         SIGNED(zone->zsk, www_address()))},
         VERDICT_SECURE},
        {"example.", TYPE_DNSKEY, {.answer = zone->keys}, VERDICT_SECURE},
        {"m.example.",
         TYPE_A,
         {.rcode = RCODE_NXDOMAIN,
          .authority =
              JOIN(zone->soa,
                   test_zone_records(
                       zone, "example. NSEC a.example. NS SOA\nl.example. NSEC mx.example. A"))},
         VERDICT_SECURE},
        {"nothing.",
         TYPE_A,
         {.rcode = RCODE_NXDOMAIN,
          .authority = JOIN(root->soa, NSEC3_MATCHING(root, ".", "NS SOA"),
                            NSEC3_COVERING(root, "nothing."), NSEC3_COVERING(root, "*."))},
         VERDICT_SECURE},
        {"x.w.example.",
         TYPE_A,
         {.answer =
              SIGNED(zone->zsk, test_records("*.w.example. A 192.0.2.1"), .expand = "x.w.example."),
          .authority = test_zone_records(zone, "*.w.example. NSEC www.example. A")},
         VERDICT_SECURE},
        {"www.plain.",
         TYPE_A,
         {.flags = TEST_ZERO,
          .authority = JOIN(test_records("plain. NS ns."), NSEC3_MATCHING(root, "plain.", "NS"))},
         VERDICT_INSECURE},
        {"www.plain.",
         TYPE_A,
         {.answer = test_records("www.plain. A 192.0.2.1")},
         VERDICT_INSECURE},
    };
    memcpy(stories, all, sizeof all);
}

static frame_id tell(struct scenario *scenario, const struct story *story)
{
    return scenario_exchange(scenario, story->qname, story->qtype, story->reply);
}

/* Case is not signed, nor is the TTL as sent. */
static bool is_signed_bit(const struct record *record, const uint8_t *at, uint8_t bit)
{
    const bool letter = (*at | 0x20) >= 'a' && (*at | 0x20) <= 'z';
    return bit != 0x20 || !letter || record->type == TYPE_A || record->type == TYPE_DNSKEY;
}

static void flip_each_bit(struct scenario *scenario, const struct story *story,
                          struct record *record)
{
    const struct record original = *record;
    uint8_t *rdata = arena_copy(scratch_arena(), record->rdata, record->rdata_size);
    record->rdata = rdata;
    for (size_t bit = 0; bit < 8U * record->rdata_size; bit++) {
        const uint8_t mask = (uint8_t)(1 << bit % 8);
        if (!is_signed_bit(record, &rdata[bit / 8], mask))
            continue;
        rdata[bit / 8] ^= mask;
        tell(scenario, story);
        rdata[bit / 8] ^= mask;
    }
    *record = original;
    for (int bit = 0; bit < 16; bit++) {
        record->type = (uint16_t)(original.type ^ 1 << bit);
        tell(scenario, story);
        record->type = original.type;
        record->rclass = (uint16_t)(original.rclass ^ 1 << bit);
        tell(scenario, story);
        *record = original;
    }
}

static void changing_a_signed_bit_never_leaves_a_response_secure(void **state)
{
    (void)state;
    const struct world world = world_chained();
    struct story stories[STORIES];
    tell_stories(&world, stories);
    /* Without its second RRset, the alias and the denials would still be sound responses. */
    static const size_t chosen[] = {0, 2, 5};
    for (size_t i = 0; i < COUNT_OF(chosen); i++) {
        struct story *story = &stories[chosen[i]];
        struct scenario *scenario = scenario_copy(world.scenario);
        const frame_id intact = tell(scenario, story);
        struct record_list *sections[] = {&story->reply.answer, &story->reply.authority};
        for (size_t s = 0; s < COUNT_OF(sections); s++) {
            *sections[s] = JOIN(*sections[s]);
            for (size_t r = 0; r < sections[s]->count; r++)
                flip_each_bit(scenario, story, &sections[s]->items[r]);
        }
        const struct outcome *outcome = JUDGE(scenario);
        assert_verdict(outcome, intact, VERDICT_SECURE);
        assert_true(outcome->message_count > 1000);
        for (size_t m = intact; m < outcome->message_count; m++)
            assert_int_not_equal(outcome->messages[m].verdict, VERDICT_SECURE);
    }
}

static void losing_packets_or_bytes_never_makes_a_healthy_capture_bogus(void **state)
{
    (void)state;
    struct world world = world_bare();
    struct story stories[STORIES];
    tell_stories(&world, stories);
    /* Over several TTLs, with a new key published ahead of its use. */
    for (int hour = 0; hour < 3; hour++) {
        if (hour == 1)
            world.zone->keys =
                SIGNED(world.zone->ksk, JOIN(world.zone->ksk->record, world.zone->zsk->record,
                                             KEY("example.")->record));
        for (size_t i = 0; i < STORIES; i++) {
            stories[i].reply.tcp = i % 3 == 1;
            tell(world.scenario, &stories[i]);
        }
        scenario_chain(world.scenario, world.zone);
        scenario_wait(world.scenario, TEST_TTL + 100);
    }
    assert_int_equal(JUDGE(world.scenario)->verdicts[VERDICT_INDETERMINATE], 0);

    uint64_t seed = 1;
    size_t indeterminate = 0;
    for (int round = 0; round < ROUNDS; round++) {
        struct scenario *scenario = scenario_copy(world.scenario);
        const size_t snap = round % 2 ? 60 + random_below(&seed, 600) : SIZE_MAX;
        const size_t loss_percent = random_below(&seed, 70);
        for (size_t i = 1; i < scenario->packet_count; i++) {
            scenario->packets[i].dropped = random_below(&seed, 100) < loss_percent;
            scenario->packets[i].size = MIN_OF(scenario->packets[i].size, snap);
        }
        const struct outcome *outcome = JUDGE(scenario);
        assert_int_equal(outcome->verdicts[VERDICT_BOGUS], 0);
        indeterminate += outcome->verdicts[VERDICT_INDETERMINATE];
    }
    assert_true(indeterminate > 0);
}

/* All that someone without the real keys can send, replays of real records included. */
static void forge(struct world *world, const struct world *forger, uint64_t *seed)
{
    const struct test_zone *fake = forger->zone;
    const struct record_list real_keys = JOIN(world->zone->ksk->record, world->zone->zsk->record);
    const struct record_list mixed = JOIN(real_keys, fake->ksk->record, fake->zsk->record);
    const struct record_list no_ds = test_records("example. NSEC f. NS");
    const struct story forgeries[] = {
        {".", TYPE_DNSKEY, {.answer = forger->root->keys}},
        {"example.", TYPE_DNSKEY, {.answer = fake->keys}},
        {"example.", TYPE_DNSKEY, {.answer = SIGNED(fake->ksk, mixed)}},
        {"example.", TYPE_DNSKEY, {.answer = JOIN(world->zone->keys, fake->zsk->record)}},
        {"example.", TYPE_DNSKEY, {.answer = world->zone->keys, .additional = fake->keys}},
        {"example.", TYPE_DS, {.answer = fake->ds}},
        {"example.", TYPE_DS, {.answer = JOIN(world->zone->ds, test_key_ds(fake->ksk, 2))}},
        {"example.", TYPE_DS, {.answer = SIGNED(fake->ksk, test_key_ds(fake->ksk, 2))}},
        {"example.",
         TYPE_DS,
         {.answer = test_zone_records(forger->root, "example. DS 1 200 200 00")}},
        {"example.",
         TYPE_DS,
         {.authority = JOIN(world->root->soa, SIGNED(forger->root->zsk, no_ds))}},
        {"example.",
         TYPE_DS,
         {.authority = NSEC3_MATCHING(forger->root, "example.", "NS", .iterations = 200)}},
        {"example.",
         TYPE_A,
         {.flags = TEST_ZERO, .authority = JOIN(test_records("example. NS ns."), no_ds)}},
    };
    struct story story = forgeries[random_below(seed, COUNT_OF(forgeries))];
    story.reply.no_query = random_below(seed, 2);
    tell(world->scenario, &story);
}

static void forged_responses_never_make_a_bogus_one_secure_or_insecure(void **state)
{
    (void)state;
    struct world world = world_bare();
    const struct world forger = world_bare();
    uint64_t seed = 2;
    for (int round = 0; round < ROUNDS; round++) {
        world.scenario = scenario_create(world.root);
        const size_t chain_at = random_below(&seed, 8);
        const size_t answer_at = random_below(&seed, 8);
        frame_id frame = 0;
        for (size_t step = 0; step < 8; step++) {
            if (step == chain_at)
                scenario_chain(world.scenario, world.zone);
            if (step == answer_at)
                frame = ask_www(&world, SIGNED(forger.zone->zsk, www_address()));
            forge(&world, &forger, &seed);
            scenario_wait(world.scenario, (int64_t)random_below(&seed, round % 2 ? 5 : 2000));
        }
        assert_true(outcome_message(JUDGE(world.scenario), frame)->verdict >=
                    VERDICT_INDETERMINATE);
    }
}

static void mix_case(uint8_t *name, uint64_t *seed)
{
    for (; *name != 0; name += 1 + *name) {
        for (size_t i = 1; i <= *name; i++)
            name[i] ^= name[i] >= 'a' && name[i] <= 'z' && random_below(seed, 2) ? 0x20 : 0;
    }
}

static struct record_list scrambled(struct record_list records, uint64_t *seed)
{
    records = JOIN(records);
    for (size_t i = 0; i < records.count; i++) {
        struct record *record = &records.items[i];
        uint8_t *owner = arena_copy(scratch_arena(), record->owner, name_size(record->owner));
        uint8_t *rdata = arena_copy(scratch_arena(), record->rdata, record->rdata_size);
        mix_case(owner, seed);
        if (record->type == TYPE_MX || record->type == TYPE_RRSIG || record->type == TYPE_CNAME)
            mix_case(rdata + (record->type == TYPE_MX      ? 2
                              : record->type == TYPE_RRSIG ? 18
                                                           : 0),
                     seed);
        record->owner = owner;
        record->rdata = rdata;
        struct record *other = &records.items[random_below(seed, i + 1)];
        const struct record swapped = *other;
        *other = *record;
        *record = swapped;
    }
    return records;
}

static void record_order_and_name_case_change_nothing(void **state)
{
    (void)state;
    const struct world world = world_bare();
    struct story stories[STORIES];
    tell_stories(&world, stories);
    uint64_t seed = 3;
    for (int round = 0; round < ROUNDS / 3; round++) {
        struct scenario *scenario = scenario_create(world.root);
        struct test_zone zone = *world.zone;
        zone.keys = scrambled(zone.keys, &seed);
        zone.ds = scrambled(zone.ds, &seed);
        scenario_chain(scenario, &zone);
        frame_id frames[STORIES];
        for (size_t i = 0; i < STORIES; i++) {
            struct story story = stories[i];
            story.reply.answer = scrambled(story.reply.answer, &seed);
            story.reply.authority = scrambled(story.reply.authority, &seed);
            frames[i] = tell(scenario, &story);
        }
        const struct outcome *outcome = JUDGE(scenario);
        for (size_t i = 0; i < STORIES; i++) {
            assert_verdict(outcome, frames[i], stories[i].verdict);
            assert_quiet(outcome, frames[i]);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(changing_a_signed_bit_never_leaves_a_response_secure),
        cmocka_unit_test(losing_packets_or_bytes_never_makes_a_healthy_capture_bogus),
        cmocka_unit_test(forged_responses_never_make_a_bogus_one_secure_or_insecure),
        cmocka_unit_test(record_order_and_name_case_change_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
