#include "ui/summary/summary_json.h"

#include <inttypes.h>

#include "analyze/summary/counters.h"
#include "analyze/summary/verdict_timeline.h"
#include "ui/json_writer.h"
#include "ui/summary/summary_keys_json.h"
#include "ui/summary/summary_words.h"

static void put_node(struct json_writer *json, const struct node *node)
{
    json_put_address(json, "server", &node->address);
    json_put_string(json, "nsid", node->nsid[0] != '\0' ? node->nsid : NULL);
    json_put_flag(json, "recursive", node->recursive);
}

static void put_tally(struct json_writer *json, const char *key, const struct tally *tally)
{
    json_open_object(json, key);
    json_put_number(json, "count", tally->count);
    if (tally->count > 0) {
        json_put_time(json, "first", tally->first);
        json_put_time(json, "last", tally->last);
    }
    json_close(json);
}

static void put_counts(struct json_writer *json, const struct summary_counts *counts,
                       const void *holder)
{
    const uint64_t *values = (const void *)((const char *)holder + counts->offset);
    struct text key = {0};
    json_open_object(json, counts->name);
    for (size_t i = 0; i < counts->count; i++) {
        if (values[i] == 0 && counts->sparse)
            continue;
        counts->print_key(&key, i);
        json_put_number(json, text_string(&key), values[i]);
        text_clear(&key);
    }
    json_close(json);
    text_free(&key);
}

static void put_keys(struct json_writer *json, const struct key_use *keys, size_t count)
{
    json_open_list(json, "keys");
    for (const struct key_use *key = keys; count-- > 0; key++) {
        const struct tally total = key_use_total(key);
        json_open_object(json, NULL);
        json_put_number(json, "key_tag", key->tag);
        json_put_number(json, "algorithm", key->algorithm);
        json_put_flag(json, "published", key->published);
        json_put_number(json, "flags", key->flags);
        json_put_number(json, "bits", key->bits);
        json_put_flag(json, "ds", key->has_ds);
        json_put_time(json, "first_use", total.first);
        json_put_time(json, "last_use", total.last);
        put_tally(json, "passed", &key->passed);
        put_tally(json, "failed", &key->failed);
        put_tally(json, "unchecked", &key->unchecked);
        json_close(json);
    }
    json_close(json);
}

static void put_servers(struct json_writer *json, const struct server_use *servers, size_t count)
{
    json_open_list(json, "servers");
    for (size_t i = 0; i < count; i++) {
        json_open_object(json, NULL);
        put_node(json, &servers[i].node);
        put_tally(json, "passed", &servers[i].passed);
        put_tally(json, "failed", &servers[i].failed);
        json_put_time(json, "recovered", servers[i].recovered);
        json_close(json);
    }
    json_close(json);
}

static void put_zone(struct json_writer *json, const struct zone_summary *zone)
{
    json_open_object(json, NULL);
    json_put_name(json, "zone", zone->name);
    put_counts(json, &summary_zone_verdicts, zone);
    put_keys(json, zone->keys, zone->key_count);
    put_servers(json, zone->servers, zone->server_count);
    json_put_time(json, "last_broken", zone->last_broken);
    json_put_time(json, "recovered", zone->recovered);
    json_put_time(json, "last_sound", zone->last_sound);
    json_close(json);
}

static void put_frame(struct json_writer *json, frame_id frame)
{
    json_put_number(json, "file", frame_file(frame));
    json_put_number(json, "frame", frame_number(frame));
}

static void put_message(struct json_writer *json, sentence words, size_t file_count)
{
    sentence_print(json_open_string(json, "message"), words,
                   &(struct wording){.input_count = file_count});
    json_close_string(json);
}

static void put_example(struct json_writer *json, const struct example *example, size_t file_count)
{
    json_open_object(json, "example");
    put_message(json, example->message, file_count);
    if (example->hint != NULL)
        json_put_string(json, "hint", example->hint);
    json_put_string(json, "question", example->question);
    json_put_time(json, "time", example->time);
    json_open_list(json, "proof");
    for (size_t i = 0; i < example->row_count; i++) {
        const struct example_row *row = &example->rows[i];
        json_open_object(json, NULL);
        json_put_number(json, "depth", row->depth);
        json_put_flag(json, "last_child", row->last_child);
        json_put_string(json, "kind", summary_link_kinds[row->kind]);
        json_put_string(json, "status", summary_link_statuses[row->status]);
        json_put_name(json, "zone", row->zone);
        json_put_string(json, "title", row->title);
        link_detail_print(json_open_string(json, "detail"), &row->detail);
        json_close_string(json);
        put_frame(json, row->frame);
        summary_put_link_keys(json, &row->keys);
        if (row->reason != NULL)
            put_message(json, row->reason, file_count);
        json_close(json);
    }
    json_close(json);
    json_close(json);
}

