#include "analyze/servfail/exact_cause.h"

#include "analyze/servfail/uplink.h"
#include "capture/net/icmp.h"

/* A router gives up on a dead host after about 3 s, and some take longer. */
#define SIGN_DELAY_MAX (10 * SECOND)

/* One call of step_exact_cause. */
struct clues {
    const struct history *history;
    const struct failed_step *step;
    const struct failed_exchange *failure;
    struct finding_site site;
    timestamp now;
    sentence server;
    const char *question;
};

const struct sign *failure_sign(const struct history *history,
                                const struct failed_exchange *failure, enum stand_in kind)
{
    const struct attempt *attempt = &failure->attempt;
    const struct path *path = paths_find(&history->paths, &attempt->client, &attempt->server);
    if (path == NULL || failure->kind != FAILURE_UNANSWERED)
        return NULL;
    const struct sign *sign = &path->signs[kind];
    /* Hosts limit the rate of their ICMP errors, so one speaks for the queries after it too. */
    const timestamp slack = kind == STAND_IN_ICMP ? SIGN_DELAY_MAX : 0;
    if (sign->time == 0 || sign->time + slack < failure->first)
        return NULL;
    /* Only the size of one answer is at fault for a fragment; the others tell of the whole path. */
    if (kind == STAND_IN_FRAGMENT)
        return failure->whole_zone || sign->question == question_key(attempt->name, attempt->type)
                   ? sign
                   : NULL;
    const struct known_server *server = health_server(&history->health, &attempt->server);
    return server == NULL || server->replied < sign->time || sign->time >= failure->first ? sign
                                                                                          : NULL;
}

static struct finding *citing(struct finding *finding, frame_id frame)
{
    finding_add_frame(finding, frame);
    return finding;
}

/* A resolver prefers the zone's own NS set and addresses to the parent's (RFC 2181 §5.4.1). So a
 * zone can fail through a server that only it names, though the parent's works. */
static struct finding *child_misleads(const struct clues *clues)
{
    const struct delegations *delegations = &clues->history->delegations;
    const uint8_t *zone = clues->step->zone;
    const struct address *server = &clues->failure->attempt.server;
    if (zone == NULL)
        return NULL;
    const struct ns_set *parent = delegations_find(delegations, SIDE_PARENT, zone, clues->now);
    const struct ns_set *child = delegations_find(delegations, SIDE_CHILD, zone, clues->now);
    if (parent == NULL || child == NULL || parent->partial || address_equal(&child->sender, server))
        return NULL;
    const uint8_t *name = delegations_name_of(delegations, child, server);
    struct zone_health *health = recent_find(&clues->history->health.zones, name_key(zone));
    const struct server_health *good = health ? zone_health_server(health, &child->sender) : NULL;
    if (name == NULL || (good != NULL && good->missed > 0))
        return NULL;
    struct arena *arena = clues->site.arena;
    struct finding *finding = NULL;
    if (!ns_set_has_name(parent, name) && !delegations_name_of(delegations, parent, server))
        finding = finding_raise(
            clues->site, FINDING_NS_MISMATCH,
            "the zone's own NS set names %s (%s), which fails; the parent's does not, and leads to "
            "%s, which answered",
            name_string(arena, name), clues->server, sentence_address(arena, &child->sender));
    else if (ns_set_gives_glue(parent, name, &child->sender) &&
             !ns_set_gives_glue(parent, name, server) &&
             !ns_set_gives_glue(child, name, &child->sender))
        finding = finding_raise(
            clues->site, FINDING_GLUE_MISMATCH,
            "the zone gives its server %s the address %s, which fails; the parent's glue gives %s, "
            "which answered",
            name_string(arena, name), clues->server, sentence_address(arena, &child->sender));
    return finding != NULL ? citing(citing(finding, parent->frame), child->frame) : NULL;
}

