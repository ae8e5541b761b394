/* The viewer's loop: a slice of work, a screen, a key. */
#include "ui/view/view.h"

#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "ui/view/input.h"
#include "ui/view/navigate.h"
#include "ui/view/screen/chrome.h"
#include "ui/view/widget/terminal.h"

#define SLICE (20 * MILLISECOND)

enum {
    STEPS_PER_CLOCK = 64,
    LOADING_WAIT_MS = 40,
    IDLE_WAIT_MS = 200,
};

static void take_news(struct viewer *viewer)
{
    struct loader *loader = &viewer->loader;
    if (loader_poll(loader)) {
        navigate_renew_narrowing(viewer);
        viewer->strip.count = 0;
        viewer->incidents.page.written = false;
        viewer->zones.page.written = false;
        const bool failed = !loader->running && loader->status == ANALYSIS_FAILED;
        if (failed || (!loader->running && loader->status == ANALYSIS_DAMAGED))
            viewer_notify(viewer, STYLE_BAD, "%s", loader->error.message);
        viewer->quit |= failed && index_span(loader->index).end == 0;
    }
    if (!viewer->paused)
        viewer->listed_end = index_span(loader->index).end;
    shortlist_trim(&viewer->shortlist, loader->index);
}

static bool step_task(struct viewer *viewer)
{
    enum task_state state = viewer->task ? TASK_BUSY : TASK_WAITING;
    for (int i = 0; i < STEPS_PER_CLOCK && state == TASK_BUSY; i++)
        state = viewer->task->step(viewer, viewer->task);
    if (state == TASK_DONE)
        viewer_set_task(viewer, NULL);
    return state == TASK_BUSY;
}

/* Returns true if there is more to do at once. */
static bool work(struct viewer *viewer)
{
    take_news(viewer);
    const timestamp deadline = clock_now() + SLICE;
    bool busy = true;
    while (busy && clock_now() < deadline) {
        busy = shortlist_step(&viewer->shortlist, viewer->loader.index, viewer->listed_end);
        busy |= step_task(viewer);
    }
    navigate_settle(viewer);
    viewer->following &= viewer->loader.live || viewer_is_filling(viewer);
    return busy;
}

static void draw(struct viewer *viewer)
{
    struct box box = canvas_begin();
    chrome_draw_header(viewer, &box);
    const struct box cursor = chrome_draw_footer(viewer, &box);
    canvas_highlight(viewer->pattern);
    viewer_screen(viewer)->draw(viewer, box);
    canvas_highlight(NULL);
    canvas_show(cursor.top, cursor.width > 0 ? cursor.left : -1);
}

static void run(struct viewer *viewer)
{
    for (bool changed = true; !viewer->quit;) {
        const bool running = viewer->loader.running;
        const bool busy = work(viewer);
        if (changed || running)
            draw(viewer);
        const int wait = loader_is_loading(&viewer->loader) ? LOADING_WAIT_MS : IDLE_WAIT_MS;
        const int key = terminal_key(busy ? 0 : wait);
        changed = busy || key != TERMINAL_NO_KEY;
        if (key == TERMINAL_GONE)
            viewer->quit = true;
        else if (key >= 0)
            input_handle(viewer, key);
    }
}

static void destroy(struct viewer *viewer)
{
    viewer_set_task(viewer, NULL);
    shortlist_free(&viewer->shortlist);
    detail_free(&viewer->detail);
    page_free(&viewer->incidents.page);
    page_free(&viewer->zones.page);
    page_free(&viewer->help);
    text_free(&viewer->narrowing.label);
    text_free(&viewer->cells.cell);
    styled_free(&viewer->notice);
    styled_free(&viewer->line);
    loader_close(&viewer->loader);
    free(viewer);
}

enum analysis_status view_run(const struct analysis_options *options, const struct filter *filter,
                              bool color, struct error *error)
{
    struct viewer *viewer = memory_zeroed(1, sizeof *viewer);
    struct loader *loader = &viewer->loader;
    enum analysis_status status = ANALYSIS_FAILED;
    if (loader_open(loader, options, error) && terminal_open(error)) {
        viewer->shortlist.filter = *filter;
        viewer->detail.loader = loader;
        viewer->cells.input_count = options->path_count;
        viewer->screen = &screen_messages;
        viewer->following = loader->live;
        canvas_start(color);
        loader_start(loader);
        run(viewer);
        terminal_close();
        loader_stop(loader);
        status = loader->status == ANALYSIS_STOPPED ? ANALYSIS_COMPLETE : loader->status;
        *error = loader->error;
    }
    destroy(viewer);
    return status;
}
