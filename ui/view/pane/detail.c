#include "ui/view/pane/detail.h"

#include "ui/view/pane/panes.h"

enum {
    WIDTH_UNKNOWN = 80,
    NOTE_HEIGHT = 2,
};

static const struct {
    const char *title;
    pane_writer *write;
    bool needs_proof;
} panes[PANE_COUNT] = {
    [PANE_FINDINGS] = {"Findings", pane_write_findings, false},
    [PANE_CHAIN] = {"Chain", pane_write_chain, true},
    [PANE_RECORDS] = {"Records", pane_write_records, true},
    [PANE_WIRE] = {"Wire", pane_write_wire, false},
    [PANE_LOOKUP] = {"Lookup", pane_write_lookup, false},
    [PANE_LESSON] = {"Explanation", pane_write_lesson, true},
};

void detail_forget(struct detail *detail)
{
    detail->present = false;
    detail->hex_top = 0;
    for (enum pane pane = 0; pane < PANE_COUNT; pane++)
        page_reset(&detail->pages[pane]);
}

bool detail_choose(struct detail *detail, uint64_t row)
{
    if (detail->present && detail->row == row)
        return true;
    detail_forget(detail);
    arena_reset(&detail->arena);
    detail->row = row;
    detail->present = index_read(detail->loader->index, row, &detail->seen, &detail->arena);
    return detail->present;
}

void detail_free(struct detail *detail)
{
    for (enum pane pane = 0; pane < PANE_COUNT; pane++)
        page_free(&detail->pages[pane]);
    page_free(&detail->note);
    arena_free(&detail->arena);
}

const char *detail_title(enum pane pane)
{
    return panes[pane].title;
}

static void write_with_proof(struct detail *detail, enum pane pane)
{
    struct analysis *analysis = detail->loader->analysis;
    struct page *page = &detail->pages[pane];
    struct observation judged = detail->seen;
    struct arena arena = {0};
    analysis_hold(analysis);
    if (analysis_judge(analysis, &judged, &arena)) {
        /* Live, evidence comes and goes, and the choice of trust may have changed. */
        if (judged.validation.verdict != detail->seen.validation.verdict) {
            styled_printf(&page->draft, STYLE_WARNING,
                          "It was %s when it arrived; by what is known now it is %s:",
                          verdict_name(detail->seen.validation.verdict),
                          verdict_name(judged.validation.verdict));
            page_add(page, 0, 0);
        } else {
            judged.validation.findings = detail->seen.validation.findings;
        }
        panes[pane].write(page, detail, &judged);
    }
    analysis_release(analysis);
    arena_free(&arena);
}

static struct page *write_for(struct detail *detail, enum pane pane, int box_width)
{
    struct page *page = &detail->pages[pane];
    if (!detail->present || !page_begin(page, box_width))
        return page;
    if (panes[pane].needs_proof)
        write_with_proof(detail, pane);
    else
        panes[pane].write(page, detail, &detail->seen);
    page_end(page);
    return page;
}

struct page *detail_page(struct detail *detail, enum pane pane)
{
    const int width = detail->pages[pane].width;
    return write_for(detail, pane, width > 0 ? width + PAGE_MARGINS : WIDTH_UNKNOWN);
}

static void draw_note(struct page *page, const char *note, struct box box)
{
    page_reset(page);
    page_begin(page, box.width);
    styled_put(&page->draft, STYLE_STRONG, note);
    page_add(page, 0, 0);
    page_draw(page, box, false);
}

void detail_draw(struct detail *detail, enum pane pane, struct box box, bool focused)
{
    const int bytes_width = pane == PANE_WIRE ? pane_bytes_width(box.width) : 0;
    struct page *page = write_for(detail, pane, box.width - bytes_width);
    const struct item *item = page_item(page);
    if (item == NULL)
        return;
    if (page->has_notes && box.height > 2 * NOTE_HEIGHT && (focused || pane == PANE_WIRE))
        draw_note(&detail->note, item->note ? item->note : "", box_take_bottom(&box, NOTE_HEIGHT));
    if (bytes_width > 0)
        pane_draw_bytes(detail, box_take_right(&box, bytes_width), &item->target);
    page_draw(page, box, focused);
}
