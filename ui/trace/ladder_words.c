#include "ui/trace/ladder_words.h"

#include "decode/mnemonic.h"
#include "ui/format.h"

const char *const ladder_column_titles[LADDER_COLUMNS] = {
    "question", "server", "zone", "reply", "verdict", "at ms", "took", "frames",
};

const char *ladder_question(struct arena *arena, const struct traced_exchange *exchange)
{
    struct text text = {0};
    name_print(&text, exchange->qname);
    text_char(&text, ' ');
    type_print(&text, exchange->qtype);
    return arena_finish_text(arena, &text);
}

const char *ladder_milliseconds(struct arena *arena, timestamp span)
{
    const uint64_t tenths = (uint64_t)(MAX_OF(span, 0) + MILLISECOND / 20) / (MILLISECOND / 10);
    struct text text = {0};
    format_count(&text, tenths / 10);
    text_char(&text, '.');
    text_number(&text, tenths % 10);
    return arena_finish_text(arena, &text);
}

const char *ladder_frame(struct arena *arena, frame_id frame, size_t input_count)
{
    struct text text = {0};
    format_frame(&text, frame, input_count);
    return arena_finish_text(arena, &text);
}

const char *ladder_address(struct arena *arena, const struct address *address)
{
    struct text text = {0};
    address_print(&text, address);
    return arena_finish_text(arena, &text);
}

static void print_records(struct text *out, const struct traced_exchange *exchange)
{
    if (exchange->address.family != ADDRESS_NONE) {
        address_print(out, &exchange->address);
        if (exchange->record_count > 1)
            text_printf(out, " and %d more", exchange->record_count - 1);
        return;
    }
    text_printf(out, "%u ", exchange->record_count);
    type_print(out, exchange->qtype);
    text_put(out, exchange->record_count == 1 ? " record" : " records");
}

const char *ladder_reply(struct arena *arena, const struct traced_exchange *exchange)
{
    static const char *const words[] = {[REPLY_NONE] = "no reply",
                                        [REPLY_NODATA] = "NODATA",
                                        [REPLY_TRUNCATED] = "truncated",
                                        [REPLY_UNREADABLE] = "unreadable"};
    const enum reply_kind kind = exchange->kind;
    struct text text = {0};
    if (exchange->has_target) {
        text_put(&text, kind == REPLY_REFERRAL ? "referral to " : "CNAME ");
        name_print(&text, exchange->target);
        text_put(&text, kind == REPLY_REFERRAL || kind == REPLY_ALIAS ? "" : ", ");
    }
    if (kind == REPLY_ANSWER)
        print_records(&text, exchange);
    else if (kind == REPLY_ERROR || kind == REPLY_NXDOMAIN)
        rcode_print(&text, exchange->rcode);
    else if (words[kind] != NULL)
        text_put(&text, words[kind]);
    return arena_finish_text(arena, &text);
}

static const char *heading_of(struct arena *arena, const struct trace_rung *rung)
{
    const char *name = name_string(arena, rung->name);
    switch (rung->purpose) {
    case PURPOSE_PRIMING:
        return "Priming: which are the root's servers?";
    case PURPOSE_KEYS:
        return "Keys, to validate the replies";
    case PURPOSE_SERVER_ADDRESS:
        return arena_printf(arena, "Addresses of the servers of %s",
                            *rung->name == 0 ? "the root" : name);
    case PURPOSE_ALIAS:
        return arena_printf(arena, "Following the CNAME to %s", name);
    default:
        return arena_printf(arena, "Looking up %s", name);
    }
}

static const char *question_of(struct arena *arena, const struct trace_step *step)
{
    const struct transport_info *transport = &transport_table[step->exchange->transport];
    const char *question = step->attempt == ATTEMPT_FIRST
                               ? arena_printf(arena, "%s%s", ladder_question(arena, step->exchange),
                                              step->minimised ? " (minimised)" : "")
                               : "again";
    return transport->is_stream ? arena_printf(arena, "%s over %s", question, transport->title)
                                : question;
}

