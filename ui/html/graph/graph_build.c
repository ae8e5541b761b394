#include "decode/algorithm.h"
#include "decode/dnssec.h"
#include "decode/name.h"
#include "ui/html/graph/graph.h"

enum {
    /* Its own, and a ghost for each DS and for some of the signatures. */
    SET_KEYS_MAX = 2 * LINK_MEMBERS_MAX + LINK_SIGNERS_MAX,
};

/* A row of the proof, and the nodes that it has become. */
struct link {
    const struct example_row *row;
    struct link *parent;
    struct link *owner; /* the link that opens its zone's box; NULL for an anchor */
    struct graph_zone *zone;
    struct graph_node *set; /* NULL until it is placed, and for an anchor that has members */
    struct graph_node *members[SET_KEYS_MAX];
    size_t member_count;
    bool placed;
};

struct builder {
    struct markup *markup;
    struct graph graph;
    struct link *links;
    size_t count;
    struct graph_zone *zone; /* that is being filled, or NULL */
    size_t rank;
    size_t in_rank; /* nodes so far */
};

static const enum graph_look looks[] = {
    [LINK_HOLDS] = LOOK_TRUSTED,   [LINK_ENDS_TRUST] = LOOK_UNSIGNED, [LINK_BROKEN] = LOOK_BROKEN,
    [LINK_MISSING] = LOOK_MISSING, [LINK_UNTRUSTED] = LOOK_UNTRUSTED,
};

static bool is_anchor(const struct link *link)
{
    return link->row->kind == LINK_ANCHOR || link->row->kind == LINK_NEGATIVE_ANCHOR;
}

static bool is_denial(const struct link *link)
{
    const enum link_kind kind = link->row->kind;
    return kind == LINK_DENIAL || kind == LINK_NO_DS || kind == LINK_NO_CUT;
}

static bool is_in_zone_of(const struct link *link, const struct link *owner)
{
    const uint8_t *zone = link->row->zone;
    return zone == NULL ? owner->row->zone == NULL || link->parent->row->status != LINK_ENDS_TRUST
                        : owner->row->zone != NULL && name_equal(zone, owner->row->zone);
}

/* A record that proves a denial is a child of it in the same zone. */
static bool is_support(const struct link *link)
{
    return link->parent != NULL && is_denial(link->parent) && link->row->kind == LINK_RRSET &&
           link->owner == link->parent->owner && link->row->keys.signers.count > 0;
}

static void find_parents_and_zones(struct builder *builder)
{
    for (struct link *link = builder->links; link < builder->links + builder->count; link++) {
        for (struct link *above = link; above > builder->links && link->parent == NULL;) {
            if ((--above)->row->depth < link->row->depth)
                link->parent = above;
        }
        struct link *owner = link->parent != NULL ? link->parent->owner : NULL;
        if (!is_anchor(link))
            link->owner =
                link->row->kind != LINK_KEYS && owner != NULL && is_in_zone_of(link, owner) ? owner
                                                                                            : link;
    }
}

static void end_rank(struct builder *builder)
{
    builder->rank += builder->in_rank > 0;
    builder->in_rank = 0;
}

static struct graph_node *add_node(struct builder *builder, struct graph_node node)
{
    struct arena *arena = &builder->markup->arena;
    struct graph *graph = &builder->graph;
    if (node.shape >= NODE_SET || builder->in_rank == GRAPH_COLUMNS)
        end_rank(builder);
    node.zone = builder->zone;
    node.rank = node.last_rank = builder->rank;
    builder->in_rank = node.shape >= NODE_SET ? GRAPH_COLUMNS : builder->in_rank + 1;
    if (node.set != NULL)
        node.set->last_rank = node.rank;
    graph->nodes = (struct graph_node **)arena_extend(
        arena, (void *)graph->nodes, graph->node_count, sizeof(struct graph_node *));
    return graph->nodes[graph->node_count++] = arena_copy(arena, &node, sizeof node);
}

static void add_arrow(struct builder *builder, struct graph_arrow arrow)
{
    struct graph *graph = &builder->graph;
    if (arrow.from == NULL || arrow.from->last_rank >= arrow.to->rank)
        return;
    graph->arrows =
        arena_extend(&builder->markup->arena, graph->arrows, graph->arrow_count, sizeof arrow);
    graph->arrows[graph->arrow_count++] = arrow;
}

