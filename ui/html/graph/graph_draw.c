#include "ui/html/graph/graph.h"
#include "ui/html/html_parts.h"
#include "ui/wrap.h"

enum {
    LANES = 3, /* in each margin */
    LANE_FIRST = 8,
    LANE_GAP = 6,
    TURN = 9,  /* from a node to where an arrow turns towards the margin */
    POINT = 7, /* of a KSK's hexagon */
};

static const struct {
    const char *style;
    const char *meaning; /* of an arrow */
} looks[LOOK_COUNT] = {
    [LOOK_TRUSTED] = {"secure", "valid and trusted"},
    [LOOK_UNSIGNED] = {"insecure ends", "trust ends"},
    [LOOK_BROKEN] = {"bogus cut", "broken"},
    [LOOK_MISSING] = {"indeterminate gap", "not in the capture"},
    [LOOK_UNTRUSTED] = {"none dashed", "valid, but untrusted"},
    [LOOK_FAILS] = {"bogus dashed fails", "fails too"},
    [LOOK_UNCHECKED] = {"none dotted", "not checked"},
};

static void print_shape(struct markup *markup, const struct graph_node *node)
{
    const int x = node->x;
    const int y = node->y;
    const int width = node->width;
    const int height = node->height;
    if (node->shape == NODE_KSK) {
        text_printf(markup->out, "<path class='shape ksk' d='M%d %dh%dl%d %dl%d %dh%dl%d %dz'/>",
                    x + POINT, y, width - 2 * POINT, POINT, height / 2, -POINT, height / 2,
                    2 * POINT - width, -POINT, -height / 2);
        return;
    }
    const bool round = node->shape == NODE_ZSK || node->shape == NODE_GHOST;
    text_printf(markup->out, "<rect class='shape%s' x=%d y=%d width=%d height=%d rx=%d />",
                node->shape == NODE_GHOST ? " ghost" : "", x, y, width, height,
                round ? height / 2 : 3);
    if (node->shape == NODE_ANCHOR)
        text_printf(markup->out, "<rect class=shape x=%d y=%d width=%d height=%d />", x + 3, y + 3,
                    width - 6, height - 6);
}

/* Returns the baseline of the last line. */
static int print_lines(struct markup *markup, const char *style, const char *words, size_t columns,
                       int x, int y)
{
    while (*words != '\0') {
        const char *line = words;
        text_append(&markup->scratch, line, wrap_next_line(&words, columns));
        y += GRAPH_LINE;
        markup_print(markup, "<text class='%s' x=%zu y=%zu>%s</text>", style, (size_t)x, (size_t)y,
                     markup_take(markup));
    }
    return y;
}

static void print_node(struct markup *markup, const struct graph_node *node)
{
    markup_print(markup, "<g class='node %s%s'>", looks[node->look].style,
                 node->shape == NODE_REASON ? " reason" : "");
    if (node->tooltip != NULL && *node->tooltip != '\0')
        markup_print(markup, "<title>%s</title>", node->tooltip);
    print_shape(markup, node);
    if (node->shape < NODE_SET) {
        const int middle = node->x + node->width / 2;
        const int y = print_lines(markup, "title key", node->title, SIZE_MAX, middle, node->y + 1);
        print_lines(markup, "note key", node->note, SIZE_MAX, middle, y - 2);
    } else {
        const int x = node->x + GRAPH_PADDING;
        const int top = node->y + 1;
        print_lines(markup, "status", node->status, SIZE_MAX, x + node->width - 2 * GRAPH_PADDING,
                    top);
        const int y = print_lines(markup, "title", node->title, graph_title_columns(node), x, top);
        print_lines(markup, "note", node->note, graph_note_columns(node), x, y);
    }
    markup_print(markup, "</g>\n");
}

static int middle_of(const struct graph_node *node)
{
    return node->x + node->width / 2;
}

/* Whether nothing but the rest of a frame lies between the two. */
static bool adjoins(const struct graph_node *from, const struct graph_node *to)
{
    return to->rank == from->last_rank + 1;
}

/* Where an arrow meets `node`, if its other end is `other`: straight across from that if `node` is
 * wide, and else in the middle. */
static int meeting_place(const struct graph_node *node, const struct graph_node *other)
{
    return node->shape >= NODE_SET && other->shape < NODE_SET ? middle_of(other) : middle_of(node);
}

/* Goes on from a point to the top of `to`, either directly or down a margin. */
static void print_route(struct text *out, const struct graph_arrow *arrow, int lane,
                        size_t from_rank, int x, int y, const struct graph_node *to, int to_x)
{
    text_printf(out, "M%d %d", x, y);
    if (to->rank == from_rank + 1) {
        const int half = (y + to->y) / 2;
        text_printf(out, "C%d %d %d %d %d %d", x, half, to_x, half - 4, to_x, to->y - 4);
        text_printf(out, "V%d", to->y);
        return;
    }
    const int margin = LANE_FIRST + lane * LANE_GAP;
    const int leave =
        MAX_OF(y, arrow->from->set ? arrow->from->set->y + arrow->from->set->height : 0);
    text_printf(out, "V%dH%dV%dH%dV%d", leave + TURN / 2 + 2 * lane,
                arrow->on_right ? GRAPH_WIDTH - margin : margin, to->y - TURN - 2 * lane, to_x,
                to->y);
}

