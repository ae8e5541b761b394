/* Reads a summary's JSON. Every value is checked, since the file may come from anywhere. */
#include <stdlib.h>

#include "analyze/summary/counters.h"
#include "base/escape.h"
#include "base/memory.h"
#include "decode/mnemonic.h"
#include "ui/summary/summary_fields.h"
#include "ui/summary/summary_json.h"
#include "ui/summary/summary_keys_json.h"
#include "ui/summary/summary_words.h"

enum {
    PROOF_DEPTH_MAX = 256,
    FILES_MAX = 1 << 20,
};

/* Leaves room to add a thousand of them up. */
#define COUNT_MAX (INT64_C(1) << 53)
#define SECONDS_MAX (TIMESTAMP_MAX / SECOND)

typedef void item_reader(struct fields *fields, const json_t *json, void *item);

static void *read_items(struct fields *fields, const json_t *object, const char *key, size_t size,
                        item_reader *read, size_t *count)
{
    const json_t *array = field_array(fields, object, key, JSON_OBJECT, UINT32_MAX);
    const bool outermost = fields->list == NULL;
    char *items = arena_zeroed(fields->arena, json_array_size(array), size);
    for (*count = 0; *count < json_array_size(array) && !fields->failed; ++*count) {
        if (outermost) {
            fields->list = key;
            fields->index = *count;
        }
        read(fields, json_array_get(array, *count), items + *count * size);
    }
    if (outermost)
        fields->list = NULL;
    return items;
}

static uint64_t read_count(struct fields *fields, const json_t *object, const char *key)
{
    return field_number(fields, object, key, COUNT_MAX);
}

static const uint8_t *read_required_name(struct fields *fields, const json_t *object,
                                         const char *key)
{
    const uint8_t *name = field_name(fields, object, key);
    if (name == NULL)
        fields_fail(fields, key, "a domain name");
    return name;
}

static void read_counts(struct fields *fields, const json_t *object,
                        const struct summary_counts *counts, void *holder)
{
    const json_t *json = field_object(fields, object, counts->name);
    uint64_t *values = (void *)((char *)holder + counts->offset);
    struct text key = {0};
    for (size_t i = 0; i < counts->count; i++) {
        text_clear(&key);
        counts->print_key(&key, i);
        values[i] = read_count(fields, json, text_string(&key));
    }
    text_free(&key);
}

static struct tally read_span(struct fields *fields, const json_t *json, const char *count_key)
{
    const struct tally tally = {read_count(fields, json, count_key),
                                field_time(fields, json, "first"),
                                field_time(fields, json, "last")};
    if (tally.last < tally.first)
        fields_fail(fields, "last", "no earlier than \"first\"");
    return tally;
}

static struct tally read_tally(struct fields *fields, const json_t *object, const char *key)
{
    return read_span(fields, field_object(fields, object, key), "count");
}

static struct node read_node(struct fields *fields, const json_t *json)
{
    struct node node = {.nsid = field_string(fields, json, "nsid"),
                        .recursive = field_flag(fields, json, "recursive")};
    const char *address = field_string(fields, json, "server");
    if (address[0] != '\0' && !address_parse(address, &node.address))
        fields_fail(fields, "server", "an IP address");
    return node;
}

static void read_key(struct fields *fields, const json_t *json, void *item)
{
    struct key_use *key = item;
    key->tag = (uint16_t)field_number(fields, json, "key_tag", UINT16_MAX);
    key->algorithm = (uint8_t)field_number(fields, json, "algorithm", UINT8_MAX);
    key->published = field_flag(fields, json, "published");
    key->flags = (uint16_t)field_number(fields, json, "flags", UINT16_MAX);
    key->bits = (uint16_t)field_number(fields, json, "bits", UINT16_MAX);
    key->has_ds = field_flag(fields, json, "ds");
    key->passed = read_tally(fields, json, "passed");
    key->failed = read_tally(fields, json, "failed");
    key->unchecked = read_tally(fields, json, "unchecked");
}

static void read_server(struct fields *fields, const json_t *json, void *item)
{
    struct server_use *server = item;
    server->node = read_node(fields, json);
    server->passed = read_tally(fields, json, "passed");
    server->failed = read_tally(fields, json, "failed");
    server->recovered = field_time(fields, json, "recovered");
}

