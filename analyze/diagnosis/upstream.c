#include "analyze/diagnosis/upstream.h"

#include <inttypes.h>
#include <stdlib.h>

#include "analyze/diagnosis/resolver.h"
#include "analyze/diagnosis/tally.h"
#include "decode/mnemonic.h"

enum {
    UNFRAGMENTED_SIZE = 1232, /* fits IPv6's least MTU */
};

/* A referral this recent was followed on the way to the failure. */
#define REFERRAL_FRESH (30 * SECOND)
/* A client that asks again in another way does so between these times after its first query. */
#define FALLBACK_MIN (100 * MILLISECOND)
#define FALLBACK_MAX (30 * SECOND)

/* The zone in which every name fails by this response's fault, or NULL. */
static const uint8_t *zone_spoilt(const struct trouble *trouble, const struct finding *error)
{
    if (trouble->kind == TROUBLE_HAZARD || (error != NULL && trouble->symptom->whole_zone))
        return trouble->symptom->zone;
    return error != NULL && (error->type == TYPE_DS || error->type == TYPE_NS) ? error->owner
                                                                               : NULL;
}

static void cover_zone(struct troubles *troubles, struct trouble trouble, const uint8_t *zone)
{
    trouble.attempt.name = name_key(zone);
    trouble.attempt.type = 0;
    trouble.covers = true;
    troubles_add(troubles, &trouble);
}

static void remember(struct upstream *upstream, const struct reply *reply, enum trouble_kind kind,
                     struct symptom *symptom)
{
    const struct observation *observation = reply->observation;
    const struct finding *error =
        kind == TROUBLE_BOGUS ? observation->validation.findings.items[0] : NULL;
    const struct trouble trouble = {.attempt = attempt_of(observation, reply->name),
                                    .any_type = error != NULL && error->type == TYPE_CNAME,
                                    .kind = kind,
                                    .rcode = observation->message.rcode,
                                    .ede = kind == TROUBLE_BLOCKED ? reply->block : reply->reason,
                                    .first = reply->time,
                                    .last = reply->time,
                                    .frames = {observation->event.frame},
                                    .frame_count = 1,
                                    .symptom = symptom};
    troubles_add(&upstream->troubles, &trouble);
    const uint8_t *zone = zone_spoilt(&trouble, error);
    if (zone != NULL)
        cover_zone(&upstream->troubles, trouble, zone);
}

void upstream_note_reply(struct upstream *upstream, const struct reply *reply, struct noted noted)
{
    const struct message *message = &reply->observation->message;
    const bool lame = trail_shows_lame(&upstream->trail, reply);
    struct symptom *cause = noted.cause;
    if (!lame && reply->block == EDE_NONE)
        trail_note_reply(&upstream->trail, reply);
    if (message->qname == NULL || message->opcode != OPCODE_QUERY)
        return;
    if (reply->block != EDE_NONE)
        remember(upstream, reply, TROUBLE_BLOCKED, NULL);
    else if (message->rcode != RCODE_NOERROR && message->rcode != RCODE_NXDOMAIN)
        remember(upstream, reply, TROUBLE_ERROR, message->rcode == RCODE_SERVFAIL ? cause : NULL);
    else if (message->flags & FLAG_TC)
        remember(upstream, reply, TROUBLE_TRUNCATED, NULL);
    else if (cause != NULL && reply->has_error)
        remember(upstream, reply, cause->code == FINDING_MALFORMED ? TROUBLE_ERROR : TROUBLE_BOGUS,
                 cause);
    else if (lame)
        remember(upstream, reply, TROUBLE_ERROR, NULL);
    else if (noted.hazard != NULL)
        remember(upstream, reply, TROUBLE_HAZARD, noted.hazard);
}

