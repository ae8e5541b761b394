/* The chain of trust as a tree, with the cursor on the link that fails. */
#include "decode/dnssec.h"
#include "decode/name.h"
#include "ui/cause.h"
#include "ui/format.h"
#include "ui/view/pane/panes.h"
#include "ui/wrap.h"

enum {
    STATUS_WIDTH = sizeof "untrusted",
    GUIDES_MAX = 64,
    FRAME_ROOM = 6,
    UNINDENTED_WIDTH = 32, /* indents take half of any width beyond it */
    BRIEF_COLUMN = 39,
    BRIEF_WIDTH_MIN = 8,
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
    const int levels = MIN_OF(depth, MIN_OF((page->width - UNINDENTED_WIDTH) / 2, GUIDES_MAX - 1));
    for (int level = 1; level <= levels; level++)
        styled_put(&page->draft, STYLE_FAINT, guides >> level & 1 ? "│" : " ");
    return STATUS_WIDTH + MAX_OF(levels, 0);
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

/* Returns the column for any further lines of the title. */
static int put_title(struct page *page, const struct example_row *row, uint64_t *guides)
{
    struct styled *draft = &page->draft;
    const uint64_t bit = UINT64_C(1) << MIN_OF(row->depth, GUIDES_MAX - 1);
    *guides = (*guides & (bit - 1)) | (row->last_child ? 0 : bit);
    styled_put(draft, style_of_link(row->status), link_status_name(row->status));
    const int column = put_guides(page, row->depth - 1, *guides);
    if (row->depth > 0)
        styled_put(draft, STYLE_FAINT, row->last_child ? "└" : "├");
    styled_put(draft, row->status == LINK_BROKEN ? STYLE_BAD : STYLE_STRONG, row->title);
    return column + 2;
}

/* `brief` goes beside the title, as far as there is room. */
static struct item *add_title(struct page *page, const struct loader *loader,
                              const struct example_row *row, const char *brief, uint64_t *guides)
{
    struct styled *draft = &page->draft;
    const int indent = put_title(page, row, guides);
    struct text frame = {0};
    if (row->frame != FRAME_NONE) {
        text_put(&frame, " #");
        format_frame(&frame, row->frame, loader->options.path_count);
    }
    const int end = page->width - (int)frame.size;
    const int column = MAX_OF(canvas_width(text_string(&draft->text)) + 2, BRIEF_COLUMN);
    if (brief[0] != '\0' && end - column >= BRIEF_WIDTH_MIN) {
        styled_pad(draft, column);
        styled_put(draft, STYLE_PLAIN, brief);
        styled_cut(draft, end);
    }
    styled_pad(draft, frame.size > 0 ? end : 0);
    styled_put(draft, STYLE_NOTE, text_string(&frame));
    text_free(&frame);
    struct item *item = page_add(page, row->depth + 1, indent);
    item->target.frame = row->frame;
    return item;
}

void pane_add_proof_row(struct page *page, const struct loader *loader,
                        const struct example_row *row, uint64_t *guides)
{
    add_title(page, loader, row, "", guides);
    add_beneath(page, row->depth, *guides, STYLE_PLAIN,
                link_detail_string(&page->arena, &row->detail));
}

/* As much of the detail as fits beside the title. That of a good signature has shorter forms. */
static const char *brief_of(struct page *page, const struct proof_link *link,
                            const struct link_detail *items)
{
    const char *detail = link_detail_string(&page->arena, items);
    const size_t room = (size_t)MAX_OF(page->width - BRIEF_COLUMN - FRAME_ROOM, 0);
    struct rrsig sig;
    if (strlen(detail) <= room || link->check.signature == NULL ||
        link->check.outcome != CHECK_VALID || link->out_of_force ||
        !rrsig_read(link->check.signature, &sig))
        return detail;
    struct text date = {0};
    format_date(&date, timestamp_make(rrsig_date(sig.expiration, link->date), 0));
    const char *brief = arena_printf(&page->arena, "by %5u, alg %2u, to %s", sig.tag, sig.algorithm,
                                     text_string(&date));
    text_free(&date);
    const bool has_tags = link->kind == LINK_DS || link->kind == LINK_KEYS;
    const char *tagged = arena_printf(&page->arena, "%s; %s", brief, items->items[0]);
    return has_tags && strlen(tagged) <= room ? tagged : brief;
}

/* Each link keeps to a line, so that the whole chain is in view, and its detail is a note. Only a
 * fault is spelt out. */
static void add_link(struct page *page, const struct detail *detail, const struct proof_row *row,
                     uint64_t *guides)
{
    const struct proof_link *link = row->link;
    const struct example_row shown = {
        .title = proof_link_title(&page->arena, link),
        .detail = proof_link_detail(&page->arena, link),
        .frame = link->frame,
        .status = link->status,
        .depth = row->depth,
        .last_child = row->last_child,
    };
    struct item *item =
        add_title(page, detail->loader, &shown, brief_of(page, link, &shown.detail), guides);
    page->has_notes = true;
    item->note = arena_printf(&page->arena, "%s: %s", shown.title,
                              link_detail_string(&page->arena, &shown.detail));
    item->target.owner = name_copy(&page->arena, link->rrset ? link->rrset->owner : link->name);
    item->target.type = link->type;
    for (size_t i = 0; link->status != LINK_HOLDS && i < link->findings.count; i++) {
        const struct finding *finding = link->findings.items[i];
        if (finding->severity == SEVERITY_ERROR || link->status == LINK_MISSING)
            add_beneath(page, row->depth, *guides, style_of_link(link->status),
                        pane_words(page, detail, finding->message));
    }
}

/* How much a link says about the verdict. */
static int weight_of(enum link_status status)
{
    static const int weights[] = {
        [LINK_BROKEN] = 3, [LINK_MISSING] = 2, [LINK_ENDS_TRUST] = 1, [LINK_UNTRUSTED] = 0};
    return weights[status];
}

static void add_tree(struct page *page, const struct detail *detail,
                     const struct validation *validation)
{
    size_t count = 0;
    const struct proof_row *rows =
        proof_tree(validation->parts, validation->part_count, &page->arena, &count);
    uint64_t guides = 0;
    int heaviest = 0;
    for (size_t i = 0; i < count; i++) {
        add_link(page, detail, &rows[i], &guides);
        if (weight_of(rows[i].link->status) > heaviest) {
            heaviest = weight_of(rows[i].link->status);
            page_select(page, page->item_count - 1);
        }
    }
}

static void add_no_chain(struct page *page, const struct detail *detail,
                         const struct observation *judged)
{
    const struct finding *cause = cause_find(judged);
    styled_put(&page->draft, STYLE_PLAIN,
               observation_is_response(judged) ? "This response has no chain of its own"
                                               : "A query has no chain");
    if (cause != NULL)
        styled_printf(&page->draft, STYLE_PLAIN, ": %s", pane_words(page, detail, cause->message));
    page_add(page, 0, 0);
}

void pane_write_chain(struct page *page, const struct detail *detail,
                      const struct observation *judged)
{
    const bool chained = judged->validation.part_count > 0;
    if (chained)
        add_tree(page, detail, &judged->validation);
    else
        add_no_chain(page, detail, judged);
    if (judged->upstream_count == 0)
        return;
    page_heading(page, "Behind it, upstream of the resolver");
    const size_t first = page->item_count;
    for (size_t i = 0; i < judged->upstream_count; i++)
        pane_add_frame_link(page, detail->loader, 1, "frame", judged->upstream[i]);
    if (!chained)
        page_select(page, first);
}