static void read_zone(struct fields *fields, const json_t *json, void *item)
{
    struct zone_summary *zone = item;
    size_t count = 0;
    zone->name = read_required_name(fields, json, "zone");
    read_counts(fields, json, &summary_zone_verdicts, zone);
    zone->keys = read_items(fields, json, "keys", sizeof *zone->keys, read_key, &count);
    zone->key_count = (uint32_t)count;
    zone->servers = read_items(fields, json, "servers", sizeof *zone->servers, read_server, &count);
    zone->server_count = (uint32_t)count;
    zone->last_broken = field_time(fields, json, "last_broken");
    zone->recovered = field_time(fields, json, "recovered");
    zone->last_sound = field_time(fields, json, "last_sound");
}

static frame_id read_frame(struct fields *fields, const json_t *json)
{
    const uint64_t file = field_number(fields, json, "file", FILES_MAX);
    const uint64_t number = field_number(fields, json, "frame", (int64_t)frame_number(UINT64_MAX));
    return number != 0 ? frame_make((uint32_t)file, number) : FRAME_NONE;
}

static void read_row(struct fields *fields, const json_t *json, void *item)
{
    struct example_row *row = item;
    row->depth = (uint16_t)field_number(fields, json, "depth", PROOF_DEPTH_MAX);
    row->last_child = field_flag(fields, json, "last_child");
    row->kind = (enum link_kind)field_word(fields, json, "kind", summary_link_kinds,
                                           COUNT_OF(summary_link_kinds));
    row->status = (enum link_status)field_word(fields, json, "status", summary_link_statuses,
                                               COUNT_OF(summary_link_statuses));
    row->zone = field_name(fields, json, "zone");
    row->title = field_string(fields, json, "title");
    row->detail = link_detail_read(fields->arena, field_string(fields, json, "detail"));
    row->frame = read_frame(fields, json);
    row->keys = summary_read_link_keys(fields, json);
    const char *reason = field_string(fields, json, "message");
    row->reason = *reason != '\0' ? sentence_read(fields->arena, reason, fields->file_count) : NULL;
}

static void read_example(struct fields *fields, const json_t *json, struct example *example)
{
    example->message =
        sentence_read(fields->arena, field_string(fields, json, "message"), fields->file_count);
    example->hint = json_object_get(json, "hint") ? field_string(fields, json, "hint") : NULL;
    example->question = field_string(fields, json, "question");
    example->time = field_time(fields, json, "time");
    example->rows =
        read_items(fields, json, "proof", sizeof *example->rows, read_row, &example->row_count);
    for (size_t i = 0; i < example->row_count; i++) {
        if (example->rows[i].depth > (i > 0 ? example->rows[i - 1].depth + 1 : 0))
            fields_fail(fields, "depth", "at most one more than in the row before");
    }
}

static void read_sketch(struct fields *fields, const json_t *json, const char *key,
                        struct distinct *set)
{
    const json_t *array = field_array(fields, json, key, JSON_INTEGER, DISTINCT_EXACT_MAX + 1);
    for (size_t i = 0; i < json_array_size(array); i++) {
        const int64_t hash =
            field_check_range(fields, json_array_get(array, i), key, 0, UINT32_MAX);
        distinct_add(set, (uint32_t)hash, fields->arena);
    }
}

static void read_impact(struct fields *fields, const json_t *json, struct impact *impact)
{
    impact->responses = read_span(fields, json, "responses");
    impact->servfails = read_count(fields, json, "servfails");
    impact->client_timeouts = read_count(fields, json, "client_timeouts");
    if (json_object_get(json, "timeouts") != NULL) {
        impact->timeouts = read_count(fields, json, "timeouts");
        impact->delayed = read_count(fields, json, "delayed");
        impact->delay_us = read_count(fields, json, "delay_us");
        impact->responses.count += impact->timeouts;
    }
    read_sketch(fields, json, "name_hashes", &impact->names);
    read_sketch(fields, json, "client_hashes", &impact->clients);
    const json_t *frames = field_array(fields, json, "frames", JSON_OBJECT, SUMMARY_FRAMES_MAX);
    for (size_t i = 0; i < json_array_size(frames); i++)
        impact->frames[i] = read_frame(fields, json_array_get(frames, i));
}

