#include "analyze/incident/blame.h"

#include <stdlib.h>

#include "analyze/incident/peers.h"
#include "analyze/summary/tally.h"
#include "base/hash.h"
#include "decode/name.h"

enum {
    CLOCK_ZONES_MIN = 3, /* two zones may well have one operator */
    /* Validity periods differ, so one wrong clock makes zones miss their dates by this much more
     * or less than each other, in seconds. */
    CLOCK_SPREAD = 60 * 86400,
};

/* One call of blame_assign. */
struct blaming {
    const struct summary_tables *tables;
    enum blame *blames;
    struct arena *arena;
};

/* Symptoms that have a zone or a node in common. */
struct run {
    const struct symptom **items;
    size_t count;
};

bool blame_is_unreachable(enum finding_code code)
{
    return finding_family(code) == FINDING_UPSTREAM_TIMEOUT;
}

bool blame_is_vague(enum finding_code code)
{
    return code == FINDING_UPSTREAM_TIMEOUT || code == FINDING_UPSTREAM_ERROR ||
           code == FINDING_TCP_FALLBACK_FAILED;
}

const char blame_hint_on_good_data[] =
    "The resolver's operator should check its clock and its trust anchors, and read its log.";

const char *blame_hint(enum finding_code code, const struct node *node)
{
    const struct finding_kind *kind = finding_kind(code);
    return node->recursive && kind->resolver_hint != NULL ? kind->resolver_hint : kind->hint;
}

enum finding_code blame_code(enum blame blame)
{
    if (blame == BLAME_NODE)
        return FINDING_SERVERS_DISAGREE;
    return blame == BLAME_CLOCK ? FINDING_CLOCK_SUSPECT : FINDING_SIGNATURES_STRIPPED;
}

const uint8_t *blame_zone(const struct summary_tables *tables, const struct symptom *symptom)
{
    if (symptom->code == FINDING_SIGNATURES_STRIPPED)
        return tables_signed_zone(tables, symptom->zone, false);
    return symptom->code != FINDING_UPSTREAM_UNEXPLAINED ? symptom->zone : NULL;
}

static enum blame *blame_of(const struct blaming *blaming, const struct symptom *symptom)
{
    return &blaming->blames[symptom->id - 1];
}

static int by_zone(const void *a, const void *b)
{
    return zone_compare((*(const struct symptom *const *)a)->zone,
                        (*(const struct symptom *const *)b)->zone);
}

static int by_node(const void *a, const void *b)
{
    return node_compare(&(*(const struct symptom *const *)a)->node,
                        &(*(const struct symptom *const *)b)->node);
}

static int by_shift(const void *a, const void *b)
{
    return COMPARE((*(const struct symptom *const *)a)->shift,
                   (*(const struct symptom *const *)b)->shift);
}

typedef int symptom_order(const void *a, const void *b);
typedef bool symptom_test(const struct blaming *blaming, const struct symptom *symptom);

static struct run select_sorted(const struct blaming *blaming, symptom_test *test,
                                symptom_order *order)
{
    const struct summary_tables *tables = blaming->tables;
    struct run run = {(const struct symptom **)arena_zeroed(blaming->arena, tables->symptom_count,
                                                            sizeof(struct symptom *)),
                      0};
    for (size_t i = 0; i < tables->symptom_count; i++) {
        if (test(blaming, tables->symptoms[i]))
            run.items[run.count++] = tables->symptoms[i];
    }
    qsort((void *)run.items, run.count, sizeof(struct symptom *), order);
    return run;
}

/* Takes off the first symptom of `rest`, and those that are equal to it in `order`. */
static struct run take_equal(struct run *rest, symptom_order *order)
{
    struct run run = {rest->items, 1};
    while (run.count < rest->count &&
           order((const void *)run.items, (const void *)(run.items + run.count)) == 0)
        run.count++;
    rest->items += run.count;
    rest->count -= run.count;
    return run;
}

/* The clock. */

static bool is_date_fault(enum finding_code code)
{
    return finding_kind(code)->dating == DATING_MISSED;
}

/* A wrong clock cannot explain a signature that expired during the capture, since the same clock
 * found it valid before; nor one that another server has in date. */
static bool may_be_clock(const struct blaming *blaming, const struct symptom *symptom)
{
    const timestamp elapsed = symptom->impact.responses.last - blaming->tables->totals.first;
    return is_date_fault(symptom->code) && symptom->zone != NULL && !symptom->good_elsewhere &&
           (symptom->shift > 0 || -symptom->shift > elapsed / SECOND + 1);
}

static bool is_alike(const struct symptom *symptom, const struct symptom *typical)
{
    return (symptom->shift < 0) == (typical->shift < 0) &&
           llabs(symptom->shift - typical->shift) <= CLOCK_SPREAD;
}

static bool is_same(const void *item, const void *key)
{
    return item == key;
}

