/* The symptoms of summary_tables.h. A symptom's row never moves. Once its symptom is dropped, the
 * row is vacant until a new one takes it, and its id with it. */
#include "analyze/summary/summary_tables.h"
#include "analyze/summary/tally.h"
#include "base/hash.h"
#include "decode/name.h"

_Static_assert(3 * (TABLES_SYMPTOMS_MAX + TABLES_SLACK + FINDING_CODE_COUNT) < SYMPTOM_ERA_FLAG,
               "ids have 15 bits");

static uint64_t symptom_hash(const struct symptom_key *key)
{
    uint64_t hash = hash_number(key->code, key->zone ? name_hash(key->zone) : 0);
    if (node_is_known(key->node)) {
        hash = hash_bytes(&key->node->address, sizeof key->node->address, hash);
        hash = hash_bytes(key->node->nsid, strlen(key->node->nsid), hash);
    }
    return hash;
}

static bool symptom_matches(const void *item, const void *wanted)
{
    const struct symptom *symptom = item;
    const struct symptom_key *key = wanted;
    const bool same_zone = symptom->zone && key->zone ? name_equal(symptom->zone, key->zone)
                                                      : symptom->zone == key->zone;
    return symptom->code == key->code && symptom->severity == key->severity && same_zone &&
           node_equal(&symptom->node, key->node);
}

static struct symptom *find_symptom(const struct summary_tables *tables,
                                    const struct symptom_key *key)
{
    return map_find(&tables->symptom_index, symptom_hash(key), symptom_matches, key);
}

static struct symptom_key key_of(const struct symptom *symptom)
{
    return (struct symptom_key){symptom->code, symptom->severity, symptom->zone, &symptom->node};
}

static struct symptom *take_row(struct summary_tables *tables)
{
    for (; tables->first_vacancy < tables->symptom_count; tables->first_vacancy++) {
        if (tables->symptoms[tables->first_vacancy]->is_vacant)
            return tables->symptoms[tables->first_vacancy];
    }
    struct symptom *symptom = arena_alloc(&tables->row_arena, sizeof *symptom);
    tables->symptoms =
        (struct symptom **)arena_extend(&tables->row_arena, (void *)tables->symptoms,
                                        tables->symptom_count, sizeof(struct symptom *));
    tables->symptoms[tables->symptom_count++] = symptom;
    symptom->id = (uint16_t)tables->symptom_count;
    return symptom;
}

static void fill_row(struct summary_tables *tables, struct symptom *row,
                     const struct symptom_key *key)
{
    *row = (struct symptom){.code = key->code,
                            .severity = key->severity,
                            .zone = key->zone ? name_copy_lower(&tables->arena, key->zone) : NULL,
                            .node = node_copy(key->node, &tables->arena),
                            .example = {.message = "", .question = ""},
                            .id = row->id,
                            .era = tables->era};
}

static struct symptom *add_symptom(struct summary_tables *tables, const struct symptom_key *key)
{
    struct symptom *symptom = take_row(tables);
    fill_row(tables, symptom, key);
    map_insert(&tables->symptom_index, symptom_hash(key), symptom);
    return symptom;
}

static bool is_rest(const struct symptom_key *key)
{
    return key->zone == NULL && node_equal(key->node, &node_none);
}

/* It takes the counts of its code that have no row of their own, and is never dropped. */
static struct symptom *rest_of(struct summary_tables *tables, const struct symptom_key *key)
{
    const struct symptom_key rest = {key->code, key->severity, NULL, &node_none};
    struct symptom *symptom = find_symptom(tables, &rest);
    return symptom != NULL ? symptom : add_symptom(tables, &rest);
}

struct symptom *tables_symptom(struct summary_tables *tables, const struct symptom_key *key)
{
    struct symptom *symptom = find_symptom(tables, key);
    if (symptom != NULL)
        return symptom;
    struct roster *roster = &tables->symptom_rosters[key->severity];
    if (is_rest(key) || roster->count == TABLES_SYMPTOMS_MAX + TABLES_SLACK) {
        tables->totals.dropped_symptoms += !is_rest(key);
        return rest_of(tables, key);
    }
    symptom = add_symptom(tables, key);
    roster_add(roster, symptom);
    tables->is_crowded |= roster->count > TABLES_SYMPTOMS_MAX;
    return symptom;
}

static uint64_t weigh_symptom(void *tables, const void *symptom)
{
    (void)tables;
    return ((const struct symptom *)symptom)->impact.responses.count;
}

static void drop_symptom(void *context, void *row)
{
    struct summary_tables *tables = context;
    struct symptom *symptom = row;
    const struct symptom_key key = key_of(symptom);
    if (symptom->impact.responses.count > 0)
        symptom_merge(rest_of(tables, &key), symptom, 0, &tables->arena);
    map_remove(&tables->symptom_index, symptom_hash(&key), symptom);
    fill_row(tables, symptom, &(struct symptom_key){.severity = SEVERITY_INFO, .node = &node_none});
    symptom->is_vacant = true;
    tables->totals.dropped_symptoms++;
    tables->stale_symptoms++;
}

/* An arena frees all or nothing, so what stays moves to a new one. */
static void move_contents(struct summary_tables *tables)
{
    struct arena arena = {0};
    for (size_t i = 0; i < tables->symptom_count; i++)
        *tables->symptoms[i] = symptom_copy(tables->symptoms[i], &arena);
    arena_free(&tables->arena);
    tables->arena = arena;
    tables->stale_symptoms = 0;
}

bool tables_tidy_symptoms(struct summary_tables *tables)
{
    /* So that no row is taken again before its holders have seen that it is vacant. */
    tables->first_vacancy = SIZE_MAX;
    const uint64_t dropped = tables->totals.dropped_symptoms;
    for (size_t i = 0; i < COUNT_OF(tables->symptom_rosters); i++) {
        if (tables->symptom_rosters[i].count > TABLES_SYMPTOMS_MAX)
            roster_thin(&tables->symptom_rosters[i], weigh_symptom, drop_symptom, tables);
    }
    tables->first_vacancy = 0;
    if (tables->totals.dropped_symptoms == dropped)
        return false;
    if (tables->era < SYMPTOM_ERA_FLAG - 1)
        tables->era++;
    if (tables->stale_symptoms >= TABLES_SYMPTOMS_MAX)
        move_contents(tables);
    return true;
}
