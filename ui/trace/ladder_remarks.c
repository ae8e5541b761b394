/* The sentences under a ladder: what the client got, where it failed, what is in doubt, and where
 * the time went. */
#include "decode/edns.h"
#include "ui/format.h"
#include "ui/trace/ladder_words.h"

struct remarks {
    const struct trace *trace;
    size_t input_count;
    struct arena *arena;
    struct text draft;
    struct ladder_remark *items;
    size_t count;
};

/* Makes a remark of the draft. */
static void add(struct remarks *remarks, const char *label, enum style style, frame_id frame)
{
    remarks->items =
        arena_extend(remarks->arena, remarks->items, remarks->count, sizeof *remarks->items);
    remarks->items[remarks->count++] = (struct ladder_remark){
        label, arena_take_text(remarks->arena, &remarks->draft), style, frame};
}

static void put_frame(struct remarks *remarks, const char *before, frame_id frame)
{
    text_printf(&remarks->draft, "%s%s", before,
                ladder_frame(remarks->arena, frame, remarks->input_count));
}

static void put_error(struct remarks *remarks, const struct traced_exchange *exchange)
{
    sentence_print(&remarks->draft, exchange->error,
                   &(struct wording){.input_count = remarks->input_count});
}

static void add_result(struct remarks *remarks, const struct traced_exchange *client)
{
    struct text *draft = &remarks->draft;
    const enum style style = remarks->trace->failed ? STYLE_BAD : STYLE_STRONG;
    if (client->frame == FRAME_NONE) {
        put_frame(remarks, "no reply to the client's query in frame ", client->query_frame);
        add(remarks, "Result", style, client->query_frame);
        return;
    }
    text_put(draft, ladder_reply(remarks->arena, client));
    if (client->verdict != VERDICT_NONE)
        text_printf(draft, ", %s", verdict_name(client->verdict));
    if (client->ede != EDE_NONE) {
        const char *name = ede_name((uint16_t)client->ede);
        text_printf(draft, ", EDE %d (%s)", client->ede, name != NULL ? name : "unassigned");
    }
    put_frame(remarks, ", in frame ", client->frame);
    add(remarks, "Result", style, client->frame);
}

static void add_source(struct remarks *remarks)
{
    static const char *const words[] = {
        [ANSWER_CACHE] = "cache hit: the resolver answered without asking anyone",
        [ANSWER_OWN_DATA] = "the server answered from its own data, without asking anyone",
        [ANSWER_NOT_CAPTURED] = ("cannot tell whether this was a cache hit: the capture shows none "
                                 "of the resolver's upstream traffic"),
        [ANSWER_UNKNOWN] = "cannot tell: no upstream query can be tied to this lookup",
    };
    const struct trace *trace = remarks->trace;
    if (trace->client == NULL) {
        text_put(&remarks->draft, "no client's query for this was found, so the steps are tied "
                                  "together by name and time alone");
        add(remarks, "Client", STYLE_PLAIN, FRAME_NONE);
    } else if (trace->under_way != FRAME_NONE) {
        put_frame(remarks, "the resolver was already asking for another lookup, in frame ",
                  trace->under_way);
        text_put(&remarks->draft, ", and this one waited for that");
        add(remarks, "Source", STYLE_PLAIN, trace->under_way);
    } else if (trace->source != ANSWER_UPSTREAM) {
        text_put(&remarks->draft, words[trace->source]);
        add(remarks, "Source", STYLE_PLAIN, FRAME_NONE);
    }
}

static void put_step_fault(struct remarks *remarks, const struct traced_exchange *exchange)
{
    struct arena *arena = remarks->arena;
    const char *server = ladder_address(arena, &exchange->server);
    const char *question = ladder_question(arena, exchange);
    if (exchange->error != NULL)
        put_error(remarks, exchange);
    else if (exchange->frame == FRAME_NONE)
        text_printf(&remarks->draft, "%s did not answer %s", server, question);
    else
        text_printf(&remarks->draft, "the reply of %s to %s was %s%s", server, question,
                    exchange->kind == REPLY_REFERRAL ? "a " : "", ladder_reply(arena, exchange));
    if (exchange->stray_frame != FRAME_NONE)
        put_frame(remarks, "; a reply that does not match the query came in frame ",
                  exchange->stray_frame);
    else if (exchange->kind == REPLY_REFERRAL && exchange->error == NULL)
        text_put(&remarks->draft, ", and the resolver got no further");
    else if (exchange->kind == REPLY_ALIAS && exchange->error == NULL)
        text_put(&remarks->draft, ", and the lookup ended there");
}

