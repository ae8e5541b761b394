/* One JSON object for each message. */
#include "base/escape.h"
#include "decode/dnssec.h"
#include "decode/edns.h"
#include "decode/print.h"
#include "ui/report/fields.h"
#include "ui/report/report.h"

/* A string of printable ASCII is printed straight into the output, between these two. */
static size_t open_string(struct text *out)
{
    text_char(out, '"');
    return out->size;
}

static void close_string(struct text *out, size_t start)
{
    field_escape_tail(out, start, '\\', '"', '\\');
    text_char(out, '"');
}

static void put_bytes(struct text *out, const char *bytes, size_t size)
{
    text_char(out, '"');
    escape_json(out, bytes, size);
    text_char(out, '"');
}

static void put_ascii(struct text *out, const char *string)
{
    const size_t start = open_string(out);
    text_put(out, string);
    close_string(out, start);
}

/* Every item of a list or an object is followed by a comma, which the end takes back. */
static void close_with(struct text *out, char bracket)
{
    out->size -= out->data[out->size - 1] == ',';
    text_char(out, bracket);
    text_char(out, ',');
}

static void print_field(struct text *out, const struct message_field *field,
                        const struct field_source *source)
{
    text_char(out, '"');
    text_append(out, field->name, field->name_size);
    text_put(out, "\":");
    const size_t before = out->size;
    if (field->kind == FIELD_WORDS)
        text_char(out, '[');
    const size_t start = field->kind == FIELD_LITERAL ? before : open_string(out);
    field->print(out, source);
    if (out->size == start) {
        out->size = before;
        text_put(out, field->kind == FIELD_WORDS ? "[]," : "null,");
        return;
    }
    if (field->kind == FIELD_STRING)
        field_escape_tail(out, start, '\\', '"', '\\');
    if (field->kind != FIELD_LITERAL)
        text_char(out, '"');
    if (field->kind == FIELD_WORDS)
        text_char(out, ']');
    text_char(out, ',');
}

/* Frames stay numbers however many inputs there are; a second list then gives their files. */
static void print_frames(struct text *out, const struct report *report, const char *key,
                         const char *files_key, const frame_id *frames, size_t count)
{
    text_put(out, key);
    for (size_t i = 0; i < count; i++) {
        text_number(out, frame_number(frames[i]));
        text_char(out, ',');
    }
    close_with(out, ']');
    if (report->input->path_count <= 1)
        return;
    text_put(out, files_key);
    for (size_t i = 0; i < count; i++) {
        const char *path = report->input->paths[frame_file(frames[i])];
        put_bytes(out, path, strlen(path));
        text_char(out, ',');
    }
    close_with(out, ']');
}

static void print_finding(struct text *out, const struct report *report,
                          const struct finding *finding)
{
    const struct finding_kind *kind = finding_kind(finding->code);
    text_put(out, "{\"code\":\"");
    text_put(out, kind->code);
    text_put(out, "\",\"severity\":\"");
    text_put(out, severity_name(finding->severity));
    text_char(out, '"');
    if (finding->zone != NULL) {
        text_put(out, ",\"zone\":");
        const size_t start = open_string(out);
        name_print(out, finding->zone);
        close_string(out, start);
    }
    if (finding->server.family != ADDRESS_NONE) {
        text_put(out, ",\"server\":\"");
        address_print(out, &finding->server);
        text_char(out, '"');
    }
    if (kind->ede != EDE_NONE) {
        text_put(out, ",\"ede\":");
        text_number(out, (uint64_t)kind->ede);
    }
    print_frames(out, report, ",\"frames\":[", "\"frame_files\":[", finding->frames,
                 finding->frame_count);
    text_put(out, "\"rfc\":");
    put_ascii(out, kind->rfc);
    text_put(out, ",\"message\":");
    put_ascii(out, finding->message);
    text_put(out, ",\"hint\":");
    put_ascii(out, finding->hint);
    close_with(out, '}');
}

static void print_option_value(struct text *out, const struct edns_option *option)
{
    const size_t start = open_string(out);
    edns_print_value(out, option);
    close_string(out, start);
}

