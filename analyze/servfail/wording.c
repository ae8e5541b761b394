#include "analyze/servfail/wording.h"

#include "analyze/incident/blame.h"
#include "decode/mnemonic.h"

static const char *tcp_fate(const struct history *history, const struct failed_exchange *failure)
{
    const struct path *path =
        paths_find(&history->paths, &failure->attempt.client, &failure->attempt.server);
    if (path == NULL || MAX_OF(path->tcp_opened, path->tcp_accepted) < failure->first)
        return "no TCP connection to it was seen";
    if (path->tcp_reset >= failure->first)
        return "the TCP connection was reset";
    if (path->tcp_refused >= failure->first)
        return "the TCP connection attempt met an ICMP error";
    return path->tcp_accepted >= failure->first ? "it gave no answer over TCP"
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

const char *step_question(const struct failed_step *step, struct arena *arena)
{
    if (step->failure->whole_zone)
        return arena_printf(arena, "%s in %s", step->failure->count > 1 ? "names" : "a name",
                            name_string(arena, step->name));
    return question_string(arena, step->name, step->failure->attempt.type);
}

static sentence what_happened(const struct history *history, const struct failed_step *step,
                              struct arena *arena)
{
    const struct failed_exchange *failure = step->failure;
    const sentence server = sentence_address(arena, &failure->attempt.server);
    const char *question = step_question(step, arena);
    if (failure->kind == FAILURE_UNANSWERED)
        return arena_printf(arena, "%s did not answer %s for %s", server,
                            failure->count > 1 ? "repeated queries" : "a query", question);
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

struct finding *step_describe(const struct history *history, const struct failed_step *step,
                              const struct lookup *lookup)
{
    static const enum finding_code codes[] = {
        [FAILURE_UNANSWERED] = FINDING_UPSTREAM_TIMEOUT,   [FAILURE_ERROR] = FINDING_UPSTREAM_ERROR,
        [FAILURE_TRUNCATED] = FINDING_TCP_FALLBACK_FAILED, [FAILURE_HAZARD] = FINDING_CACHE_HAZARD,
        [FAILURE_BOGUS] = FINDING_UPSTREAM_BOGUS,
    };
    const struct failed_exchange *failure = step->failure;
    struct finding *finding =
        finding_raise(on_lookup(lookup, step->zone, &failure->attempt.server), codes[failure->kind],
                      "%s%s", what_happened(history, step, lookup->arena), step->remark);
    const struct node server = attempt_server(&failure->attempt);
    finding->hint = failure->symptom != NULL
                        ? blame_hint(failure->symptom->code, &failure->symptom->node)
                        : blame_hint(finding->code, &server);
    return finding;
}
