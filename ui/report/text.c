/* The report for people: one aligned line for each response, with its findings under it. */
#include <stdlib.h>

#include "base/escape.h"
#include "base/memory.h"
#include "decode/mnemonic.h"
#include "ui/cause.h"
#include "ui/format.h"
#include "ui/report/already_said.h"
#include "ui/report/columns.h"
#include "ui/report/dig_style.h"
#include "ui/report/report.h"
#include "ui/style.h"
#include "ui/summary/advice.h"
#include "ui/summary/totals.h"
#include "ui/wrap.h"

enum {
    GAP = 2,
    TIME_WIDTH = sizeof "2026-03-01 UTC" - 1,
    REPLY_WIDTH = sizeof "NXDOMAIN" - 1,
    VERDICT_WIDTH = sizeof "indeterminate" - 1,
    NARROWEST_QUESTION = 20,
    NARROWEST_PROSE = 30,
    TRACKED_FINDINGS = 16, /* later ones of a message are always printed in full */
};

#define INDENT "       "
#define HANGING_INDENT INDENT "  "

/* What depends on earlier messages. `observe` works it out, and passes it to `render` as the note.
 */
union plan {
    uint64_t note;
    struct {
        uint16_t repeated;      /* bit n: finding n has been printed in full before */
        uint16_t repeated_hint; /* likewise its hint */
        struct columns columns;
        bool printed : 1;
        bool first : 1;
        bool new_day : 1;
    };
};
_Static_assert(sizeof(union plan) == sizeof(uint64_t), "a plan must fit in a note");

struct text_state {
    struct columns columns;
    struct already_said already_said;
    struct text scratch;
    int64_t day;
    uint64_t rows;
    uint64_t responses_shown;
};

static bool is_listed(const struct report *report, const struct observation *observation,
                      const struct finding *finding)
{
    const struct finding_choice *wanted = &report->filter->findings;
    /* A valid SIG(0) is no fault, but is shown since no verdict reflects it. */
    return finding->severity >= SEVERITY_WARNING || report->verbose ||
           wanted->codes[finding->code] || wanted->severities[finding->severity] ||
           finding->code == FINDING_SIG0_VALID || !observation_is_response(observation);
}

static bool deserves_row(const struct report *report, const struct observation *observation)
{
    return observation_is_response(observation) || report->verbose ||
           observation->validation.findings.count > 0 ||
           (report->records && observation->message.record_count > 0);
}

static void plan_findings(struct report *report, const struct observation *observation,
                          union plan *plan)
{
    struct text_state *state = report->state;
    const struct finding_list *findings = &observation->validation.findings;
    for (size_t i = 0; i < MIN_OF(findings->count, TRACKED_FINDINGS); i++) {
        const struct finding *finding = findings->items[i];
        if (!is_listed(report, observation, finding))
            continue;
        if (!report->verbose && !finding_is_new(&state->already_said, finding))
            plan->repeated |= (uint16_t)(1U << i);
        else if (!hint_is_new(&state->already_said, finding))
            plan->repeated_hint |= (uint16_t)(1U << i);
    }
}

static bool observe(struct report *report, const struct observation *observation, uint64_t *note)
{
    struct text_state *state = report->state;
    if (!deserves_row(report, observation))
        return true;
    const bool response = observation_is_response(observation);
    const int64_t day = observation->event.time / DAY;
    columns_fit(&state->columns, &observation->event, response, report->input->path_count,
                &state->scratch);
    union plan plan = {0};
    plan.columns = state->columns;
    plan.printed = true;
    plan.first = state->rows == 0;
    plan.new_day = plan.first || day != state->day;
    plan_findings(report, observation, &plan);
    state->day = day;
    state->rows++;
    state->responses_shown += response;
    *note = plan.note;
    return true;
}

/* Pads the cell that began at `start`, and returns where the next begins. */
static size_t end_cell(struct text *out, size_t start, size_t width)
{
    format_pad(out, start, width + GAP - 1);
    text_char(out, ' ');
    return out->size;
}

/* Whether the line that began at `line` has room for `more` columns. Only a terminal may not. */
static bool has_room(const struct text *out, const struct report *report, size_t line, size_t more)
{
    return report->width == 0 ||
           style_columns(out->data + line, out->size - line) + more <= report->width;
}

static void trim_padding(struct text *out)
{
    while (out->data[out->size - 1] == ' ')
        out->size--;
}

static void print_inputs(struct text *out, const struct analysis_options *input)
{
    for (size_t i = 0; input->path_count > 1 && i < input->path_count; i++) {
        text_printf(out, "file %zu: ", i + 1);
        escape_terminal(out, input->paths[i], strlen(input->paths[i]));
        text_char(out, '\n');
    }
}

