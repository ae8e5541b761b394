/* Writes the JSON straight into the text: a tree of 100,000 zones would dwarf the summary. */
#include "ui/summary/summary_json.h"

#include <inttypes.h>

#include "analyze/summary/counters.h"
#include "base/escape.h"
#include "decode/mnemonic.h"
#include "decode/name.h"
#include "ui/summary/summary_words.h"

struct writer {
    struct text *out;
    struct text scratch;
    size_t depth;
    size_t depth_of_lines; /* members down to this depth get a line each */
    bool first;
};

static void new_line(struct writer *writer, size_t depth)
{
    if (writer->depth <= writer->depth_of_lines) {
        text_char(writer->out, '\n');
        text_repeat(writer->out, ' ', depth);
    }
}

/* `key` is NULL within an array. */
static void begin_member(struct writer *writer, const char *key)
{
    if (!writer->first)
        text_char(writer->out, ',');
    writer->first = false;
    new_line(writer, writer->depth);
    if (key != NULL) {
        text_char(writer->out, '"');
        text_put(writer->out, key);
        text_put(writer->out, "\":");
    }
}

static void open_member(struct writer *writer, const char *key, char bracket)
{
    begin_member(writer, key);
    text_char(writer->out, bracket);
    writer->depth++;
    writer->first = true;
    if (writer->depth == 2)
        writer->depth_of_lines = bracket == '[' ? 2 : 1;
}

static void close_member(struct writer *writer, char bracket)
{
    if (!writer->first)
        new_line(writer, writer->depth - 1);
    text_char(writer->out, bracket);
    writer->depth--;
    writer->first = false;
}

static void put_literal(struct writer *writer, const char *key, const char *literal)
{
    begin_member(writer, key);
    text_put(writer->out, literal);
}

static void put_flag(struct writer *writer, const char *key, bool flag)
{
    put_literal(writer, key, flag ? "true" : "false");
}

static void put_number(struct writer *writer, const char *key, uint64_t number)
{
    begin_member(writer, key);
    text_number(writer->out, number);
}

static void put_string(struct writer *writer, const char *key, const char *string)
{
    put_literal(writer, key, "\"");
    escape_json(writer->out, string, strlen(string));
    text_char(writer->out, '"');
}

/* What has been printed to the scratch text; null if that is nothing. */
static void put_scratch(struct writer *writer, const char *key)
{
    if (writer->scratch.size == 0)
        put_literal(writer, key, "null");
    else
        put_string(writer, key, text_string(&writer->scratch));
    text_clear(&writer->scratch);
}

static void put_time(struct writer *writer, const char *key, timestamp time)
{
    if (time != 0)
        timestamp_print(&writer->scratch, time, TIME_ISO);
    put_scratch(writer, key);
}

static void put_name(struct writer *writer, const char *key, const uint8_t *name)
{
    if (name != NULL)
        name_print(&writer->scratch, name);
    put_scratch(writer, key);
}

static void put_node(struct writer *writer, const struct node *node)
{
    if (node->address.family != ADDRESS_NONE)
        address_print(&writer->scratch, &node->address);
    put_scratch(writer, "server");
    text_put(&writer->scratch, node->nsid);
    put_scratch(writer, "nsid");
    put_flag(writer, "recursive", node->recursive);
}

static void put_tally(struct writer *writer, const char *key, const struct tally *tally)
{
    open_member(writer, key, '{');
    put_number(writer, "count", tally->count);
    if (tally->count > 0) {
        put_time(writer, "first", tally->first);
        put_time(writer, "last", tally->last);
    }
    close_member(writer, '}');
}

static void put_counts(struct writer *writer, const struct summary_counts *counts,
                       const void *holder)
{
    const uint64_t *values = (const void *)((const char *)holder + counts->offset);
    open_member(writer, counts->name, '{');
    for (size_t i = 0; i < counts->count; i++) {
        if (values[i] == 0 && counts->sparse)
            continue;
        counts->print_key(&writer->scratch, i);
        put_number(writer, text_string(&writer->scratch), values[i]);
        text_clear(&writer->scratch);
    }
    close_member(writer, '}');
}

static void put_keys(struct writer *writer, const struct key_use *keys, size_t count)
{
    open_member(writer, "keys", '[');
    for (const struct key_use *key = keys; count-- > 0; key++) {
        const struct tally total = key_use_total(key);
        open_member(writer, NULL, '{');
        put_number(writer, "key_tag", key->tag);
        put_number(writer, "algorithm", key->algorithm);
        put_flag(writer, "published", key->published);
        put_number(writer, "flags", key->flags);
        put_number(writer, "bits", key->bits);
        put_flag(writer, "ds", key->has_ds);
        put_time(writer, "first_use", total.first);
        put_time(writer, "last_use", total.last);
        put_tally(writer, "passed", &key->passed);
        put_tally(writer, "failed", &key->failed);
        put_tally(writer, "unchecked", &key->unchecked);
        close_member(writer, '}');
    }
    close_member(writer, ']');
}

