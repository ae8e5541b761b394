/* The span logs of each zone, in canonical order. */
#include <stdlib.h>

#include "base/memory.h"
#include "decode/name.h"
#include "validate/store/store.h"

static bool is_span_list(const void *item, const void *zone)
{
    return name_equal(((const struct span_list *)item)->zone, zone);
}

const struct span_list *store_spans(const struct evidence *evidence, const uint8_t *zone)
{
    return map_find(&evidence->span_lists, name_hash(zone), is_span_list, zone);
}

size_t span_list_rank(const struct span_list *list, const uint8_t *name)
{
    size_t low = 0;
    for (size_t high = list->count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (name_compare(list->logs[middle]->name, name) <= 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static int compare_logs(const void *left, const void *right)
{
    return name_compare((*(struct sighting_log *const *)left)->name,
                        (*(struct sighting_log *const *)right)->name);
}

void store_sort_spans(struct evidence *evidence)
{
    if (!evidence->spans_unsorted)
        return;
    size_t cursor = 0;
    for (struct span_list *list; (list = map_next(&evidence->span_lists, &cursor)) != NULL;)
        qsort(list->logs, list->count, sizeof(void *), compare_logs);
    evidence->spans_unsorted = false;
}

/* A dump may bring a million spans of one zone, so those from text are sorted once, later. */
void span_list_add(struct evidence *evidence, struct sighting_log *log, bool from_text)
{
    if (from_text)
        evidence->spans_unsorted = true;
    else
        store_sort_spans(evidence);
    struct span_list *list = (struct span_list *)store_spans(evidence, log_zone(log));
    if (list == NULL) {
        list = memory_zeroed(1, sizeof *list + name_size(log_zone(log)));
        name_lower(list->zone, log_zone(log));
        map_insert(&evidence->span_lists, name_hash(list->zone), list);
    }
    const size_t place = from_text ? list->count : span_list_rank(list, log->name);
    list->logs = memory_grow(list->logs, &list->capacity, list->count + 1, sizeof(void *));
    memmove(list->logs + place + 1, list->logs + place, (list->count++ - place) * sizeof(void *));
    list->logs[place] = log;
}

void span_list_remove(struct evidence *evidence, const struct sighting_log *log)
{
    struct span_list *list = (struct span_list *)store_spans(evidence, log_zone(log));
    const size_t after = span_list_rank(list, log->name);
    memmove(list->logs + after - 1, list->logs + after, (list->count-- - after) * sizeof(void *));
    if (list->count == 0) {
        map_remove(&evidence->span_lists, name_hash(list->zone), list);
        free(list->logs);
        free(list);
    }
}

void span_lists_free(struct evidence *evidence)
{
    size_t cursor = 0;
    for (struct span_list *list; (list = map_next(&evidence->span_lists, &cursor)) != NULL;) {
        free(list->logs);
        free(list);
    }
    map_free(&evidence->span_lists);
}
