/* Adds the nodes, and gives them their words. */
#include "decode/algorithm.h"
#include "decode/dnssec.h"
#include "ui/html/graph/graph_builder.h"

const enum graph_look graph_looks[] = {
    [LINK_HOLDS] = LOOK_TRUSTED,   [LINK_ENDS_TRUST] = LOOK_UNSIGNED, [LINK_BROKEN] = LOOK_BROKEN,
    [LINK_MISSING] = LOOK_MISSING, [LINK_UNTRUSTED] = LOOK_UNTRUSTED,
};

void graph_end_rank(struct graph_builder *builder)
{
    builder->rank += builder->in_rank > 0;
    builder->in_rank = 0;
}

static struct graph_node *add_node(struct graph_builder *builder, struct graph_node node)
{
    struct arena *arena = &builder->markup->arena;
    struct graph *graph = &builder->graph;
    const size_t columns = node.shape == NODE_ANCHOR ? GRAPH_COLUMNS - 1 : GRAPH_COLUMNS;
    if (node.shape >= NODE_SET || builder->in_rank >= columns)
        graph_end_rank(builder);
    node.zone = builder->zone;
    node.rank = node.last_rank = builder->rank;
    builder->in_rank = node.shape >= NODE_SET ? GRAPH_COLUMNS : builder->in_rank + 1;
    if (node.set != NULL)
        node.set->last_rank = node.rank;
    graph->nodes = (struct graph_node **)arena_extend(
        arena, (void *)graph->nodes, graph->node_count, sizeof(struct graph_node *));
    return graph->nodes[graph->node_count++] = arena_copy(arena, &node, sizeof node);
}

const struct graph_node *graph_add_reason(struct graph_builder *builder,
                                          const struct example_row *row)
{
    if (row->status != LINK_BROKEN || row->reason == NULL)
        return NULL;
    return add_node(builder, (struct graph_node){
                                 NODE_REASON, LOOK_BROKEN, .title = "", .status = "",
                                 .note = arena_printf(
                                     &builder->markup->arena, "✕ %s",
                                     markup_sentence(builder->markup, row->reason, FRAME_NONE))});
}

static const char *note_of(struct markup *markup, const struct graph_link *link)
{
    const struct example_row *row = link->row;
    struct text *note = &markup->scratch;
    const char *frame = row->frame != FRAME_NONE ? markup_frame(markup, row->frame) : NULL;
    if (frame != NULL)
        text_printf(note, "frame %s", frame);
    /* What the arrows do not show. */
    if (row->keys.signers.count == 0 && row->keys.members.count == 0 && row->detail.count > 0 &&
        !link->supported) {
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

void graph_add_set(struct graph_builder *builder, struct graph_link *link)
{
    static const char *const signs[] = {[LINK_HOLDS] = "✓",
                                        [LINK_ENDS_TRUST] = "○",
                                        [LINK_BROKEN] = "✕",
                                        [LINK_MISSING] = "?",
                                        [LINK_UNTRUSTED] = "–"};
    struct markup *markup = builder->markup;
    const struct example_row *row = link->row;
    link->set = add_node(
        builder, (struct graph_node){NODE_SET, graph_looks[row->status], row->title,
                                     arena_printf(&markup->arena, "%s %s", signs[row->status],
                                                  link_status_name(row->status)),
                                     note_of(markup, link),
                                     .tooltip = link_detail_string(&markup->arena, &row->detail)});
}

struct graph_node *graph_find_member(const struct graph_link *link, const struct key_mention *key)
{
    for (size_t i = 0; i < link->member_count; i++) {
        if (key_mentions_agree(&link->members[i]->key, key))
            return link->members[i];
    }
    return NULL;
}

static const char *member_note(struct arena *arena, enum node_shape shape,
                               const struct key_mention *key)
{
    if (shape == NODE_GHOST)
        return "not in set";
    if ((key->flags & KEY_FLAG_REVOKE) != 0)
        return "revoked";
    return key->digest_type != 0
               ? arena_printf(arena, "alg %u dig %u", key->algorithm, key->digest_type)
               : arena_printf(arena, "alg %u", key->algorithm);
}

void graph_add_member(struct graph_builder *builder, struct graph_link *link, enum node_shape shape,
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
