/* large-reply-lost: a query that offered room for a fragmented reply got none, and the same
 * question then got through over TCP or truncated. So the path most likely drops fragments (RFC
 * 9715). */

#include "analyze/checks/check.h"

enum {
    UNFRAGMENTED_SIZE = 1232, /* fits IPv6's least MTU */
};

/* A client that asks again in another way does so between these times after its first query. */
#define FALLBACK_MIN (100 * MILLISECOND)
#define FALLBACK_MAX (30 * SECOND)

static void report_lost_reply(const struct reply *reply, const struct failed_exchange *lost)
{
    const struct observation *observation = reply->observation;
    struct finding_site site = on_reply(reply, NULL);
    site.frame = lost->frames[0];
    struct finding *finding = finding_raise(
        site, FINDING_LARGE_REPLY_LOST,
        "%s did not answer %s over UDP with an EDNS size of %u (%s), but %s",
        node_string(reply->arena, &reply->node),
        question_string(reply->arena, observation->message.qname, observation->message.qtype),
        lost->attempt.udp_size, sentence_frame(reply->arena, lost->frames[0]),
        observation->message.flags & FLAG_TC
            ? "its truncated reply arrives"
            : arena_printf(reply->arena, "its %zu bytes arrive over TCP",
                           observation->message.size));
    finding_add_frame(finding, observation->event.frame);
}

void check_large_reply_lost(struct reply *reply, struct history *history)
{
    const struct observation *observation = reply->observation;
    const struct message *message = &observation->message;
    const bool large_by_tcp = (reply->traits & TRAIT_TCP) && message->size > UNFRAGMENTED_SIZE;
    if (message->qname == NULL || !(large_by_tcp || (message->flags & FLAG_TC)))
        return;
    const struct attempt attempt = attempt_of_reply(reply);
    const struct failed_exchange *lost =
        failed_exchanges_find(&history->failures, &attempt, FAILURE_UNANSWERED);
    if (lost != NULL && lost->attempt.udp_size > UNFRAGMENTED_SIZE &&
        (!large_by_tcp || message->size <= lost->attempt.udp_size) &&
        lost->first + FALLBACK_MIN < observation->pairing.query_time &&
        lost->last + FALLBACK_MAX > reply->time)
        report_lost_reply(reply, lost);
}
