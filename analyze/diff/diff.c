#include "analyze/diff/diff.h"

#include <stdlib.h>

#include "analyze/history/reply.h"
#include "base/sentence.h"

/* What a fact is about, and so how it is named and which zone it belongs to. */
enum scope {
    OF_ZONE,
    OF_RRSET,
    OF_QUESTION,
    OF_SERVER,
    OF_CAPTURE,
};

/* A fact that varies by nature, as a CDN's answers do, differs only if the captures share no value.
 * Any other differs if the bad capture has a value that the good one never shows. */
static const struct {
    const char *kind;
    const char *subject;
    enum scope scope;
    bool varies;
} rows[FACT_KIND_COUNT] = {
    [FACT_DS] = {"ds", "the DS of", OF_ZONE, false},
    [FACT_KEYS] = {"keys", "the keys of", OF_ZONE, false},
    [FACT_KEY_SET_SIGNER] = {"signing-key", "the key that signs the key set of", OF_ZONE, true},
    [FACT_SIGNER] = {"signing-key", "the key that signs the data of", OF_ZONE, true},
    [FACT_PARENT_NS] = {"servers", "the parent's NS set for", OF_ZONE, false},
    [FACT_CHILD_NS] = {"servers", "the NS set of", OF_ZONE, false},
    [FACT_GLUE] = {"servers", "the glue for", OF_RRSET, true},
    [FACT_SERVER] = {"servers", "the server", OF_SERVER, true},
    [FACT_RESOLVER] = {"servers", "the resolver that is asked", OF_CAPTURE, true},
    [FACT_SERVER_EDNS] = {"edns", "EDNS in the replies of", OF_SERVER, true},
    [FACT_QUERY_EDNS] = {"edns", "EDNS in the query for", OF_QUESTION, true},
    [FACT_SIGNATURES] = {"signatures", "the signatures for", OF_QUESTION, false},
    [FACT_SIZE] = {"size", "the size of the reply for", OF_QUESTION, false},
    [FACT_VERDICT] = {"verdict", "the verdict for", OF_QUESTION, false},
    [FACT_RCODE] = {"rcode", "the rcode for", OF_QUESTION, false},
    [FACT_ANSWER] = {"answer", "the answer for", OF_QUESTION, true},
};

/* How near a difference is to what went wrong. */
enum tier {
    TIER_FAULT,   /* an incident that only the bad capture has */
    TIER_FAILING, /* in a zone where a lookup got worse */
    TIER_ABOVE,   /* in a zone above one, or in no zone */
    TIER_ASIDE,
};

struct entry {
    struct difference difference;
    enum tier tier;
    uint32_t order; /* within the tier */
};

struct comparison {
    struct diff_side good;
    struct diff_side bad;
    struct arena *arena;
    struct entry *entries;
    size_t count;
    struct facts failing; /* only its zones: those where a lookup got worse */
    struct facts above;   /* likewise: those, and all names above them */
    uint64_t questions;
};

static void add_entry(struct comparison *comparison, struct entry entry)
{
    comparison->entries =
        arena_extend(comparison->arena, comparison->entries, comparison->count, sizeof entry);
    comparison->entries[comparison->count++] = entry;
}

static void note_failing(struct comparison *comparison, const uint8_t *zone)
{
    facts_add_zone(&comparison->failing, zone);
    for (; zone != NULL; zone = name_parent(zone))
        facts_add_zone(&comparison->above, zone);
}

static const uint8_t *deeper(const uint8_t *a, const uint8_t *b)
{
    return a == NULL || (b != NULL && name_labels(b) > name_labels(a)) ? b : a;
}

static const uint8_t *zone_of(const struct comparison *comparison, const struct fact *good,
                              const struct fact *bad)
{
    const uint8_t *name = bad->key.name;
    const enum scope scope = rows[bad->key.kind].scope;
    if (scope == OF_SERVER || scope == OF_CAPTURE)
        return deeper(bad->zone, good->zone);
    const uint8_t *zone = deeper(facts_zone_of(comparison->good.facts, name),
                                 facts_zone_of(comparison->bad.facts, name));
    return scope == OF_ZONE || zone == NULL ? name : zone;
}