static void print_extended_errors(struct text *out, const struct edns *edns)
{
    struct edns_option option;
    struct ede ede;
    text_put(out, "\"ede\":[");
    for (size_t cursor = 0; edns_next(edns, &cursor, &option);) {
        if (option.code != EDNS_EDE || !ede_read(&option, &ede))
            continue;
        text_put(out, "{\"code\":");
        text_number(out, ede.code);
        if (ede_name(ede.code) != NULL) {
            text_put(out, ",\"name\":");
            put_ascii(out, ede_name(ede.code));
        }
        text_put(out, ",\"text\":");
        put_bytes(out, (const char *)ede.text, ede.text_size);
        close_with(out, '}');
    }
    close_with(out, ']');
}

static void print_options(struct text *out, const struct edns *edns)
{
    struct edns_option option;
    if (edns_find(edns, EDNS_NSID, &option)) {
        text_put(out, "\"nsid\":");
        print_option_value(out, &option);
        text_char(out, ',');
    }
    if (edns_find(edns, EDNS_EDE, &option))
        print_extended_errors(out, edns);
    text_put(out, "\"options\":[");
    for (size_t cursor = 0; edns_next(edns, &cursor, &option);) {
        text_put(out, "{\"code\":");
        text_number(out, option.code);
        text_put(out, ",\"name\":\"");
        edns_print_name(out, option.code);
        text_put(out, "\",\"value\":");
        print_option_value(out, &option);
        close_with(out, '}');
    }
    close_with(out, ']');
}

static void print_edns(struct text *out, const struct edns *edns)
{
    if (!edns->present) {
        text_put(out, "\"edns\":null,");
        return;
    }
    text_put(out, "\"edns\":{\"size\":");
    text_number(out, edns->udp_size);
    text_put(out, ",\"version\":");
    text_number(out, edns->version);
    text_char(out, ',');
    if (edns->options_size > 0)
        print_options(out, edns);
    close_with(out, '}');
}

static void print_record(struct text *out, const struct observation *observation,
                         const struct record *record)
{
    text_put(out, "{\"section\":\"");
    text_put(out, message_section_name(&observation->message, record->section));
    text_put(out, "\",\"text\":");
    size_t start = open_string(out);
    record_print(out, record, observation->event.time);
    close_string(out, start);

    struct dnskey key;
    const uint16_t type = record->type;
    if ((type == TYPE_DNSKEY || type == TYPE_CDNSKEY || type == TYPE_KEY) &&
        dnskey_read(record, &key)) {
        text_put(out, ",\"key_tag\":");
        text_number(out, key.tag);
        text_put(out, ",\"comment\":");
        start = open_string(out);
        record_print_comment(out, record);
        close_string(out, start);
    }
    close_with(out, '}');
}

static void render(const struct report *report, const struct observation *observation,
                   uint64_t note, struct text *out)
{
    (void)note;
    const bool response = observation_is_response(observation);
    const struct field_source source = {observation, report->input->paths, "\",\"", escape_json};
    size_t count = 0;
    const struct message_field *fields = message_fields(&count);
    text_char(out, '{');
    for (size_t i = 0; i < count; i++) {
        if ((response || !fields[i].responses_only) && field_is_used(&fields[i], report))
            print_field(out, &fields[i], &source);
    }
    if (response)
        print_frames(out, report, "\"upstream\":[", "\"upstream_files\":[", observation->upstream,
                     observation->upstream_count);
    print_edns(out, &observation->message.edns);
    text_put(out, "\"findings\":[");
    for (size_t i = 0; i < observation->validation.findings.count; i++)
        print_finding(out, report, observation->validation.findings.items[i]);
    close_with(out, ']');
    if (report->records) {
        text_put(out, "\"records\":[");
        for (size_t i = 0; i < observation->message.record_count; i++)
            print_record(out, observation, &observation->message.records[i]);
        close_with(out, ']');
    }
    close_with(out, '}');
    out->data[out->size - 1] = '\n';
}

const struct report_format report_jsonl = {.render = render};