static void put_impact(struct json_writer *json, const struct impact *impact)
{
    json_put_time(json, "first", impact->responses.first);
    json_put_time(json, "last", impact->responses.last);
    json_put_number(json, "responses", impact->responses.count - impact->timeouts);
    json_put_number(json, "servfails", impact->servfails);
    json_put_number(json, "timeouts", impact->timeouts);
    json_put_number(json, "client_timeouts", impact->client_timeouts);
    json_put_number(json, "delayed", impact->delayed);
    json_put_number(json, "delay_us", impact->delay_us);
    json_put_number(json, "names", distinct_count(&impact->names));
    json_put_flag(json, "names_estimated", distinct_is_estimate(&impact->names));
    json_put_number(json, "clients", distinct_count(&impact->clients));
    json_put_flag(json, "clients_estimated", distinct_is_estimate(&impact->clients));
    json_open_list(json, "frames");
    for (size_t i = 0; i < SUMMARY_FRAMES_MAX && impact->frames[i] != FRAME_NONE; i++) {
        json_open_object(json, NULL);
        put_frame(json, impact->frames[i]);
        json_close(json);
    }
    json_close(json);
}

static void put_incident(struct json_writer *json, const struct incident *incident,
                         size_t file_count)
{
    json_open_object(json, NULL);
    json_put_string(json, "code", finding_kind(incident->code)->code);
    json_put_string(json, "severity", severity_name(incident->severity));
    json_put_name(json, "zone", incident->zone);
    put_node(json, &incident->node);
    put_message(json, incident->message, file_count);
    json_put_string(json, "hint", incident->hint);
    json_put_string(json, "rfc", finding_kind(incident->code)->rfc);
    json_put_time(json, "date", incident->date);
    json_put_time(json, "ended", incident->ended);
    put_impact(json, &incident->impact);
    json_open_list(json, "zones");
    for (size_t i = 0; i < incident->zone_count; i++)
        json_put_name(json, NULL, incident->zones[i]);
    json_close(json);
    put_servers(json, incident->servers, incident->server_count);
    put_keys(json, incident->keys, incident->key_count);
    put_example(json, &incident->example, file_count);
    json_close(json);
}

static void put_incidents(struct json_writer *json, const char *key,
                          const struct incident *incidents, size_t count, size_t file_count)
{
    json_open_list(json, key);
    for (size_t i = 0; i < count; i++)
        put_incident(json, &incidents[i], file_count);
    json_close(json);
}

static void put_sketch(struct json_writer *json, const char *key, const struct distinct *set)
{
    json_open_list(json, key);
    for (size_t i = 0; i < set->size; i++)
        json_put_number(json, NULL, set->hashes[i]);
    json_close(json);
}

static void put_symptom(struct json_writer *json, const struct symptom *symptom, size_t file_count)
{
    json_open_object(json, NULL);
    json_put_string(json, "code", finding_kind(symptom->code)->code);
    json_put_string(json, "severity", severity_name(symptom->severity));
    json_put_name(json, "zone", symptom->zone);
    put_node(json, &symptom->node);
    put_impact(json, &symptom->impact);
    put_sketch(json, "name_hashes", &symptom->impact.names);
    put_sketch(json, "client_hashes", &symptom->impact.clients);
    json_put_time(json, "date", symptom->date);
    json_put_time(json, "mended", symptom->recovered);
    text_printf(json_member(json, "shift"), "%" PRId64, symptom->shift);
    json_put_number(json, "shared", symptom->shared);
    json_put_flag(json, "contested", symptom->good_elsewhere);
    json_put_flag(json, "whole_zone", symptom->whole_zone);
    put_example(json, &symptom->example, file_count);
    json_close(json);
}

static void put_rtt(struct json_writer *json, const struct server_summary *server)
{
    if (rtt_count(&server->rtt) > 0) {
        json_put_number(json, "rtt_median_us", server->rtt_median);
        json_put_number(json, "rtt_p99_us", server->rtt_p99);
    }
    json_open_list(json, "rtt_histogram");
    for (size_t i = 0; i < RTT_BUCKETS; i++) {
        if (server->rtt.buckets[i] > 0) {
            json_put_number(json, NULL, rtt_of_bucket(i));
            json_put_number(json, NULL, server->rtt.buckets[i]);
        }
    }
    json_close(json);
}

