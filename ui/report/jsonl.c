/* One JSON object for each message. */
#include "base/escape.h"
#include "decode/dnssec.h"
#include "decode/edns.h"
#include "decode/print.h"
#include "ui/json_writer.h"
#include "ui/report/fields.h"
#include "ui/report/report.h"

/* The value is printed first, and taken back if it turns out to be empty. */
static void put_field(struct json_writer *json, const struct message_field *field,
                      const struct field_source *source)
{
    struct text *out = json_sized_member(json, field->name, field->name_size);
    const size_t before = out->size;
    if (field->kind == FIELD_WORDS)
        text_char(out, '[');
    if (field->kind != FIELD_LITERAL)
        text_char(out, '"');
    const size_t start = out->size;
    field->print(out, source);
    if (out->size == start) {
        out->size = before;
        text_put(out, field->kind == FIELD_WORDS ? "[]" : "null");
        return;
    }
    if (field->kind == FIELD_STRING)
        json_escape_tail(out, start);
    if (field->kind != FIELD_LITERAL)
        text_char(out, '"');
    if (field->kind == FIELD_WORDS)
        text_char(out, ']');
}

/* Frames stay numbers however many inputs there are; a second list then gives their files. */
static inline void put_frames(struct json_writer *json, const struct report *report,
                              const char *key, const char *files_key, const frame_id *frames,
                              size_t count)
{
    json_open_list(json, key);
    for (size_t i = 0; i < count; i++)
        json_put_number(json, NULL, frame_number(frames[i]));
    json_close(json);
    if (report->input->path_count <= 1)
        return;
    json_open_list(json, files_key);
    for (size_t i = 0; i < count; i++)
        json_put_string(json, NULL, report->input->paths[frame_file(frames[i])]);
    json_close(json);
}

static void put_finding(struct json_writer *json, const struct report *report,
                        const struct finding *finding, frame_id here)
{
    const struct finding_kind *kind = finding_kind(finding->code);
    json_open_object(json, NULL);
    json_put_word(json, "code", kind->code);
    json_put_word(json, "severity", severity_name(finding->severity));
    if (finding->zone != NULL)
        json_put_name(json, "zone", finding->zone);
    if (finding->server.family != ADDRESS_NONE)
        json_put_address(json, "server", &finding->server);
    if (kind->ede != EDE_NONE)
        json_put_number(json, "ede", (uint64_t)kind->ede);
    put_frames(json, report, "frames", "frame_files", finding->frames, finding->frame_count);
    json_put_word(json, "rfc", kind->rfc);
    sentence_print(json_open_string(json, "message"), finding->message,
                   &(struct wording){.input_count = report->input->path_count, .here = here});
    json_close_string(json);
    json_put_string(json, "hint", finding->hint);
    json_close(json);
}

static void put_option_value(struct json_writer *json, const char *key,
                             const struct edns_option *option)
{
    edns_print_value(json_open_string(json, key), option);
    json_close_string(json);
}

static void put_extended_errors(struct json_writer *json, const struct edns *edns)
{
    struct edns_option option;
    struct ede ede;
    json_open_list(json, "ede");
    for (size_t cursor = 0; edns_next(edns, &cursor, &option);) {
        if (option.code != EDNS_EDE || !ede_read(&option, &ede))
            continue;
        json_open_object(json, NULL);
        json_put_number(json, "code", ede.code);
        if (ede_name(ede.code) != NULL)
            json_put_string(json, "name", ede_name(ede.code));
        text_append(json_open_string(json, "text"), ede.text, ede.text_size);
        json_close_string(json);
        json_close(json);
    }
    json_close(json);
}

static void put_options(struct json_writer *json, const struct edns *edns)
{
    struct edns_option option;
    if (edns_find(edns, EDNS_NSID, &option))
        put_option_value(json, "nsid", &option);
    if (edns_find(edns, EDNS_EDE, &option))
        put_extended_errors(json, edns);
    json_open_list(json, "options");
    for (size_t cursor = 0; edns_next(edns, &cursor, &option);) {
        json_open_object(json, NULL);
        json_put_number(json, "code", option.code);
        edns_print_name(json_open_string(json, "name"), option.code);
        json_close_string(json);
        put_option_value(json, "value", &option);
        json_close(json);
    }
    json_close(json);
}

static void put_edns(struct json_writer *json, const struct edns *edns)
{
    if (!edns->present) {
        json_put_null(json, "edns");
        return;
    }
    json_open_object(json, "edns");
    json_put_number(json, "size", edns->udp_size);
    json_put_number(json, "version", edns->version);
    if (edns->options_size > 0)
        put_options(json, edns);
    json_close(json);
}

static void put_record(struct json_writer *json, const struct observation *observation,
                       const struct record *record)
{
    json_open_object(json, NULL);
    json_put_word(json, "section", message_section_name(&observation->message, record->section));
    record_print(json_open_string(json, "text"), record, observation->event.time);
    json_close_string(json);

    struct dnskey key;
    const uint16_t type = record->type;
    if ((type == TYPE_DNSKEY || type == TYPE_CDNSKEY || type == TYPE_KEY) &&
        dnskey_read(record, &key)) {
        json_put_number(json, "key_tag", key.tag);
        record_print_comment(json_open_string(json, "comment"), record);
        json_close_string(json);
    }
    json_close(json);
}

static void put_dnstap(struct json_writer *json, const struct observation *observation)
{
    const char *type = log_note_type(observation->event.log);
    const uint8_t *zone = observation_logged_zone(observation);
    json_open_object(json, "dnstap");
    if (type != NULL)
        json_put_string(json, "type", type);
    if (zone != NULL)
        json_put_name(json, "zone", zone);
    json_close(json);
}

static void render(const struct report *report, const struct observation *observation,
                   uint64_t note, struct text *out)
{
    (void)note;
    const bool response = observation_is_response(observation);
    const struct field_source source = {observation, report->input->paths, "\",\"", escape_json};
    size_t count = 0;
    const struct message_field *fields = message_fields(&count);
    struct json_writer json = json_begin(out, JSON_LAYOUT_LINE);
    for (size_t i = 0; i < count; i++) {
        if ((response || !fields[i].responses_only) && field_is_used(&fields[i], report))
            put_field(&json, &fields[i], &source);
    }
    if (response)
        put_frames(&json, report, "upstream", "upstream_files", observation->upstream,
                   observation->upstream_count);
    put_edns(&json, &observation->message.edns);
    if (observation->event.origin == ORIGIN_LOG)
        put_dnstap(&json, observation);
    json_open_list(&json, "findings");
    for (size_t i = 0; i < observation->validation.findings.count; i++)
        put_finding(&json, report, observation->validation.findings.items[i],
                    observation->event.frame);
    json_close(&json);
    if (report->records) {
        json_open_list(&json, "records");
        for (size_t i = 0; i < observation->message.record_count; i++)
            put_record(&json, observation, &observation->message.records[i]);
        json_close(&json);
    }
    json_end(&json);
}

const struct report_format report_jsonl = {.render = render};