static void report_lost_reply(const struct reply *reply, const struct trouble *lost)
{
    const struct observation *observation = reply->observation;
    struct finding *finding = finding_create(
        reply->arena, FINDING_LARGE_REPLY_LOST, NULL, lost->frames[0],
        "%s did not answer %s over UDP with an EDNS size of %u (frame %" PRIu64 "), but %s",
        node_string(reply->arena, &reply->node),
        question_string(reply->arena, observation->message.qname, observation->message.qtype),
        lost->attempt.udp_size, frame_number(lost->frames[0]),
        observation->message.flags & FLAG_TC
            ? "its truncated reply arrives"
            : arena_printf(reply->arena, "its %zu bytes arrive over TCP",
                           observation->message.size));
    finding->server = reply->node.address;
    finding_add_frame(finding, observation->event.frame);
    reply_add_finding(reply, finding);
}

void upstream_check_size(struct upstream *upstream, const struct reply *reply)
{
    const struct observation *observation = reply->observation;
    const struct message *message = &observation->message;
    const bool large_by_tcp =
        observation->event.flow.transport == TRANSPORT_TCP && message->size > UNFRAGMENTED_SIZE;
    if (message->qname == NULL || !(large_by_tcp || (message->flags & FLAG_TC)))
        return;
    troubles_settle(&upstream->troubles);
    const struct attempt attempt = attempt_of(observation, reply->name);
    const struct trouble *set = troubles_of(&upstream->troubles, attempt.name);
    for (const struct trouble *each = set; each < set + TROUBLE_WAYS; each++) {
        const bool would_fit = !large_by_tcp || message->size <= each->attempt.udp_size;
        if (each->kind == TROUBLE_UNANSWERED && attempt_equal(&each->attempt, &attempt) &&
            each->attempt.udp_size > UNFRAGMENTED_SIZE && would_fit &&
            each->first + FALLBACK_MIN < observation->pairing.query_time &&
            each->last + FALLBACK_MAX > reply->time)
            report_lost_reply(reply, each);
    }
}

static void add_frames(frame_id *frames, size_t *count, const struct trouble *trouble)
{
    for (size_t i = 0; i < trouble->frame_count && *count < UPSTREAM_FRAMES_MAX; i++) {
        size_t place = 0;
        while (place < *count && frames[place] != trouble->frames[i])
            place++;
        frames[place] = trouble->frames[i];
        *count += place == *count;
    }
}

/* Adds to `frames` a trouble and its like: the same failure at other servers, or of other links. */
static void add_like(const struct inquest *inquest, const struct suspect *suspect, frame_id *frames,
                     size_t *count)
{
    add_frames(frames, count, suspect->trouble);
    for (size_t i = 0; i < inquest->count; i++) {
        const struct suspect *other = &inquest->suspects[i];
        const bool is_link = other->trouble->attempt.type == TYPE_DNSKEY;
        if (other->trouble->kind == suspect->trouble->kind && other->timing == suspect->timing &&
            other->own_address == suspect->own_address &&
            (is_link || other->route == suspect->route))
            add_frames(frames, count, other->trouble);
    }
}

static const char *tcp_fate(const struct trail *trail, const struct trouble *trouble)
{
    const struct handshake *seen =
        trail_handshake(trail, &trouble->attempt.client, &trouble->attempt.server);
    if (seen == NULL || MAX_OF(seen->opened, seen->accepted) < trouble->first)
        return "no TCP connection to it was seen";
    if (seen->reset >= trouble->first)
        return "the TCP connection was reset";
    return seen->accepted >= trouble->first ? "it gave no answer over TCP"
                                            : "the TCP connection attempt got no reply";
}

static const char *error_words(const struct trouble *trouble, struct arena *arena)
{
    if (trouble->rcode == RCODE_NOERROR || trouble->rcode == RCODE_NXDOMAIN)
        return trouble->symptom && trouble->symptom->code == FINDING_MALFORMED
                   ? "a malformed message"
                   : "neither an answer nor a referral that leads on";
    struct text out = {0};
    rcode_print(&out, trouble->rcode);
    text_put(&out, resolver_ede_words(trouble->ede, arena));
    const char *words = arena_copy_string(arena, text_string(&out));
    text_free(&out);
    return words;
}

