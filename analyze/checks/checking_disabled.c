/* resolver-says-bogus: a client that got SERVFAIL asks again with CD, and gets an answer. CD turns
 * off validation and nothing else (RFC 4035 §3.2.2). See servfail/warm_cache.c for the other order.
 */
#include "analyze/checks/check.h"

#define RETRY_TIME (60 * SECOND)

void check_checking_disabled(struct reply *reply, struct history *history)
{
    if (history->failures.latest[FAILURE_ERROR] + RETRY_TIME < reply->time)
        return;
    const struct attempt attempt = attempt_of_reply(reply);
    const struct failed_exchange *failure =
        attempt.checking_disabled
            ? failed_exchanges_find(&history->failures, &attempt, FAILURE_ERROR)
            : NULL;
    if (failure == NULL || failure->rcode != RCODE_SERVFAIL || failure->attempt.checking_disabled ||
        failure->symptom != NULL || failure->overcome || failure->last + RETRY_TIME < reply->time)
        return;
    /* It cites the SERVFAIL first, since it is not this response that is at fault. */
    struct finding_site site = on_reply(reply, reply_apex(reply));
    site.frame = failure_last_frame(failure);
    finding_raise(site, FINDING_RESOLVER_SAYS_BOGUS,
                  "%s failed %s in %s, and answers it with CD set, so it holds the data to be "
                  "bogus. The capture lacks the keys to check that",
                  node_string(reply->arena, &reply->node),
                  question_string(reply->arena, reply->observation->message.qname, attempt.type),
                  sentence_frame(reply->arena, site.frame));
}
