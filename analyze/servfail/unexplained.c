#include "analyze/servfail/unexplained.h"

#include "analyze/checks/ede_disagrees.h"

enum {
    IN_FLIGHT_SEARCHED = 64,
};

/* An ICMP error fails a lookup at once, and a capture filter on port 53 leaves it out. All that
 * shows is a query that was sent for this client and is still in flight. Marks and returns it, or
 * NULL. */
static const struct open_query *mark_query_in_flight(struct history *history, const uint8_t *name,
                                                     const struct lookup *servfail)
{
    const struct recent_table *fresh = &history->queries.fresh;
    struct open_query *query = (void *)recent_row(fresh, fresh->newest);
    for (size_t i = 0; query != NULL && query->time >= servfail->asked && i < IN_FLIGHT_SEARCHED;
         i++, query = (void *)recent_row(fresh, query->row.older)) {
        if (!query->attempt.recursion_desired && name_labels(query->name) > 1 &&
            name_is_within(name, query->name)) {
            query->outlived_a_lookup = true;
            return query;
        }
    }
    return NULL;
}

/* What else the capture shows, and what to do about it if the usual hint does not fit. */
struct remark {
    sentence words;
    const char *hint;
    frame_id frame;
};

static struct remark remark_on(struct history *history, const struct servfail_search *search,
                               const struct lookup *servfail)
{
    struct arena *arena = servfail->arena;
    if (search->endless)
        return (struct remark){.words = "and its aliases form a very long chain"};
    const struct good_answer *answer =
        good_answers_find(&history->answers, name_key(search->final_name), servfail->attempt.type);
    if (answer != NULL && answer->secure && answer->time >= servfail->asked)
        return (struct remark){arena_printf(arena, "though the answer in %s is secure",
                                            sentence_frame(arena, answer->frame)),
                               blame_hint_on_good_data, answer->frame};
    if (answer != NULL && answer->first_hand >= servfail->asked)
        return (struct remark){arena_printf(arena, "though the zone's server answered in %s",
                                            sentence_frame(arena, answer->frame)),
                               finding_kind(FINDING_RESOLVER_SAYS_BOGUS)->hint, answer->frame};
    const struct open_query *query = mark_query_in_flight(history, search->final_name, servfail);
    if (query != NULL)
        return (struct remark){arena_printf(arena, "while its query in %s was still in flight",
                                            sentence_frame(arena, query->frame)),
                               "Capture ICMP too: an ICMP error fails a lookup at once.",
                               query->frame};
    return (struct remark){.words = "and no upstream traffic in the capture explains it"};
}

void unexplained_report(const struct failure_context *context, const struct servfail_search *search,
                        const struct lookup *servfail)
{
    const struct reply *reply = servfail->reply;
    struct arena *arena = reply->arena;
    const struct remark remark = remark_on(context->history, search, servfail);
    const bool over_good_data = remark.hint == blame_hint_on_good_data;
    if (over_good_data)
        ede_compare(reply, NULL, remark.frame);
    struct finding *finding =
        reply_accuse(reply, FINDING_UPSTREAM_UNEXPLAINED,
                     arena_printf(arena, "with SERVFAIL%s, %s",
                                  and_ede_string(arena, reply->reason), remark.words));
    finding->hint = remark.hint != NULL ? remark.hint : finding->hint;
    finding_add_frame(finding, remark.frame);

    struct summary_tables *tables = context->symptoms->tables;
    const struct symptom_key key = {finding->code, SEVERITY_INFO, servfail->name, &reply->node};
    struct symptom *symptom = tables_symptom(tables, &key);
    symptom->good_elsewhere |= over_good_data;
    charge_lookup(context, symptom, servfail, finding);
    const timestamp forgotten = context->history->failures.forgotten;
    tables->totals.dropped_history +=
        remark.frame == FRAME_NONE && forgotten != 0 && forgotten + FAILURE_LIFE > reply->time;
}
