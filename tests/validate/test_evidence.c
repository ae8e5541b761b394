/* The store by itself: what it keeps, forgets and hands on, and the proof built from it. */
#include "tests/support/random.h"
#include "tests/validate/world.h"
#include "validate/bounds.h"
#include "validate/store/store.h"

static struct message parse(const struct test_packet *packet, struct exchange *exchange,
                            frame_id frame)
{
    struct message message;
    assert_true(message_parse(&message, packet->data + packet->message_offset,
                              packet->size - packet->message_offset, scratch_arena()));
    *exchange = (struct exchange){
        .frame = frame, .time = packet->time, .matched = true, .query_dnssec_ok = true};
    return message;
}

static struct evidence *gather_within(const struct scenario *scenario, size_t room)
{
    const struct validation_settings settings = {.anchors = scenario->anchors.items,
                                                 .anchor_count = scenario->anchors.count};
    struct evidence *evidence = evidence_create(&settings);
    evidence->room = room;
    for (size_t i = 0; i < scenario->packet_count; i++) {
        struct exchange exchange;
        const struct message message = parse(&scenario->packets[i], &exchange, i + 1);
        evidence_add_message(evidence, &message, &exchange);
    }
    evidence_seal(evidence, NULL, NULL);
    return evidence;
}

static struct evidence *gather(const struct scenario *scenario)
{
    return gather_within(scenario, LIMIT_EVIDENCE_BYTES);
}

static struct validation judge_frame(struct evidence *evidence, const struct scenario *scenario,
                                     frame_id frame)
{
    struct exchange exchange;
    const struct message message = parse(&scenario->packets[frame - 1], &exchange, frame);
    struct validator *validator = validator_create(evidence);
    struct validation validation;
    validator_judge(validator, &message, &exchange, scratch_arena(), &validation);
    validator_destroy(validator);
    return validation;
}

static void the_proof_runs_from_the_anchor_to_the_broken_link(void **state)
{
    (void)state;
    struct world world = world_chained();
    const frame_id frame =
        EXCHANGE(world.scenario, "a.example.", TYPE_A, .rcode = RCODE_NXDOMAIN,
                 .authority = JOIN(world.zone->soa,
                                   test_zone_records(world.zone, "x.example. NSEC y.example. A")));
    struct evidence *evidence = gather(world.scenario);
    const struct validation validation = judge_frame(evidence, world.scenario, frame);
    size_t count = 0;
    const struct proof_row *rows =
        proof_tree(validation.parts, validation.part_count, scratch_arena(), &count);
    struct text text = {0};
    for (size_t i = 0; i < count; i++) {
        text_printf(&text, "%u %s %u ", rows[i].depth, link_status_name(rows[i].link->status),
                    (unsigned)rows[i].link->frame);
        text_put(&text, proof_link_title(scratch_arena(), rows[i].link));
        text_char(&text, '\n');
    }
    assert_string_equal(scratch_keep(&text), "0 ok 0 anchor for .\n"
                                             "1 ok 2 . DNSKEY\n"
                                             "2 ok 4 example. DS\n"
                                             "3 ok 6 example. DNSKEY\n"
                                             "4 BROKEN 8 no such name a.example.\n"
                                             "5 ok 8 x.example. NSEC\n"
                                             "4 ok 8 example. SOA\n");
    evidence_destroy(evidence);
}

static void describe(struct text *out, const struct validation *validation)
{
    text_put(out, verdict_name(validation->verdict));
    for (const struct proof_link *link = validation->parts[0]; link != NULL; link = link->above)
        text_printf(out, " %u/%d", (unsigned)link->frame, link->out_of_force);
}

static void memory_follows_the_keys_not_the_sightings(void **state)
{
    (void)state;
    struct world world = world_chained();
    struct evidence *once = gather(world.scenario);
    for (int i = 0; i < 500; i++)
        scenario_chain(world.scenario, world.zone);
    struct evidence *often = gather(world.scenario);
    assert_int_equal(evidence_counts(often).versions, 3);
    assert_int_equal(evidence_counts(often).bytes, evidence_counts(once).bytes);
    evidence_destroy(once);
    evidence_destroy(often);
}