static const char *subject_of(struct arena *arena, const struct fact_key *key)
{
    const enum scope scope = rows[key->kind].scope;
    struct text subject = {0};
    text_put(&subject, rows[key->kind].subject);
    text_put(&subject, scope != OF_CAPTURE ? " " : "");
    if (scope == OF_ZONE)
        name_print(&subject, key->name);
    else if (scope == OF_SERVER)
        address_print(&subject, &key->server);
    else if (scope != OF_CAPTURE)
        text_put(&subject, question_string(arena, key->name, key->type));
    if (scope == OF_QUESTION)
        text_put(&subject, key->recursive ? ", at the resolver" : ", at the zone's servers");
    return arena_finish_text(arena, &subject);
}

/* NULL if the fact does not differ. */
static const struct fact_value *new_value(const struct fact *good, const struct fact *bad)
{
    const struct fact_value *found = NULL;
    for (size_t i = bad->value_count; i-- > 0 && !good->overflowed;) {
        if (!fact_has_value(good, bad->values[i].hash))
            found = &bad->values[i];
        else if (rows[bad->key.kind].varies)
            return NULL;
    }
    return found;
}

static void compare_fact(struct comparison *comparison, const struct fact *bad)
{
    const struct fact *good = facts_find(comparison->good.facts, &bad->key);
    if (good == NULL || good->value_count == 0 || bad->value_count == 0)
        return;
    const enum fact_kind kind = bad->key.kind;
    comparison->questions += kind == FACT_RCODE;
    const struct fact_value *value = new_value(good, bad);
    if (value == NULL)
        return;
    const struct fact_value *usual = &good->values[good->value_count - 1];
    const struct difference difference = {.kind = rows[kind].kind,
                                          .zone = zone_of(comparison, good, bad),
                                          .subject = subject_of(comparison->arena, &bad->key),
                                          .good = usual->text,
                                          .bad = value->text,
                                          .good_frame = usual->frame,
                                          .bad_frame = value->frame};
    add_entry(comparison, (struct entry){difference, TIER_ASIDE, kind * 2U + bad->key.recursive});
    if ((kind == FACT_VERDICT && strcmp(value->text, verdict_name(VERDICT_SECURE)) != 0) ||
        (kind == FACT_RCODE && strcmp(value->text, "NOERROR") != 0))
        note_failing(comparison, difference.zone);
}

static int compare_zones(const uint8_t *a, const uint8_t *b)
{
    return a != NULL && b != NULL ? name_compare(a, b) : COMPARE(a == NULL, b == NULL);
}

static bool has_incident(const struct summary *summary, const struct incident *incident)
{
    for (size_t i = 0; i < summary->incident_count; i++) {
        if (summary->incidents[i].code == incident->code &&
            compare_zones(summary->incidents[i].zone, incident->zone) == 0)
            return true;
    }
    return false;
}

/* Where the good capture has the question that first showed the fault, or else the zone's data. */
static frame_id counterpart(const struct comparison *comparison, const struct incident *incident)
{
    const frame_id frame = incident->impact.frames[0];
    frame_id found = FRAME_NONE;
    bool exact = false;
    for (size_t i = 0; i < comparison->count; i++) {
        const struct difference *other = &comparison->entries[i].difference;
        const bool same = other->bad_frame == frame;
        const bool fits = same || (!exact && compare_zones(other->zone, incident->zone) == 0);
        if (fits && other->good_frame != FRAME_NONE &&
            (found == FRAME_NONE || (same && !exact) || other->good_frame < found))
            found = other->good_frame;
        exact |= same && other->good_frame != FRAME_NONE;
    }
    return found;
}

