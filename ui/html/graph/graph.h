/* What the stages of drawing a chain of trust hand to each other. */
#pragma once

#include "analyze/summary/summary.h"
#include "ui/html/html_markup.h"

enum {
    GRAPH_ROWS_MAX = 40,
    GRAPH_WIDTH = 420,
    GRAPH_COLUMNS = 4, /* of small nodes in a rank */
    GRAPH_LINE = 15,
    GRAPH_PADDING = 7,
    GRAPH_STATUS_COLUMNS = 12,
};

enum node_shape {
    NODE_ANCHOR,
    NODE_DS,
    NODE_KSK,
    NODE_ZSK,
    NODE_GHOST, /* a key that is named, but is not in the key set */
    /* These two are as wide as the zone. */
    NODE_SET, /* a link: an RRset, a denial, or the frame round the members of a DS or key set */
    NODE_REASON,
};

/* How a node or an arrow stands. Each differs in its line as well as in its colour. */
enum graph_look {
    LOOK_TRUSTED,
    LOOK_UNSIGNED,
    LOOK_BROKEN,
    LOOK_MISSING,
    LOOK_UNTRUSTED, /* an arrow: it is valid, but no trust reaches it */
    LOOK_FAILS,     /* it fails too, but is not where the chain breaks */
    LOOK_UNCHECKED,
    LOOK_COUNT,
};

struct graph_node {
    enum node_shape shape;
    enum graph_look look;
    const char *title;
    const char *status;  /* of a set, beside its title */
    const char *note;    /* under the title */
    const char *tooltip; /* or NULL */
    struct key_mention key;
    struct graph_zone *zone; /* or NULL, for an anchor */
    struct graph_node *set;  /* whose frame it is in, or NULL */
    size_t rank;
    size_t last_rank; /* of a set's members; else `rank` */
    int x;            /* of its top left corner */
    int y;
    int width;
    int height;
};

struct graph_arrow {
    const struct graph_node *from;
    const struct graph_node *to;
    enum graph_look look;
    const struct graph_node *reason; /* that it passes through, or NULL */
    bool on_right; /* if it needs a margin: it names or proves, while signatures take the left */
};

struct graph_zone {
    const char *title;
    int y;
    int height;
};

struct graph {
    struct graph_node **nodes; /* by rank; a set comes before its members */
    size_t node_count;
    struct graph_arrow *arrows;
    size_t arrow_count;
    struct graph_zone **zones;
    size_t zone_count;
    int height;
};

/* Of the first GRAPH_ROWS_MAX rows. It lives in the markup's arena. */
struct graph graph_build(struct markup *markup, const struct example *example);
void graph_layout(struct graph *graph);

/* How many characters fit in a line of the node's title, and of its note. */
size_t graph_title_columns(const struct graph_node *node);
size_t graph_note_columns(const struct graph_node *node);
