/* The screens that are one long text: the help, and the lesson on the chosen message. */
#include "ui/view/screen/chrome.h"
#include "ui/view/viewer.h"

static bool act(struct viewer *viewer, enum action action)
{
    struct page *page = viewer->overlay->page(viewer);
    if (action == ACTION_CLOSE || action == ACTION_BACK || action == ACTION_CANCEL)
        viewer->overlay = NULL;
    else if (action == ACTION_DOWN || action == ACTION_UP)
        page_scroll(page, action == ACTION_DOWN ? 1 : -1);
    else
        return false;
    return true;
}

static void draw_help(struct viewer *viewer, struct box box)
{
    styled_put(&viewer->line, STYLE_STRONG, " Help ");
    chrome_draw_rule(viewer, box_take_top(&box, 1), "");
    if (page_begin(&viewer->help, box.width)) {
        keys_write_help(&viewer->help);
        chrome_write_help(&viewer->help);
        page_end(&viewer->help);
    }
    page_draw(&viewer->help, box, true);
}

static struct page *help_page(struct viewer *viewer)
{
    return &viewer->help;
}

static const struct key_hint *help_hints(const struct viewer *viewer)
{
    static const struct key_hint hints[] = {
        {ACTION_PAGE_DOWN, "more"}, {ACTION_SEARCH, "search"}, {ACTION_NONE, NULL}};
    (void)viewer;
    return hints;
}

static void draw_lesson(struct viewer *viewer, struct box box)
{
    styled_printf(&viewer->line, STYLE_STRONG, " %s ", detail_title(PANE_LESSON));
    chrome_draw_rule(viewer, box_take_top(&box, 1), viewer->detail.verbose ? "with the bytes" : "");
    detail_draw(&viewer->detail, PANE_LESSON, box, true);
}

static struct page *lesson_page(struct viewer *viewer)
{
    return detail_page(&viewer->detail, PANE_LESSON);
}

static const struct key_hint *lesson_hints(const struct viewer *viewer)
{
    static const struct key_hint hints[] = {
        {ACTION_PAGE_DOWN, "more"},       {ACTION_VERBOSE, "bytes"}, {ACTION_FOLD_ALL, "outline"},
        {ACTION_NEXT_FAILURE, "failure"}, {ACTION_SEARCH, "search"}, {ACTION_NONE, NULL},
    };
    (void)viewer;
    return hints;
}

const struct screen screen_help = {draw_help, act, help_page, help_hints};
const struct screen screen_lesson = {draw_lesson, act, lesson_page, lesson_hints};