static bool uses_margin(const struct graph_arrow *arrow)
{
    return !adjoins(arrow->from, arrow->reason != NULL ? arrow->reason : arrow->to);
}

/* The arrows from one node share a lane, and the next node that uses that margin gets the next. */
static int lane_of(const struct graph *graph, const struct graph_arrow *arrow)
{
    int lane = 0;
    for (size_t node = 0; node < graph->node_count && graph->nodes[node] != arrow->from; node++) {
        bool uses = false;
        for (const struct graph_arrow *other = graph->arrows;
             other < graph->arrows + graph->arrow_count; other++)
            uses = uses || (other->from == graph->nodes[node] &&
                            other->on_right == arrow->on_right && uses_margin(other));
        lane += uses;
    }
    return lane % LANES;
}

static void print_arrow(struct markup *markup, const struct graph_arrow *arrow, int lane)
{
    const struct graph_node *from = arrow->from;
    const struct graph_node *first = arrow->reason != NULL ? arrow->reason : arrow->to;
    const bool direct = !uses_margin(arrow);
    const int inset = 2 * TURN + lane * 2 * LANE_GAP;
    /* One from the margin comes in at the side, clear of those from straight above. */
    const int first_x = direct || first->shape < NODE_SET ? meeting_place(first, from)
                        : arrow->on_right                 ? first->x + first->width - inset
                                                          : first->x + inset;
    int end_x = first_x;
    markup_print(markup, "<g class='arrow %s'><path d='", looks[arrow->look].style);
    print_route(markup->out, arrow, lane, from->last_rank,
                direct ? meeting_place(from, first) : middle_of(from), from->y + from->height,
                first, first_x);
    if (arrow->reason != NULL) {
        end_x = meeting_place(arrow->to, from);
        print_route(markup->out, arrow, lane, first->rank, end_x, first->y + first->height,
                    arrow->to, end_x);
    }
    text_printf(markup->out, "'/><path class=head d='M%d %dl-4-7h8z'/></g>\n", end_x, arrow->to->y);
}

static void print_legend(struct markup *markup, const struct graph *graph)
{
    bool used[LOOK_COUNT] = {0};
    for (size_t i = 0; i < graph->arrow_count; i++)
        used[graph->arrows[i].look] = true;
    markup_print(markup,
                 "<p class='note legend'>A KSK stands above the key set that it belongs to. "
                 "An arrow signs, names or proves: ");
    for (enum graph_look look = 0; look < LOOK_COUNT; look++) {
        if (used[look])
            markup_print(markup,
                         "<span><svg class=sample width=26 height=10 aria-hidden=true>"
                         "<g class='arrow %s'><path d='M0 5H26'/></g></svg> %s</span> ",
                         looks[look].style, looks[look].meaning);
    }
    markup_print(markup, "</p>");
}

static void print_nodes(struct markup *markup, const struct graph *graph, bool sets)
{
    for (size_t i = 0; i < graph->node_count; i++) {
        if ((graph->nodes[i]->shape == NODE_SET) == sets)
            print_node(markup, graph->nodes[i]);
    }
}

void html_print_chain(struct markup *markup, const struct example *example)
{
    struct graph graph = graph_build(markup, example);
    graph_layout(&graph);
    markup_print(markup,
                 "<figure><figcaption>Chain of trust for <code>%s</code></figcaption>"
                 "<svg class=chain viewBox='0 0 %zu %zu'>\n",
                 example->question, (size_t)GRAPH_WIDTH, (size_t)graph.height);
    for (size_t i = 0; i < graph.zone_count; i++) {
        const struct graph_zone *zone = graph.zones[i];
        text_printf(markup->out, "<rect class=zone x=1 y=%d width=%d height=%d rx=8 />", zone->y,
                    GRAPH_WIDTH - 2, zone->height);
    }
    /* Arrows leave the frames of sets, and pass behind keys and reasons. */
    print_nodes(markup, &graph, true);
    for (size_t i = graph.arrow_count; i-- > 0;)
        print_arrow(markup, &graph.arrows[i], lane_of(&graph, &graph.arrows[i]));
    print_nodes(markup, &graph, false);
    for (size_t i = 0; i < graph.zone_count; i++)
        markup_print(markup, "<text class='title zone' x=26 y=%zu>%s</text>",
                     (size_t)graph.zones[i]->y + GRAPH_LINE, graph.zones[i]->title);
    markup_print(markup, "</svg>");
    print_legend(markup, &graph);
    markup_print(markup, "</figure>\n");
    markup_note_cut(markup, MIN_OF(example->row_count, GRAPH_ROWS_MAX), example->row_count,
                    "links");
}
