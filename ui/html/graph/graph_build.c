/* Sorts the rows of a proof into zones, and their nodes into ranks. */
#include "decode/dnssec.h"
#include "decode/name.h"
#include "ui/html/graph/graph_builder.h"

static bool is_anchor(const struct graph_link *link)
{
    return link->row->kind == LINK_ANCHOR || link->row->kind == LINK_NEGATIVE_ANCHOR;
}

static bool is_denial(const struct graph_link *link)
{
    const enum link_kind kind = link->row->kind;
    return kind == LINK_DENIAL || kind == LINK_NO_DS || kind == LINK_NO_CUT;
}

static bool is_in_zone_of(const struct graph_link *link, const struct graph_link *owner)
{
    const uint8_t *zone = link->row->zone;
    return zone == NULL ? owner->row->zone == NULL || link->parent->row->status != LINK_ENDS_TRUST
                        : owner->row->zone != NULL && name_equal(zone, owner->row->zone);
}

bool graph_is_support(const struct graph_link *link)
{
    return link->parent != NULL && is_denial(link->parent) && link->row->kind == LINK_RRSET &&
           link->owner == link->parent->owner && link->row->keys.signers.count > 0;
}

static void find_parents_and_zones(struct graph_builder *builder)
{
    for (struct graph_link *link = builder->links; link < builder->links + builder->count; link++) {
        for (struct graph_link *above = link; above > builder->links && link->parent == NULL;) {
            if ((--above)->row->depth < link->row->depth)
                link->parent = above;
        }
        struct graph_link *owner = link->parent != NULL ? link->parent->owner : NULL;
        if (!is_anchor(link))
            link->owner =
                link->row->kind != LINK_KEYS && owner != NULL && is_in_zone_of(link, owner) ? owner
                                                                                            : link;
    }
}

static bool mentions(const struct key_mentions *list, const struct key_mention *key)
{
    for (size_t i = 0; i < list->count; i++) {
        if (key_mentions_agree(&list->items[i], key))
            return true;
    }
    return false;
}

static void add_key(struct graph_builder *builder, struct graph_link *link,
                    const struct key_mention *key)
{
    graph_add_member(builder, link, (key->flags & KEY_FLAG_SEP) != 0 ? NODE_KSK : NODE_ZSK, key);
}

/* For each of these keys that the set should have and lacks. */
static void add_ghosts(struct graph_builder *builder, struct graph_link *link,
                       const struct key_mentions *named)
{
    const struct link_keys *keys = &link->row->keys;
    for (size_t i = 0; keys->members.count > 0 && keys->omitted == 0 && i < named->count; i++) {
        const struct key_mention key = {.tag = named->items[i].tag,
                                        .algorithm = named->items[i].algorithm};
        if (!mentions(&keys->members, &key) && graph_find_member(link, &key) == NULL)
            graph_add_member(builder, link, NODE_GHOST, &key);
    }
}

static bool is_entry_key(const struct graph_link *link, const struct key_mention *key)
{
    return (key->flags & KEY_FLAG_SEP) != 0 || mentions(&link->row->keys.signers, key) ||
           (link->parent != NULL && link->parent->row->kind == LINK_DS &&
            mentions(&link->parent->row->keys.members, key));
}

static bool signs_data(const struct graph_builder *builder, const struct graph_link *owner,
                       const struct key_mention *key)
{
    for (const struct graph_link *link = owner + 1; link < builder->links + builder->count;
         link++) {
        if (link->owner == owner && mentions(&link->row->keys.signers, key))
            return true;
    }
    return false;
}

/* The keys that are in use come last, where their arrows cross no other key. */
static void add_other_keys(struct graph_builder *builder, struct graph_link *link)
{
    const struct key_mentions *members = &link->row->keys.members;
    for (int in_use = 0; in_use <= 1; in_use++) {
        for (size_t i = 0; i < members->count; i++) {
            const struct key_mention *key = &members->items[i];
            if (!is_entry_key(link, key) && signs_data(builder, link, key) == (in_use == 1))
                add_key(builder, link, key);
        }
        if (builder->in_rank + 2 > GRAPH_COLUMNS)
            graph_end_rank(builder);
    }
    for (const struct graph_link *data = link + 1; data < builder->links + builder->count; data++) {
        if (data->owner == link)
            add_ghosts(builder, link, &data->row->keys.signers);
    }
}

