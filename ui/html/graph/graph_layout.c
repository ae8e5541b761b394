#include "ui/html/graph/graph.h"
#include "ui/wrap.h"

enum {
    MARGIN = 26, /* between the edge and a wide node; arrows run down it */
    KEY_WIDTH = 80,
    ANCHOR_WIDTH = 108,
    KEY_HEIGHT = 36,
    KEY_GAP = 8,
    RANK_GAP = 26,
    REASON_GAP = 16,
    ZONE_TITLE = 24,
    ZONE_GAP = 10,
    GLYPH_TENTHS = 73, /* the width of a 12px monospace character */
};

size_t graph_note_columns(const struct graph_node *node)
{
    return (size_t)(node->width - 2 * GRAPH_PADDING) * 10 / GLYPH_TENTHS;
}

size_t graph_title_columns(const struct graph_node *node)
{
    return graph_note_columns(node) - GRAPH_STATUS_COLUMNS;
}

static int count_lines(const char *words, size_t columns)
{
    int count = 0;
    for (; *words != '\0'; count++)
        wrap_next_line(&words, columns);
    return count;
}

static void size_node(struct graph_node *node)
{
    if (node->shape < NODE_SET) {
        node->width = node->shape == NODE_ANCHOR ? ANCHOR_WIDTH : KEY_WIDTH;
        node->height = KEY_HEIGHT;
        return;
    }
    node->width = GRAPH_WIDTH - 2 * MARGIN;
    const int lines = count_lines(node->title, graph_title_columns(node)) +
                      count_lines(node->note, graph_note_columns(node));
    node->height = MAX_OF(lines, 1) * GRAPH_LINE + GRAPH_PADDING + GRAPH_PADDING / 2;
}

/* Centres the nodes of one rank. */
static void place_rank(struct graph_node *const *nodes, size_t count, int y)
{
    int width = -KEY_GAP;
    for (size_t i = 0; i < count; i++) {
        size_node(nodes[i]);
        width += nodes[i]->width + KEY_GAP;
    }
    int x = (GRAPH_WIDTH - width) / 2;
    for (size_t i = 0; i < count; i++) {
        nodes[i]->x = x;
        nodes[i]->y = y;
        x += nodes[i]->width + KEY_GAP;
    }
}

/* The top of a rank, given the lowest edge so far and the first node of the rank before. */
static int top_of(const struct graph_node *node, const struct graph_node *before, int bottom)
{
    if (node->set != NULL)
        return node->set == before ? bottom : bottom - GRAPH_PADDING + KEY_GAP;
    if (before == NULL || node->zone != before->zone) {
        const int outside = before == NULL ? 2 : bottom + ZONE_GAP + (before->zone ? ZONE_GAP : 0);
        if (node->zone == NULL)
            return outside;
        node->zone->y = outside;
        return outside + ZONE_TITLE;
    }
    return bottom +
           (node->shape == NODE_REASON || before->shape == NODE_REASON ? REASON_GAP : RANK_GAP);
}

void graph_layout(struct graph *graph)
{
    const struct graph_node *before = NULL;
    int bottom = 0;
    for (size_t first = 0, end = 0; first < graph->node_count; first = end) {
        struct graph_node *node = graph->nodes[first];
        while (end < graph->node_count && graph->nodes[end]->rank == node->rank)
            end++;
        place_rank(graph->nodes + first, end - first, top_of(node, before, bottom));
        bottom = node->y + node->height;
        if (node->set != NULL) {
            bottom += GRAPH_PADDING;
            node->set->height = bottom - node->set->y;
        }
        if (node->zone != NULL)
            node->zone->height = bottom + ZONE_GAP - node->zone->y;
        before = node;
    }
    graph->height = bottom + ZONE_GAP + 2;
}