static void add_failure(struct remarks *remarks)
{
    const struct trace_step *step = remarks->trace->failed_step;
    const struct traced_exchange *client = remarks->trace->client;
    if (step != NULL) {
        const struct traced_exchange *exchange = step->exchange;
        const frame_id frame = traced_exchange_last_frame(exchange);
        put_frame(remarks, "at X, frame ", frame);
        text_put(&remarks->draft, ": ");
        put_step_fault(remarks, exchange);
        add(remarks, "Failed", STYLE_BAD, frame);
    }
    /* The diagnosis sees more than the ladder, such as ICMP, TCP resets and earlier lookups. */
    if (client != NULL && client->error != NULL &&
        (step == NULL || step->exchange->error == NULL)) {
        put_error(remarks, client);
        if (step == NULL && client->upstream_frame != FRAME_NONE)
            put_frame(remarks, "; see frame ", client->upstream_frame);
        add(remarks, "Cause", STYLE_BAD, client->upstream_frame);
    }
}

static void add_doubts(struct remarks *remarks)
{
    const struct trace *trace = remarks->trace;
    size_t count = 0;
    frame_id other = FRAME_NONE;
    for (size_t i = 0; i < trace->step_count; i++) {
        count += trace->steps[i].doubtful;
        other = other != FRAME_NONE ? other : trace->steps[i].other_lookup;
    }
    if (count > 0) {
        text_printf(&remarks->draft, "cannot tell whether the %s marked ? %s for this lookup",
                    count == 1 ? "step" : "steps", count == 1 ? "was" : "were");
        text_put(&remarks->draft, " or for another");
        if (other != FRAME_NONE)
            put_frame(remarks, ", such as that of frame ", other);
        add(remarks, "Doubt", STYLE_WARNING, other);
    }
    if (trace->left_out > 0) {
        format_count(&remarks->draft, trace->left_out);
        text_printf(&remarks->draft, " other upstream %s of the same time %s left out as unrelated",
                    trace->left_out == 1 ? "query" : "queries",
                    trace->left_out == 1 ? "is" : "are");
        add(remarks, "Others", STYLE_PLAIN, FRAME_NONE);
    }
    if (trace->cut) {
        text_put(&remarks->draft, "this lookup is larger than a trace can hold: steps are missing");
        add(remarks, "Limit", STYLE_WARNING, FRAME_NONE);
    }
}

/* The largest part first. */
static void add_time(struct remarks *remarks)
{
    const struct trace *trace = remarks->trace;
    const struct time_spent *time = &trace->time;
    struct {
        timestamp span;
        const char *words;
    } parts[] = {
        {time->in_vain, "waiting for replies that did not come"},
        {time->on[PURPOSE_NAME], "looking up the name"},
        {time->on[PURPOSE_ALIAS], "following CNAMEs"},
        {time->on[PURPOSE_SERVER_ADDRESS], "finding servers' addresses"},
        {time->on[PURPOSE_KEYS], "fetching keys"},
        {time->on[PURPOSE_PRIMING], "priming"},
        {trace->step_count > 0 ? time->in_resolver : 0, "in the resolver itself"},
    };
    if (trace->subject->query_frame == FRAME_NONE) {
        text_put(&remarks->draft, "not known, as the query is not in the capture");
        add(remarks, "Time", STYLE_PLAIN, FRAME_NONE);
        return;
    }
    const bool open = trace->client != NULL && trace->client->frame == FRAME_NONE;
    text_printf(&remarks->draft, "%s ms%s", ladder_milliseconds(remarks->arena, time->total),
                open ? " up to the last step" : "");
    for (size_t shown = 0; shown < COUNT_OF(parts); shown++) {
        size_t largest = 0;
        for (size_t i = 1; i < COUNT_OF(parts); i++)
            largest = parts[i].span > parts[largest].span ? i : largest;
        if (parts[largest].span < MILLISECOND / 20)
            break;
        text_printf(&remarks->draft, "%s%s %s", shown == 0 ? ": " : ", ",
                    ladder_milliseconds(remarks->arena, parts[largest].span), parts[largest].words);
        parts[largest].span = 0;
    }
    add(remarks, "Time", STYLE_PLAIN, FRAME_NONE);
}

void ladder_add_remarks(struct ladder_words *words, const struct trace *trace, size_t input_count,
                        struct arena *arena)
{
    struct remarks remarks = {.trace = trace, .input_count = input_count, .arena = arena};
    if (trace->client != NULL)
        add_result(&remarks, trace->client);
    add_source(&remarks);
    add_failure(&remarks);
    add_doubts(&remarks);
    add_time(&remarks);
    text_free(&remarks.draft);
    words->remarks = remarks.items;
    words->remark_count = remarks.count;
}