/* The date heads the column of times, and so the heading comes again with each new day. */
static void print_heading(struct text *out, const struct report *report, timestamp time,
                          union plan plan)
{
    if (plan.first)
        print_inputs(out, report->input);
    if (!plan.first || report->input->path_count > 1)
        text_char(out, '\n');
    const size_t line = out->size;
    style_begin(out, report->color, STYLE_STRONG);
    text_printf(out, "%*s  ", plan.columns.frame, "frame");
    format_date(out, time);
    text_printf(out, " UTC  %-*s  %-*s  %-*s  %-*s  ", plan.columns.server, "server",
                plan.columns.client, "client", REPLY_WIDTH, "reply", VERDICT_WIDTH, "verdict");
    if (has_room(out, report, line, NARROWEST_QUESTION))
        text_put(out, "question");
    trim_padding(out);
    style_end(out, report->color, STYLE_STRONG);
    text_char(out, '\n');
}

static void print_frame_cell(struct text *out, frame_id frame, size_t input_count, size_t width)
{
    const size_t start = out->size;
    format_frame(out, frame, input_count);
    const size_t size = out->size - start;
    format_pad(out, start, width);
    memmove(out->data + out->size - size, out->data + start, size);
    memset(out->data + start, ' ', out->size - size - start);
    text_repeat(out, ' ', GAP);
}

static void print_outcome(struct text *out, const struct observation *observation, bool color)
{
    const enum verdict verdict = observation->validation.verdict;
    const bool response = observation_is_response(observation);
    const char *word = response ? verdict_name(verdict) : "(query)";
    const size_t start = out->size;
    /* NOERROR would hide that the verdict is about a delegation, or a denial. */
    if (observation->validation.shape == SHAPE_REFERRAL)
        text_put(out, "referral");
    else if (observation->validation.shape == SHAPE_NODATA)
        text_put(out, "NODATA");
    else if (response)
        rcode_print(out, observation->message.rcode);
    end_cell(out, start, REPLY_WIDTH);
    style_put(out, color, style_of_verdict(verdict), word);
    text_repeat(out, ' ', VERDICT_WIDTH + GAP - strlen(word));
}

static void put_question(struct text *out, const struct message *message)
{
    format_question(out, message);
    if (message->opcode != OPCODE_QUERY) {
        text_char(out, ' ');
        opcode_print(out, message->opcode);
    }
}

/* On a line of its own if the terminal would cut it in two, or would cut most others. Returns where
 * its line begins. */
static size_t print_question(struct text *out, const struct report *report,
                             const struct message *message, size_t line)
{
    const size_t start = out->size;
    const bool has_column = has_room(out, report, line, NARROWEST_QUESTION);
    put_question(out, message);
    if (has_column && has_room(out, report, line, 0))
        return line;
    out->size = start;
    trim_padding(out);
    text_char(out, '\n');
    line = out->size;
    text_put(out, INDENT);
    put_question(out, message);
    return line;
}

/* The reason for the verdict, if no finding below gives it. */
static void print_reason(struct text *out, const struct report *report,
                         const struct observation *observation, size_t line)
{
    const struct finding *cause = cause_find(observation);
    if (cause == NULL || is_listed(report, observation, cause))
        return;
    const char *reason = finding_kind(cause->code)->brief;
    const bool fits = has_room(out, report, line, strlen("  ()") + strlen(reason));
    text_put(out, fits ? "  " : "\n" INDENT);
    style_begin(out, report->color, STYLE_FAINT);
    text_char(out, '(');
    text_put(out, reason);
    text_char(out, ')');
    style_end(out, report->color, STYLE_FAINT);
}

static void print_row(struct text *out, const struct report *report,
                      const struct observation *observation, struct columns columns)
{
    const struct flow *flow = &observation->event.flow;
    const bool response = observation_is_response(observation);
    const size_t row = out->size;
    print_frame_cell(out, observation->event.frame, report->input->path_count, columns.frame);
    size_t start = out->size;
    timestamp_print(out, observation->event.time, TIME_CLOCK);
    start = end_cell(out, start, TIME_WIDTH);
    address_print(out, response ? &flow->source : &flow->destination);
    start = end_cell(out, start, columns.server);
    address_print(out, response ? &flow->destination : &flow->source);
    end_cell(out, start, columns.client);
    print_outcome(out, observation, report->color);
    const size_t line = print_question(out, report, &observation->message, row);
    print_reason(out, report, observation, line);
    text_char(out, '\n');
}

/* Prose whose first line has `used` columns before it. Only a terminal has it wrapped, so that
 * grep finds a whole sentence. */