static bool set_has(const struct map *set, const void *item)
{
    return map_find(set, hash_number((uintptr_t)item, 0), is_same, item) != NULL;
}

/* Whether the zone's signatures are in date. Dates are checked even if the key was not seen, so
 * unchecked signatures count, as long as none failed. */
static bool keeps_its_dates(const struct zone_summary *zone, const struct map *failing)
{
    if (zone == NULL || set_has(failing, zone))
        return false;
    bool unchecked = false;
    bool failed = false;
    for (size_t i = 0; i < zone->key_count; i++) {
        if (zone->keys[i].passed.count > 0)
            return true;
        unchecked |= zone->keys[i].unchecked.count > 0;
        failed |= zone->keys[i].failed.count > 0;
    }
    return unchecked && !failed;
}

/* Zones that fail below a sound parent are more likely to share a signer than a clock. */
static bool has_sound_ancestor(const struct summary_tables *tables, const struct zone_summary *zone,
                               const struct map *failing)
{
    for (const uint8_t *name = name_parent(zone->name); name != NULL; name = name_parent(name)) {
        if (keeps_its_dates(tables_find_zone(tables, name), failing))
            return true;
    }
    return false;
}

/* The root is hardly ever late, so with it one more zone is enough, unless more zones keep their
 * dates than miss them. Without it, CLOCK_ZONES_MIN zones with no sound zone above them must
 * outnumber the sound ones; one fewer will do if no zone is sound and a top-level zone fails. */
static bool clock_is_suspect(const struct summary_tables *tables, const struct map *failing)
{
    size_t sound = 0;
    size_t cursor = 0;
    for (const struct zone_summary *zone; (zone = map_next(&tables->zones, &cursor)) != NULL;)
        sound += keeps_its_dates(zone, failing);
    if (set_has(failing, tables_find_zone(tables, name_root)))
        return failing->count >= MAX_OF(sound, 2);

    size_t suspects = 0;
    size_t needed = CLOCK_ZONES_MIN;
    cursor = 0;
    for (const struct zone_summary *zone; (zone = map_next(failing, &cursor)) != NULL;) {
        suspects += !has_sound_ancestor(tables, zone, failing);
        if (sound == 0 && name_labels(zone->name) == 1)
            needed = CLOCK_ZONES_MIN - 1;
    }
    return suspects >= needed && suspects > sound;
}

/* Warnings that rest on the date mean nothing under a wrong clock, so they are dropped. */
static void blame_clock_for(const struct blaming *blaming, const struct symptom *symptom,
                            const struct symptom *typical)
{
    const bool rests_on_dates = finding_kind(symptom->code)->dating == DATING_NEAR;
    const bool alike = symptom->shift != 0 && (is_alike(symptom, typical) || !symptom->zone);
    if (alike && is_date_fault(symptom->code))
        *blame_of(blaming, symptom) = BLAME_CLOCK;
    else if (alike || rests_on_dates)
        *blame_of(blaming, symptom) = BLAME_NOBODY;
}

/* The median shift stands for the clock's error, so that one zone that is really late does not hide
 * it. */
static void blame_clock(const struct blaming *blaming)
{
    const struct run run = select_sorted(blaming, may_be_clock, by_shift);
    if (run.count < 2)
        return;
    const struct symptom *typical = run.items[run.count / 2];
    struct map failing = {0};
    for (size_t i = 0; i < run.count; i++) {
        struct zone_summary *zone = tables_find_zone(blaming->tables, run.items[i]->zone);
        if (zone != NULL && is_alike(run.items[i], typical) && !set_has(&failing, zone))
            map_insert(&failing, hash_number((uintptr_t)zone, 0), zone);
    }
    if (clock_is_suspect(blaming->tables, &failing)) {
        for (size_t i = 0; i < blaming->tables->symptom_count; i++)
            blame_clock_for(blaming, blaming->tables->symptoms[i], typical);
    }
    map_free(&failing);
}

/* Forwarders. */

/* Whether one of the zone's own servers failed at about that time: then the forwarder only passed
 * on what it was given. */
static bool fails_at_its_source(const struct zone_summary *zone, const struct symptom *symptom)
{
    for (size_t i = 0; zone != NULL && i < zone->server_count; i++) {
        if (!zone->servers[i].node.recursive &&
            tally_meets(&zone->servers[i].failed, &symptom->impact.responses, PEER_SLACK))
            return true;
    }
    return false;
}

static bool is_unsigned_at_forwarder(const struct blaming *blaming, const struct symptom *symptom)
{
    if (finding_family(symptom->code) != FINDING_RRSIG_MISSING || !symptom->node.recursive)
        return false;
    const uint8_t *zone = blame_zone(blaming->tables, symptom);
    return zone != NULL && !fails_at_its_source(tables_find_zone(blaming->tables, zone), symptom);
}

