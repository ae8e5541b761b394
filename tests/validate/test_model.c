/* Holds the verdicts against random hierarchies whose truth is known (model.h).
 *
 * RRSIGHT_MODEL_ROUNDS sets how many hierarchies are tried, and RRSIGHT_MODEL_SEED the first. A
 * failure names its seed. If RRSIGHT_MODEL_KEEP names a folder, the failed capture is left there.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/support/transfer.h"
#include "tests/validate/model.h"

enum {
    ROUNDS = 10,
};

#define BIT(verdict) (1U << (verdict))
#define ANY_VERDICT (BIT(VERDICT_COUNT) - 1)

/* What the capture holds of the chain. */
enum chain {
    CHAIN_WHOLE,  /* so an honest reply must get its exact verdict */
    CHAIN_LOSSY,  /* so an honest reply may be indeterminate, but gets no error */
    CHAIN_FORGED, /* lossy, and with forgeries in the gaps, which can make an honest reply bogus */
};

struct expectation {
    frame_id frame;
    uint32_t allowed; /* by BIT */
    bool faultless;   /* no finding is an error */
    const char *how;
    bool without_do;
};

struct trial {
    uint64_t seed;
    struct model *model;
    struct scenario *scenario;
    enum chain chain;
    const char *keys_path;
    struct expectation *expectations;
    size_t count;
};

static uint64_t setting(const char *name, uint64_t usual)
{
    const char *value = getenv(name);
    return value != NULL ? strtoull(value, NULL, 10) : usual;
}

static void expect(struct trial *trial, struct expectation expectation)
{
    trial->expectations =
        arena_extend(scratch_arena(), trial->expectations, trial->count, sizeof expectation);
    trial->expectations[trial->count++] = expectation;
}

static void go_to(struct trial *trial, size_t epoch, size_t seconds)
{
    trial->model->epoch = epoch;
    trial->scenario->now = (TEST_NOW + (int64_t)(epoch * MODEL_EPOCH_SECONDS + seconds)) * SECOND;
}

static frame_id put(struct scenario *scenario, const struct model_reply *reply, bool with_do)
{
    return EXCHANGE(scenario, model_text(reply->qname), reply->qtype, .query_flags = FLAG_RD,
                    .flags = FLAG_RA, .no_do = !with_do,
                    .rcode = reply->nxdomain ? RCODE_NXDOMAIN : RCODE_NOERROR,
                    .answer = model_records(&reply->answer, with_do),
                    .authority = model_records(&reply->authority, with_do));
}

/* The verdicts that would deceive no client. */
static uint32_t sound_verdicts(struct model *model, const struct model_reply *reply)
{
    uint32_t allowed = ANY_VERDICT;
    for (enum verdict verdict = VERDICT_SECURE; verdict <= VERDICT_INSECURE; verdict++)
        allowed &= model_allows(model, reply, verdict) ? ANY_VERDICT : ~BIT(verdict);
    return allowed;
}

static void send_reply(struct trial *trial, struct model_reply reply)
{
    struct expectation wanted = {.frame = put(trial->scenario, &reply, true), .how = reply.how};
    if (reply.verdict == VERDICT_NONE || trial->chain == CHAIN_FORGED) {
        wanted.allowed = sound_verdicts(trial->model, &reply);
    } else {
        wanted.faultless = true;
        wanted.allowed = BIT(reply.verdict);
        /* With packets lost, the last word on a zone that goes unsigned may be an epoch old. */
        if (trial->chain == CHAIN_LOSSY)
            wanted.allowed |=
                BIT(VERDICT_SECURE) | BIT(VERDICT_INSECURE) | BIT(VERDICT_INDETERMINATE);
    }
    expect(trial, wanted);
}

/* A client that does not set DO gets an honest reply, whose signed form is at hand; and a forgery.
 */