static void print_prose(struct text *out, const char *prose, size_t used, size_t width)
{
    if (width < strlen(HANGING_INDENT) + NARROWEST_PROSE) {
        text_put(out, prose);
        return;
    }
    for (; *prose != '\0'; used = width) {
        if (used + NARROWEST_PROSE > width) {
            text_put(out, "\n" HANGING_INDENT);
            used = strlen(HANGING_INDENT);
        }
        const char *line = prose;
        text_append(out, line, wrap_next_line(&prose, width - used));
    }
}

/* Returns how many columns it took. */
static size_t print_label(struct text *out, const struct finding *finding, bool color)
{
    const char *severity = severity_name(finding->severity);
    const char *code = finding_kind(finding->code)->code;
    text_put(out, INDENT);
    style_put(out, color, style_of_severity(finding->severity), severity);
    text_char(out, ' ');
    text_put(out, code);
    text_put(out, ": ");
    return strlen(INDENT " : ") + strlen(severity) + strlen(code);
}

static void print_in_brief(struct text *out, const struct finding *finding)
{
    if (finding->zone != NULL)
        name_print(out, finding->zone);
    else if (finding->server.family != ADDRESS_NONE)
        address_print(out, &finding->server);
    else
        text_put(out, finding_kind(finding->code)->brief);
    text_put(out, " (as above)\n");
}

static void print_hint(struct text *out, const struct report *report, const struct finding *finding)
{
    text_put(out, HANGING_INDENT);
    style_begin(out, report->color, STYLE_FAINT);
    text_put(out, "hint: ");
    print_prose(out, finding->hint, strlen(HANGING_INDENT "hint: "), report->width);
    style_end(out, report->color, STYLE_FAINT);
    text_char(out, '\n');
}

static bool has_bit(uint16_t bits, size_t index)
{
    return index < TRACKED_FINDINGS && (bits >> index & 1) != 0;
}

static void print_message(struct text *out, const struct report *report,
                          const struct finding *finding, frame_id here, size_t used)
{
    struct text words = {0};
    sentence_print(&words, finding->message,
                   &(struct wording){.input_count = report->input->path_count, .here = here});
    print_prose(out, text_string(&words), used, report->width);
    text_free(&words);
}

static void print_findings(struct text *out, const struct report *report,
                           const struct observation *observation, union plan plan)
{
    const struct finding *last_brief = NULL;
    for (size_t i = 0; i < observation->validation.findings.count; i++) {
        const struct finding *finding = observation->validation.findings.items[i];
        const bool repeated = has_bit(plan.repeated, i);
        if (!is_listed(report, observation, finding) ||
            (repeated && last_brief && last_brief->code == finding->code))
            continue;
        const size_t used = print_label(out, finding, report->color);
        if (repeated) {
            print_in_brief(out, finding);
            last_brief = finding;
            continue;
        }
        print_message(out, report, finding, observation->event.frame, used);
        text_char(out, '\n');
        if (!has_bit(plan.repeated_hint, i) && finding->hint[0] != '\0')
            print_hint(out, report, finding);
    }
}

static void render(const struct report *report, const struct observation *observation,
                   uint64_t note, struct text *out)
{
    const union plan plan = {note};
    if (!plan.printed)
        return;
    if (plan.new_day)
        print_heading(out, report, observation->event.time, plan);
    print_row(out, report, observation, plan.columns);
    print_findings(out, report, observation, plan);
    if (report->records) {
        dig_style_print(out, observation, INDENT, report->color);
        text_char(out, '\n');
    }
}

static bool begin(struct report *report, struct text *out, struct error *error)
{
    (void)out;
    (void)error;
    struct text_state *state = memory_zeroed(1, sizeof *state);
    state->columns = columns_measure(analysis_files(report->analysis), report->input);
    report->state = state;
    return true;
}

static bool end(struct report *report, const struct summary *summary, struct text *out,
                struct error *error)
{
    (void)error;
    const struct text_state *state = report->state;
    if (summary->totals.messages == 0)
        return true;
    if (state->rows > 0 && !report->records)
        text_char(out, '\n');
    if (!filter_is_empty(report->filter))
        totals_print_shown(out, &summary->totals, state->responses_shown);
    totals_print_counts(out, &summary->totals, report->color);
    totals_print_unread(out, &summary->totals);
    advice_print(out, summary, report->input, report->color);
    return true;
}

static void destroy(void *state)
{
    struct text_state *text = state;
    already_said_free(&text->already_said);
    text_free(&text->scratch);
    free(text);
}

const struct report_format report_text = {
    .begin = begin, .observe = observe, .render = render, .end = end, .destroy = destroy};