/* NULL unless the link is broken by a fault of its own. A summary of release 1.0 has no reasons. */
static const struct graph_node *add_reason(struct builder *builder, const struct example_row *row)
{
    if (row->status != LINK_BROKEN || row->reason == NULL)
        return NULL;
    return add_node(builder, (struct graph_node){
                                 NODE_REASON, LOOK_BROKEN, .title = "", .status = "",
                                 .note = arena_printf(
                                     &builder->markup->arena, "✕ %s",
                                     markup_sentence(builder->markup, row->reason, FRAME_NONE))});
}

static const char *note_of(struct markup *markup, const struct example_row *row)
{
    struct text *note = &markup->scratch;
    const char *frame = row->frame != FRAME_NONE ? markup_frame(markup, row->frame) : NULL;
    if (frame != NULL)
        text_printf(note, "frame %s", frame);
    /* What the arrows do not show. */
    if (row->keys.signers.count == 0 && row->keys.members.count == 0 && row->detail.count > 0) {
        text_put(note, frame != NULL ? "; " : "");
        link_detail_print(note, &row->detail);
    } else if (row->keys.signers.count > 0 && row->status != LINK_HOLDS &&
               row->status != LINK_BROKEN) {
        text_printf(note, "%ssignature %s", frame != NULL ? "; " : "",
                    check_outcome_name(row->keys.outcome));
    }
    if (row->keys.omitted > 0)
        text_printf(note, "; %zu more records", row->keys.omitted);
    return markup_take(markup);
}

static void add_set(struct builder *builder, struct link *link)
{
    static const char *const signs[] = {[LINK_HOLDS] = "✓",
                                        [LINK_ENDS_TRUST] = "○",
                                        [LINK_BROKEN] = "✕",
                                        [LINK_MISSING] = "?",
                                        [LINK_UNTRUSTED] = "–"};
    struct markup *markup = builder->markup;
    const struct example_row *row = link->row;
    link->set = add_node(
        builder, (struct graph_node){NODE_SET, looks[row->status], row->title,
                                     arena_printf(&markup->arena, "%s %s", signs[row->status],
                                                  link_status_name(row->status)),
                                     note_of(markup, row),
                                     .tooltip = link_detail_string(&markup->arena, &row->detail)});
}

static struct graph_node *find_member(const struct link *link, const struct key_mention *key)
{
    for (size_t i = 0; i < link->member_count; i++) {
        if (key_mentions_agree(&link->members[i]->key, key))
            return link->members[i];
    }
    return NULL;
}

static bool mentions(const struct key_mentions *list, const struct key_mention *key)
{
    for (size_t i = 0; i < list->count; i++) {
        if (key_mentions_agree(&list->items[i], key))
            return true;
    }
    return false;
}

static const char *member_note(struct arena *arena, enum node_shape shape,
                               const struct key_mention *key)
{
    if (shape == NODE_GHOST)
        return "not in set";
    if ((key->flags & KEY_FLAG_REVOKE) != 0)
        return "revoked";
    return key->digest_type != 0
               ? arena_printf(arena, "alg %u, d%u", key->algorithm, key->digest_type)
               : arena_printf(arena, "alg %u", key->algorithm);
}

static void add_member(struct builder *builder, struct link *link, enum node_shape shape,
                       const struct key_mention *key)
{
    static const char *const words[] = {[NODE_ANCHOR] = "anchor",
                                        [NODE_DS] = "DS",
                                        [NODE_KSK] = "KSK",
                                        [NODE_ZSK] = "ZSK",
                                        [NODE_GHOST] = "key"};
    struct arena *arena = &builder->markup->arena;
    const bool trusted = link->row->status == LINK_HOLDS;
    if (link->member_count == SET_KEYS_MAX)
        return;
    link->members[link->member_count++] = add_node(
        builder,
        (struct graph_node){shape, trusted && shape != NODE_GHOST ? LOOK_TRUSTED : LOOK_UNTRUSTED,
                            arena_printf(arena, "%s %u", words[shape], key->tag),
                            .note = member_note(arena, shape, key),
                            .tooltip = arena_printf(
                                arena, "%s%s%s", algorithm_find(key->algorithm)->name,
                                key->digest_type != 0 ? ", digest " : "",
                                key->digest_type != 0 ? digest_find(key->digest_type)->name : ""),
                            .key = *key, .set = link->set});
}

static void add_key(struct builder *builder, struct link *link, const struct key_mention *key)
{
    add_member(builder, link, (key->flags & KEY_FLAG_SEP) != 0 ? NODE_KSK : NODE_ZSK, key);
}