static void compare_incidents(struct comparison *comparison)
{
    const struct summary *summary = comparison->bad.summary;
    for (size_t i = 0; i < summary->incident_count; i++) {
        const struct incident *incident = &summary->incidents[i];
        if (has_incident(comparison->good.summary, incident))
            continue;
        const struct difference difference = {
            .kind = "fault",
            .zone = incident->zone,
            .subject = finding_kind(incident->code)->code,
            .good = "no such fault",
            .bad = sentence_string(comparison->arena, incident->message,
                                   &(struct wording){.input_count = 1}),
            .good_frame = counterpart(comparison, incident),
            .bad_frame = incident->impact.frames[0]};
        add_entry(comparison, (struct entry){difference, TIER_FAULT, (uint32_t)i});
        if (incident->zone != NULL)
            note_failing(comparison, incident->zone);
    }
}

static bool is_listed(const struct facts *set, const uint8_t *zone)
{
    const uint8_t *closest = facts_zone_of(set, zone);
    return closest != NULL && name_equal(closest, zone);
}

static void place_in_tiers(struct comparison *comparison)
{
    for (size_t i = 0; i < comparison->count; i++) {
        struct entry *entry = &comparison->entries[i];
        const uint8_t *zone = entry->difference.zone;
        if (entry->tier == TIER_FAULT)
            continue;
        if (zone != NULL && is_listed(&comparison->failing, zone))
            entry->tier = TIER_FAILING;
        else if (zone == NULL || is_listed(&comparison->above, zone))
            entry->tier = TIER_ABOVE;
    }
}

/* A change of keys or servers near a failure may be its cause, so it precedes every mere effect. */
static uint32_t rank_of(const struct entry *entry)
{
    const bool is_effect = entry->tier != TIER_FAULT && entry->order >= FACT_VERDICT * 2U;
    if (entry->tier == TIER_ASIDE)
        return 3U * TIER_ASIDE;
    return is_effect ? TIER_ASIDE + entry->tier : entry->tier;
}

/* 0 for those that fold into one. */
static int compare_changes(const struct entry *a, const struct entry *b)
{
    int order = COMPARE(rank_of(a), rank_of(b));
    order = order != 0 ? order : COMPARE(a->order, b->order);
    order = order != 0 ? order : compare_zones(a->difference.zone, b->difference.zone);
    order = order != 0 ? order : strcmp(a->difference.bad, b->difference.bad);
    return order != 0 ? order : strcmp(a->difference.good, b->difference.good);
}

static int compare_entries(const void *left, const void *right)
{
    const struct entry *a = left;
    const struct entry *b = right;
    int order = compare_changes(a, b);
    order = order != 0 ? order : COMPARE(a->difference.bad_frame, b->difference.bad_frame);
    return order != 0 ? order : strcmp(a->difference.subject, b->difference.subject);
}

static struct diff fold_alike(const struct comparison *comparison)
{
    const struct entry *entries = comparison->entries;
    struct difference *folded = arena_zeroed(comparison->arena, comparison->count, sizeof *folded);
    size_t count = 0;
    for (size_t i = 0; i < comparison->count; i++) {
        if (i > 0 && compare_changes(&entries[i - 1], &entries[i]) == 0)
            folded[count - 1].alike++;
        else
            folded[count++] = entries[i].difference;
    }
    return (struct diff){folded, count, comparison->questions};
}

struct diff diff_compare(struct diff_side good, struct diff_side bad, struct arena *arena)
{
    struct comparison comparison = {.good = good, .bad = bad, .arena = arena};
    size_t cursor = 0;
    for (const struct fact *fact; (fact = map_next(&bad.facts->table, &cursor)) != NULL;)
        compare_fact(&comparison, fact);
    compare_incidents(&comparison);
    place_in_tiers(&comparison);
    if (comparison.count > 0)
        qsort(comparison.entries, comparison.count, sizeof *comparison.entries, compare_entries);
    facts_free(&comparison.failing);
    facts_free(&comparison.above);
    return fold_alike(&comparison);
}