/* The keys that lead into the set stand above its frame, and point at it as they sign it. */
static void add_key_set(struct graph_builder *builder, struct graph_link *link)
{
    const struct example_row *row = link->row;
    const struct graph_node *reason =
        row->keys.entry_broken ? graph_add_reason(builder, row) : NULL;
    if (link->parent != NULL)
        add_ghosts(builder, link, &link->parent->row->keys.members);
    for (size_t i = 0; i < row->keys.members.count; i++) {
        if (is_entry_key(link, &row->keys.members.items[i]))
            add_key(builder, link, &row->keys.members.items[i]);
    }
    add_ghosts(builder, link, &row->keys.signers);
    const struct graph_node *bad_signature = reason == NULL ? graph_add_reason(builder, row) : NULL;
    graph_add_set(builder, link);
    const bool named = link->parent != NULL && link->parent->member_count > 0;
    if (named)
        graph_add_entries(builder, link, reason);
    const struct graph_node *entry =
        row->keys.has_entry ? graph_find_member(link, &row->keys.entry) : NULL;
    if (!named || row->keys.signers.count > 0 || bad_signature != NULL)
        graph_add_signatures(builder, link, link,
                             entry != NULL ? entry : graph_exit_of(link->parent), bad_signature);
    add_other_keys(builder, link);
}

static void add_data(struct graph_builder *builder, struct graph_link *link)
{
    struct graph_link *const end = builder->links + builder->count;
    const struct example_row *row = link->row;
    link->placed = true;
    for (struct graph_link *support = link + 1; support < end; support++) {
        if (support->parent == link && graph_is_support(support)) {
            link->supported = true;
            add_data(builder, support);
        }
    }
    const struct graph_node *reason = graph_add_reason(builder, row);
    graph_add_set(builder, link);
    for (size_t i = 0; i < row->keys.members.count; i++)
        graph_add_member(builder, link, NODE_DS, &row->keys.members.items[i]);
    const struct graph_link *signer = link->owner->row->kind == LINK_KEYS ? link->owner : NULL;
    if (link->supported)
        graph_add_proofs(builder, link, reason);
    else
        graph_add_signatures(
            builder, link, signer,
            graph_exit_of(graph_is_support(link) ? link->parent->parent : link->parent), reason);
}

static void add_anchor(struct graph_builder *builder, struct graph_link *link)
{
    const struct key_mentions *members = &link->row->keys.members;
    builder->zone = NULL;
    for (size_t i = 0; i < members->count; i++) {
        const struct key_mention *key = &members->items[i];
        /* A captured anchor is a whole key set. */
        if (key->digest_type != 0 || (key->flags & KEY_FLAG_SEP) != 0 || members->count == 1)
            graph_add_member(builder, link, NODE_ANCHOR, key);
    }
    if (link->member_count == 0)
        graph_add_set(builder, link);
}

static bool leads_to_zone(const struct graph_builder *builder, const struct graph_link *link)
{
    for (const struct graph_link *below = link + 1;
         below < builder->links + builder->count && below->row->depth > link->row->depth; below++) {
        if (below->owner == below)
            return true;
    }
    return false;
}

static bool is_due(const struct graph_link *link, const struct graph_link *owner)
{
    return link->owner == owner && !link->placed && !graph_is_support(link) &&
           (link == owner || link->parent->placed);
}

/* What leads on to other zones comes last, and the DS set of the next zone after those of later
 * ones, so that the arrows to them do not cross. */
static void add_zone(struct graph_builder *builder, struct graph_link *owner)
{
    struct arena *arena = &builder->markup->arena;
    struct graph *graph = &builder->graph;
    const uint8_t *name = owner->row->zone;
    builder->zone = arena_zeroed(arena, 1, sizeof *builder->zone);
    builder->zone->title = name == NULL ? "zone not known"
                           : *name == 0 ? "root"
                                        : name_string(arena, name);
    graph->zones = (struct graph_zone **)arena_extend(
        arena, (void *)graph->zones, graph->zone_count, sizeof(struct graph_zone *));
    graph->zones[graph->zone_count++] = builder->zone;
    if (owner->row->kind == LINK_KEYS) {
        owner->placed = true;
        add_key_set(builder, owner);
    }
    struct graph_link *const end = builder->links + builder->count;
    for (struct graph_link *link = owner; link < end; link++) {
        if (is_due(link, owner) && !leads_to_zone(builder, link))
            add_data(builder, link);
    }
    for (struct graph_link *link = end; link-- > owner;) {
        if (is_due(link, owner) && link->row->kind == LINK_DS)
            add_data(builder, link);
    }
    for (struct graph_link *link = owner; link < end; link++) {
        if (is_due(link, owner))
            add_data(builder, link);
    }
}

struct graph graph_build(struct markup *markup, const struct example *example)
{
    struct graph_builder builder = {.markup = markup,
                                    .count = MIN_OF(example->row_count, GRAPH_ROWS_MAX)};
    builder.links = arena_zeroed(&markup->arena, builder.count + 1, sizeof *builder.links);
    for (size_t i = 0; i < builder.count; i++)
        builder.links[i].row = &example->rows[i];
    find_parents_and_zones(&builder);
    for (struct graph_link *link = builder.links; link < builder.links + builder.count; link++) {
        graph_end_rank(&builder);
        if (is_anchor(link))
            add_anchor(&builder, link);
        else if (link->owner == link)
            add_zone(&builder, link);
    }
    return builder.graph;
}