/* For each of these keys that the set should have and lacks. */
static void add_ghosts(struct builder *builder, struct link *link, const struct key_mentions *named)
{
    const struct link_keys *keys = &link->row->keys;
    for (size_t i = 0; keys->members.count > 0 && keys->omitted == 0 && i < named->count; i++) {
        const struct key_mention key = {.tag = named->items[i].tag,
                                        .algorithm = named->items[i].algorithm};
        if (!mentions(&keys->members, &key) && find_member(link, &key) == NULL)
            add_member(builder, link, NODE_GHOST, &key);
    }
}

/* The lowest node of a link, from which an arrow goes on. */
static const struct graph_node *exit_of(const struct link *link)
{
    if (link == NULL)
        return NULL;
    return link->set != NULL ? link->set : link->member_count > 0 ? link->members[0] : NULL;
}

static enum graph_look look_of_signature(const struct example_row *row, size_t index)
{
    const enum check_outcome outcome = row->keys.outcome;
    if (index > 0)
        return LOOK_UNCHECKED;
    if (row->status == LINK_BROKEN && !row->keys.entry_broken)
        return LOOK_BROKEN;
    if (outcome == CHECK_VALID)
        return row->status <= LINK_ENDS_TRUST ? LOOK_TRUSTED : LOOK_UNTRUSTED;
    return outcome >= CHECK_KEY_UNUSABLE ? LOOK_FAILS : LOOK_UNCHECKED;
}

/* From the keys of `signer`; or from `otherwise` if the link has no signature, or they are not
 * known.
 */
static void add_signatures(struct builder *builder, const struct link *link,
                           const struct link *signer, const struct graph_node *otherwise,
                           const struct graph_node *reason)
{
    const struct example_row *row = link->row;
    const struct key_mentions *signers = &row->keys.signers;
    for (size_t i = 0; i < signers->count; i++) {
        const struct graph_node *key =
            signer != NULL ? find_member(signer, &signers->items[i]) : NULL;
        if (key != NULL || i == 0)
            add_arrow(builder, (struct graph_arrow){key != NULL ? key : otherwise, link->set,
                                                    look_of_signature(row, i),
                                                    .reason = i == 0 ? reason : NULL});
    }
    if (signers->count == 0)
        add_arrow(builder, (struct graph_arrow){otherwise, link->set,
                                                row->status == LINK_UNTRUSTED ? LOOK_UNCHECKED
                                                                              : looks[row->status],
                                                .reason = reason});
}

/* From each DS or anchor to the key that it names; to the whole set if its keys are not known. */
static void add_entries(struct builder *builder, const struct link *link,
                        const struct graph_node *reason)
{
    const struct link *above = link->parent;
    const struct link_keys *keys = &link->row->keys;
    const enum graph_look deciding = keys->entry_broken                 ? LOOK_BROKEN
                                     : above->row->status == LINK_HOLDS ? LOOK_TRUSTED
                                                                        : LOOK_UNTRUSTED;
    bool decided = !keys->has_entry;
    for (size_t i = 0; i < above->member_count; i++) {
        const struct graph_node *from = above->members[i];
        const struct graph_node *key = find_member(link, &from->key);
        const bool decides = !decided && key_mentions_agree(&from->key, &keys->entry) &&
                             from->key.digest_type == keys->entry.digest_type;
        decided = decided || decides;
        add_arrow(builder, (struct graph_arrow){from, key != NULL ? key : link->set,
                                                decides ? deciding : LOOK_UNCHECKED,
                                                decides ? reason : NULL, true});
    }
}

static bool is_entry_key(const struct link *link, const struct key_mention *key)
{
    return (key->flags & KEY_FLAG_SEP) != 0 || mentions(&link->row->keys.signers, key) ||
           (link->parent != NULL && link->parent->row->kind == LINK_DS &&
            mentions(&link->parent->row->keys.members, key));
}

static bool signs_data(const struct builder *builder, const struct link *owner,
                       const struct key_mention *key)
{
    for (const struct link *link = owner + 1; link < builder->links + builder->count; link++) {
        if (link->owner == owner && mentions(&link->row->keys.signers, key))
            return true;
    }
    return false;
}

/* The keys that are in use come last, where their arrows cross no other key. */
static void add_other_keys(struct builder *builder, struct link *link)
{
    const struct key_mentions *members = &link->row->keys.members;
    for (int in_use = 0; in_use <= 1; in_use++) {
        for (const struct key_mention *key = members->items; key < members->items + members->count;
             key++) {
            if (!is_entry_key(link, key) && signs_data(builder, link, key) == (in_use == 1))
                add_key(builder, link, key);
        }
        if (builder->in_rank + 2 > GRAPH_COLUMNS)
            end_rank(builder);
    }
    for (const struct link *data = link + 1; data < builder->links + builder->count; data++) {
        if (data->owner == link)
            add_ghosts(builder, link, &data->row->keys.signers);
    }
}

