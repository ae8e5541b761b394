/* glue-mismatch: a server's own zone gives it other addresses than the glue does (RFC 1034 §4.2.2).
 */

#include "analyze/checks/check.h"
#include "analyze/history/sender_zone.h"

/* The addresses of one family that the glue and the answer give for one server. */
struct comparison {
    const struct reply *reply;
    const struct ns_set *set;
    size_t server;
    uint8_t family;
};

static bool answer_has(const struct message *message, const struct address *wanted)
{
    struct address address;
    for (size_t i = 0; i < message->record_count && message->records[i].section == SECTION_ANSWER;
         i++) {
        if (record_address(&message->records[i], &address) && address_equal(&address, wanted))
            return true;
    }
    return false;
}

static bool glue_has(const struct comparison *comparison, const struct address *wanted)
{
    const struct ns_set *set = comparison->set;
    for (const struct glue *glue = set->glue; glue < set->glue + set->glue_count; glue++) {
        if (glue->server == comparison->server && address_equal(&glue->address, wanted))
            return true;
    }
    return false;
}

/* A wrong address sends resolvers astray. One that the glue only lacks does no harm. */
static void report(const struct comparison *comparison, const struct address *address, bool in_glue)
{
    const struct reply *reply = comparison->reply;
    const struct ns_set *set = comparison->set;
    struct arena *arena = reply->arena;
    struct finding_site site = on_reply(reply, set->zone);
    site.server = NULL;
    struct finding *finding = finding_raise(
        site, FINDING_GLUE_MISMATCH, "the glue for %s in %s %s %s, which the server's own zone %s",
        name_string(arena, set->names[comparison->server]), sentence_frame(arena, set->frame),
        in_glue ? "has" : "lacks", sentence_address(arena, address),
        in_glue ? "does not give" : "gives");
    finding_add_frame(finding, set->frame);
    finding->severity = in_glue ? SEVERITY_WARNING : SEVERITY_INFO;
}

static void compare(const struct comparison *comparison)
{
    const struct message *message = &comparison->reply->observation->message;
    const struct ns_set *set = comparison->set;
    for (const struct glue *glue = set->glue; glue < set->glue + set->glue_count; glue++) {
        if (glue->server == comparison->server && glue->address.family == comparison->family &&
            !answer_has(message, &glue->address)) {
            report(comparison, &glue->address, true);
            return;
        }
    }
    /* Only glue for a name inside the child has to be whole (RFC 9471 §3). */
    if (set->partial || !name_is_within(message->qname, set->zone) ||
        !ns_set_has_glue_for(set, comparison->server))
        return;
    struct address address;
    for (size_t i = 0; i < message->record_count && message->records[i].section == SECTION_ANSWER;
         i++) {
        if (record_address(&message->records[i], &address) && !glue_has(comparison, &address)) {
            report(comparison, &address, false);
            return;
        }
    }
}

void check_glue_mismatch(struct reply *reply, struct history *history)
{
    const struct message *message = &reply->observation->message;
    const struct host *host = delegations_host(&history->delegations, reply->name);
    const struct ns_set *set =
        host != NULL ? history_fresh_delegation(history, reply, host->zone) : NULL;
    const uint8_t family = message->qtype == TYPE_A ? ADDRESS_V4 : ADDRESS_V6;
    for (size_t i = 0; set != NULL && message->rcode == RCODE_NOERROR && i < set->name_count; i++) {
        if (name_equal(set->names[i], message->qname))
            compare(&(struct comparison){reply, set, i, family});
    }
}