/* A forwarder that answered DO queries without signatures. */
struct suspect {
    const struct node *node;
    struct tally unsigned_answers;
    bool proven; /* one of them is known to be of signed data */
    bool cleared;
};

/* One zone without signatures may be that zone's own fault, unless it is the root. */
static bool spans_zones(const struct summary_tables *tables, const struct run *run)
{
    const uint8_t *first = blame_zone(tables, run->items[0]);
    for (size_t i = 1; i < run->count; i++) {
        if (!name_equal(blame_zone(tables, run->items[i]), first))
            return true;
    }
    return name_labels(first) == 0;
}

static int find_suspect(const void *node, const void *suspect)
{
    return node_compare(node, ((const struct suspect *)suspect)->node);
}

static struct suspect *suspect_for(const struct node *node, struct suspect *suspects, size_t count)
{
    return node->recursive ? bsearch(node, suspects, count, sizeof *suspects, find_suspect) : NULL;
}

/* A forwarder that passed signatures on between its unsigned answers does not strip them. If none
 * of those answers is known to be of signed data, any signature from it clears it: the names more
 * likely lie below unsigned delegations that were not captured. */
static void clear_suspects(const struct summary_tables *tables, struct suspect *suspects,
                           size_t count)
{
    size_t cursor = 0;
    for (const struct zone_summary *zone; (zone = map_next(&tables->zones, &cursor)) != NULL;) {
        for (size_t i = 0; i < zone->server_count; i++) {
            struct suspect *suspect = suspect_for(&zone->servers[i].node, suspects, count);
            const struct tally *passed = &zone->servers[i].passed;
            if (suspect != NULL &&
                (suspect->proven ? tally_is_amid(passed, &suspect->unsigned_answers)
                                 : passed->count > 0))
                suspect->cleared = true;
        }
    }
}

static void blame_forwarders(const struct blaming *blaming)
{
    struct run rest = select_sorted(blaming, is_unsigned_at_forwarder, by_node);
    struct suspect *suspects = arena_zeroed(blaming->arena, rest.count, sizeof *suspects);
    size_t count = 0;
    while (rest.count > 0) {
        const struct run run = take_equal(&rest, by_node);
        if (!spans_zones(blaming->tables, &run))
            continue;
        suspects[count].node = &run.items[0]->node;
        for (size_t i = 0; i < run.count; i++) {
            const struct symptom *symptom = run.items[i];
            tally_merge(&suspects[count].unsigned_answers, &symptom->impact.responses);
            suspects[count].proven |=
                symptom->severity == SEVERITY_ERROR || symptom->good_elsewhere;
        }
        count++;
    }
    if (count == 0)
        return;
    clear_suspects(blaming->tables, suspects, count);
    for (size_t i = 0; i < blaming->tables->symptom_count; i++) {
        const struct symptom *symptom = blaming->tables->symptoms[i];
        const struct suspect *suspect = suspect_for(&symptom->node, suspects, count);
        if (suspect == NULL || suspect->cleared)
            continue;
        if (is_unsigned_at_forwarder(blaming, symptom))
            blaming->blames[i] = BLAME_FORWARDER;
        else if (symptom->code == FINDING_AD_ON_BOGUS || symptom->code == FINDING_BOGUS_PASSED_ON)
            blaming->blames[i] = BLAME_NOBODY;
    }
}

/* Single servers. */

/* An alias loop shows at whichever server closes it, though the others have their part in it. */
static bool is_fault_of_data(const struct blaming *blaming, const struct symptom *symptom)
{
    const enum blame blame = *blame_of(blaming, symptom);
    return symptom->zone != NULL && !blame_is_unreachable(symptom->code) &&
           symptom->code != FINDING_ALIAS_LOOP &&
           (blame == BLAME_FORWARDER ||
            (blame == BLAME_ZONE && symptom->severity == SEVERITY_ERROR));
}

const enum blame *blame_assign(const struct summary_tables *tables, struct arena *arena)
{
    const struct blaming blaming = {
        tables, arena_zeroed(arena, tables->symptom_count, sizeof(enum blame)), arena};
    /* An unsigned answer with no error counts only if blame_forwarders finds a pattern. */
    for (size_t i = 0; i < tables->symptom_count; i++) {
        if (tables->symptoms[i]->code == FINDING_SIGNATURES_STRIPPED)
            blaming.blames[i] = BLAME_NOBODY;
    }
    blame_clock(&blaming);
    blame_forwarders(&blaming);
    struct run rest = select_sorted(&blaming, is_fault_of_data, by_zone);
    while (rest.count > 0) {
        const struct run run = take_equal(&rest, by_zone);
        peers_assign_blame(tables_find_zone(tables, run.items[0]->zone), run.items, run.count,
                           blaming.blames);
    }
    return blaming.blames;
}
