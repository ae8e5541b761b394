#include "ui/export/evidence_export.h"

#include <stdlib.h>

#include "analyze/pass/key_files.h"
#include "base/memory.h"
#include "capture/write/replay.h"
#include "decode/mnemonic.h"
#include "decode/print.h"

enum {
    FLUSH_SIZE = 1 << 16,
};

struct ordered_replay {
    struct replay replay;
    size_t order; /* among those of one time */
};

struct exporter {
    struct output *output;
    const struct filter *filter;
    size_t versions;
    struct text out;

    bool wants_signed; /* text */

    struct arena arena; /* pcapng */
    struct ordered_replay *replays;
    size_t replay_count;
    size_t replay_capacity;
    struct text query;
    struct text response;
};

static void flush_if_full(struct exporter *exporter)
{
    if (exporter->out.size >= FLUSH_SIZE)
        output_drain(exporter->output, &exporter->out);
}

static size_t finish(struct exporter *exporter)
{
    output_drain(exporter->output, &exporter->out);
    text_free(&exporter->out);
    text_free(&exporter->query);
    text_free(&exporter->response);
    arena_free(&exporter->arena);
    free(exporter->replays);
    return exporter->versions;
}

static bool sighting_passes(const struct filter *filter, const struct evidence_sighting *sighting)
{
    return (!filter->has_since || sighting->last >= filter->since) &&
           (!filter->has_until || sighting->first <= filter->until) &&
           filter_matches_flow(filter, &(struct flow){.source = sighting->server});
}

static bool item_passes(const struct filter *filter, const struct evidence_item *item)
{
    bool seen = item->sighting_count == 0;
    for (size_t i = 0; i < item->sighting_count && !seen; i++)
        seen = sighting_passes(filter, &item->sightings[i]);
    return seen && filter_matches_question(filter, item->name, item->type);
}

static void print_title(struct text *out, const struct evidence_item *item)
{
    text_put(out, "; ");
    name_print(out, item->name);
    text_put(out, item->kind == EVIDENCE_NO_DS ? " has no " : " ");
    type_print(out, item->type);
    if (item->sighting_count > 0) {
        const timestamp first = item->sightings[0].first;
        const timestamp last = item->sightings[item->sighting_count - 1].last;
        text_put(out, ", seen ");
        timestamp_print(out, first, TIME_HUMAN);
        if (last / SECOND > first / SECOND) {
            text_put(out, " to ");
            timestamp_print(out, last, TIME_HUMAN);
        }
    }
    text_char(out, '\n');
}

static void print_records(struct text *out, const struct record *const *records, size_t count,
                          timestamp near)
{
    for (size_t i = 0; i < count; i++) {
        /* Without an escape, a line that begins with # or // would be read as a comment. */
        const uint8_t *owner = records[i]->owner;
        if (owner[0] > 0 && (owner[1] == '#' || owner[1] == '/'))
            text_char(out, '\\');
        record_print(out, records[i], near);
        const size_t end = out->size;
        text_put(out, " ; ");
        const size_t comment = out->size;
        record_print_comment(out, records[i]);
        if (out->size == comment)
            out->size = end;
        text_char(out, '\n');
    }
}

static bool is_signed(const struct evidence_item *item)
{
    return item->rrsets[item->rrset_count - 1]->signature_count > 0;
}

static void print_item(void *context, const struct evidence_item *item)
{
    struct exporter *exporter = context;
    if (item->rrset_count == 0 || is_signed(item) != exporter->wants_signed ||
        !item_passes(exporter->filter, item))
        return;
    /* Records from a text file have no time. Any will do, as dates are read back modulo 2^32. */
    const timestamp near = item->sighting_count > 0 ? item->sightings[0].first : INT32_MAX * SECOND;
    exporter->versions++;
    text_char(&exporter->out, '\n');
    print_title(&exporter->out, item);
    for (size_t i = 0; i < item->rrset_count; i++) {
        const struct rrset *rrset = item->rrsets[i];
        print_records(&exporter->out, rrset->records, rrset->record_count, near);
        print_records(&exporter->out, rrset->signatures, rrset->signature_count, near);
    }
    flush_if_full(exporter);
}

size_t keys_write_text(struct output *output, const struct evidence *evidence,
                       const struct filter *filter)
{
    /* In text a version ends with its signatures, so an unsigned one would run into the next, and
     * spoil it. Those go last. */
    struct exporter exporter = {.output = output, .filter = filter, .wants_signed = true};
    text_put(&exporter.out, KEY_FILE_HEADING);
    evidence_each(evidence, print_item, &exporter);
    exporter.wants_signed = false;
    evidence_each(evidence, print_item, &exporter);
    return finish(&exporter);
}

static void add_replay(struct exporter *exporter, struct replay replay, timestamp time)
{
    exporter->replays = memory_grow(exporter->replays, &exporter->replay_capacity,
                                    exporter->replay_count + 1, sizeof *exporter->replays);
    replay.time = time;
    const size_t order = exporter->replay_count++;
    exporter->replays[order] = (struct ordered_replay){replay, order};
}

static void collect_item(void *context, const struct evidence_item *item)
{
    struct exporter *exporter = context;
    if (item->sighting_count == 0 || !item_passes(exporter->filter, item))
        return;
    exporter->versions++;
    for (size_t i = 0; i < item->sighting_count; i++) {
        const struct evidence_sighting *sighting = &item->sightings[i];
        if (!sighting_passes(exporter->filter, sighting))
            continue;
        struct text *query = &exporter->query;
        struct text *response = &exporter->response;
        text_clear(query);
        text_clear(response);
        evidence_item_encode(item, sighting, query, response);
        const struct replay replay = {
            .server = sighting->server,
            .query_size = sighting->conclusive ? (uint32_t)query->size : 0,
            .response_size = (uint32_t)response->size,
            .query = arena_copy(&exporter->arena, query->data, query->size),
            .response = arena_copy(&exporter->arena, response->data, response->size),
        };
        add_replay(exporter, replay, sighting->first);
        if (sighting->last != sighting->first)
            add_replay(exporter, replay, sighting->last);
    }
}

static int compare_replays(const void *left, const void *right)
{
    const struct ordered_replay *a = left;
    const struct ordered_replay *b = right;
    return a->replay.time != b->replay.time ? COMPARE(a->replay.time, b->replay.time)
                                            : COMPARE(a->order, b->order);
}

size_t keys_write_pcapng(struct output *output, const struct evidence *evidence,
                         const struct filter *filter)
{
    struct exporter exporter = {.output = output, .filter = filter};
    evidence_each(evidence, collect_item, &exporter);
    if (exporter.replay_count > 0)
        qsort(exporter.replays, exporter.replay_count, sizeof *exporter.replays, compare_replays);
    struct pcapng_writer *writer = pcapng_writer_create(&exporter.out);
    for (size_t i = 0; i < exporter.replay_count; i++) {
        replay_write(writer, &exporter.out, &exporter.replays[i].replay, i);
        flush_if_full(&exporter);
    }
    pcapng_writer_destroy(writer);
    return finish(&exporter);
}