static void put_servers(struct writer *writer, const struct server_use *servers, size_t count)
{
    open_member(writer, "servers", '[');
    for (size_t i = 0; i < count; i++) {
        open_member(writer, NULL, '{');
        put_node(writer, &servers[i].node);
        put_tally(writer, "passed", &servers[i].passed);
        put_tally(writer, "failed", &servers[i].failed);
        put_time(writer, "recovered", servers[i].recovered);
        close_member(writer, '}');
    }
    close_member(writer, ']');
}

static void put_zone(struct writer *writer, const struct zone_summary *zone)
{
    open_member(writer, NULL, '{');
    put_name(writer, "zone", zone->name);
    put_counts(writer, &summary_zone_verdicts, zone);
    put_keys(writer, zone->keys, zone->key_count);
    put_servers(writer, zone->servers, zone->server_count);
    put_time(writer, "last_broken", zone->last_broken);
    put_time(writer, "recovered", zone->recovered);
    put_time(writer, "last_sound", zone->last_sound);
    close_member(writer, '}');
}

static void put_frame(struct writer *writer, frame_id frame)
{
    put_number(writer, "file", frame_file(frame));
    put_number(writer, "frame", frame_number(frame));
}

static void put_example(struct writer *writer, const struct example *example)
{
    open_member(writer, "example", '{');
    put_string(writer, "message", example->message);
    put_string(writer, "question", example->question);
    put_time(writer, "time", example->time);
    open_member(writer, "proof", '[');
    for (size_t i = 0; i < example->row_count; i++) {
        const struct example_row *row = &example->rows[i];
        open_member(writer, NULL, '{');
        put_number(writer, "depth", row->depth);
        put_flag(writer, "last_child", row->last_child);
        put_string(writer, "kind", summary_link_kinds[row->kind]);
        put_string(writer, "status", summary_link_statuses[row->status]);
        put_name(writer, "zone", row->zone);
        put_string(writer, "title", row->title);
        put_string(writer, "detail", row->detail);
        put_frame(writer, row->frame);
        close_member(writer, '}');
    }
    close_member(writer, ']');
    close_member(writer, '}');
}

static void put_impact(struct writer *writer, const struct impact *impact)
{
    put_time(writer, "first", impact->responses.first);
    put_time(writer, "last", impact->responses.last);
    put_number(writer, "responses", impact->responses.count);
    put_number(writer, "servfails", impact->servfails);
    put_number(writer, "names", distinct_count(&impact->names));
    put_flag(writer, "names_estimated", distinct_is_estimate(&impact->names));
    put_number(writer, "clients", distinct_count(&impact->clients));
    put_flag(writer, "clients_estimated", distinct_is_estimate(&impact->clients));
    open_member(writer, "frames", '[');
    for (size_t i = 0; i < SUMMARY_FRAMES_MAX && impact->frames[i] != FRAME_NONE; i++) {
        open_member(writer, NULL, '{');
        put_frame(writer, impact->frames[i]);
        close_member(writer, '}');
    }
    close_member(writer, ']');
}

static void put_incident(struct writer *writer, const struct incident *incident)
{
    open_member(writer, NULL, '{');
    put_string(writer, "code", finding_kind(incident->code)->code);
    put_string(writer, "severity", severity_name(incident->severity));
    put_name(writer, "zone", incident->zone);
    put_node(writer, &incident->node);
    put_string(writer, "message", incident->message);
    put_string(writer, "hint", incident->hint);
    put_string(writer, "rfc", finding_kind(incident->code)->rfc);
    put_time(writer, "date", incident->date);
    put_time(writer, "ended", incident->ended);
    put_impact(writer, &incident->impact);
    open_member(writer, "zones", '[');
    for (size_t i = 0; i < incident->zone_count; i++)
        put_name(writer, NULL, incident->zones[i]);
    close_member(writer, ']');
    put_servers(writer, incident->servers, incident->server_count);
    put_keys(writer, incident->keys, incident->key_count);
    put_example(writer, &incident->example);
    close_member(writer, '}');
}

