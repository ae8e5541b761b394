#include "tests/analyze/world.h"

#include "tests/support/unit.h"
#include "ui/summary/summary_text.h"

enum {
    STUB_ID = 60000,
};

struct world world_create(void)
{
    struct world world = {.root = ZONE(".", NULL)};
    world.tld = ZONE("test.", world.root);
    world.shop = ZONE("shop.test.", world.tld);
    world.bank = ZONE("bank.test.", world.tld);
    world.scenario = scenario_create(world.root);
    return world;
}

void world_prime(const struct world *world)
{
    scenario_chain(world->scenario, world->shop);
    scenario_link(world->scenario, world->bank);
}

struct world world_primed(void)
{
    const struct world world = world_create();
    world_prime(&world);
    scenario_wait(world.scenario, 1);
    return world;
}

/* Each question has its own id, made from where in the capture it is asked. */
static uint16_t open_id;

void world_ask(const struct world *world, const char *name)
{
    open_id = (uint16_t)(STUB_ID + world->scenario->packet_count % 5000);
    RESOLVE(world, name, TYPE_A, 0, .id = open_id, .no_reply = true);
}

frame_id world_fail(const struct world *world, const char *name, int32_t ede)
{
    return RESOLVE(world, name, TYPE_A, 0, .id = open_id, .no_query = true, .rcode = RCODE_SERVFAIL,
                   .ede = ede);
}

void world_refer(const struct world *world, const struct test_zone *zone, const char *server_name)
{
    EXCHANGE(world->scenario, zone->name, TYPE_A, .flags = TEST_ZERO, .server = "192.0.2.2",
             .authority = JOIN(test_records("%s NS %s", zone->name, server_name), zone->ds));
}

const char *world_summary_text(const struct outcome *outcome)
{
    struct text printed = {0};
    struct text joined = {0};
    summary_print_text(&printed, outcome->summary, &(struct summary_style){0});
    for (const char *at = strstr(scratch_keep(&printed), "\n\n") + 2; *at != '\0'; at++) {
        const bool is_space = *at == ' ' || *at == '\n';
        if (!is_space || (at[1] != ' ' && at[1] != '\n'))
            text_char(&joined, (char)(is_space ? ' ' : *at));
    }
    return scratch_keep(&joined);
}

const struct incident *world_sole_incident(const struct outcome *outcome, enum finding_code code,
                                           const char *subject)
{
    const struct summary *summary = outcome->summary;
    if (summary->incident_count != 1 || summary->incidents->code != code)
        fail_msg("expected one incident of %s, but got: %s", finding_kind(code)->code,
                 world_summary_text(outcome));
    struct text words = {0};
    incident_print_subject(&words, summary->incidents);
    assert_string_equal(scratch_keep(&words), subject);
    return summary->incidents;
}

const struct finding *assert_explained(const struct outcome *outcome, frame_id frame,
                                       enum finding_code code, frame_id cause)
{
    const struct outcome_message *message = outcome_message(outcome, frame);
    bool listed = false;
    for (size_t i = 0; i < message->upstream_count; i++)
        listed |= message->upstream[i] == cause;
    const struct finding *finding = assert_finding(outcome, frame, code);
    assert_true(listed);
    return finding;
}
