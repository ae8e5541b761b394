/* Adds the arrows into a link, and decides how each looks. */
#include "ui/html/graph/graph_builder.h"

static void add_arrow(struct graph_builder *builder, struct graph_arrow arrow)
{
    struct graph *graph = &builder->graph;
    if (arrow.from == NULL || arrow.from->last_rank >= arrow.to->rank)
        return;
    graph->arrows =
        arena_extend(&builder->markup->arena, graph->arrows, graph->arrow_count, sizeof arrow);
    graph->arrows[graph->arrow_count++] = arrow;
}

const struct graph_node *graph_exit_of(const struct graph_link *link)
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

void graph_add_signatures(struct graph_builder *builder, const struct graph_link *link,
                          const struct graph_link *signer, const struct graph_node *otherwise,
                          const struct graph_node *reason)
{
    const struct example_row *row = link->row;
    const struct key_mentions *signers = &row->keys.signers;
    if (signer == NULL && link->parent != NULL && link->parent->row->status == LINK_ENDS_TRUST &&
        reason == NULL) {
        add_arrow(builder, (struct graph_arrow){otherwise, link->set, .look = LOOK_UNSIGNED});
        return;
    }
    for (size_t i = 0; i < signers->count; i++) {
        const struct graph_node *key =
            signer != NULL ? graph_find_member(signer, &signers->items[i]) : NULL;
        if (key != NULL || i == 0)
            add_arrow(builder, (struct graph_arrow){key != NULL ? key : otherwise, link->set,
                                                    look_of_signature(row, i),
                                                    .reason = i == 0 ? reason : NULL});
    }
    if (signers->count == 0)
        add_arrow(builder,
                  (struct graph_arrow){otherwise, link->set,
                                       row->status == LINK_UNTRUSTED ? LOOK_UNCHECKED
                                                                     : graph_looks[row->status],
                                       .reason = reason});
}

void graph_add_entries(struct graph_builder *builder, const struct graph_link *link,
                       const struct graph_node *reason)
{
    const struct graph_link *above = link->parent;
    const struct link_keys *keys = &link->row->keys;
    const enum graph_look deciding = keys->entry_broken                 ? LOOK_BROKEN
                                     : above->row->status == LINK_HOLDS ? LOOK_TRUSTED
                                                                        : LOOK_UNTRUSTED;
    bool decided = !keys->has_entry;
    for (size_t i = 0; i < above->member_count; i++) {
        const struct graph_node *from = above->members[i];
        const struct graph_node *key = graph_find_member(link, &from->key);
        const bool decides = !decided && key_mentions_agree(&from->key, &keys->entry) &&
                             from->key.digest_type == keys->entry.digest_type;
        decided = decided || decides;
        add_arrow(builder, (struct graph_arrow){from, key != NULL ? key : link->set,
                                                decides ? deciding : LOOK_UNCHECKED,
                                                decides ? reason : NULL, true});
    }
}

void graph_add_proofs(struct graph_builder *builder, const struct graph_link *link,
                      const struct graph_node *reason)
{
    for (const struct graph_link *support = builder->links + builder->count; --support > link;) {
        if (support->parent != link || !graph_is_support(support))
            continue;
        enum graph_look look = support->row->status == LINK_HOLDS ? LOOK_TRUSTED : LOOK_UNTRUSTED;
        if (reason != NULL)
            look = LOOK_BROKEN;
        else if (support->row->status == LINK_BROKEN)
            look = LOOK_FAILS;
        add_arrow(builder, (struct graph_arrow){support->set, link->set, look, reason, true});
        reason = NULL;
    }
}