static void read_symptom(struct fields *fields, const json_t *json, void *item)
{
    const char *const severities[] = {severity_name(SEVERITY_INFO), severity_name(SEVERITY_WARNING),
                                      severity_name(SEVERITY_ERROR)};
    struct symptom *symptom = item;
    if (!finding_code_parse(field_string(fields, json, "code"), &symptom->code))
        fields_fail(fields, "code", "a finding that this release knows");
    symptom->severity =
        (enum severity)field_word(fields, json, "severity", severities, COUNT_OF(severities));
    symptom->zone = field_name(fields, json, "zone");
    symptom->node = read_node(fields, json);
    read_impact(fields, json, &symptom->impact);
    symptom->date = field_time(fields, json, "date");
    symptom->recovered = field_time(fields, json, "mended");
    symptom->shift = field_check_range(fields, json_object_get(json, "shift"), "shift",
                                       -2 * SECONDS_MAX, 2 * SECONDS_MAX);
    symptom->shared = read_count(fields, json, "shared");
    symptom->good_elsewhere = field_flag(fields, json, "contested");
    symptom->whole_zone = field_flag(fields, json, "whole_zone");
    read_example(fields, field_object(fields, json, "example"), &symptom->example);
}

static void read_rtt(struct fields *fields, const json_t *json, struct rtt_histogram *rtt)
{
    static const char key[] = "rtt_histogram";
    const json_t *array = field_array(fields, json, key, JSON_INTEGER, (size_t)2 * RTT_BUCKETS);
    if (json_array_size(array) % 2 != 0)
        fields_fail(fields, key, "pairs of a time and a count");
    for (size_t i = 0; i + 1 < json_array_size(array); i += 2) {
        const int64_t time = field_check_range(fields, json_array_get(array, i), key, 0, RTT_MAX);
        const int64_t count =
            field_check_range(fields, json_array_get(array, i + 1), key, 0, UINT32_MAX);
        rtt_add(rtt, (uint64_t)time, (uint32_t)count);
    }
}

static void read_server_summary(struct fields *fields, const json_t *json, void *item)
{
    struct server_summary *server = item;
    server->address = read_node(fields, json).address;
    if (server->address.family == ADDRESS_NONE)
        fields_fail(fields, "server", "an IP address");
    server->queries = read_count(fields, json, "queries");
    server->responses = read_count(fields, json, "responses");
    server->timeouts = read_count(fields, json, "timeouts");
    server->in_flight = read_count(fields, json, "in_flight");
    server->truncated = read_count(fields, json, "truncated");
    read_counts(fields, json, &summary_server_rcodes, server);
    read_rtt(fields, json, &server->rtt);
    server->rtt_median = rtt_percentile(&server->rtt, 50);
    server->rtt_p99 = rtt_percentile(&server->rtt, 99);
}

static void read_lacking(struct fields *fields, const json_t *json, void *item)
{
    struct lacking_use *use = item;
    use->name = read_required_name(fields, json, "name");
    if (!type_parse(field_string(fields, json, "type"), &use->type))
        fields_fail(fields, "type", "a record type");
    use->responses = read_count(fields, json, "responses");
}

static void read_timeline(struct fields *fields, const json_t *json,
                          struct verdict_timeline *timeline)
{
    const int64_t seconds_max = SECONDS_MAX / (SUMMARY_BUCKETS_MAX / 4);
    timeline->start = field_time(fields, json, "start");
    timeline->width = (timestamp)field_number(fields, json, "bucket_seconds", seconds_max) * SECOND;
    for (enum verdict verdict = 0; verdict < VERDICT_COUNT; verdict++) {
        const char *key = verdict_name(verdict);
        const json_t *array = field_array(fields, json, key, JSON_INTEGER, SUMMARY_BUCKETS_MAX);
        timeline->count = MAX_OF(timeline->count, json_array_size(array));
        for (size_t i = 0; i < json_array_size(array); i++)
            timeline->buckets[i][verdict] =
                (uint64_t)field_check_range(fields, json_array_get(array, i), key, 0, COUNT_MAX);
    }
    if (timeline->count > 0 &&
        (timeline->width == 0 ||
         (TIMESTAMP_MAX - timeline->start) / timeline->width < (timestamp)timeline->count - 1))
        fields_fail(fields, "bucket_seconds", "above 0, and end the timeline before the year 2191");
}

