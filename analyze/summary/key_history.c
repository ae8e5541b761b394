#include "analyze/summary/key_history.h"

#include <stdlib.h>

#include "base/memory.h"
#include "decode/name.h"

/* Periods in any order, whose keys are not yet the summary's own. */
struct zone_period {
    const struct zone_summary *zone;
    struct key_period period;
};

struct period_list {
    const struct zone_summary *zone; /* whose evidence is being read */
    struct zone_period *items;
    size_t count;
    size_t capacity;
    struct arena scratch;
};

static void list_add(struct period_list *list, const struct zone_summary *zone,
                     struct key_period period)
{
    list->items = memory_grow(list->items, &list->capacity, list->count + 1, sizeof *list->items);
    list->items[list->count++] = (struct zone_period){zone, period};
}

static int compare_mentions(const void *left, const void *right)
{
    const struct key_mention *a = left;
    const struct key_mention *b = right;
    return a->tag != b->tag ? COMPARE(a->tag, b->tag) : COMPARE(a->algorithm, b->algorithm);
}

static int compare_keys(const struct key_mentions *a, const struct key_mentions *b)
{
    int order = COMPARE(a->count, b->count);
    for (size_t i = 0; order == 0 && i < a->count; i++)
        order = compare_mentions(&a->items[i], &b->items[i]);
    return order;
}

static int compare_periods(const void *left, const void *right)
{
    const struct zone_period *a = left;
    const struct zone_period *b = right;
    int order = COMPARE(a->zone, b->zone);
    if (order == 0)
        order = COMPARE(a->period.is_ds, b->period.is_ds);
    if (order == 0)
        order = COMPARE(a->period.first, b->period.first);
    return order != 0 ? order : compare_keys(&a->period.keys, &b->period.keys);
}

/* Joins the neighbours that hold the same keys, as when a set was only signed anew. */
static struct key_history history_of(const struct zone_period *sorted, size_t count,
                                     struct summary *summary)
{
    struct key_period periods[2 * KEY_PERIODS_MAX];
    size_t kept = 0;
    size_t of_set = 0;
    for (size_t i = 0; i < count; i++) {
        const struct key_period *next = &sorted[i].period;
        struct key_period *last = kept > 0 ? &periods[kept - 1] : NULL;
        const bool same_set = last != NULL && last->is_ds == next->is_ds;
        if (same_set && compare_keys(&last->keys, &next->keys) == 0) {
            last->last = MAX_OF(last->last, next->last);
            continue;
        }
        of_set = same_set ? of_set + 1 : 1;
        summary->totals.dropped_details += of_set > KEY_PERIODS_MAX;
        kept += of_set <= KEY_PERIODS_MAX;
        periods[kept - 1] = *next;
    }
    for (size_t i = 0; i < kept; i++)
        periods[i].keys = key_mentions_copy(periods[i].keys, &summary->arena);
    return (struct key_history){sorted->zone->name,
                                arena_copy(&summary->arena, periods, kept * sizeof *periods), kept};
}

static void list_free(struct period_list *list)
{
    free(list->items);
    arena_free(&list->scratch);
}

static struct key_history *make_room(struct summary *summary, size_t zone_count)
{
    struct key_history *histories = arena_alloc(&summary->arena, zone_count * sizeof *histories);
    summary->key_histories = histories;
    return histories;
}

/* Empties the list into `histories`, after those that the summary has. */
static void list_drain(struct period_list *list, struct key_history *histories,
                       struct summary *summary)
{
    if (list->count > 0)
        qsort(list->items, list->count, sizeof *list->items, compare_periods);
    for (size_t first = 0, end = 0; first < list->count; first = end) {
        while (end < list->count && list->items[end].zone == list->items[first].zone)
            end++;
        histories[summary->key_history_count++] =
            history_of(list->items + first, end - first, summary);
    }
    list->count = 0;
    arena_reset(&list->scratch);
}

/* Sorted, and each once: a key may have a DS of each digest type. */
static struct key_mentions keys_of(const struct rrset *rrset, struct arena *arena)
{
    const struct key_mentions all = key_mentions_of(rrset, arena);
    struct key_mention *items = arena_zeroed(arena, all.count + 1, sizeof *items);
    for (size_t i = 0; i < all.count; i++)
        items[i] =
            (struct key_mention){.tag = all.items[i].tag, .algorithm = all.items[i].algorithm};
    qsort(items, all.count, sizeof *items, compare_mentions);
    size_t count = 0;
    for (size_t i = 0; i < all.count; i++) {
        if (count == 0 || !key_mentions_agree(&items[count - 1], &items[i]))
            items[count++] = items[i];
    }
    return (struct key_mentions){items, count};
}

static void add_item(void *context, const struct evidence_item *item)
{
    struct period_list *list = context;
    const bool holds = item->kind == EVIDENCE_KEYS || item->kind == EVIDENCE_DS;
    /* A referral without a DS or a proof may only have been asked for without DO. */
    const bool denies =
        item->kind == EVIDENCE_NO_KEYS || (item->kind == EVIDENCE_NO_DS && item->rrset_count > 0);
    if (!holds && (!denies || item->type == TYPE_KEY))
        return;
    struct key_period period = {.is_ds = item->type == TYPE_DS};
    if (holds)
        period.keys = keys_of(item->rrsets[0], &list->scratch);
    for (size_t i = 0; i < item->sighting_count; i++) {
        const struct evidence_sighting *sighting = &item->sightings[i];
        period.first = sighting->first;
        period.last = sighting->last;
        /* Not from --keys, and not from a reply that may be forged. */
        if (sighting->first_frame != FRAME_NONE && sighting->conclusive && !sighting->fetched)
            list_add(list, list->zone, period);
    }
}

void key_history_from_evidence(struct summary *summary, const struct evidence *evidence)
{
    struct key_history *histories = make_room(summary, summary->zone_count);
    struct period_list list = {0};
    for (size_t i = 0; i < summary->zone_count; i++) {
        list.zone = &summary->zones[i];
        if (list.zone->key_count > 0)
            evidence_each_at(evidence, list.zone->name, add_item, &list);
        list_drain(&list, histories, summary);
    }
    list_free(&list);
}

void key_history_merge(struct summary *summary, const struct summary *const *parts, size_t count)
{
    struct period_list list = {0};
    for (size_t part = 0; part < count; part++) {
        for (size_t i = 0; i < parts[part]->key_history_count; i++) {
            const struct key_history *history = &parts[part]->key_histories[i];
            const struct zone_summary *zone = summary_find_zone(summary, history->zone);
            for (size_t period = 0; zone != NULL && period < history->count; period++)
                list_add(&list, zone, history->periods[period]);
        }
    }
    list_drain(&list, make_room(summary, summary->zone_count), summary);
    list_free(&list);
}

static int compare_zone(const void *name, const void *history)
{
    return name_compare(name, ((const struct key_history *)history)->zone);
}

const struct key_history *key_history_find(const struct summary *summary, const uint8_t *zone)
{
    if (summary->key_history_count == 0)
        return NULL;
    return bsearch(zone, summary->key_histories, summary->key_history_count,
                   sizeof *summary->key_histories, compare_zone);
}

bool key_period_holds(const struct key_period *period, const struct key_use *key)
{
    const struct key_mention wanted = {.tag = key->tag, .algorithm = key->algorithm};
    for (size_t i = 0; i < period->keys.count; i++) {
        if (key_mentions_agree(&period->keys.items[i], &wanted))
            return true;
    }
    return false;
}