static void trimming_forgets_the_long_dead_first(void **state)
{
    (void)state;
    struct world world = world_bare();
    for (int i = 0; i < 100; i++) {
        const char *name = arena_printf(scratch_arena(), "old%d.", i);
        scenario_link(world.scenario, ZONE(name, world.root));
        deny_ds(&world, world.root, name, "NS");
    }
    scenario_wait(world.scenario, 2 * TEST_DAY);
    scenario_chain(world.scenario, world.zone);
    const frame_id frame = ask_signed_www(&world);
    struct evidence *evidence = gather(world.scenario);
    assert_int_equal(judge_frame(evidence, world.scenario, frame).verdict, VERDICT_SECURE);

    evidence_trim(evidence, world.scenario->now, evidence_counts(evidence).bytes / 2);
    evidence_seal(evidence, NULL, NULL);
    assert_int_equal(evidence_counts(evidence).versions, 3);
    assert_int_equal(evidence_counts(evidence).dropped, 0);
    assert_int_equal(judge_frame(evidence, world.scenario, frame).verdict, VERDICT_SECURE);

    evidence_trim(evidence, world.scenario->now, 0);
    evidence_seal(evidence, NULL, NULL);
    assert_int_equal(evidence_counts(evidence).bytes, 0);
    assert_int_equal(evidence_counts(evidence).dropped, 3);
    assert_int_equal(judge_frame(evidence, world.scenario, frame).verdict, VERDICT_INDETERMINATE);
    evidence_destroy(evidence);
}

#define assert_judged(evidence, world, frame, expected)                                            \
    assert_int_equal(judge_frame(evidence, (world).scenario, frame).verdict, expected)

static void trim(struct evidence *evidence, timestamp now, size_t budget)
{
    evidence_trim(evidence, now, budget);
    evidence_seal(evidence, NULL, NULL);
    assert_in_range(evidence_counts(evidence).bytes, 0, budget);
}

static void a_store_with_room_forgets_by_the_hour_what_ran_out_a_day_ago(void **state)
{
    (void)state;
    struct world world = world_chained();
    scenario_link(world.scenario, ZONE("old.", world.root));
    scenario_wait(world.scenario, 2 * TEST_DAY);
    scenario_chain(world.scenario, world.zone);
    const frame_id frame = ask_signed_www(&world);
    struct evidence *evidence = gather(world.scenario);
    trim(evidence, world.scenario->now - 3600 * SECOND, SIZE_MAX);
    assert_int_equal(evidence_counts(evidence).versions, 3 + 2);
    trim(evidence, world.scenario->now, SIZE_MAX);
    assert_int_equal(evidence_counts(evidence).versions, 3);
    assert_int_equal(evidence_counts(evidence).dropped, 0);
    assert_judged(evidence, world, frame, VERDICT_SECURE);
    evidence_destroy(evidence);
}

static frame_id ask_corrupt_www(const struct world *world)
{
    return ask_www(world, SIGNED(world->zone->zsk, www_address(), .corrupt = true));
}

/* Unsigned delegations of `parent`, one a second. Returns the frame of the last. */
static frame_id delegate(struct world *world, const struct test_zone *parent, int count)
{
    frame_id frame = FRAME_NONE;
    for (int i = 0; i < count; i++) {
        const char *dot = parent->parent != NULL ? "." : "";
        scenario_wait(world->scenario, 1);
        frame = deny_ds(world, parent,
                        arena_printf(scratch_arena(), "d%d%s%s", i, dot, parent->name), "NS");
    }
    return frame;
}

/* The zone's own keys are the oldest evidence, the first to run out, and were seen only once. */
static void a_trim_keeps_the_links_that_others_hang_on(void **state)
{
    (void)state;
    struct world world = world_chained();
    const frame_id delegation = delegate(&world, world.zone, 200);
    const frame_id corrupt = ask_corrupt_www(&world);
    struct evidence *evidence = gather(world.scenario);
    trim(evidence, world.scenario->now, evidence_counts(evidence).bytes / 10);
    assert_true(evidence_counts(evidence).dropped > 300);
    assert_judged(evidence, world, delegation, VERDICT_SECURE);
    assert_judged(evidence, world, corrupt, VERDICT_BOGUS);
    evidence_destroy(evidence);
}

static void a_trim_keeps_what_responses_use(void **state)
{
    (void)state;
    struct world world = world_chained();
    const struct test_zone *idle = ZONE("idle.", world.root);
    scenario_link(world.scenario, idle);
    delegate(&world, world.root, 200);
    const frame_id of_used = ask_signed_www(&world);
    const frame_id of_idle = EXCHANGE(world.scenario, "idle.", TYPE_SOA, .answer = idle->soa);
    struct evidence *evidence = gather(world.scenario);
    for (int i = 1; i <= 3; i++) {
        trim(evidence, world.scenario->now + i * SECOND, SIZE_MAX);
        assert_judged(evidence, world, of_used, VERDICT_SECURE);
    }
    trim(evidence, world.scenario->now + 4 * SECOND, evidence_counts(evidence).bytes / 10);
    assert_judged(evidence, world, of_used, VERDICT_SECURE);
    assert_judged(evidence, world, of_idle, VERDICT_INDETERMINATE);
    evidence_destroy(evidence);
}