static struct finding *icmp_error(const struct clues *clues)
{
    const struct sign *sign = failure_sign(clues->history, clues->failure, STAND_IN_ICMP);
    if (sign == NULL)
        return NULL;
    const bool own = address_equal(&sign->sender, &clues->failure->attempt.server);
    struct finding *finding = finding_raise(
        clues->site, FINDING_UPSTREAM_UNREACHABLE,
        "%s cannot be reached for %s: %s sent the ICMP error \"%s\"", clues->server,
        clues->question, own ? "it" : sentence_address(clues->site.arena, &sign->sender),
        icmp_reason_name(sign->icmp_reason));
    return citing(finding, sign->frame);
}

static struct finding *wrong_source(const struct clues *clues)
{
    const struct sign *sign = failure_sign(clues->history, clues->failure, STAND_IN_WRONG_SOURCE);
    if (sign == NULL)
        return NULL;
    struct finding *finding = finding_raise(
        clues->site, FINDING_REPLY_WRONG_SOURCE,
        "%s was asked for %s, and the reply came from %s, so it was dropped", clues->server,
        clues->question, sentence_address(clues->site.arena, &sign->sender));
    return citing(finding, sign->frame);
}

static struct finding *lost_fragments(const struct clues *clues)
{
    if (clues->failure->reason == REASON_SIZE)
        return finding_raise(clues->site, FINDING_LARGE_REPLY_LOST,
                             "the reply of %s for %s is lost when it is sent whole over UDP, and "
                             "TCP does not bring it either",
                             clues->server, clues->question);
    const struct sign *sign = failure_sign(clues->history, clues->failure, STAND_IN_FRAGMENT);
    if (sign == NULL)
        return NULL;
    struct finding *finding =
        finding_raise(clues->site, FINDING_LARGE_REPLY_LOST,
                      "the reply of %s for %s was sent in fragments, and not all of them came",
                      clues->server, clues->question);
    return citing(finding, sign->frame);
}

static struct finding *rejects_edns(const struct clues *clues)
{
    if (clues->failure->reason != REASON_EDNS)
        return NULL;
    return finding_raise(clues->site, FINDING_EDNS_INTOLERANT,
                         "%s fails %s when it is asked with EDNS and DO, and without them no "
                         "signatures can be had",
                         clues->server, clues->question);
}

static struct finding *lame_server(const struct clues *clues)
{
    if (clues->failure->reason != REASON_LAME || clues->step->zone == NULL)
        return NULL;
    return finding_raise(clues->site, FINDING_LAME_DELEGATION, "%s is a server of %s, but %s %s",
                         clues->server, name_string(clues->site.arena, clues->step->zone),
                         clues->failure->rcode == RCODE_REFUSED ? "refuses"
                                                                : "has no authority for",
                         clues->question);
}

struct finding *step_exact_cause(const struct history *history, const struct failed_step *step,
                                 const struct lookup *lookup)
{
    /* The first that fits counts: why the resolver went to this server, then why it failed there.
     */
    static struct finding *(*const causes[])(const struct clues *) = {
        child_misleads, wrong_source, lost_fragments, rejects_edns, icmp_error, lame_server};
    const struct failed_exchange *failure = step->failure;
    struct finding *finding = uplink_cause(history, failure, lookup);
    const struct clues clues = {history,
                                step,
                                failure,
                                on_lookup(lookup, step->zone, &failure->attempt.server),
                                lookup->now,
                                sentence_address(lookup->arena, &failure->attempt.server),
                                step_question(step, lookup->arena)};
    for (size_t i = 0; finding == NULL && i < COUNT_OF(causes); i++)
        finding = causes[i](&clues);
    return finding != NULL ? as_error(finding) : NULL;
}

struct symptom *step_symptom(const struct failure_context *context, const struct failed_step *step,
                             const struct finding *finding)
{
    return charge_symptom(context, finding,
                          step->failure->attempt.recursion_desired ||
                              finding->code == FINDING_UPLINK_DOWN);
}
