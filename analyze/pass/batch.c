#include "analyze/pass/batch.h"

#include <stdlib.h>

#include "analyze/pairing/remarks.h"
#include "base/clock.h"
#include "base/memory.h"

enum {
    PREFETCH_AHEAD = 8,
    CLOCK_STRIDE = 8, /* messages between two looks at the clock */
};

void event_copy(struct event *copy, const struct event *event, struct arena *arena)
{
    /* The bytes first: the event has only just been written, and is quicker to load a little later.
     */
    const uint8_t *data = event->data != NULL ? arena_copy(arena, event->data, event->size) : NULL;
    *copy = *event;
    copy->data = data;
    if (event->part_count > 0)
        copy->parts = arena_copy(arena, event->parts, event->part_count * sizeof *event->parts);
}

struct event *batch_next_event(struct batch *batch)
{
    if (batch->count == batch->capacity) {
        batch->items =
            memory_grow(batch->items, &batch->capacity, batch->count + 1, sizeof *batch->items);
    }
    return &batch->items[batch->count].observation.event;
}

void batch_keep_event(struct batch *batch)
{
    struct batch_item *item = &batch->items[batch->count++];
    const struct event *event = &item->observation.event;
    if (batch->count + PREFETCH_AHEAD < batch->capacity)
        prefetch_to_write(item + PREFETCH_AHEAD, offsetof(struct batch_item, observation.message));
    item->note = 0;
    item->may_hold_evidence = false;
    batch->bytes += event->size + event->part_count * sizeof *event->parts;
    /* Most of a message's item is large, and is left for the stages to set. */
    if (event->kind != EVENT_MESSAGE)
        item->observation = (struct observation){.event = *event};
}

FLATTEN void batch_add(struct batch *batch, const struct event *event)
{
    event_copy(batch_next_event(batch), event, &batch->arena);
    batch_keep_event(batch);
}

void batch_reset(struct batch *batch)
{
    batch->count = 0;
    batch->bytes = 0;
    block_release(batch->block);
    batch->block = NULL;
    arena_reset(&batch->arena);
    text_clear(&batch->output);
}

void batch_free(struct batch *batch)
{
    free(batch->items);
    block_release(batch->block);
    arena_free(&batch->arena);
    text_free(&batch->output);
}

static bool is_message(const struct batch_item *item)
{
    return item->observation.event.kind == EVENT_MESSAGE;
}

static void parse(struct observation *observation, struct arena *arena)
{
    message_parse(&observation->message, observation->event.data, observation->event.size, arena);
}

void batch_gather(struct batch *batch, struct evidence *evidence)
{
    for (size_t i = 0; i < batch->count; i++) {
        struct observation *observation = &batch->items[i].observation;
        if (!batch->items[i].may_hold_evidence)
            continue;
        parse(observation, &batch->arena);
        evidence_add_message(evidence, &observation->message, &observation->exchange);
    }
}

void batch_verify_ahead(struct batch *batch, struct validator *validator, timestamp span)
{
    const timestamp end = clock_now() + span;
    for (size_t i = 0; i < batch->count && (i % CLOCK_STRIDE != 0 || clock_now() < end); i++) {
        struct observation *observation = &batch->items[i].observation;
        if (!is_message(&batch->items[i]))
            continue;
        parse(observation, &batch->arena);
        validator_verify_ahead(validator, &observation->message, &batch->arena);
    }
}

void batch_parse(struct batch *batch)
{
    for (size_t i = 0; i < batch->count; i++) {
        struct batch_item *item = &batch->items[i];
        if (is_message(item))
            parse(&item->observation, &batch->arena);
    }
}

