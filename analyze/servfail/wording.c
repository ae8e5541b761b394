#include "analyze/servfail/wording.h"

#include "analyze/incident/blame.h"
#include "decode/mnemonic.h"

static const char *tcp_fate(const struct history *history, const struct failed_exchange *failure)
{
    const struct path *seen =
        paths_find(&history->paths, &failure->attempt.client, &failure->attempt.server);
    if (seen == NULL || MAX_OF(seen->tcp_opened, seen->tcp_accepted) < failure->first)
        return "no TCP connection to it was seen";
    if (seen->tcp_reset >= failure->first)
        return "the TCP connection was reset";
    return seen->tcp_accepted >= failure->first ? "it gave no answer over TCP"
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
    text_put(&out, and_ede_string(arena, failure->ede));
    return arena_finish_text(arena, &out);
}

static const char *what_happened(const struct history *history, const struct suspect *suspect,
                                 struct arena *arena)
{
    const struct failed_exchange *failure = suspect->failure;
    const char *server = sentence_address(arena, &failure->attempt.server);
    const char *question =
        failure->whole_zone ? arena_printf(arena, "a name in %s", name_string(arena, suspect->name))
                            : question_string(arena, suspect->name, failure->attempt.type);
    if (failure->kind == FAILURE_UNANSWERED)
        return arena_printf(arena, "%s did not answer %s for %s", server,
                            failure->frame_count > 1 ? "repeated queries" : "a query", question);
    if (failure->kind == FAILURE_ERROR)
        return arena_printf(arena, "%s answered %s with %s", server, question,
                            error_words(failure, arena));
    if (failure->kind == FAILURE_TRUNCATED)
        return arena_printf(arena, "%s truncated its answer for %s, and %s", server, question,
                            tcp_fate(history, failure));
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

struct finding *suspect_describe(const struct history *history, const struct suspect *suspect,
                                 const uint8_t *zone, const struct reply *servfail)
{
    static const enum finding_code codes[] = {
        [FAILURE_UNANSWERED] = FINDING_UPSTREAM_TIMEOUT,   [FAILURE_ERROR] = FINDING_UPSTREAM_ERROR,
        [FAILURE_TRUNCATED] = FINDING_TCP_FALLBACK_FAILED, [FAILURE_HAZARD] = FINDING_CACHE_HAZARD,
        [FAILURE_BOGUS] = FINDING_UPSTREAM_BOGUS,
    };
    const struct failed_exchange *failure = suspect->failure;
    struct arena *arena = servfail->arena;
    const struct finding_site site = {.arena = arena,
                                      .zone = zone ? name_copy(arena, zone) : NULL,
                                      .server = &failure->attempt.server};
    struct finding *finding =
        finding_raise(site, codes[failure->kind], "%s%s", what_happened(history, suspect, arena),
                      circumstances(suspect, servfail));
    const struct node server = failure_server(failure);
    finding->hint = failure->symptom != NULL
                        ? blame_hint(failure->symptom->code, &failure->symptom->node)
                        : blame_hint(finding->code, &server);
    return finding;
}
