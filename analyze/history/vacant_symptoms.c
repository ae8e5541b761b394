/* A dropped symptom's row will be taken by another, so nothing may point to it any longer. If its
 * fault goes on, the next failure makes a new symptom. */
#include "analyze/history/history.h"
#include "analyze/summary/summary.h"

static bool is_vacant(const struct symptom *symptom)
{
    return symptom != NULL && symptom->is_vacant;
}

/* A failure is told by its symptom, and is of no use without it. */
static bool keeps_failure(void *row)
{
    struct failed_exchange *failure = row;
    if (is_vacant(failure->warning))
        failure->warning = NULL;
    return !is_vacant(failure->symptom);
}

static bool keeps_zone(void *row)
{
    struct zone_health *zone = row;
    for (size_t i = 0; i < zone->server_count; i++) {
        if (is_vacant(zone->servers[i].symptom))
            zone->servers[i].symptom = NULL;
    }
    return true;
}

static bool keeps_uplink(void *row)
{
    return !is_vacant(((struct uplink *)row)->symptom);
}

static bool keeps_flood(void *row)
{
    return !is_vacant(((struct flood *)row)->symptom);
}

static void sift(struct recent_table *table, bool (*keeps)(void *row))
{
    for (struct recent_row *row = recent_oldest(table), *next; row != NULL; row = next) {
        next = recent_row(table, row->newer);
        if (!keeps(row))
            recent_remove(table, row);
    }
}

void history_forget_vacant(struct history *history)
{
    for (size_t i = 0; i < FAILURE_TABLES; i++)
        sift(&history->failures.tables[i], keeps_failure);
    sift(&history->health.zones, keeps_zone);
    sift(&history->health.uplinks, keeps_uplink);
    sift(&history->health.floods, keeps_flood);
}
