/* A validator that never gets a zone's keys fails all its answers. A validating stub then sends no
 * SERVFAIL, so these two checks look ahead instead (see pairing/outlook.h). */
#include <inttypes.h>

#include "analyze/checks/check.h"
#include "analyze/history/sender_zone.h"

enum {
    QUERIES_MIN = 3, /* one or two may just be lost */
};

#define RETRYING_MIN SECOND
/* How near in time the queries for keys are to a response that needed them. */
#define NEEDED_WITHIN (30 * SECOND)

static const struct awaited_keys *awaited(const struct history *history, const struct reply *reply,
                                          const uint8_t *name, uint16_t type)
{
    return outlook_awaited_keys(history->outlook, name, type,
                                (reply->observation->message.flags & FLAG_RD) != 0);
}

/* A resolver that does not deliver is at fault itself. A server's key set is its zone's. */
static const uint8_t *zone_of_keys(const struct reply *reply, const uint8_t *name, uint16_t type)
{
    return type == TYPE_DNSKEY && !(reply->observation->message.flags & FLAG_RD) ? name : NULL;
}

/* tcp-fallback-failed, on the truncated reply. It is an error for keys that came by no other way.
 */
void check_tcp_fallback_failed(struct reply *reply, struct history *history)
{
    const struct message *message = &reply->observation->message;
    if (!outlook_tcp_fails(history->outlook, &reply->observation->event))
        return;
    const uint8_t *zone = zone_of_keys(reply, message->qname, message->qtype);
    struct finding_site site = on_reply(
        reply, zone != NULL || reply->node.recursive ? zone : history_zone_of(history, reply));
    site.harmless = awaited(history, reply, message->qname, message->qtype) == NULL;
    finding_raise(site, FINDING_TCP_FALLBACK_FAILED,
                  "%s truncated its answer for %s, and the client's TCP connections bring none",
                  node_string(reply->arena, &reply->node),
                  question_string(reply->arena, message->qname, message->qtype));
}

/* upstream-timeout, on an answer whose own server never sends the keys for it. */
void check_keys_unanswered(struct reply *reply, struct history *history)
{
    const struct validation *validation = &reply->observation->validation;
    for (size_t i = 0; i < validation->lacking_count; i++) {
        const struct lacking *lacking = &validation->lacking[i];
        const struct awaited_keys *keys = awaited(history, reply, lacking->name, lacking->type);
        if (keys == NULL || keys->unanswered < QUERIES_MIN ||
            keys->first + RETRYING_MIN > keys->last || keys->first > reply->time + NEEDED_WITHIN ||
            keys->last + NEEDED_WITHIN < reply->time ||
            !address_equal(&keys->server, &reply->node.address))
            continue;
        struct finding *finding = finding_raise(
            on_reply(reply, zone_of_keys(reply, lacking->name, lacking->type)),
            FINDING_UPSTREAM_TIMEOUT,
            "the chain needs %s, and none of the %" PRIu32
            " queries for it from %s on gets a reply, "
            "though %s answers smaller questions",
            question_string(reply->arena, lacking->name, lacking->type), keys->unanswered,
            sentence_frame(reply->arena, keys->frame), node_string(reply->arena, &reply->node));
        finding->hint = finding_kind(FINDING_LARGE_REPLY_LOST)->hint;
        reply_point_upstream(reply, finding, keys->frame);
        return;
    }
}
