#include "analyze/checks/relay.h"

#include "analyze/checks/resolver.h"

/* The latest failure of this kind with `name` and the reply's type, at another server. */
static const struct failed_exchange *failure_behind(const struct reply *reply,
                                                    struct failed_exchanges *failures,
                                                    uint64_t name, enum failure_kind kind,
                                                    timestamp since)
{
    const struct observation *observation = reply->observation;
    const struct failed_exchange *set = failed_exchanges_of(failures, name);
    const struct failed_exchange *latest = NULL;
    for (const struct failed_exchange *each = set; each < set + FAILURE_WAYS; each++) {
        if (each->kind == kind && each->attempt.name == name &&
            each->attempt.type == observation->message.qtype && each->last >= since &&
            attempt_may_be_behind(&each->attempt, each->last, observation) &&
            (latest == NULL || each->last > latest->last))
            latest = each;
    }
    return latest;
}

static void point_to(const struct reply *reply, struct finding *finding,
                     const struct failed_exchange *failure)
{
    const frame_id frame = failure->frames[failure->frame_count - 1];
    finding_add_frame(finding, frame);
    reply->observation->upstream = arena_copy(reply->arena, &frame, sizeof frame);
    reply->observation->upstream_count = 1;
}

static void check_blocked(struct reply *reply, struct failed_exchanges *failures)
{
    const timestamp since = reply->time - FAILURE_LIFE;
    if (failures->latest[FAILURE_BLOCKED] < since)
        return;
    const struct failed_exchange *block =
        failure_behind(reply, failures, reply->name, FAILURE_BLOCKED, since);
    if (block == NULL)
        return;
    reply->block = block->ede;
    point_to(reply, resolver_note_block_by(reply, &block->attempt.server), block);
}

/* An EDE may say that the answer is an older one, from the cache. */
static void check_bogus(const struct reply *reply, struct failed_exchanges *failures,
                        const struct resolution_paths *paths)
{
    const struct observation *observation = reply->observation;
    const timestamp asked = observation->pairing.query_time;
    if (!observation->exchange.matched || failures->latest[FAILURE_BOGUS] < asked ||
        reply_had_do(reply) || reply->reason != EDE_NONE)
        return;
    const uint64_t name = name_key(observation->validation.final_name);
    const struct failed_exchange *bogus =
        failure_behind(reply, failures, name, FAILURE_BOGUS, asked);
    const struct good_answer *good = paths_answer(paths, name, observation->message.qtype);
    if (bogus == NULL || (good != NULL && MAX_OF(good->sound, good->first_hand) >= asked))
        return;
    struct finding *finding =
        resolver_check_bogus(reply, bogus->symptom->code, bogus->symptom->date);
    if (finding != NULL)
        point_to(reply, finding, bogus);
}

void relay_check(struct reply *reply, struct failed_exchanges *failures,
                 const struct resolution_paths *paths)
{
    const struct observation *observation = reply->observation;
    if (!reply->node.recursive || reply->block != EDE_NONE || reply_is_doubtful(reply))
        return;
    const struct validation *validation = &observation->validation;
    const bool is_bare = reply->answers && validation->signatures == SIGNATURES_ABSENT &&
                         validation->verdict >= VERDICT_INDETERMINATE;
    if (is_bare || observation->message.rcode == RCODE_SERVFAIL)
        check_blocked(reply, failures);
    if (is_bare && validation->verdict == VERDICT_INDETERMINATE && reply->block == EDE_NONE)
        check_bogus(reply, failures, paths);
}
