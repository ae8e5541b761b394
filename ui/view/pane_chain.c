/* The chain of trust as a tree, with the cursor on the link that fails. */
#include "decode/name.h"
#include "ui/format.h"
#include "ui/view/panes.h"
#include "ui/wrap.h"

enum {
    STATUS_WIDTH = sizeof "untrusted",
    GUIDES_MAX = 64,
};

static enum style style_of_link(enum link_status status)
{
    static const enum style styles[] = {
        [LINK_HOLDS] = STYLE_GOOD,      [LINK_ENDS_TRUST] = STYLE_NOTE, [LINK_BROKEN] = STYLE_BAD,
        [LINK_MISSING] = STYLE_WARNING, [LINK_UNTRUSTED] = STYLE_FAINT,
    };
    return styles[status];
}

/* Bit n of `guides` says that a link at depth n is still to come. Returns the column reached. */
static int put_guides(struct page *page, int depth, uint64_t guides)
{
    styled_pad(&page->draft, STATUS_WIDTH);
    const int levels = MIN_OF(depth, MIN_OF(page->width / 4, GUIDES_MAX - 1));
    for (int level = 1; level <= levels; level++)
        styled_put(&page->draft, STYLE_FAINT, guides >> level & 1 ? "│" : " ");
    return STATUS_WIDTH + MAX_OF(levels, 0);
}

static void put_frame(struct page *page, const struct loader *loader, frame_id frame)
{
    struct text label = {0};
    text_put(&label, "  frame ");
    format_frame(&label, frame, loader->options.path_count);
    styled_pad(&page->draft, page->width - (int)label.size);
    styled_put(&page->draft, STYLE_NOTE, text_string(&label));
    text_free(&label);
}

static void add_beneath(struct page *page, int depth, uint64_t guides, unsigned ink,
                        const char *text)
{
    while (*text != '\0') {
        const int column = put_guides(page, depth, guides) + 2;
        const char *line = text;
        styled_pad(&page->draft, column);
        text_append(&page->draft.text, line, wrap_next_line(&text, (size_t)(page->width - column)));
        styled_paint(&page->draft, ink);
        page_continue(page, PAGE_NO_WRAP);
    }
}

struct item *pane_add_proof_row(struct page *page, const struct loader *loader,
                                const struct example_row *row, uint64_t *guides)
{
    struct styled *draft = &page->draft;
    const uint64_t bit = UINT64_C(1) << MIN_OF(row->depth, GUIDES_MAX - 1);
    *guides = (*guides & (bit - 1)) | (row->last_child ? 0 : bit);
    styled_put(draft, style_of_link(row->status), link_status_name(row->status));
    const int column = put_guides(page, row->depth - 1, *guides);
    if (row->depth > 0)
        styled_put(draft, STYLE_FAINT, row->last_child ? "└" : "├");
    styled_put(draft, row->status == LINK_BROKEN ? STYLE_BAD : STYLE_STRONG, row->title);
    if (row->frame != FRAME_NONE)
        put_frame(page, loader, row->frame);
    struct item *item = page_add(page, row->depth + 1, column + 2);
    item->target.frame = row->frame;
    add_beneath(page, row->depth, *guides, STYLE_PLAIN, row->detail);
    return item;
}

static void add_link(struct page *page, const struct loader *loader, const struct proof_row *row,
                     uint64_t *guides)
{
    const struct proof_link *link = row->link;
    struct text title = {0};
    struct text detail = {0};
    proof_link_print_title(&title, link);
    proof_link_print_detail(&detail, link);
    const struct example_row shown = {.title = text_string(&title),
                                      .detail = text_string(&detail),
                                      .frame = link->frame,
                                      .status = link->status,
                                      .depth = row->depth,
                                      .last_child = row->last_child};
    struct target *target = &pane_add_proof_row(page, loader, &shown, guides)->target;
    if (link->name != NULL)
        target->owner = name_copy(&page->arena, link->rrset ? link->rrset->owner : link->name);
    target->type = link->type;
    for (size_t i = 0; link->status != LINK_HOLDS && i < link->findings.count; i++) {
        const struct finding *finding = link->findings.items[i];
        if (finding->severity == SEVERITY_ERROR || link->status == LINK_MISSING)
            add_beneath(page, row->depth, *guides, style_of_link(link->status), finding->message);
    }
    text_free(&title);
    text_free(&detail);
}

/* How much a link says about the verdict. */
static int weight_of(enum link_status status)
{
    static const int weights[] = {
        [LINK_BROKEN] = 3, [LINK_MISSING] = 2, [LINK_ENDS_TRUST] = 1, [LINK_UNTRUSTED] = 0};
    return weights[status];
}

static void add_tree(struct page *page, const struct loader *loader,
                     const struct validation *validation)
{
    size_t count = 0;
    const struct proof_row *rows =
        proof_tree(validation->parts, validation->part_count, &page->arena, &count);
    uint64_t guides = 0;
    int heaviest = 0;
    for (size_t i = 0; i < count; i++) {
        add_link(page, loader, &rows[i], &guides);
        if (weight_of(rows[i].link->status) > heaviest) {
            heaviest = weight_of(rows[i].link->status);
            page_select(page, page->item_count - 1);
        }
    }
}

static void add_no_chain(struct page *page, const struct observation *judged)
{
    const struct finding *cause = format_cause(judged);
    styled_put(&page->draft, STYLE_PLAIN,
               observation_is_response(judged) ? "This response has no chain of its own"
                                               : "A query has no chain");
    if (cause != NULL)
        styled_printf(&page->draft, STYLE_PLAIN, ": %s", cause->message);
    page_add(page, 0, 0);
}

void pane_write_chain(struct page *page, const struct detail *detail,
                      const struct observation *judged)
{
    const bool chained = judged->validation.part_count > 0;
    if (chained)
        add_tree(page, detail->loader, &judged->validation);
    else
        add_no_chain(page, judged);
    if (judged->upstream_count == 0)
        return;
    page_heading(page, "Behind it, upstream of the resolver");
    const size_t first = page->item_count;
    for (size_t i = 0; i < judged->upstream_count; i++)
        pane_add_frame_link(page, detail->loader, 1, "frame", judged->upstream[i]);
    if (!chained)
        page_select(page, first);
}
