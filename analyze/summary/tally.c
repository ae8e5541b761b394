#include "analyze/summary/tally.h"

#include <stdlib.h>

#include "decode/name.h"

const struct node node_none = {.nsid = ""};

void tally_merge(struct tally *tally, const struct tally *other)
{
    if (other->count == 0)
        return;
    tally->first = tally->count > 0 ? MIN_OF(tally->first, other->first) : other->first;
    tally->last = MAX_OF(tally->last, other->last);
    tally->count += other->count;
}

bool tally_meets(const struct tally *a, const struct tally *b, timestamp slack)
{
    return a->count > 0 && b->count > 0 && a->first <= b->last + slack &&
           b->first <= a->last + slack;
}

bool tally_is_amid(const struct tally *passed, const struct tally *failed)
{
    return tally_meets(passed, failed, 0) &&
           (passed->first >= failed->first || passed->last <= failed->last);
}

static frame_id frame_moved(frame_id frame, uint32_t first_file)
{
    return frame == FRAME_NONE ? frame : frame + frame_make(first_file, 0);
}

int frame_compare(const void *a, const void *b)
{
    return COMPARE(*(const frame_id *)a - 1, *(const frame_id *)b - 1);
}

void impact_add_frame(struct impact *impact, frame_id frame)
{
    for (size_t i = 0; i < SUMMARY_FRAMES_MAX && impact->frames[i] != frame; i++) {
        if (impact->frames[i] == FRAME_NONE) {
            impact->frames[i] = frame;
            return;
        }
    }
}

void impact_merge(struct impact *impact, const struct impact *other, uint32_t first_file,
                  struct arena *arena)
{
    const struct impact held = *impact;
    if (other->responses.first < held.responses.first)
        memset(impact->frames, 0, sizeof impact->frames);
    for (size_t i = 0; i < SUMMARY_FRAMES_MAX; i++)
        impact_add_frame(impact, frame_moved(other->frames[i], first_file));
    for (size_t i = 0; i < SUMMARY_FRAMES_MAX; i++)
        impact_add_frame(impact, held.frames[i]);
    qsort(impact->frames, SUMMARY_FRAMES_MAX, sizeof(frame_id), frame_compare);

    tally_merge(&impact->responses, &other->responses);
    impact->servfails += other->servfails;
    impact->timeouts += other->timeouts;
    impact->client_timeouts += other->client_timeouts;
    impact->delayed += other->delayed;
    impact->delay_us += other->delay_us;
    distinct_merge(&impact->names, &other->names, arena);
    distinct_merge(&impact->clients, &other->clients, arena);
}

struct example example_copy(const struct example *example, uint32_t first_file, struct arena *arena)
{
    struct example_row *rows = arena_zeroed(arena, example->row_count, sizeof *rows);
    for (size_t i = 0; i < example->row_count; i++) {
        rows[i] = example->rows[i];
        rows[i].title = arena_copy_string(arena, rows[i].title);
        for (size_t item = 0; item < rows[i].detail.count; item++)
            rows[i].detail.items[item] = arena_copy_string(arena, rows[i].detail.items[item]);
        rows[i].zone = rows[i].zone ? name_copy(arena, rows[i].zone) : NULL;
        rows[i].keys = link_keys_copy(&rows[i].keys, arena);
        rows[i].reason = rows[i].reason ? sentence_moved(arena, rows[i].reason, first_file) : NULL;
        rows[i].frame = frame_moved(rows[i].frame, first_file);
    }
    return (struct example){.message = sentence_moved(arena, example->message, first_file),
                            .hint = example->hint ? arena_copy_string(arena, example->hint) : NULL,
                            .question = arena_copy_string(arena, example->question),
                            .time = example->time,
                            .rows = rows,
                            .row_count = example->row_count};
}

int node_compare(const struct node *a, const struct node *b)
{
    int order = COMPARE(a->address.family, b->address.family);
    if (order == 0)
        order = memcmp(a->address.bytes, b->address.bytes, sizeof a->address.bytes);
    if (order == 0)
        order = strcmp(a->nsid, b->nsid);
    return order != 0 ? order : COMPARE(a->recursive, b->recursive);
}

struct node node_copy(const struct node *node, struct arena *arena)
{
    struct node copy = *node;
    copy.nsid = node->nsid[0] != '\0' ? arena_copy_string(arena, node->nsid) : node_none.nsid;
    return copy;
}

int zone_compare(const uint8_t *a, const uint8_t *b)
{
    return a && b ? name_compare(a, b) : COMPARE(a == NULL, b == NULL);
}

void symptom_add_shift(struct symptom *symptom, int64_t shift)
{
    if (llabs(shift) > llabs(symptom->shift))
        symptom->shift = shift;
}

struct symptom symptom_copy(const struct symptom *symptom, struct arena *arena)
{
    struct symptom copy = *symptom;
    copy.zone = symptom->zone ? name_copy(arena, symptom->zone) : NULL;
    copy.node = node_copy(&symptom->node, arena);
    copy.example = example_copy(&symptom->example, 0, arena);
    copy.impact = (struct impact){0};
    impact_merge(&copy.impact, &symptom->impact, 0, arena);
    return copy;
}

timestamp earliest_after(timestamp limit, timestamp a, timestamp b)
{
    if (a <= limit)
        return b > limit ? b : 0;
    return b > limit ? MIN_OF(a, b) : a;
}

void symptom_merge(struct symptom *symptom, const struct symptom *other, uint32_t first_file,
                   struct arena *arena)
{
    const timestamp latest = MAX_OF(symptom->date, other->date);
    if (symptom->impact.responses.count == 0 || other->example.time < symptom->example.time) {
        symptom->example = example_copy(&other->example, first_file, arena);
        symptom->date = other->date;
    }
    if (finding_kind(other->code)->dating == DATING_ENDS)
        symptom->date = latest;
    impact_merge(&symptom->impact, &other->impact, first_file, arena);
    symptom->recovered =
        earliest_after(symptom->impact.responses.last, symptom->recovered, other->recovered);
    symptom_add_shift(symptom, other->shift);
    symptom->shared += other->shared;
    symptom->good_elsewhere |= other->good_elsewhere;
    symptom->whole_zone |= other->whole_zone;
}
