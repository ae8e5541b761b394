#include "analyze/servfail/upstream.h"

#include <inttypes.h>
#include <stdlib.h>

#include "analyze/checks/resolver.h"
#include "analyze/summary/tally.h"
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
static const uint8_t *zone_spoilt(const struct failed_exchange *failure,
                                  const struct finding *error)
{
    if (failure->kind == FAILURE_HAZARD || (error != NULL && failure->symptom->whole_zone))
        return failure->symptom->zone;
    return error != NULL && (error->type == TYPE_DS || error->type == TYPE_NS) ? error->owner
                                                                               : NULL;
}

static void cover_zone(struct failed_exchanges *failures, struct failed_exchange failure,
                       const uint8_t *zone)
{
    failure.attempt.name = name_key(zone);
    failure.attempt.type = 0;
    failure.covers = true;
    failed_exchanges_add(failures, &failure);
}

static void remember(struct upstream *upstream, const struct reply *reply, enum failure_kind kind,
                     struct symptom *symptom)
{
    const struct observation *observation = reply->observation;
    const struct finding *error =
        kind == FAILURE_BOGUS ? observation->validation.findings.items[0] : NULL;
    const struct failed_exchange failure = {.attempt = attempt_of(observation, reply->name),
                                            .any_type = error != NULL && error->type == TYPE_CNAME,
                                            .kind = kind,
                                            .rcode = observation->message.rcode,
                                            .ede = kind == FAILURE_BLOCKED ? reply->block
                                                                           : reply->reason,
                                            .first = reply->time,
                                            .last = reply->time,
                                            .frames = {observation->event.frame},
                                            .frame_count = 1,
                                            .symptom = symptom};
    failed_exchanges_add(&upstream->failures, &failure);
    const uint8_t *zone = zone_spoilt(&failure, error);
    if (zone != NULL)
        cover_zone(&upstream->failures, failure, zone);
}

void upstream_note_reply(struct upstream *upstream, const struct reply *reply, struct noted noted)
{
    const struct message *message = &reply->observation->message;
    const bool lame = paths_shows_lame(&upstream->paths, reply);
    struct symptom *cause = noted.cause;
    if (!lame && reply->block == EDE_NONE)
        paths_note_reply(&upstream->paths, reply);
    if (message->qname == NULL || message->opcode != OPCODE_QUERY)
        return;
    if (reply->block != EDE_NONE)
        remember(upstream, reply, FAILURE_BLOCKED, NULL);
    else if (message->rcode != RCODE_NOERROR && message->rcode != RCODE_NXDOMAIN)
        remember(upstream, reply, FAILURE_ERROR, message->rcode == RCODE_SERVFAIL ? cause : NULL);
    else if (message->flags & FLAG_TC)
        remember(upstream, reply, FAILURE_TRUNCATED, NULL);
    else if (cause != NULL && reply->has_error)
        remember(upstream, reply, cause->code == FINDING_MALFORMED ? FAILURE_ERROR : FAILURE_BOGUS,
                 cause);
    else if (lame)
        remember(upstream, reply, FAILURE_ERROR, NULL);
    else if (noted.hazard != NULL)
        remember(upstream, reply, FAILURE_HAZARD, noted.hazard);
}

static void report_lost_reply(const struct reply *reply, const struct failed_exchange *lost)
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
    failed_exchanges_settle(&upstream->failures);
    const struct attempt attempt = attempt_of(observation, reply->name);
    const struct failed_exchange *set = failed_exchanges_of(&upstream->failures, attempt.name);
    for (const struct failed_exchange *each = set; each < set + FAILURE_WAYS; each++) {
        const bool would_fit = !large_by_tcp || message->size <= each->attempt.udp_size;
        if (each->kind == FAILURE_UNANSWERED && attempt_equal(&each->attempt, &attempt) &&
            each->attempt.udp_size > UNFRAGMENTED_SIZE && would_fit &&
            each->first + FALLBACK_MIN < observation->pairing.query_time &&
            each->last + FALLBACK_MAX > reply->time)
            report_lost_reply(reply, each);
    }
}

