#include "ui/summary/key_timeline.h"

#include <stdlib.h>

#include "analyze/summary/key_history.h"
#include "decode/dnssec.h"
#include "decode/name.h"
#include "ui/format.h"

enum {
    INCIDENT_LANES_MAX = 4,
};

struct builder {
    struct arena *arena;
    struct key_timeline timeline;
    struct lane *lanes;
    const char *subject; /* for the next lane */
};

static bool takes_over(const struct key_use *successor, const struct key_use *key)
{
    const struct tally before = key_use_total(key);
    const struct tally after = key_use_total(successor);
    return before.count > 0 && after.count > 0 && before.last < after.first && key->published &&
           successor->published && key->flags == successor->flags;
}

bool key_timeline_changes(const struct summary *summary, const struct zone_summary *zone)
{
    const struct key_history *history = key_history_find(summary, zone->name);
    for (size_t i = 1; history != NULL && i < history->count; i++) {
        if (history->periods[i].is_ds == history->periods[i - 1].is_ds)
            return true;
    }
    for (size_t i = 0; i < zone->key_count; i++) {
        for (size_t other = 0; other < zone->key_count; other++) {
            if (takes_over(&zone->keys[i], &zone->keys[other]))
                return true;
        }
    }
    return false;
}

static void add_lane(struct builder *builder, enum lane_kind kind, const char *label,
                     const struct lane_bar *bars, size_t count)
{
    struct key_timeline *timeline = &builder->timeline;
    if (count == 0)
        return;
    builder->lanes =
        arena_extend(builder->arena, builder->lanes, timeline->count, sizeof(struct lane));
    builder->lanes[timeline->count++] = (struct lane){kind, builder->subject, label, bars, count};
    builder->subject = "";
    timeline->start = MIN_OF(timeline->start, bars[0].first);
    for (size_t i = 0; i < count; i++) {
        const bool open = bars[i].until == TIMESTAMP_MAX;
        timeline->end = MAX_OF(timeline->end, open ? bars[i].last : bars[i].until);
    }
}

static void add_set_lane(struct builder *builder, const struct key_history *history,
                         const struct key_use *key, bool is_ds)
{
    struct lane_bar *bars = arena_zeroed(builder->arena, history->count + 1, sizeof *bars);
    size_t count = 0;
    struct lane_bar *open = NULL;
    for (size_t i = 0; i < history->count; i++) {
        const struct key_period *period = &history->periods[i];
        if (period->is_ds != is_ds)
            continue;
        if (!key_period_holds(period, key)) {
            if (open != NULL)
                open->until = MAX_OF(open->last, period->first);
            open = NULL;
        } else if (open != NULL) {
            open->last = MAX_OF(open->last, period->last);
        } else {
            open = &bars[count++];
            *open = (struct lane_bar){period->first, period->last, TIMESTAMP_MAX};
        }
    }
    add_lane(builder, is_ds ? LANE_NAMED_BY_DS : LANE_PUBLISHED, is_ds ? "has a DS" : "published",
             bars, count);
}

static void add_plain_lane(struct builder *builder, enum lane_kind kind, const char *label,
                           const struct tally *tally, timestamp until)
{
    const struct lane_bar bar = {tally->first, tally->last, MAX_OF(until, tally->last)};
    add_lane(builder, kind, label, arena_copy(builder->arena, &bar, sizeof bar), tally->count > 0);
}

static void add_key(struct builder *builder, const struct key_history *history,
                    const struct key_use *key)
{
    builder->subject =
        arena_printf(builder->arena, "%s %u", key->published ? key_use_role(key) : "key", key->tag);
    if (history != NULL) {
        add_set_lane(builder, history, key, false);
        add_set_lane(builder, history, key, true);
    }
    const struct tally use = key_use_total(key);
    add_plain_lane(builder, LANE_SIGNING, "signing", &use, 0);
}

static void add_incidents(struct builder *builder, const struct summary *summary,
                          const uint8_t *zone)
{
    size_t lanes = 0;
    for (size_t i = 0; i < summary->incident_count && lanes < INCIDENT_LANES_MAX; i++) {
        const struct incident *incident = &summary->incidents[i];
        bool hits = false;
        for (size_t each = 0; each < incident->zone_count; each++)
            hits = hits || name_equal(incident->zones[each], zone);
        if (!hits)
            continue;
        lanes++;
        builder->subject = arena_printf(builder->arena, "Incident %zu", i + 1);
        add_plain_lane(builder, LANE_INCIDENT, finding_kind(incident->code)->brief,
                       &incident->impact.responses, incident->ended);
    }
}

struct ranked_key {
    const struct key_use *key;
    bool is_entry;
    timestamp first; /* that it was seen in any way */
};

/* The KSKs and then the ZSKs, each in the order of their coming, so that a rollover is a staircase.
 */
static int compare_keys(const void *left, const void *right)
{
    const struct ranked_key *a = left;
    const struct ranked_key *b = right;
    int order = COMPARE(b->is_entry, a->is_entry);
    if (order == 0)
        order = COMPARE(a->first, b->first);
    return order != 0 ? order : COMPARE(a->key, b->key);
}

static struct ranked_key rank_key(const struct key_history *history, const struct key_use *key)
{
    const struct tally use = key_use_total(key);
    timestamp first = use.count > 0 ? use.first : TIMESTAMP_MAX;
    for (size_t i = 0; history != NULL && i < history->count; i++) {
        if (key_period_holds(&history->periods[i], key))
            first = MIN_OF(first, history->periods[i].first);
    }
    return (struct ranked_key){key, key->has_ds || (key->flags & KEY_FLAG_SEP) != 0, first};
}

struct key_timeline key_timeline_of(const struct summary *summary, const struct zone_summary *zone,
                                    struct arena *arena)
{
    const struct key_history *history = key_history_find(summary, zone->name);
    struct ranked_key *keys = arena_zeroed(arena, zone->key_count + 1U, sizeof *keys);
    for (size_t i = 0; i < zone->key_count; i++)
        keys[i] = rank_key(history, &zone->keys[i]);
    qsort(keys, zone->key_count, sizeof *keys, compare_keys);
    struct builder builder = {.arena = arena, .timeline.start = TIMESTAMP_MAX};
    for (size_t i = 0; i < zone->key_count; i++)
        add_key(&builder, history, keys[i].key);
    add_incidents(&builder, summary, zone->name);
    builder.timeline.lanes = builder.lanes;
    builder.timeline.start = MIN_OF(builder.timeline.start, builder.timeline.end);
    return builder.timeline;
}

double key_timeline_place(const struct key_timeline *timeline, timestamp time)
{
    const timestamp within = MAX_OF(MIN_OF(time, timeline->end), timeline->start);
    return (double)(within - timeline->start) / (double)MAX_OF(timeline->end - timeline->start, 1);
}

void key_timeline_print_time(struct text *out, const struct key_timeline *timeline, timestamp time)
{
    if (timeline->end - timeline->start < 10 * SECOND)
        timestamp_print(out, time, TIME_CLOCK);
    else
        format_time(out, time, timeline->start / DAY != timeline->end / DAY);
}
