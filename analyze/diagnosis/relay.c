#include "analyze/diagnosis/relay.h"

#include "analyze/diagnosis/resolver.h"

/* The latest trouble of this kind with `name` and the reply's type, at another server. */
static const struct trouble *trouble_behind(const struct reply *reply, struct troubles *troubles,
                                            uint64_t name, enum trouble_kind kind, timestamp since)
{
    const struct observation *observation = reply->observation;
    const struct trouble *set = troubles_of(troubles, name);
    const struct trouble *latest = NULL;
    for (const struct trouble *each = set; each < set + TROUBLE_WAYS; each++) {
        if (each->kind == kind && each->attempt.name == name &&
            each->attempt.type == observation->message.qtype && each->last >= since &&
            attempt_may_be_behind(&each->attempt, each->last, observation) &&
            (latest == NULL || each->last > latest->last))
            latest = each;
    }
    return latest;
}

static void point_to(const struct reply *reply, struct finding *finding,
                     const struct trouble *trouble)
{
    const frame_id frame = trouble->frames[trouble->frame_count - 1];
    finding_add_frame(finding, frame);
    reply->observation->upstream = arena_copy(reply->arena, &frame, sizeof frame);
    reply->observation->upstream_count = 1;
}

static void check_blocked(struct reply *reply, struct troubles *troubles)
{
    const timestamp since = reply->time - TROUBLE_LIFE;
    if (troubles->latest[TROUBLE_BLOCKED] < since)
        return;
    const struct trouble *block =
        trouble_behind(reply, troubles, reply->name, TROUBLE_BLOCKED, since);
    if (block == NULL)
        return;
    reply->block = block->ede;
    point_to(reply, resolver_note_block_by(reply, &block->attempt.server), block);
}

/* An EDE may say that the answer is an older one, from the cache. */
static void check_bogus(const struct reply *reply, struct troubles *troubles,
                        const struct trail *trail)
{
    const struct observation *observation = reply->observation;
    const timestamp asked = observation->pairing.query_time;
    if (!observation->exchange.matched || troubles->latest[TROUBLE_BOGUS] < asked ||
        reply_had_do(reply) || reply->reason != EDE_NONE)
        return;
    const uint64_t name = name_key(observation->validation.final_name);
    const struct trouble *bogus = trouble_behind(reply, troubles, name, TROUBLE_BOGUS, asked);
    const struct good_answer *good = trail_answer(trail, name, observation->message.qtype);
    if (bogus == NULL || (good != NULL && MAX_OF(good->sound, good->first_hand) >= asked))
        return;
    struct finding *finding =
        resolver_check_bogus(reply, bogus->symptom->code, bogus->symptom->date);
    if (finding != NULL)
        point_to(reply, finding, bogus);
}

void relay_check(struct reply *reply, struct troubles *troubles, const struct trail *trail)
{
    const struct observation *observation = reply->observation;
    if (!reply->node.recursive || reply->block != EDE_NONE || reply_is_doubtful(reply))
        return;
    const struct validation *validation = &observation->validation;
    const bool is_bare = reply->answers && validation->signatures == SIGNATURES_ABSENT &&
                         validation->verdict >= VERDICT_INDETERMINATE;
    if (is_bare || observation->message.rcode == RCODE_SERVFAIL)
        check_blocked(reply, troubles);
    if (is_bare && validation->verdict == VERDICT_INDETERMINATE && reply->block == EDE_NONE)
        check_bogus(reply, troubles, trail);
}