static void send_without_do(struct trial *trial, struct model_reply honest)
{
    struct model *model = trial->model;
    /* An opt-out span above the closest encloser does not show where an unsigned name lies. */
    const uint32_t allowed =
        BIT(honest.verdict) | (honest.verdict == VERDICT_INSECURE ? BIT(VERDICT_INDETERMINATE) : 0);
    expect(trial, (struct expectation){put(trial->scenario, &honest, false), allowed, true,
                                       "honest, without DO", true});
    const struct model_reply forged = model_forged_reply(model);
    expect(trial, (struct expectation){put(trial->scenario, &forged, false),
                                       sound_verdicts(model, &forged) & ~BIT(VERDICT_BOGUS), false,
                                       forged.how, true});
}

static struct model_reply ds_reply(struct model *model, struct model_zone *zone)
{
    return model_chance(model, 50) ? model_refer(model, zone)
                                   : model_resolve(model, zone->apex, TYPE_DS, 1);
}

/* As a resolver does, which fetches again only what has run out. */
static void send_chain(struct trial *trial, size_t percent, bool cold)
{
    struct model *model = trial->model;
    for (struct model_zone *zone = model->zones; zone < model->zones + model->zone_count; zone++) {
        if ((cold || zone->ttl == MODEL_SHORT_TTL) && model_chance(model, percent))
            send_reply(trial, model_resolve(model, zone->apex, TYPE_DNSKEY, 1));
        if (zone->parent != NULL && (cold || zone->parent->ttl == MODEL_SHORT_TTL) &&
            model_chance(model, percent))
            send_reply(trial, ds_reply(model, zone));
    }
}

