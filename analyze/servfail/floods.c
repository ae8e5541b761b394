#include "analyze/servfail/floods.h"

/* Half of the bits are set by about 350 names. Real clients ask for the same few names again and
 * again, but in a flood each name comes about once, or upstream as often as it is retried. */
enum {
    BITS_MIN = FLOOD_BITS / 2,
    CLIENT_LOOKUPS_MAX = 4 * BITS_MIN,
    UPSTREAM_LOOKUPS_MAX = 16 * BITS_MIN,
};

#define FLOOD_WINDOW (10 * SECOND)

/* Returns whether the names so far make a flood. */
static bool add_name(struct flood *flood, const struct lookup *lookup)
{
    const uint64_t name = lookup->attempt.name;
    uint64_t *word = &flood->bits[name % FLOOD_BITS / 64];
    const uint64_t bit = UINT64_C(1) << name % 64;
    flood->bits_set += !(*word & bit);
    *word |= bit;
    flood->lookups++;
    return flood->bits_set >= BITS_MIN &&
           flood->lookups <=
               (lookup->attempt.recursion_desired ? CLIENT_LOOKUPS_MAX : UPSTREAM_LOOKUPS_MAX);
}

void floods_note_failure(const struct failure_context *context, const struct lookup *lookup,
                         const uint8_t *zone)
{
    if (zone == NULL || !name_is_below(lookup->name, zone))
        zone = name_parent(lookup->name);
    if (zone == NULL || name_labels(zone) < 2)
        return;
    struct flood *flood = recent_put(&context->history->health.floods, name_key(zone));
    if ((flood->symptom != NULL ? flood->last : flood->start) + FLOOD_WINDOW < lookup->now)
        *flood = (struct flood){.row = flood->row, .start = lookup->now};
    flood->last = lookup->now;
    if (flood->symptom != NULL) {
        charge_lookup(context, flood->symptom, lookup, NULL);
        return;
    }
    if (!add_name(flood, lookup))
        return;
    const struct finding *finding = finding_raise(
        on_lookup(lookup, zone, NULL), FINDING_NAME_FLOOD,
        "hundreds of names under %s fail within seconds, and few are asked for twice, as in a "
        "random-subdomain attack; %s is one",
        name_string(lookup->arena, zone), name_string(lookup->arena, lookup->name));
    flood->symptom = charge_symptom(context, finding, false);
    charge_lookup(context, flood->symptom, lookup, finding);
    charge_earlier(flood->symptom, lookup, flood->lookups - 1, flood->start, FRAME_NONE);
    flood->symptom->impact.servfails += lookup->reply != NULL ? flood->lookups - 1 : 0;
}