static void put_incidents(struct writer *writer, const char *key, const struct incident *incidents,
                          size_t count)
{
    open_member(writer, key, '[');
    for (size_t i = 0; i < count; i++)
        put_incident(writer, &incidents[i]);
    close_member(writer, ']');
}

static void put_sketch(struct writer *writer, const char *key, const struct distinct *set)
{
    open_member(writer, key, '[');
    for (size_t i = 0; i < set->size; i++)
        put_number(writer, NULL, set->hashes[i]);
    close_member(writer, ']');
}

static void put_symptom(struct writer *writer, const struct symptom *symptom)
{
    open_member(writer, NULL, '{');
    put_string(writer, "code", finding_kind(symptom->code)->code);
    put_string(writer, "severity", severity_name(symptom->severity));
    put_name(writer, "zone", symptom->zone);
    put_node(writer, &symptom->node);
    put_impact(writer, &symptom->impact);
    put_sketch(writer, "name_hashes", &symptom->impact.names);
    put_sketch(writer, "client_hashes", &symptom->impact.clients);
    put_time(writer, "date", symptom->date);
    put_time(writer, "mended", symptom->mended);
    begin_member(writer, "shift");
    text_printf(writer->out, "%" PRId64, symptom->shift);
    put_number(writer, "shared", symptom->shared);
    put_flag(writer, "contested", symptom->contested);
    put_flag(writer, "whole_zone", symptom->whole_zone);
    put_example(writer, &symptom->example);
    close_member(writer, '}');
}

static void put_lacking(struct writer *writer, const struct lacking_use *use)
{
    open_member(writer, NULL, '{');
    put_name(writer, "name", use->name);
    type_print(&writer->scratch, use->type);
    put_scratch(writer, "type");
    put_number(writer, "responses", use->responses);
    close_member(writer, '}');
}

static void put_timeline(struct writer *writer, const struct verdict_timeline *timeline)
{
    open_member(writer, "timeline", '{');
    put_time(writer, "start", timeline->start);
    put_number(writer, "bucket_seconds", (uint64_t)(timeline->width / SECOND));
    for (enum verdict verdict = 0; verdict < VERDICT_COUNT; verdict++) {
        open_member(writer, verdict_name(verdict), '[');
        for (size_t i = 0; i < timeline->count; i++)
            put_number(writer, NULL, timeline->buckets[i][verdict]);
        close_member(writer, ']');
    }
    close_member(writer, '}');
}

static void put_counters(struct writer *writer, const struct totals *totals)
{
    for (size_t i = 0; i < counter_count; i++) {
        const char *group = counters[i].group;
        if (group != NULL && writer->depth == 1)
            open_member(writer, group, '{');
        put_number(writer, counters[i].name, counter_get(&counters[i], totals));
        if (group != NULL && (i + 1 == counter_count || strcmp(counters[i + 1].group, group) != 0))
            close_member(writer, '}');
    }
    put_number(writer, "likely_port", totals->run.capture.likely_port);
}

static void put_lists(struct writer *writer, const struct summary *summary)
{
    put_incidents(writer, "incidents", summary->incidents, summary->incident_count);
    put_incidents(writer, "warnings", summary->warnings, summary->warning_count);
    open_member(writer, "zones", '[');
    for (size_t i = 0; i < summary->zone_count; i++)
        put_zone(writer, &summary->zones[i]);
    close_member(writer, ']');
    open_member(writer, "lacking", '[');
    for (size_t i = 0; i < summary->lacking_count; i++)
        put_lacking(writer, &summary->lacking[i]);
    close_member(writer, ']');
    open_member(writer, "symptoms", '[');
    for (size_t i = 0; i < summary->symptom_count; i++)
        put_symptom(writer, &summary->symptoms[i]);
    close_member(writer, ']');
    open_member(writer, "files", '[');
    for (size_t i = 0; i < summary->file_count; i++)
        put_string(writer, NULL, summary->files[i]);
    close_member(writer, ']');
}

void summary_print_json(struct text *out, const struct summary *summary)
{
    struct writer writer = {.out = out, .depth = 1, .depth_of_lines = 1, .first = true};
    text_char(out, '{');
    put_number(&writer, "format", SUMMARY_FORMAT);
    put_time(&writer, "first", summary->totals.first);
    put_time(&writer, "last", summary->totals.last);
    put_counters(&writer, &summary->totals);
    for (size_t i = 0; i < summary_counts_size; i++)
        put_counts(&writer, &summary_counts[i], &summary->totals);
    put_timeline(&writer, &summary->timeline);
    put_lists(&writer, summary);
    close_member(&writer, '}');
    text_char(out, '\n');
    text_free(&writer.scratch);
}
