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

static void remember(struct upstream *upstream, const struct reply *reply, enum trouble_kind kind,
                     struct symptom *symptom)
{
    const struct observation *observation = reply->observation;
    struct trouble trouble = {.attempt = attempt_of(observation, reply->name),
                              .kind = kind,
                              .rcode = observation->message.rcode,
                              .first = reply->time,
                              .last = reply->time,
                              .frames = {observation->event.frame},
                              .frame_count = 1,
                              .symptom = symptom};
    troubles_add(&upstream->troubles, &trouble);
    if (kind >= TROUBLE_HAZARD && symptom->zone != NULL &&
        (kind == TROUBLE_HAZARD || symptom->whole_zone)) {
        trouble.attempt.name = name_key(symptom->zone);
        trouble.attempt.type = 0;
        trouble.covers = true;
        troubles_add(&upstream->troubles, &trouble);
    }
}

void upstream_note_failure(struct upstream *upstream, const struct reply *reply,
                           struct symptom *cause, struct symptom *hazard)
{
    const struct message *message = &reply->observation->message;
    if (message->qname == NULL || message->opcode != OPCODE_QUERY)
        return;
    if (message->rcode != RCODE_NOERROR && message->rcode != RCODE_NXDOMAIN)
        remember(upstream, reply, TROUBLE_ERROR, message->rcode == RCODE_SERVFAIL ? cause : NULL);
    else if (message->flags & FLAG_TC)
        remember(upstream, reply, TROUBLE_TRUNCATED, NULL);
    else if (cause != NULL)
        remember(upstream, reply, cause->code == FINDING_MALFORMED ? TROUBLE_ERROR : TROUBLE_BOGUS,
                 cause);
    else if (hazard != NULL)
        remember(upstream, reply, TROUBLE_HAZARD, hazard);
    else if (reply->observation->validation.findings.count > 0 &&
             reply_find(reply, FINDING_REFERRAL_UPWARD))
        remember(upstream, reply, TROUBLE_ERROR, NULL);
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

/* The likeliest trouble and its like: the same failure at other servers, or of other links. */
static void list_frames(const struct inquest *inquest, const struct reply *servfail)
{
    const struct suspect *likeliest = inquest->likeliest;
    frame_id *frames = arena_zeroed(servfail->arena, UPSTREAM_FRAMES_MAX, sizeof *frames);
    size_t count = 0;
    add_frames(frames, &count, likeliest->trouble);
    for (size_t i = 0; i < inquest->count; i++) {
        const struct suspect *other = &inquest->suspects[i];
        const bool is_link = other->trouble->attempt.type == TYPE_DNSKEY;
        if (other->trouble->kind == likeliest->trouble->kind &&
            other->timing == likeliest->timing && other->own_address == likeliest->own_address &&
            (is_link || other->route == likeliest->route))
            add_frames(frames, &count, other->trouble);
    }
    qsort(frames, count, sizeof *frames, frame_compare);
    servfail->observation->upstream = frames;
    servfail->observation->upstream_count = count;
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
                   : "a referral that leads nowhere";
    struct text out = {0};
    rcode_print(&out, trouble->rcode);
    const char *words = arena_copy_string(arena, text_string(&out));
    text_free(&out);
    return words;
}

static const char *what_happened(const struct trail *trail, const struct suspect *suspect,
                                 struct arena *arena)
{
    const struct trouble *trouble = suspect->trouble;
    const char *server = node_string(arena, &(struct node){trouble->attempt.server, false, ""});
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

/* The zone that the server was asked about. An old referral to a top-level zone says little: the
 * resolver may well have known a closer delegation all along. */
static const uint8_t *zone_served(const struct trail *trail, const struct suspect *suspect)
{
    const struct trouble *trouble = suspect->trouble;
    if (trouble->symptom != NULL)
        return trouble->symptom->zone;
    const uint8_t *name =
        trouble->attempt.type == TYPE_DS ? name_parent(suspect->name) : suspect->name;
    const uint8_t *zone = NULL;
    const struct trail_link *link = inquest_delegation(trail, name, trouble->last, &zone);
    if (link == NULL || trouble->attempt.recursion_desired)
        return NULL;
    return name_labels(zone) > 1 || link->time + REFERRAL_FRESH > trouble->first ? zone : NULL;
}

static struct finding *describe(const struct trail *trail, const struct suspect *suspect,
                                const struct reply *servfail)
{
    static const enum finding_code codes[] = {
        [TROUBLE_UNANSWERED] = FINDING_UPSTREAM_TIMEOUT,   [TROUBLE_ERROR] = FINDING_UPSTREAM_ERROR,
        [TROUBLE_TRUNCATED] = FINDING_TCP_FALLBACK_FAILED, [TROUBLE_HAZARD] = FINDING_CACHE_HAZARD,
        [TROUBLE_BOGUS] = FINDING_UPSTREAM_BOGUS,
    };
    const struct trouble *trouble = suspect->trouble;
    const struct observation *observation = servfail->observation;
    struct arena *arena = servfail->arena;
    const uint8_t *zone = zone_served(trail, suspect);
    struct finding *finding = finding_create(
        arena, codes[trouble->kind], zone ? name_copy(arena, zone) : NULL, FRAME_NONE, "%s%s",
        what_happened(trail, suspect, arena), circumstances(suspect, servfail));
    finding->server = trouble->attempt.server;
    for (size_t i = 0; i < observation->upstream_count; i++)
        finding_add_frame(finding, observation->upstream[i]);
    if (trouble->symptom != NULL)
        finding->hint = finding_kind(trouble->symptom->code)->hint;
    return finding;
}

/* A resolver that finds a zone's servers dead fails its other names without asking. */
static void cover_zone(struct upstream *upstream, const struct trouble *trouble)
{
    if (trouble->covers || trouble->kind > TROUBLE_ERROR || trouble->symptom->zone == NULL)
        return;
    struct trouble cover = *trouble;
    cover.attempt.name = name_key(trouble->symptom->zone);
    cover.attempt.type = 0;
    cover.covers = true;
    troubles_add(&upstream->troubles, &cover);
}

static void admit_ignorance(struct upstream *upstream, struct symptoms *symptoms,
                            const struct inquest *inquest, const struct reply *servfail)
{
    const struct message *message = &servfail->observation->message;
    const struct good_answer *answer =
        trail_answer(&upstream->trail, name_key(inquest->final_name), message->qtype);
    if (answer != NULL && answer->secure && answer->time >= inquest->asked)
        resolver_check_ede(servfail, NULL, answer->frame);

    struct finding *finding = finding_create(
        servfail->arena, FINDING_UPSTREAM_UNEXPLAINED, NULL, servfail->observation->event.frame,
        "%s answered %s with SERVFAIL%s, and no upstream traffic in the capture explains it",
        node_string(servfail->arena, &servfail->node),
        question_string(servfail->arena, message->qname, message->qtype),
        resolver_ede_words(servfail));
    finding->server = servfail->node.address;
    reply_add_finding(servfail, finding);
    const struct symptom_key key = {finding->code, SEVERITY_INFO, message->qname, &servfail->node};
    symptoms_count(symptoms, ledger_symptom(symptoms->ledger, &key), servfail, finding);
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
    list_frames(&inquest, servfail);
    const struct finding *finding = describe(&upstream->trail, inquest.likeliest, servfail);
    reply_add_finding(servfail, finding);

    struct trouble *trouble = inquest.likeliest->trouble;
    if (trouble->symptom == NULL) {
        const struct node server = {trouble->attempt.server, false, ""};
        const struct symptom_key key = {finding->code, SEVERITY_ERROR, finding->zone, &server};
        trouble->symptom = ledger_symptom(symptoms->ledger, &key);
    }
    struct symptom *cause = trouble->symptom;
    if (trouble->kind == TROUBLE_BOGUS)
        resolver_check_ede(servfail, cause, trouble->frames[0]);
    symptoms_count(symptoms, cause, servfail, finding);
    cover_zone(upstream, trouble);
    return cause;
}