static const char *what_happened(const struct trail *trail, const struct suspect *suspect,
                                 struct arena *arena)
{
    const struct trouble *trouble = suspect->trouble;
    const char *server = address_string(arena, &trouble->attempt.server);
    const char *question =
        trouble->covers ? arena_printf(arena, "a name in %s", name_string(arena, suspect->name))
                        : question_string(arena, suspect->name, trouble->attempt.type);
    if (trouble->kind == TROUBLE_UNANSWERED)
        return arena_printf(arena, "%s did not answer %s for %s", server,
                            trouble->frame_count > 1 ? "repeated queries" : "a query", question);
    if (trouble->kind == TROUBLE_ERROR)
        return arena_printf(arena, "%s answered %s with %s", server, question,
                            error_words(trouble, arena));
    if (trouble->kind == TROUBLE_TRUNCATED)
        return arena_printf(arena, "%s truncated its answer for %s, and %s", server, question,
                            tcp_fate(trail, trouble));
    const struct symptom *cause = trouble->symptom;
    return arena_printf(arena, "the answer from %s for %s %s: %s%s%s", server, question,
                        trouble->kind == TROUBLE_BOGUS ? "fails" : "is valid only to a fresh cache",
                        finding_kind(cause->code)->brief, cause->zone ? " in " : "",
                        cause->zone ? name_string(arena, cause->zone) : "");
}

static const char *circumstances(const struct suspect *suspect, const struct reply *servfail)
{
    const char *how = "";
    if (suspect->target != servfail->observation->message.qname)
        how = arena_printf(servfail->arena, ", on the way to the %s %s",
                           suspect->route == ROUTE_NAME_SERVER ? "name server" : "CNAME's target",
                           name_string(servfail->arena, suspect->target));
    return suspect->timing == TIMING_EARLIER
               ? arena_printf(servfail->arena, "%s, before this client asked", how)
               : how;
}

static bool has_served(const struct zone_summary *zone, const struct address *server)
{
    for (size_t i = 0; zone != NULL && i < zone->server_count; i++) {
        if (address_equal(&zone->servers[i].node.address, server))
            return true;
    }
    return false;
}

/* A referral to a top-level zone says little unless it was just followed: the resolver may well
 * have known a closer delegation all along. */
static bool leads_to(const struct trail_link *link, const uint8_t *zone, const uint8_t *name,
                     const struct trouble *trouble)
{
    const struct attempt *attempt = &trouble->attempt;
    if (name_labels(zone) > 1 || trail_link_has_glue(link, &attempt->server))
        return true;
    return link->time + REFERRAL_FRESH > trouble->first &&
           (link->asked == question_key(attempt->name, attempt->type) ||
            name_labels(name) <= name_labels(zone) + 1);
}

/* The zone that the server was asked about, or NULL. */
static const uint8_t *zone_served(const struct trail *trail, const struct ledger *ledger,
                                  const struct suspect *suspect)
{
    const struct trouble *trouble = suspect->trouble;
    if (trouble->symptom != NULL)
        return trouble->symptom->zone;
    if (trouble->attempt.recursion_desired)
        return NULL;
    if (trouble->attempt.type == TYPE_DNSKEY)
        return suspect->name;
    const uint8_t *zone =
        trouble->attempt.type == TYPE_DS ? name_parent(suspect->name) : suspect->name;
    for (; zone != NULL; zone = name_parent(zone)) {
        if (has_served(ledger_find_zone(ledger, zone), &trouble->attempt.server))
            return zone;
        const struct trail_link *link = trail_link(trail, zone, TYPE_NS, trouble->last);
        if (link != NULL)
            return leads_to(link, zone, suspect->name, trouble) ? zone : NULL;
    }
    return NULL;
}

static struct node server_of(const struct trouble *trouble)
{
    return (struct node){trouble->attempt.server, trouble->attempt.recursion_desired,
                         node_none.nsid};
}