static void add_frames(frame_id *frames, size_t *count, const struct failed_exchange *failure)
{
    for (size_t i = 0; i < failure->frame_count && *count < UPSTREAM_FRAMES_MAX; i++) {
        size_t place = 0;
        while (place < *count && frames[place] != failure->frames[i])
            place++;
        frames[place] = failure->frames[i];
        *count += place == *count;
    }
}

/* Adds to `frames` a failure and its like: the same failure at other servers, or of other links. */
static void add_like(const struct servfail_search *search, const struct suspect *suspect,
                     frame_id *frames, size_t *count)
{
    add_frames(frames, count, suspect->failure);
    for (size_t i = 0; i < search->count; i++) {
        const struct suspect *other = &search->suspects[i];
        const bool is_link = other->failure->attempt.type == TYPE_DNSKEY;
        if (other->failure->kind == suspect->failure->kind && other->timing == suspect->timing &&
            other->own_address == suspect->own_address &&
            (is_link || other->route == suspect->route))
            add_frames(frames, count, other->failure);
    }
}

static const char *tcp_fate(const struct resolution_paths *paths,
                            const struct failed_exchange *failure)
{
    const struct handshake *seen =
        paths_handshake(paths, &failure->attempt.client, &failure->attempt.server);
    if (seen == NULL || MAX_OF(seen->opened, seen->accepted) < failure->first)
        return "no TCP connection to it was seen";
    if (seen->reset >= failure->first)
        return "the TCP connection was reset";
    return seen->accepted >= failure->first ? "it gave no answer over TCP"
                                            : "the TCP connection attempt got no reply";
}

static const char *error_words(const struct failed_exchange *failure, struct arena *arena)
{
    if (failure->rcode == RCODE_NOERROR || failure->rcode == RCODE_NXDOMAIN)
        return failure->symptom && failure->symptom->code == FINDING_MALFORMED
                   ? "a malformed message"
                   : "neither an answer nor a referral that leads on";
    struct text out = {0};
    rcode_print(&out, failure->rcode);
    text_put(&out, resolver_ede_words(failure->ede, arena));
    const char *words = arena_copy_string(arena, text_string(&out));
    text_free(&out);
    return words;
}

