#include "analyze/checks/resolver.h"

#include <inttypes.h>

#include "decode/edns.h"

/* `claim` completes "192.0.2.1 answered www.example. A". */
static struct finding *accuse(const struct reply *reply, enum finding_code code, const char *claim)
{
    const struct observation *observation = reply->observation;
    const struct message *message = &observation->message;
    struct finding *finding = finding_create(
        reply->arena, code, NULL, observation->event.frame, "%s answered %s %s",
        node_string(reply->arena, &reply->node),
        message->qname ? question_string(reply->arena, message->qname, message->qtype) : "a query",
        claim);
    finding->server = reply->node.address;
    reply_add_finding(reply, finding);
    return finding;
}

static const char *ede_words(int32_t code, struct arena *arena)
{
    return arena_printf(arena, "EDE %" PRId32 " (%s)", code, ede_name((uint16_t)code));
}

const char *resolver_ede_words(int32_t ede, struct arena *arena)
{
    return ede != EDE_NONE ? arena_printf(arena, " and %s", ede_words(ede, arena)) : "";
}

/* Resolvers use the other codes loosely, so only a claim about dates is held to the letter. */
static bool ede_fits(int32_t ede, const struct symptom *cause)
{
    const bool about_dates = ede == finding_kind(FINDING_RRSIG_EXPIRED)->ede ||
                             ede == finding_kind(FINDING_RRSIG_NOT_YET_VALID)->ede;
    return cause != NULL && (!about_dates || finding_kind(cause->code)->ede == ede);
}

void resolver_check_ede(const struct reply *reply, const struct symptom *cause, frame_id frame)
{
    if (reply->ede == EDE_NONE || ede_fits(reply->ede, cause))
        return;
    const char *claim = arena_printf(reply->arena, "with %s, but frame %" PRIu64 " shows: %s",
                                     ede_words(reply->ede, reply->arena), frame_number(frame),
                                     cause ? finding_kind(cause->code)->brief : "a secure answer");
    finding_add_frame(accuse(reply, FINDING_EDE_DISAGREES, claim), frame);
}

struct finding *resolver_check_bogus(const struct reply *reply, enum finding_code fault,
                                     timestamp date)
{
    const struct observation *observation = reply->observation;
    const uint16_t flags = observation->message.flags;
    const uint16_t asked =
        observation->exchange.matched ? observation->exchange.query_flags : flags;
    const bool vouches = (flags & FLAG_AD) && (flags & FLAG_RA);
    const bool passes_on = reply->node.recursive && !(flags & FLAG_AA) && !(asked & FLAG_CD);
    if (!vouches && !passes_on)
        return NULL;
    const char *claim = arena_printf(reply->arena, "%s (%s)",
                                     vouches ? "with AD set, but the data is bogus"
                                             : "with bogus data, though the client did not set CD",
                                     finding_kind(fault)->brief);
    struct finding *finding =
        accuse(reply, vouches ? FINDING_AD_ON_BOGUS : FINDING_BOGUS_PASSED_ON, claim);
    finding->date = date;
    return finding;
}

struct finding *resolver_note_block_by(const struct reply *reply, const struct address *blocker)
{
    return accuse(reply, FINDING_BLOCKED,
                  arena_printf(reply->arena, "after %s had blocked it with %s",
                               address_string(reply->arena, blocker),
                               ede_words(reply->block, reply->arena)));
}

/* Resolvers differ over opt-out and old algorithms, but not over a zone with no DS. */
static void check_insecure(const struct reply *reply)
{
    const struct message *message = &reply->observation->message;
    if ((message->flags & FLAG_AD) && (message->flags & FLAG_RA) && message->qtype != TYPE_DS &&
        reply_find(reply, FINDING_UNSIGNED_DELEGATION))
        accuse(reply, FINDING_AD_ON_INSECURE,
               "with AD set, but it is below an unsigned delegation");
}

void resolver_check(const struct reply *reply)
{
    const struct observation *observation = reply->observation;
    const enum verdict verdict = observation->validation.verdict;
    const struct finding *const *findings = observation->validation.findings.items;
    if (reply->block != EDE_NONE && !reply_find(reply, FINDING_BLOCKED))
        accuse(reply, FINDING_BLOCKED,
               arena_printf(reply->arena, "with %s: the answer is its own, not the zone's",
                            ede_words(reply->block, reply->arena)));
    else if (reply->block != EDE_NONE || !reply->answers || reply_is_doubtful(reply))
        return;
    else if (verdict == VERDICT_BOGUS && reply->has_error)
        resolver_check_bogus(reply, findings[0]->code, findings[0]->date);
    else if (verdict == VERDICT_INSECURE)
        check_insecure(reply);
    else if (verdict == VERDICT_SECURE)
        resolver_check_ede(reply, NULL, observation->event.frame);
}