static struct finding *describe(const struct trail *trail, const struct suspect *suspect,
                                const uint8_t *zone, const struct reply *servfail)
{
    static const enum finding_code codes[] = {
        [TROUBLE_UNANSWERED] = FINDING_UPSTREAM_TIMEOUT,   [TROUBLE_ERROR] = FINDING_UPSTREAM_ERROR,
        [TROUBLE_TRUNCATED] = FINDING_TCP_FALLBACK_FAILED, [TROUBLE_HAZARD] = FINDING_CACHE_HAZARD,
        [TROUBLE_BOGUS] = FINDING_UPSTREAM_BOGUS,
    };
    const struct trouble *trouble = suspect->trouble;
    struct arena *arena = servfail->arena;
    struct finding *finding = finding_create(
        arena, codes[trouble->kind], zone ? name_copy(arena, zone) : NULL, FRAME_NONE, "%s%s",
        what_happened(trail, suspect, arena), circumstances(suspect, servfail));
    finding->server = trouble->attempt.server;
    const struct node server = server_of(trouble);
    finding->hint = trouble->symptom != NULL
                        ? blame_hint(trouble->symptom->code, &trouble->symptom->node)
                        : blame_hint(finding->code, &server);
    return finding;
}

static bool is_servers_own_fault(const struct trouble *trouble)
{
    return trouble_is_unreachable(trouble) &&
           (trouble->symptom == NULL || blame_is_unreachable(trouble->symptom->code));
}

/* Whether `other` is the same question, which failed in the same resolution. */
static bool is_fellow(const struct suspect *other, const struct suspect *likeliest)
{
    const struct attempt *attempt = &other->trouble->attempt;
    return is_servers_own_fault(other->trouble) && other->timing == likeliest->timing &&
           attempt->name == likeliest->trouble->attempt.name &&
           attempt->type == likeliest->trouble->attempt.type &&
           attempt->recursion_desired == likeliest->trouble->attempt.recursion_desired;
}

/* Any one of the servers that failed the question may show which zone they serve. */
static const uint8_t *zone_at_fault(const struct trail *trail, const struct ledger *ledger,
                                    const struct inquest *inquest, const struct suspect *suspect)
{
    const uint8_t *zone = zone_served(trail, ledger, suspect);
    for (size_t i = 0; zone == NULL && suspect->trouble->symptom == NULL && i < inquest->count;
         i++) {
        if (is_fellow(&inquest->suspects[i], suspect))
            zone = zone_served(trail, ledger, &inquest->suspects[i]);
    }
    return zone;
}

/* Gives the SERVFAIL the finding and the upstream frames of one suspect. */
static const struct finding *state_cause(const struct trail *trail, const struct ledger *ledger,
                                         const struct inquest *inquest,
                                         const struct suspect *suspect,
                                         const struct reply *servfail)
{
    struct observation *observation = servfail->observation;
    frame_id *frames = arena_zeroed(servfail->arena, UPSTREAM_FRAMES_MAX, sizeof *frames);
    size_t count = 0;
    add_like(inquest, suspect, frames, &count);
    qsort(frames, count, sizeof *frames, frame_compare);
    struct finding *finding =
        describe(trail, suspect, zone_at_fault(trail, ledger, inquest, suspect), servfail);
    for (size_t i = 0; i < count; i++)
        finding_add_frame(finding, frames[i]);
    reply_add_finding(servfail, finding);

    for (size_t i = 0; i < observation->upstream_count && count < UPSTREAM_FRAMES_MAX; i++)
        frames[count++] = observation->upstream[i];
    qsort(frames, count, sizeof *frames, frame_compare);
    observation->upstream = frames;
    observation->upstream_count = count;
    return finding;
}

static void admit_ignorance(struct upstream *upstream, struct symptoms *symptoms,
                            const struct inquest *inquest, const struct reply *servfail)
{
    const struct message *message = &servfail->observation->message;
    const struct good_answer *answer =
        trail_answer(&upstream->trail, name_key(inquest->final_name), message->qtype);
    const bool refused =
        !inquest->endless && answer != NULL && answer->secure && answer->time >= inquest->asked;
    struct arena *arena = servfail->arena;
    const char *remark = inquest->endless ? "and its aliases form a loop or a very long chain"
                                          : "and no upstream traffic in the capture explains it";
    if (refused) {
        resolver_check_ede(servfail, NULL, answer->frame);
        remark = arena_printf(arena, "though the answer in frame %" PRIu64 " is secure",
                              frame_number(answer->frame));
    }

    struct finding *finding = finding_create(
        arena, FINDING_UPSTREAM_UNEXPLAINED, NULL, servfail->observation->event.frame,
        "%s answered %s with SERVFAIL%s, %s", node_string(arena, &servfail->node),
        question_string(arena, message->qname, message->qtype),
        resolver_ede_words(servfail->reason, arena), remark);
    finding->server = servfail->node.address;
    if (refused) {
        finding->hint = blame_hint_on_good_data;
        finding_add_frame(finding, answer->frame);
    }
    reply_add_finding(servfail, finding);
    const struct symptom_key key = {finding->code, SEVERITY_INFO, message->qname, &servfail->node};
    struct symptom *symptom = ledger_symptom(symptoms->ledger, &key);
    symptom->contested |= refused;
    symptoms_count(symptoms, symptom, servfail, finding);
}