static const char *what_happened(const struct resolution_paths *paths,
                                 const struct suspect *suspect, struct arena *arena)
{
    const struct failed_exchange *failure = suspect->failure;
    const char *server = address_string(arena, &failure->attempt.server);
    const char *question =
        failure->covers ? arena_printf(arena, "a name in %s", name_string(arena, suspect->name))
                        : question_string(arena, suspect->name, failure->attempt.type);
    if (failure->kind == FAILURE_UNANSWERED)
        return arena_printf(arena, "%s did not answer %s for %s", server,
                            failure->frame_count > 1 ? "repeated queries" : "a query", question);
    if (failure->kind == FAILURE_ERROR)
        return arena_printf(arena, "%s answered %s with %s", server, question,
                            error_words(failure, arena));
    if (failure->kind == FAILURE_TRUNCATED)
        return arena_printf(arena, "%s truncated its answer for %s, and %s", server, question,
                            tcp_fate(paths, failure));
    const struct symptom *cause = failure->symptom;
    return arena_printf(arena, "the answer from %s for %s %s: %s%s%s", server, question,
                        failure->kind == FAILURE_BOGUS ? "fails" : "is valid only to a fresh cache",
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
static bool leads_to(const struct paths_link *link, const uint8_t *zone, const uint8_t *name,
                     const struct failed_exchange *failure)
{
    const struct attempt *attempt = &failure->attempt;
    if (name_labels(zone) > 1 || paths_link_has_glue(link, &attempt->server))
        return true;
    return link->time + REFERRAL_FRESH > failure->first &&
           (link->asked == question_key(attempt->name, attempt->type) ||
            name_labels(name) <= name_labels(zone) + 1);
}

/* The zone that the server was asked about, or NULL. */
static const uint8_t *zone_served(const struct resolution_paths *paths,
                                  const struct summary_tables *tables,
                                  const struct suspect *suspect)
{
    const struct failed_exchange *failure = suspect->failure;
    if (failure->symptom != NULL)
        return failure->symptom->zone;
    if (failure->attempt.recursion_desired)
        return NULL;
    if (failure->attempt.type == TYPE_DNSKEY)
        return suspect->name;
    const uint8_t *zone =
        failure->attempt.type == TYPE_DS ? name_parent(suspect->name) : suspect->name;
    for (; zone != NULL; zone = name_parent(zone)) {
        if (has_served(tables_find_zone(tables, zone), &failure->attempt.server))
            return zone;
        const struct paths_link *link = paths_link(paths, zone, TYPE_NS, failure->last);
        if (link != NULL)
            return leads_to(link, zone, suspect->name, failure) ? zone : NULL;
    }
    return NULL;
}

static struct node server_of(const struct failed_exchange *failure)
{
    return (struct node){failure->attempt.server, failure->attempt.recursion_desired,
                         node_none.nsid};
}

static struct finding *describe(const struct resolution_paths *paths, const struct suspect *suspect,
                                const uint8_t *zone, const struct reply *servfail)
{
    static const enum finding_code codes[] = {
        [FAILURE_UNANSWERED] = FINDING_UPSTREAM_TIMEOUT,   [FAILURE_ERROR] = FINDING_UPSTREAM_ERROR,
        [FAILURE_TRUNCATED] = FINDING_TCP_FALLBACK_FAILED, [FAILURE_HAZARD] = FINDING_CACHE_HAZARD,
        [FAILURE_BOGUS] = FINDING_UPSTREAM_BOGUS,
    };
    const struct failed_exchange *failure = suspect->failure;
    struct arena *arena = servfail->arena;
    struct finding *finding = finding_create(
        arena, codes[failure->kind], zone ? name_copy(arena, zone) : NULL, FRAME_NONE, "%s%s",
        what_happened(paths, suspect, arena), circumstances(suspect, servfail));
    finding->server = failure->attempt.server;
    const struct node server = server_of(failure);
    finding->hint = failure->symptom != NULL
                        ? blame_hint(failure->symptom->code, &failure->symptom->node)
                        : blame_hint(finding->code, &server);
    return finding;
}

static bool is_servers_own_fault(const struct failed_exchange *failure)
{
    return failure_is_unreachable(failure) &&
           (failure->symptom == NULL || blame_is_unreachable(failure->symptom->code));
}

/* Whether `other` is the same question, which failed in the same resolution. */
static bool is_fellow(const struct suspect *other, const struct suspect *likeliest)
{
    const struct attempt *attempt = &other->failure->attempt;
    return is_servers_own_fault(other->failure) && other->timing == likeliest->timing &&
           attempt->name == likeliest->failure->attempt.name &&
           attempt->type == likeliest->failure->attempt.type &&
           attempt->recursion_desired == likeliest->failure->attempt.recursion_desired;
}

/* Any one of the servers that failed the question may show which zone they serve. */
static const uint8_t *zone_at_fault(const struct resolution_paths *paths,
                                    const struct summary_tables *tables,
                                    const struct servfail_search *search,
                                    const struct suspect *suspect)
{
    const uint8_t *zone = zone_served(paths, tables, suspect);
    for (size_t i = 0; zone == NULL && suspect->failure->symptom == NULL && i < search->count;
         i++) {
        if (is_fellow(&search->suspects[i], suspect))
            zone = zone_served(paths, tables, &search->suspects[i]);
    }
    return zone;
}

/* Gives the SERVFAIL the finding and the upstream frames of one suspect. */
static const struct finding *state_cause(const struct resolution_paths *paths,
                                         const struct summary_tables *tables,
                                         const struct servfail_search *search,
                                         const struct suspect *suspect,
                                         const struct reply *servfail)
{
    struct observation *observation = servfail->observation;
    frame_id *frames = arena_zeroed(servfail->arena, UPSTREAM_FRAMES_MAX, sizeof *frames);
    size_t count = 0;
    add_like(search, suspect, frames, &count);
    qsort(frames, count, sizeof *frames, frame_compare);
    struct finding *finding =
        describe(paths, suspect, zone_at_fault(paths, tables, search, suspect), servfail);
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
                            const struct servfail_search *search, const struct reply *servfail)
{
    const struct message *message = &servfail->observation->message;
    const struct good_answer *answer =
        paths_answer(&upstream->paths, name_key(search->final_name), message->qtype);
    const bool refused =
        !search->endless && answer != NULL && answer->secure && answer->time >= search->asked;
    struct arena *arena = servfail->arena;
    const char *remark = search->endless ? "and its aliases form a loop or a very long chain"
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
    struct symptom *symptom = tables_symptom(symptoms->tables, &key);
    symptom->contested |= refused;
    symptoms_count(symptoms, symptom, servfail, finding);
}

static struct symptom *charge(struct symptoms *symptoms, struct failed_exchange *failure,
                              const struct finding *finding, const struct reply *servfail)
{
    if (failure->symptom == NULL) {
        const struct node server = server_of(failure);
        const struct symptom_key key = {finding->code, SEVERITY_ERROR, finding->zone, &server};
        failure->symptom = tables_symptom(symptoms->tables, &key);
    }
    symptoms_count(symptoms, failure->symptom, servfail, finding);
    return failure->symptom;
}

/* A resolver gives up only when every server has failed, so each of them is charged, once. Then it
 * fails the zone's other names without asking. */
static void charge_fellows(struct upstream *upstream, struct symptoms *symptoms,
                           const struct servfail_search *search, const struct finding *finding,
                           const struct reply *servfail)
{
    struct failed_exchange charged[FAILURE_WAYS]; /* copies, since a cover may evict a failure */
    charged[0] = *search->likeliest->failure;
    size_t count = 1;
    for (size_t i = 0; i < search->count && count < COUNT_OF(charged); i++) {
        const struct suspect *other = &search->suspects[i];
        struct failed_exchange *failure = other->failure;
        bool is_new = is_fellow(other, search->likeliest);
        for (size_t each = 0; is_new && each < count; each++)
            is_new = !address_equal(&charged[each].attempt.server, &failure->attempt.server);
        if (!is_new)
            continue;
        const struct finding *own =
            failure->symptom ? finding : describe(&upstream->paths, other, finding->zone, servfail);
        charge(symptoms, failure, own, servfail)->shared++;
        charged[count++] = *failure;
    }
    for (size_t i = 0; i < count; i++) {
        const uint8_t *zone = charged[i].symptom->zone;
        if (zone != NULL && !charged[i].covers && charged[i].kind != FAILURE_TRUNCATED)
            cover_zone(&upstream->failures, charged[i], zone);
    }
}

struct symptom *upstream_explain(struct upstream *upstream, struct symptoms *symptoms,
                                 const struct reply *servfail)
{
    struct servfail_search search;
    servfail_search_run(&search, servfail, &upstream->failures, &upstream->paths);
    if (search.likeliest == NULL) {
        if (servfail->node.recursive)
            admit_ignorance(upstream, symptoms, &search, servfail);
        return NULL;
    }
    struct failed_exchange *failure = search.likeliest->failure;
    const bool passed_on = failure->attempt.recursion_desired && failure->rcode == RCODE_SERVFAIL &&
                           failure->symptom != NULL;
    const struct suspect *origin =
        passed_on ? servfail_search_origin(&search, failure->symptom) : NULL;
    if (origin != NULL)
        state_cause(&upstream->paths, symptoms->tables, &search, origin, servfail);
    const struct finding *finding =
        state_cause(&upstream->paths, symptoms->tables, &search, search.likeliest, servfail);

    struct symptom *cause = charge(symptoms, failure, finding, servfail);
    if (failure->kind == FAILURE_BOGUS)
        resolver_check_ede(servfail, cause, failure->frames[0]);
    else if (origin == NULL && is_servers_own_fault(failure))
        charge_fellows(upstream, symptoms, &search, finding, servfail);
    return cause;
}