static void keep_file(const char *folder, const char *path, const char *name)
{
    size_t size = 0;
    const char *bytes = scratch_read(path, &size);
    FILE *file = fopen(arena_printf(scratch_arena(), "%s/%s", folder, name), "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
}

static void fail_trial(const struct trial *trial, const struct outcome_message *message,
                       const char *how)
{
    const char *folder = getenv("RRSIGHT_MODEL_KEEP");
    if (folder != NULL) {
        keep_file(folder, scenario_pcap(trial->scenario), "model.pcap");
        keep_file(folder, scenario_anchor_file(trial->scenario), "model.anchor");
        if (trial->keys_path != NULL)
            keep_file(folder, trial->keys_path, "model.keys");
    }
    outcome_print(message);
    fail_msg("seed %" PRIu64 ": the model does not allow that for this reply (%s)", trial->seed,
             how);
}

static bool meets(const struct outcome_message *message, const struct expectation *wanted)
{
    const struct finding_list *findings = &message->findings;
    /* A DNAME that leads below itself is followed as far as the limit. */
    if (message->verdict == VERDICT_INDETERMINATE &&
        finding_list_find(findings, FINDING_WORK_LIMIT))
        return true;
    /* Rule 8a comes before rule 7. */
    if (wanted->without_do && finding_list_find(findings, FINDING_LOCAL_ANSWER))
        return message->verdict == VERDICT_NONE || message->verdict == VERDICT_INDETERMINATE;
    for (size_t i = 0; wanted->faultless && i < findings->count; i++) {
        if (findings->items[i]->severity == SEVERITY_ERROR)
            return false;
    }
    return (wanted->allowed & BIT(message->verdict)) != 0;
}

static void check(const struct trial *trial)
{
    const struct outcome *outcome =
        JUDGE(trial->scenario, .key_paths = &trial->keys_path,
              .key_path_count = trial->keys_path != NULL, .threads = 1 + (uint32_t)trial->seed % 3);
    assert_true(trial->count > 0);
    for (size_t i = 0; i < trial->count; i++) {
        const struct expectation *wanted = &trial->expectations[i];
        const struct outcome_message *message = outcome_message(outcome, wanted->frame);
        if (!meets(message, wanted))
            fail_trial(trial, message, wanted->how);
    }
}

static void run_rounds(enum chain chain, void (*play)(struct trial *trial))
{
    const uint64_t first = setting("RRSIGHT_MODEL_SEED", 1);
    for (uint64_t seed = first; seed < first + setting("RRSIGHT_MODEL_ROUNDS", ROUNDS); seed++) {
        struct trial trial = {seed, model_create(seed), scenario_create(NULL), .chain = chain};
        trial.scenario->anchors = model_anchors(trial.model);
        go_to(&trial, model_pick(trial.model, MODEL_EPOCHS), 100);
        play(&trial);
        check(&trial);
    }
}

static void play_rollovers(struct trial *trial)
{
    for (size_t epoch = 0; epoch < MODEL_EPOCHS; epoch++) {
        go_to(trial, epoch, 100);
        send_chain(trial, 100, epoch == 0);
        for (size_t i = 0; i < 15; i++)
            send_reply(trial, model_honest_reply(trial->model));
    }
}

static void play_losses(struct trial *trial)
{
    const size_t percent = 10 + model_pick(trial->model, 50);
    for (size_t epoch = 0; epoch < MODEL_EPOCHS; epoch++) {
        for (size_t seconds = 0; seconds < MODEL_EPOCH_SECONDS;
             seconds += 1 + model_pick(trial->model, 300)) {
            go_to(trial, epoch, seconds);
            send_chain(trial, percent, true);
            for (size_t i = 0; i < 4; i++)
                send_reply(trial, model_honest_reply(trial->model));
        }
    }
}

static void play_forgeries(struct trial *trial)
{
    struct model *model = trial->model;
    send_chain(trial, trial->chain == CHAIN_WHOLE ? 100 : 75, true);
    for (size_t i = 0; i < 150; i++)
        send_reply(trial,
                   model_chance(model, 75) ? model_forged_reply(model) : model_honest_reply(model));
}

static void play_borrowing(struct trial *trial)
{
    struct model *model = trial->model;
    send_chain(trial, 100, true);
    for (size_t i = 0; i < 60; i++) {
        const struct model_reply reply = model_honest_reply(model);
        send_reply(trial, reply);
        send_reply(trial, model_forged_reply(model));
        send_without_do(trial, reply);
    }
}

static void add_to_keys(struct scenario *capture, struct record_list *text,
                        struct model_reply reply)
{
    put(capture, &reply, true);
    *text = JOIN(*text, model_records(&reply.answer, true), model_records(&reply.authority, true));
}

/* The chain, and all that lends, comes only from --keys: as text, or as a capture taken later. */
static void play_keys(struct trial *trial)
{
    struct model *model = trial->model;
    struct scenario *later = scenario_create(NULL);
    later->now = trial->scenario->now + 200 * SECOND;
    struct record_list text = {0};
    for (struct model_zone *zone = model->zones; zone < model->zones + model->zone_count; zone++) {
        add_to_keys(later, &text, model_resolve(model, zone->apex, TYPE_DNSKEY, 1));
        if (zone->parent != NULL)
            add_to_keys(later, &text, ds_reply(model, zone));
    }
    for (size_t i = 0; trial->chain == CHAIN_WHOLE && i < 30; i++) {
        const struct model_reply reply = model_honest_reply(model);
        add_to_keys(later, &text, reply);
        send_without_do(trial, reply);
    }
    trial->keys_path =
        model_chance(model, 50) ? scenario_pcap(later) : test_records_file("model.keys", text);
    for (size_t i = 0; i < 50; i++)
        send_reply(trial, trial->chain == CHAIN_FORGED ? model_forged_reply(model)
                                                       : model_honest_reply(model));
}

/* Whether the record lies where a zone signs nothing: at or below a cut, or at one that opt-out
 * would hide. */
static bool is_delegation_data(struct model *model, const struct model_zone *zone,
                               struct record record)
{
    const uint8_t *name = record.owner;
    const struct model_node *node = model_node_at(zone, name);
    while (node == NULL)
        node = model_node_at(zone, name = name_parent(name));
    return node->child != NULL || (node->type == TYPE_DNAME && name != record.owner) ||
           (record.type == TYPE_NS && model_is_unprotected(model, record.owner, TYPE_DS));
}

static void send_transfer(struct trial *trial, struct model_zone *zone)
{
    struct model *model = trial->model;
    struct record_list records = model_listing(model, zone, trial->chain == CHAIN_WHOLE);
    const bool secure = model_is_secure(model, zone);
    size_t forged = SIZE_MAX;
    if (trial->chain == CHAIN_FORGED) {
        forged = 2 + model_pick(model, records.count - 2);
        records = model_forge_listing(model, zone, records, forged);
    }
    const size_t size = 1 + model_pick(model, 12);
    const frame_id first =
        scenario_transfer(trial->scenario, model_text(zone->apex), TYPE_AXFR, records, size);
    if (forged != SIZE_MAX) {
        const bool deceives = secure && !is_delegation_data(model, zone, records.items[forged]);
        expect(trial, (struct expectation){.frame = first + forged / size,
                                           .allowed = deceives ? BIT(VERDICT_BOGUS) : ANY_VERDICT,
                                           .how = "forged transfer"});
        return;
    }
    for (frame_id frame = first; frame <= trial->scenario->packet_count; frame++) {
        const size_t start = (frame - first) * size;
        bool own_data = false;
        for (size_t i = start; i < MIN_OF(start + size, records.count); i++)
            own_data |= records.items[i].type != TYPE_RRSIG &&
                        !is_delegation_data(model, zone, records.items[i]);
        /* A message of delegation data alone is insecure if the delegation is unsigned. */
        const uint32_t allowed = !secure    ? BIT(VERDICT_INSECURE)
                                 : own_data ? BIT(VERDICT_SECURE)
                                            : BIT(VERDICT_SECURE) | BIT(VERDICT_INSECURE);
        expect(trial, (struct expectation){frame, allowed, true, "transfer", false});
    }
}

static void play_transfers(struct trial *trial)
{
    struct model *model = trial->model;
    send_chain(trial, 100, true);
    for (size_t i = 0; i < model->zone_count * (trial->chain == CHAIN_FORGED ? 3 : 1); i++)
        send_transfer(trial, &model->zones[i % model->zone_count]);
}

static void with_the_whole_chain_honest_replies_get_their_exact_verdict(void **state)
{
    (void)state;
    run_rounds(CHAIN_WHOLE, play_rollovers);
}

static void lost_packets_make_no_correct_rollover_a_fault(void **state)
{
    (void)state;
    run_rounds(CHAIN_LOSSY, play_losses);
}

static void forgeries_deceive_no_one_and_spoil_no_honest_reply(void **state)
{
    (void)state;
    run_rounds(CHAIN_WHOLE, play_forgeries);
}

static void forgeries_deceive_no_one_when_the_chain_has_gaps(void **state)
{
    (void)state;
    run_rounds(CHAIN_FORGED, play_forgeries);
}

static void a_chain_from_keys_proves_what_is_true_and_nothing_else(void **state)
{
    (void)state;
    run_rounds(CHAIN_WHOLE, play_keys);
    run_rounds(CHAIN_FORGED, play_keys);
}

static void a_transfer_is_judged_whole_however_it_is_cut(void **state)
{
    (void)state;
    run_rounds(CHAIN_WHOLE, play_transfers);
    run_rounds(CHAIN_FORGED, play_transfers);
}

static void without_do_the_truth_borrows_and_a_forgery_does_not(void **state)
{
    (void)state;
    run_rounds(CHAIN_WHOLE, play_borrowing);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(with_the_whole_chain_honest_replies_get_their_exact_verdict),
        cmocka_unit_test(lost_packets_make_no_correct_rollover_a_fault),
        cmocka_unit_test(forgeries_deceive_no_one_and_spoil_no_honest_reply),
        cmocka_unit_test(forgeries_deceive_no_one_when_the_chain_has_gaps),
        cmocka_unit_test(a_chain_from_keys_proves_what_is_true_and_nothing_else),
        cmocka_unit_test(a_transfer_is_judged_whole_however_it_is_cut),
        cmocka_unit_test(without_do_the_truth_borrows_and_a_forgery_does_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