static struct symptom *charge(struct symptoms *symptoms, struct trouble *trouble,
                              const struct finding *finding, const struct reply *servfail)
{
    if (trouble->symptom == NULL) {
        const struct node server = server_of(trouble);
        const struct symptom_key key = {finding->code, SEVERITY_ERROR, finding->zone, &server};
        trouble->symptom = ledger_symptom(symptoms->ledger, &key);
    }
    symptoms_count(symptoms, trouble->symptom, servfail, finding);
    return trouble->symptom;
}

/* A resolver gives up only when every server has failed, so each of them is charged, once. Then it
 * fails the zone's other names without asking. */
static void charge_fellows(struct upstream *upstream, struct symptoms *symptoms,
                           const struct inquest *inquest, const struct finding *finding,
                           const struct reply *servfail)
{
    struct trouble charged[TROUBLE_WAYS]; /* copies, since a cover may evict a trouble */
    charged[0] = *inquest->likeliest->trouble;
    size_t count = 1;
    for (size_t i = 0; i < inquest->count && count < COUNT_OF(charged); i++) {
        const struct suspect *other = &inquest->suspects[i];
        struct trouble *trouble = other->trouble;
        bool is_new = is_fellow(other, inquest->likeliest);
        for (size_t each = 0; is_new && each < count; each++)
            is_new = !address_equal(&charged[each].attempt.server, &trouble->attempt.server);
        if (!is_new)
            continue;
        const struct finding *own =
            trouble->symptom ? finding : describe(&upstream->trail, other, finding->zone, servfail);
        charge(symptoms, trouble, own, servfail)->shared++;
        charged[count++] = *trouble;
    }
    for (size_t i = 0; i < count; i++) {
        const uint8_t *zone = charged[i].symptom->zone;
        if (zone != NULL && !charged[i].covers && charged[i].kind != TROUBLE_TRUNCATED)
            cover_zone(&upstream->troubles, charged[i], zone);
    }
}

struct symptom *upstream_explain(struct upstream *upstream, struct symptoms *symptoms,
                                 const struct reply *servfail)
{
    struct inquest inquest;
    inquest_hold(&inquest, servfail, &upstream->troubles, &upstream->trail);
    if (inquest.likeliest == NULL) {
        if (servfail->node.recursive)
            admit_ignorance(upstream, symptoms, &inquest, servfail);
        return NULL;
    }
    struct trouble *trouble = inquest.likeliest->trouble;
    const bool passed_on = trouble->attempt.recursion_desired && trouble->rcode == RCODE_SERVFAIL &&
                           trouble->symptom != NULL;
    const struct suspect *origin = passed_on ? inquest_origin(&inquest, trouble->symptom) : NULL;
    if (origin != NULL)
        state_cause(&upstream->trail, symptoms->ledger, &inquest, origin, servfail);
    const struct finding *finding =
        state_cause(&upstream->trail, symptoms->ledger, &inquest, inquest.likeliest, servfail);

    struct symptom *cause = charge(symptoms, trouble, finding, servfail);
    if (trouble->kind == TROUBLE_BOGUS)
        resolver_check_ede(servfail, cause, trouble->frames[0]);
    else if (origin == NULL && is_servers_own_fault(trouble))
        charge_fellows(upstream, symptoms, &inquest, finding, servfail);
    return cause;
}
