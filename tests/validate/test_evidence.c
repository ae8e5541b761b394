/* The store by itself: what it keeps, forgets and hands on, and the proof built from it. */
#include "tests/support/random.h"
#include "tests/validate/world.h"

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

static struct evidence *gather(const struct scenario *scenario)
{
    const struct validation_settings settings = {.anchors = scenario->anchors.items,
                                                 .anchor_count = scenario->anchors.count};
    struct evidence *evidence = evidence_create(&settings);
    for (size_t i = 0; i < scenario->packet_count; i++) {
        struct exchange exchange;
        const struct message message = parse(&scenario->packets[i], &exchange, i + 1);
        evidence_add_message(evidence, &message, &exchange);
    }
    evidence_seal(evidence, NULL, NULL);
    return evidence;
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
        cmocka_unit_test(a_validator_that_has_judged_before_says_what_a_new_one_says),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
