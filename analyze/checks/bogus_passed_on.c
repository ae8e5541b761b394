/* ad-on-bogus and bogus-passed-on: a resolver gave its client data that fails, where a validating
 * one would answer SERVFAIL unless CD is set (RFC 4035 §3.2.2, §3.2.3 and §5.5). */
#include "analyze/checks/check.h"

/* Returns the finding, or NULL if the sender did nothing wrong in handing on data with this fault.
 */
static struct finding *report(const struct reply *reply, enum finding_code fault, timestamp date)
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
        reply_accuse(reply, vouches ? FINDING_AD_ON_BOGUS : FINDING_BOGUS_PASSED_ON, claim);
    finding->date = date;
    return finding;
}

/* A key set that does not fit our anchor, which alone has advice of its own, may well fit the
 * resolver's. */
static bool doubts_anchor(enum finding_code fault, const char *hint)
{
    return finding_family(fault) == FINDING_DS_NO_KEY && hint != NULL &&
           hint != finding_kind(fault)->hint;
}

void check_bogus_passed_on(struct reply *reply, struct history *history)
{
    (void)history;
    const struct finding *worst = reply->observation->validation.findings.items[0];
    if (!doubts_anchor(worst->code, worst->hint))
        report(reply, worst->code, worst->date);
}

/* An answer to a query without DO has no signatures to judge. It is bogus if all that the resolver
 * was given for it, while the client waited, was bogus. The table leaves out answers with an EDE,
 * which may say that the answer is an older one from the cache. */
void check_bogus_upstream(struct reply *reply, struct history *history)
{
    const struct observation *observation = reply->observation;
    const timestamp asked = observation->pairing.query_time;
    if (!observation->exchange.matched || history->failures.latest[FAILURE_BOGUS] < asked ||
        reply_had_do(reply))
        return;
    const uint64_t name = name_key(observation->validation.final_name);
    const struct failed_exchange *bogus =
        failed_exchanges_behind(&history->failures, reply, name, FAILURE_BOGUS, asked);
    const struct good_answer *good =
        good_answers_find(&history->answers, name, observation->message.qtype);
    if (bogus == NULL || doubts_anchor(bogus->symptom->code, bogus->symptom->example.hint) ||
        (good != NULL && MAX_OF(good->sound, good->first_hand) >= asked))
        return;
    struct finding *finding = report(reply, bogus->symptom->code, bogus->symptom->date);
    if (finding != NULL)
        reply_point_upstream(reply, finding, failure_last_frame(bogus));
}