/* The keys that lead into the set stand above its frame, and point at it as they sign it. */
static void add_key_set(struct builder *builder, struct link *link)
{
    const struct example_row *row = link->row;
    const struct graph_node *reason = row->keys.entry_broken ? add_reason(builder, row) : NULL;
    if (link->parent != NULL)
        add_ghosts(builder, link, &link->parent->row->keys.members);
    for (size_t i = 0; i < row->keys.members.count; i++) {
        if (is_entry_key(link, &row->keys.members.items[i]))
            add_key(builder, link, &row->keys.members.items[i]);
    }
    add_ghosts(builder, link, &row->keys.signers);
    const struct graph_node *bad_signature = reason == NULL ? add_reason(builder, row) : NULL;
    add_set(builder, link);
    const bool named = link->parent != NULL && link->parent->member_count > 0;
    if (named)
        add_entries(builder, link, reason);
    const struct graph_node *entry =
        row->keys.has_entry ? find_member(link, &row->keys.entry) : NULL;
    if (!named || row->keys.signers.count > 0 || bad_signature != NULL)
        add_signatures(builder, link, link, entry != NULL ? entry : exit_of(link->parent),
                       bad_signature);
    add_other_keys(builder, link);
}

static void add_data(struct builder *builder, struct link *link)
{
    struct link *const end = builder->links + builder->count;
    const struct example_row *row = link->row;
    link->placed = true;
    for (struct link *support = link + 1; support < end; support++) {
        if (support->parent == link && is_support(support))
            add_data(builder, support);
    }
    const struct graph_node *reason = add_reason(builder, row);
    add_set(builder, link);
    for (size_t i = 0; i < row->keys.members.count; i++)
        add_member(builder, link, NODE_DS, &row->keys.members.items[i]);
    bool supported = false;
    for (const struct link *support = end; --support > link;) {
        if (support->parent != link || !is_support(support))
            continue;
        const bool own_fault = reason != NULL && !supported;
        const enum graph_look look = row->status <= LINK_ENDS_TRUST ? LOOK_TRUSTED : LOOK_UNTRUSTED;
        add_arrow(builder,
                  (struct graph_arrow){support->set, link->set, own_fault ? LOOK_BROKEN : look,
                                       .reason = own_fault ? reason : NULL});
        supported = true;
    }
    const struct link *signer = link->owner->row->kind == LINK_KEYS ? link->owner : NULL;
    if (!supported)
        add_signatures(builder, link, signer,
                       exit_of(is_support(link) ? link->parent->parent : link->parent), reason);
}

static void add_anchor(struct builder *builder, struct link *link)
{
    const struct key_mentions *members = &link->row->keys.members;
    builder->zone = NULL;
    for (const struct key_mention *key = members->items; key < members->items + members->count;
         key++) {
        /* A captured anchor is a whole key set. */
        if (key->digest_type != 0 || (key->flags & KEY_FLAG_SEP) != 0 || members->count == 1)
            add_member(builder, link, NODE_ANCHOR, key);
    }
    if (link->member_count == 0)
        add_set(builder, link);
}

static bool leads_to_zone(const struct builder *builder, const struct link *link)
{
    for (const struct link *below = link + 1;
         below < builder->links + builder->count && below->row->depth > link->row->depth; below++) {
        if (below->owner == below)
            return true;
    }
    return false;
}

/* What leads on to the next zone comes last, so that its arrows are short. */
static void add_zone(struct builder *builder, struct link *owner)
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
    for (int leads_on = 0; leads_on <= 1; leads_on++) {
        for (struct link *link = owner; link < builder->links + builder->count; link++) {
            const bool ready = link == owner || link->parent == NULL || link->parent->placed;
            if (link->owner == owner && !link->placed && !is_support(link) && ready &&
                (leads_on == 1 || !leads_to_zone(builder, link)))
                add_data(builder, link);
        }
    }
}

struct graph graph_build(struct markup *markup, const struct example *example)
{
    struct builder builder = {.markup = markup,
                              .count = MIN_OF(example->row_count, GRAPH_ROWS_MAX)};
    builder.links = arena_zeroed(&markup->arena, builder.count + 1, sizeof *builder.links);
    for (size_t i = 0; i < builder.count; i++)
        builder.links[i].row = &example->rows[i];
    find_parents_and_zones(&builder);
    for (struct link *link = builder.links; link < builder.links + builder.count; link++) {
        end_rank(&builder);
        if (is_anchor(link))
            add_anchor(&builder, link);
        else if (link->owner == link)
            add_zone(&builder, link);
    }
    return builder.graph;
}