static const char *frames_of(struct arena *arena, const struct traced_exchange *exchange,
                             size_t input_count)
{
    const char *query = ladder_frame(arena, exchange->query_frame, input_count);
    const char *reply = ladder_frame(arena, exchange->frame, input_count);
    if (exchange->query_frame == FRAME_NONE || exchange->frame == FRAME_NONE)
        return exchange->frame == FRAME_NONE ? query : reply;
    return arena_printf(arena, "%s, %s", query, reply);
}

static char sign_of(const struct trace *trace, const struct trace_step *step)
{
    if (step == trace->failed_step)
        return 'X';
    if (step->doubtful)
        return '?';
    return traced_exchange_went_wrong(step->exchange) || step->exchange->verdict == VERDICT_BOGUS
               ? '!'
               : ' ';
}

static void fill_step(struct ladder_row *row, const struct trace *trace, size_t input_count,
                      struct arena *arena)
{
    const struct trace_step *step = row->step;
    const struct traced_exchange *exchange = step->exchange;
    const bool timed = exchange->frame != FRAME_NONE && exchange->query_frame != FRAME_NONE;
    const char **cells = row->cells;
    row->sign = sign_of(trace, step);
    cells[LADDER_QUESTION] = question_of(arena, step);
    cells[LADDER_SERVER] = ladder_address(arena, &exchange->server);
    cells[LADDER_ZONE] = step->zone != NULL    ? name_string(arena, step->zone)
                         : exchange->recursive ? "(resolver)"
                                               : "(not known)";
    cells[LADDER_REPLY] = ladder_reply(arena, exchange);
    cells[LADDER_VERDICT] = exchange->frame != FRAME_NONE ? verdict_name(exchange->verdict) : "";
    cells[LADDER_AT] = ladder_milliseconds(arena, exchange->asked - trace->start);
    cells[LADDER_TOOK] =
        timed ? ladder_milliseconds(arena, exchange->replied - exchange->asked) : "";
    cells[LADDER_FRAMES] = frames_of(arena, exchange, input_count);
    row->styles[LADDER_QUESTION] = step == trace->failed_step ? STYLE_BAD : STYLE_PLAIN;
    row->styles[LADDER_REPLY] = traced_exchange_went_wrong(exchange) ? STYLE_WARNING : STYLE_PLAIN;
    row->styles[LADDER_VERDICT] = style_of_verdict(exchange->verdict);
}

static const char *title_of(const struct trace *trace, struct arena *arena)
{
    const struct traced_exchange *subject = trace->subject;
    struct text text = {0};
    text_printf(&text, "Lookup of %s by %s", ladder_question(arena, subject),
                ladder_address(arena, &subject->client));
    if (trace->client != NULL)
        text_printf(&text, " at %s", ladder_address(arena, &subject->server));
    text_put(&text, ", ");
    timestamp_print(&text, trace->start, TIME_HUMAN);
    return arena_finish_text(arena, &text);
}

static void measure(struct ladder_words *words)
{
    for (enum ladder_column column = 0; column < LADDER_COLUMNS; column++) {
        size_t *width = &words->widths[column];
        *width = strlen(ladder_column_titles[column]);
        for (size_t i = 0; i < words->row_count; i++) {
            const struct ladder_row *row = &words->rows[i];
            const size_t indent = column == LADDER_QUESTION ? row->depth * LADDER_INDENT : 0;
            if (row->step != NULL)
                *width = MAX_OF(*width, indent + strlen(row->cells[column]));
        }
    }
}

struct ladder_words ladder_words(const struct trace *trace, size_t input_count, struct arena *arena)
{
    struct ladder_row *rows = arena_zeroed(arena, trace->rung_count + 1, sizeof *rows);
    for (size_t i = 0; i < trace->rung_count; i++) {
        const struct trace_rung *rung = &trace->rungs[i];
        rows[i] = (struct ladder_row){.step = rung->step, .depth = rung->depth, .sign = ' '};
        if (rung->step != NULL)
            fill_step(&rows[i], trace, input_count, arena);
        else
            rows[i].cells[LADDER_QUESTION] = heading_of(arena, rung);
    }
    struct ladder_words words = {
        .title = title_of(trace, arena), .rows = rows, .row_count = trace->rung_count};
    measure(&words);
    ladder_add_remarks(&words, trace, input_count, arena);
    return words;
}
