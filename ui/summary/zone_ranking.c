#include "ui/summary/zone_ranking.h"

#include <stdlib.h>

#include "decode/name.h"

uint64_t zone_responses(const struct zone_summary *zone)
{
    uint64_t total = 0;
    for (size_t i = 0; i < VERDICT_COUNT; i++)
        total += zone->verdicts[i];
    return total;
}

static int compare_zones(const void *left, const void *right)
{
    const struct zone_summary *a = *(const struct zone_summary *const *)left;
    const struct zone_summary *b = *(const struct zone_summary *const *)right;
    if (a->verdicts[VERDICT_BOGUS] != b->verdicts[VERDICT_BOGUS])
        return COMPARE(b->verdicts[VERDICT_BOGUS], a->verdicts[VERDICT_BOGUS]);
    if (zone_responses(a) != zone_responses(b))
        return COMPARE(zone_responses(b), zone_responses(a));
    return name_compare(a->name, b->name);
}

const struct zone_summary *const *zone_ranking(const struct summary *summary, struct arena *arena)
{
    const size_t size = sizeof(const struct zone_summary *);
    const struct zone_summary **zones = arena_zeroed(arena, summary->zone_count, size);
    for (size_t i = 0; i < summary->zone_count; i++)
        zones[i] = &summary->zones[i];
    qsort(zones, summary->zone_count, size, compare_zones);
    return zones;
}
