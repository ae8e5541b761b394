/* What the parts of graph_build share. */
#pragma once

#include "ui/html/graph/graph.h"

enum {
    /* Its own, and a ghost for each DS and for some of the signatures. */
    SET_KEYS_MAX = 2 * LINK_MEMBERS_MAX + LINK_SIGNERS_MAX,
};

/* A row of the proof, and the nodes that it has become. */
struct graph_link {
    const struct example_row *row;
    struct graph_link *parent;
    struct graph_link *owner; /* the link that opens its zone's box; NULL for an anchor */
    struct graph_zone *zone;
    struct graph_node *set; /* NULL until it is placed, and for an anchor that has members */
    struct graph_node *members[SET_KEYS_MAX];
    size_t member_count;
    bool supported; /* a denial, whose records stand above it */
    bool placed;
};

struct graph_builder {
    struct markup *markup;
    struct graph graph;
    struct graph_link *links;
    size_t count;
    struct graph_zone *zone; /* that is being filled, or NULL */
    size_t rank;
    size_t in_rank; /* nodes so far */
};

/* By enum link_status. */
extern const enum graph_look graph_looks[];

/* A record that proves a denial is a child of it in the same zone. */
bool graph_is_support(const struct graph_link *link);

/* In graph_nodes.c. Each new node goes below or beside the last. */

void graph_end_rank(struct graph_builder *builder);
/* NULL unless the link is broken by a fault of its own. A summary of release 1.0 has no reasons. */
const struct graph_node *graph_add_reason(struct graph_builder *builder,
                                          const struct example_row *row);
void graph_add_set(struct graph_builder *builder, struct graph_link *link);
struct graph_node *graph_find_member(const struct graph_link *link, const struct key_mention *key);
void graph_add_member(struct graph_builder *builder, struct graph_link *link, enum node_shape shape,
                      const struct key_mention *key);

/* In graph_arrows.c. Both ends must have been added. */

/* The lowest node of a link, from which an arrow goes on. */
const struct graph_node *graph_exit_of(const struct graph_link *link);
/* From the keys of `signer`; or from `otherwise` if the link has no signature, or they are not
 * known.
 */
void graph_add_signatures(struct graph_builder *builder, const struct graph_link *link,
                          const struct graph_link *signer, const struct graph_node *otherwise,
                          const struct graph_node *reason);
/* From each DS or anchor to the key that it names; to the whole set if its keys are not known. */
void graph_add_entries(struct graph_builder *builder, const struct graph_link *link,
                       const struct graph_node *reason);
/* From each record of a denial's proof. The nearest carries the reason. */
void graph_add_proofs(struct graph_builder *builder, const struct graph_link *link,
                      const struct graph_node *reason);
