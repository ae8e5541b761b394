/* ad-on-insecure: a resolver vouched for data that no chain leads to (RFC 4035 §3.2.3). */
#include "analyze/checks/check.h"

/* Resolvers differ over opt-out and old algorithms, but not over a zone with no DS. The answer to
 * the DS question itself is the parent's, and is rightly authentic. */
void check_ad_on_insecure(struct reply *reply, struct history *history)
{
    (void)history;
    const struct message *message = &reply->observation->message;
    if ((message->flags & FLAG_RA) && message->qtype != TYPE_DS &&
        !reply->observation->validation.secure_when_cached &&
        reply_find(reply, FINDING_UNSIGNED_DELEGATION))
        reply_accuse(reply, FINDING_AD_ON_INSECURE,
                     "with AD set, but it is below an unsigned delegation");
}