/* The root's old key has run out, but the DS that it signed has not (rule 3c). */
static void a_trim_keeps_the_old_keys_that_vouched_for_what_is_in_force(void **state)
{
    (void)state;
    struct world world = world_bare();
    scenario_link(world.scenario, world.root);
    scenario_wait(world.scenario, TEST_TTL - 10);
    scenario_link(world.scenario, world.zone);
    scenario_wait(world.scenario, 200);
    world.root->zsk = KEY(".");
    world.root->keys =
        SIGNED(world.root->ksk, JOIN(world.root->ksk->record, world.root->zsk->record));
    scenario_link(world.scenario, world.root);
    delegate(&world, world.root, 50);
    const frame_id corrupt = ask_corrupt_www(&world);
    struct evidence *evidence = gather(world.scenario);
    assert_judged(evidence, world, corrupt, VERDICT_BOGUS);
    trim(evidence, world.scenario->now, evidence_counts(evidence).bytes / 2);
    assert_judged(evidence, world, corrupt, VERDICT_BOGUS);
    evidence_destroy(evidence);
}

static void a_file_past_its_bound_still_takes_the_keys_that_all_hangs_on(void **state)
{
    (void)state;
    enum {
        ROOM = 64 * 1024
    };
    struct world world = world_bare();
    const frame_id early = delegate(&world, world.zone, 150);
    scenario_chain(world.scenario, world.zone);
    const frame_id late = delegate(&world, world.zone, 300);
    const frame_id corrupt = ask_corrupt_www(&world);
    struct evidence *evidence = gather_within(world.scenario, ROOM);
    assert_in_range(evidence_counts(evidence).bytes, ROOM / 2, ROOM);
    assert_true(evidence_counts(evidence).dropped > 0);
    assert_judged(evidence, world, early, VERDICT_SECURE);
    assert_judged(evidence, world, late, VERDICT_SECURE);
    assert_judged(evidence, world, corrupt, VERDICT_BOGUS);
    evidence_destroy(evidence);
}

static void a_lost_sighting_casts_doubt_only_while_it_is_in_force(void **state)
{
    (void)state;
    struct world world = world_chained();
    const frame_id before = ask_corrupt_www(&world);
    scenario_wait(world.scenario, 100);
    const struct test_key *forger = KEY("example.");
    for (int i = 0; i < LIMIT_VERSIONS; i++)
        EXCHANGE(world.scenario, "example.", TYPE_DNSKEY,
                 .answer = test_key_decoy(forger, (uint16_t)(i + 1)));
    scenario_chain(world.scenario, world.zone);
    const frame_id during = ask_corrupt_www(&world);
    scenario_wait(world.scenario, TEST_TTL + 100);
    scenario_chain(world.scenario, world.zone);
    const frame_id after = ask_corrupt_www(&world);
    struct evidence *evidence = gather(world.scenario);
    assert_int_equal(evidence_counts(evidence).dropped, 1);
    assert_judged(evidence, world, before, VERDICT_BOGUS);
    assert_judged(evidence, world, during, VERDICT_INDETERMINATE);
    assert_judged(evidence, world, after, VERDICT_BOGUS);
    evidence_destroy(evidence);
}

static void publish_afresh(struct world *world, const struct test_key *ksk, bool corrupt)
{
    scenario_wait(world->scenario, 1);
    EXCHANGE(world->scenario, "example.", TYPE_DNSKEY,
             .answer = SIGNED(ksk, JOIN(ksk->record, world->zone->zsk->record), .corrupt = corrupt,
                              .inception = world->scenario->now / SECOND - 3600));
}

static void link_ds(struct world *world)
{
    scenario_link(world->scenario, world->root);
    EXCHANGE(world->scenario, "example.", TYPE_DS, .answer = world->zone->ds);
}

static void a_key_set_signed_afresh_for_each_answer_takes_no_room(void **state)
{
    (void)state;
    struct world world = world_bare();
    frame_id midway = FRAME_NONE;
    for (int i = 0; i < LIMIT_VERSIONS + 100; i++) {
        if (i % 1000 == 0)
            link_ds(&world);
        publish_afresh(&world, world.zone->ksk, false);
        midway = i == LIMIT_VERSIONS / 2 ? ask_corrupt_www(&world) : midway;
    }
    const frame_id corrupt = ask_corrupt_www(&world);
    world.zone->zsk = KEY("example.");
    publish_afresh(&world, world.zone->ksk, false);
    const frame_id rolled = ask_signed_www(&world);
    struct evidence *evidence = gather(world.scenario);
    assert_int_equal(evidence_counts(evidence).dropped, 0);
    assert_in_range(evidence_counts(evidence).versions, 4, 64);
    assert_judged(evidence, world, midway, VERDICT_BOGUS);
    assert_judged(evidence, world, corrupt, VERDICT_BOGUS);
    assert_judged(evidence, world, rolled, VERDICT_SECURE);
    evidence_destroy(evidence);
}