static void judge_group(struct batch_item *items, size_t count, struct validator *validator,
                        const struct survey *survey, struct arena *arena)
{
    const struct message *messages[PREFETCH_GROUP];
    size_t message_count = 0;
    for (struct batch_item *item = items; item < items + count; item++) {
        if (is_message(item) && item->observation.message.record_count > 0)
            messages[message_count++] = &item->observation.message;
    }
    if (message_count > 0)
        validator_prefetch(validator, messages, message_count);
    for (struct batch_item *item = items; item < items + count; item++) {
        struct observation *observation = &item->observation;
        if (!is_message(item))
            continue;
        if (survey->early_replies.map.count > 0 && !observation->exchange.matched &&
            observation_is_response(observation))
            early_replies_complete(&survey->early_replies, observation);
        validator_judge(validator, &observation->message, &observation->exchange, arena,
                        &observation->validation);
        remarks_add(observation, &survey->losses, arena);
        observation->rewrite.given = FRAME_NONE;
        observation->upstream = NULL;
        observation->upstream_count = 0;
        observation->symptom_ids = 0;
    }
}

void batch_judge_part(struct batch *batch, size_t start, size_t end, struct validator *validator,
                      const struct survey *survey)
{
    for (; start < end; start += PREFETCH_GROUP)
        judge_group(batch->items + start, MIN_OF(end - start, PREFETCH_GROUP), validator, survey,
                    &batch->arena);
}

void batch_judge(struct batch *batch, struct validator *validator, const struct survey *survey)
{
    batch_judge_part(batch, 0, batch->count, validator, survey);
}

void batch_lend(struct batch *batch, struct lenders *lenders)
{
    for (size_t i = 0; i < batch->count; i++) {
        struct batch_item *item = &batch->items[i];
        struct observation *observation = &item->observation;
        struct exchange *exchange = &observation->exchange;
        if (!is_message(item) || observation->validation.verdict == VERDICT_NONE)
            continue;
        lenders_offer(lenders, &observation->message, exchange, &observation->validation);
        observation->rewrite = lenders_lend(
            lenders, &observation->message, exchange, &observation->validation,
            exchange->matched ? observation->pairing.query_time : exchange->time, &batch->arena);
    }
    batch->counts.dropped_lenders = lenders_dropped(lenders);
}

void batch_judge_borrowers(struct batch *batch, struct validator *validator,
                           const struct survey *survey)
{
    for (size_t i = 0; i < batch->count; i++) {
        struct batch_item *item = &batch->items[i];
        struct observation *observation = &item->observation;
        if (!is_message(item) || observation->exchange.loans_size == 0)
            continue;
        validator_judge(validator, &observation->message, &observation->exchange, &batch->arena,
                        &observation->validation);
        remarks_add(observation, &survey->losses, &batch->arena);
    }
}

void batch_diagnose(struct batch *batch, struct diagnosis *diagnosis)
{
    for (size_t start = 0; start < batch->count; start += PREFETCH_GROUP) {
        struct observation *group[PREFETCH_GROUP];
        const size_t count = batch_group_size(batch, start);
        for (size_t i = 0; i < count; i++)
            group[i] = &batch->items[start + i].observation;
        diagnosis_observe(diagnosis, group, count, &batch->arena);
    }
}

bool batch_observe(struct batch *batch, const struct sink *sink)
{
    if (sink->observe == NULL)
        return true;
    for (size_t i = 0; i < batch->count; i++) {
        struct batch_item *item = &batch->items[i];
        if (is_message(item) && !sink->observe(sink->context, &item->observation, &item->note)) {
            batch->count = i;
            return false;
        }
    }
    return true;
}

void batch_render(struct batch *batch, const struct sink *sink)
{
    if (sink->render == NULL)
        return;
    for (size_t i = 0; i < batch->count; i++) {
        const struct batch_item *item = &batch->items[i];
        if (is_message(item))
            sink->render(sink->context, &item->observation, item->note, &batch->output);
    }
}

bool batch_write(const struct batch *batch, const struct sink *sink)
{
    return sink->write == NULL || batch->output.size == 0 ||
           sink->write(sink->context, batch->output.data, batch->output.size);
}