static void read_skipped(struct fields *fields, const json_t *json, struct skipped_list *list)
{
    const json_t *kinds = field_array(fields, json, "skipped", JSON_OBJECT, SKIPPED_KINDS_LISTED);
    for (size_t i = 0; i < json_array_size(kinds) && !fields->failed; i++) {
        const json_t *each = json_array_get(kinds, i);
        struct skipped_kind kind;
        kind.layer = (enum skipped_layer)field_word(fields, each, "kind", skipped_layer_names,
                                                    SKIPPED_LAYER_COUNT);
        kind.number = (uint16_t)field_number(fields, each, "number", UINT16_MAX);
        kind.packets = read_count(fields, each, "packets");
        skipped_list_set(list, kind);
    }
}

static void read_totals(struct fields *fields, const json_t *json, struct totals *totals)
{
    for (size_t i = 0; i < counter_count; i++) {
        const char *group = counters[i].group;
        const json_t *holder = group ? field_object(fields, json, group) : json;
        counter_set(&counters[i], totals, read_count(fields, holder, counters[i].name));
    }
    for (size_t i = 0; i < summary_counts_size; i++)
        read_counts(fields, json, &summary_counts[i], totals);
    read_skipped(fields, json, &totals->run.capture.skipped);
    const struct tally span = read_span(fields, json, "messages");
    totals->first = span.first;
    totals->last = span.last;
    totals->run.capture.likely_port =
        (uint16_t)field_number(fields, json, "likely_port", UINT16_MAX);
}

static void read_files(struct fields *fields, const json_t *json, struct summary *summary)
{
    const json_t *array = field_array(fields, json, "files", JSON_STRING, FILES_MAX);
    summary->file_count = json_array_size(array);
    const char **files =
        (const char **)arena_zeroed(fields->arena, summary->file_count, sizeof *files);
    for (size_t i = 0; i < summary->file_count; i++)
        files[i] = arena_copy_string(fields->arena, json_string_value(json_array_get(array, i)));
    summary->files = files;
    fields->file_count = summary->file_count;
}

static bool check_format(const json_t *json, struct error *error)
{
    static const char *const required[] = {"messages", "verdicts", "zones", "symptoms"};
    const json_t *format = json_object_get(json, "format");
    if (format == NULL)
        return error_set(error, "not a summary: it has no \"format\" (make one with "
                                "rrsight summary --format json)");
    if (json_integer_value(format) != SUMMARY_FORMAT) {
        char *words = json_dumps(format, JSON_ENCODE_ANY | JSON_ENSURE_ASCII | JSON_COMPACT);
        error_set(error, "summary format %.40s is not known; this release reads format %d",
                  words ? words : "?", SUMMARY_FORMAT);
        free(words);
        return false;
    }
    for (size_t i = 0; i < COUNT_OF(required); i++) {
        if (json_object_get(json, required[i]) == NULL)
            return error_set(error, "not a whole summary: it has no \"%s\"", required[i]);
    }
    return true;
}

static struct summary *read_summary(const json_t *json, struct error *error)
{
    struct summary *summary = memory_zeroed(1, sizeof *summary);
    struct fields fields = {.arena = &summary->arena, .error = error};
    read_totals(&fields, json, &summary->totals);
    summary_read_key_histories(&fields, json, summary);
    read_timeline(&fields, field_object(&fields, json, "timeline"), &summary->timeline);
    read_files(&fields, json, summary);
    summary->zones =
        read_items(&fields, json, "zones", sizeof *summary->zones, read_zone, &summary->zone_count);
    summary->servers = read_items(&fields, json, "servers", sizeof *summary->servers,
                                  read_server_summary, &summary->server_count);
    summary->lacking = read_items(&fields, json, "lacking", sizeof *summary->lacking, read_lacking,
                                  &summary->lacking_count);
    summary->symptoms = read_items(&fields, json, "symptoms", sizeof *summary->symptoms,
                                   read_symptom, &summary->symptom_count);
    if (!fields.failed)
        return summary;
    summary_destroy(summary);
    return NULL;
}

static void report_syntax(const json_error_t *fault, struct error *error)
{
    struct text words = {0};
    escape_terminal(&words, fault->text, strlen(fault->text));
    error_set(error, "line %d, column %d: not the JSON of a summary: %s", fault->line,
              fault->column, text_string(&words));
    text_free(&words);
}

struct summary *summary_parse_json(const char *json, size_t size, struct error *error)
{
    json_error_t fault;
    json_t *root = json_loadb(json, size, 0, &fault);
    if (root == NULL) {
        report_syntax(&fault, error);
        return NULL;
    }
    struct summary *summary = check_format(root, error) ? read_summary(root, error) : NULL;
    json_decref(root);
    return summary;
}
