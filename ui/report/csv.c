/* One row for each message, as RFC 4180 has it, under the names of the JSON fields. */
#include "base/escape.h"
#include "decode/print.h"
#include "ui/format.h"
#include "ui/report/fields.h"
#include "ui/report/report.h"

static void insert_char(struct text *out, size_t place, char c)
{
    text_char(out, c);
    memmove(out->data + place + 1, out->data + place, out->size - 1 - place);
    out->data[place] = c;
}

/* In place, from the end, in what was appended since `start`. */
static void double_quotes(struct text *out, size_t start)
{
    size_t extra = 0;
    for (size_t i = start; i < out->size; i++)
        extra += out->data[i] == '"';
    char *from = text_room(out, extra);
    out->size += extra;
    for (char *to = from + extra; to != from;) {
        *--to = *--from;
        if (*from == '"')
            *--to = '"';
    }
}

/* Makes a cell of the text that was appended since `start`. */
static void close_text_cell(struct text *out, size_t start)
{
    text_string(out);
    /* A spreadsheet would run these as a formula, and some split cells at a semicolon. */
    if (out->size > start && strchr("=+-@", out->data[start + strspn(out->data + start, " ")]))
        insert_char(out, start, '\'');
    if (strpbrk(text_string(out) + start, "\",;\n") != NULL) {
        double_quotes(out, start);
        insert_char(out, start, '"');
        text_char(out, '"');
    }
    text_char(out, ',');
}

static void end_row(struct text *out)
{
    out->size--;
    text_put(out, "\r\n");
}

static bool begin(struct report *report, struct text *out, struct error *error)
{
    (void)error;
    size_t count = 0;
    const struct message_field *fields = message_fields(&count);
    for (size_t i = 0; i < count; i++) {
        if (field_is_used(&fields[i], report))
            text_printf(out, "%s,", fields[i].name);
    }
    text_put(out, report->records ? "upstream,findings,records," : "upstream,findings,");
    end_row(out);
    return true;
}

static void print_field(struct text *out, const struct message_field *field,
                        const struct field_source *source)
{
    const size_t start = out->size;
    if (!field->responses_only || observation_is_response(source->observation))
        field->print(out, source);
    if (field->kind == FIELD_STRING || field->kind == FIELD_PATH)
        close_text_cell(out, start);
    else
        text_char(out, ',');
}

static void print_records(struct text *out, const struct observation *observation)
{
    const size_t start = out->size;
    for (size_t i = 0; i < observation->message.record_count; i++) {
        const struct record *record = &observation->message.records[i];
        if (i > 0)
            text_put(out, "\r\n");
        text_put(out, message_section_name(&observation->message, record->section));
        text_put(out, ": ");
        record_print(out, record, observation->event.time);
    }
    close_text_cell(out, start);
}

static void render(const struct report *report, const struct observation *observation,
                   uint64_t note, struct text *out)
{
    (void)note;
    const struct field_source source = {observation, report->input->paths, " ", escape_terminal};
    size_t count = 0;
    const struct message_field *fields = message_fields(&count);
    for (size_t i = 0; i < count; i++) {
        if (field_is_used(&fields[i], report))
            print_field(out, &fields[i], &source);
    }
    for (size_t i = 0; i < observation->upstream_count; i++) {
        text_put(out, i > 0 ? " " : "");
        format_frame(out, observation->upstream[i], report->input->path_count);
    }
    text_char(out, ',');
    for (size_t i = 0; i < observation->validation.findings.count; i++) {
        text_put(out, i > 0 ? " " : "");
        text_put(out, finding_kind(observation->validation.findings.items[i]->code)->code);
    }
    text_char(out, ',');
    if (report->records)
        print_records(out, observation);
    end_row(out);
}

const struct report_format report_csv = {.begin = begin, .render = render};