static void put_server_summary(struct json_writer *json, const struct server_summary *server)
{
    json_open_object(json, NULL);
    json_put_address(json, "server", &server->address);
    json_put_number(json, "queries", server->queries);
    json_put_number(json, "responses", server->responses);
    json_put_number(json, "timeouts", server->timeouts);
    json_put_number(json, "in_flight", server->in_flight);
    json_put_number(json, "errors", server_errors(server));
    json_put_number(json, "truncated", server->truncated);
    put_counts(json, &summary_server_rcodes, server);
    put_rtt(json, server);
    json_close(json);
}

static void put_lacking(struct json_writer *json, const struct lacking_use *use)
{
    json_open_object(json, NULL);
    json_put_name(json, "name", use->name);
    json_put_type(json, "type", use->type);
    json_put_number(json, "responses", use->responses);
    json_close(json);
}

/* The format has whole seconds. */
static void put_timeline(struct json_writer *json, const struct verdict_timeline *exact)
{
    struct verdict_timeline coarse = *exact;
    timeline_widen(&coarse, SECOND);
    const struct verdict_timeline *timeline = &coarse;
    json_open_object(json, "timeline");
    json_put_time(json, "start", timeline->start);
    json_put_number(json, "bucket_seconds", (uint64_t)(timeline->width / SECOND));
    for (enum verdict verdict = 0; verdict < VERDICT_COUNT; verdict++) {
        json_open_list(json, verdict_name(verdict));
        for (size_t i = 0; i < timeline->count; i++)
            json_put_number(json, NULL, timeline->buckets[i][verdict]);
        json_close(json);
    }
    json_close(json);
}

static void put_counters(struct json_writer *json, const struct totals *totals)
{
    for (size_t i = 0; i < counter_count; i++) {
        const char *group = counters[i].group;
        if (group != NULL && json->depth == 1)
            json_open_object(json, group);
        json_put_number(json, counters[i].name, counter_get(&counters[i], totals));
        if (group != NULL && (i + 1 == counter_count || strcmp(counters[i + 1].group, group) != 0))
            json_close(json);
    }
    json_put_number(json, "likely_port", totals->run.capture.likely_port);
}

static void put_skipped(struct json_writer *json, const struct skipped_list *list)
{
    json_open_list(json, "skipped");
    for (size_t i = 0; i < SKIPPED_KINDS_LISTED && list->kinds[i].packets > 0; i++) {
        json_open_object(json, NULL);
        json_put_string(json, "kind", skipped_layer_names[list->kinds[i].layer]);
        json_put_number(json, "number", list->kinds[i].number);
        json_put_number(json, "packets", list->kinds[i].packets);
        json_close(json);
    }
    json_close(json);
}

static void put_lists(struct json_writer *json, const struct summary *summary)
{
    put_incidents(json, "incidents", summary->incidents, summary->incident_count,
                  summary->file_count);
    put_incidents(json, "warnings", summary->warnings, summary->warning_count, summary->file_count);
    json_open_list(json, "zones");
    for (size_t i = 0; i < summary->zone_count; i++)
        put_zone(json, &summary->zones[i]);
    json_close(json);
    json_open_list(json, "servers");
    for (size_t i = 0; i < summary->server_count; i++)
        put_server_summary(json, &summary->servers[i]);
    json_close(json);
    json_open_list(json, "lacking");
    for (size_t i = 0; i < summary->lacking_count; i++)
        put_lacking(json, &summary->lacking[i]);
    json_close(json);
    json_open_list(json, "symptoms");
    for (size_t i = 0; i < summary->symptom_count; i++)
        put_symptom(json, &summary->symptoms[i], summary->file_count);
    json_close(json);
    json_open_list(json, "files");
    for (size_t i = 0; i < summary->file_count; i++)
        json_put_string(json, NULL, summary->files[i]);
    json_close(json);
}

void summary_print_json(struct text *out, const struct summary *summary)
{
    struct json_writer json = json_begin(out, JSON_LAYOUT_DOCUMENT);
    json_put_number(&json, "format", SUMMARY_FORMAT);
    json_put_time(&json, "first", summary->totals.first);
    json_put_time(&json, "last", summary->totals.last);
    put_counters(&json, &summary->totals);
    put_skipped(&json, &summary->totals.run.capture.skipped);
    for (size_t i = 0; i < summary_counts_size; i++)
        put_counts(&json, &summary_counts[i], &summary->totals);
    put_timeline(&json, &summary->timeline);
    summary_put_key_histories(&json, summary);
    put_lists(&json, summary);
    json_end(&json);
}