static void a_key_set_signed_afresh_by_the_wrong_key_is_broken(void **state)
{
    (void)state;
    struct world world = world_bare();
    const struct test_key *wrong = KEY("example.", .flags = 257);
    link_ds(&world);
    for (int i = 0; i < 100; i++)
        publish_afresh(&world, wrong, false);
    const frame_id frame = ask_signed_www(&world);
    struct evidence *evidence = gather(world.scenario);
    assert_judged(evidence, world, frame, VERDICT_BOGUS);
    evidence_destroy(evidence);
}

static void corrupt_signatures_do_not_speak_for_a_good_one_between_them(void **state)
{
    (void)state;
    struct world world = world_bare();
    link_ds(&world);
    frame_id frame = FRAME_NONE;
    for (int i = 0; i < 250; i++) {
        publish_afresh(&world, world.zone->ksk, i != 100);
        frame = i == 100 ? ask_signed_www(&world) : frame;
    }
    const frame_id last = ask_signed_www(&world);
    struct evidence *evidence = gather(world.scenario);
    assert_judged(evidence, world, frame, VERDICT_INDETERMINATE);
    assert_judged(evidence, world, last, VERDICT_INDETERMINATE);
    evidence_destroy(evidence);
}

static void a_validator_that_has_judged_before_says_what_a_new_one_says(void **state)
{
    (void)state;
    struct world world = world_chained();
    const struct test_zone *good = world.zone;
    struct test_zone resigned = *good;
    resigned.keys =
        SIGNED(good->ksk, JOIN(good->ksk->record, good->zsk->record), .inception = TEST_NOW - 5);
    struct test_zone broken = *good;
    broken.keys = ZONE("example.", NULL)->keys;
    const struct test_zone *versions[] = {good, good, good, &resigned, &resigned, &broken};
    const struct record_list answer = SIGNED(good->zsk, www_address());
    frame_id frames[400];
    uint64_t seed = 4;
    for (size_t i = 0; i < COUNT_OF(frames); i++) {
        if (random_below(&seed, 4) == 0)
            scenario_chain(world.scenario, versions[random_below(&seed, COUNT_OF(versions))]);
        frames[i] = ask_www(&world, answer);
        scenario_wait(world.scenario, (int64_t)random_below(&seed, i % 40 < 30 ? 30 : 2000));
    }
    struct evidence *evidence = gather(world.scenario);
    struct validator *used = validator_create(evidence);
    for (size_t i = 0; i < COUNT_OF(frames); i++) {
        struct exchange exchange;
        const struct message message =
            parse(&world.scenario->packets[frames[i] - 1], &exchange, frames[i]);
        struct validation validation;
        struct text text = {0};
        validator_judge(used, &message, &exchange, scratch_arena(), &validation);
        describe(&text, &validation);
        const char *said = scratch_keep(&text);
        validation = judge_frame(evidence, world.scenario, frames[i]);
        describe(&text, &validation);
        assert_string_equal(said, scratch_keep(&text));
    }
    validator_destroy(used);
    evidence_destroy(evidence);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_proof_runs_from_the_anchor_to_the_broken_link),
        cmocka_unit_test(memory_follows_the_keys_not_the_sightings),
        cmocka_unit_test(trimming_forgets_the_long_dead_first),
        cmocka_unit_test(a_store_with_room_forgets_by_the_hour_what_ran_out_a_day_ago),
        cmocka_unit_test(a_trim_keeps_the_links_that_others_hang_on),
        cmocka_unit_test(a_trim_keeps_what_responses_use),
        cmocka_unit_test(a_trim_keeps_the_old_keys_that_vouched_for_what_is_in_force),
        cmocka_unit_test(a_file_past_its_bound_still_takes_the_keys_that_all_hangs_on),
        cmocka_unit_test(a_lost_sighting_casts_doubt_only_while_it_is_in_force),
        cmocka_unit_test(a_key_set_signed_afresh_for_each_answer_takes_no_room),
        cmocka_unit_test(a_key_set_signed_afresh_by_the_wrong_key_is_broken),
        cmocka_unit_test(corrupt_signatures_do_not_speak_for_a_good_one_between_them),
        cmocka_unit_test(a_validator_that_has_judged_before_says_what_a_new_one_says),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
