/* A key goes to the prompt, if there is one. If not, its action goes to the screen, then to the
 * page that has the focus, and then to the commands here, which work on every screen. */
#include "ui/view/input.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "ui/format.h"
#include "ui/view/navigate.h"
#include "ui/view/save.h"
#include "ui/view/seek.h"
#include "ui/view/widget/terminal.h"

static void dispatch(struct viewer *viewer, enum action action);

static void ask(struct viewer *viewer, const struct question *question, const char *text)
{
    viewer->question = question;
    prompt_set(&viewer->prompt, text);
}

static bool refuse(struct viewer *viewer, const struct error *error)
{
    viewer_notify(viewer, STYLE_BAD, "%s", error->message);
    return false;
}

static void show_messages(struct viewer *viewer)
{
    viewer->overlay = NULL;
    viewer->screen = &screen_messages;
}

/* Call it once the choice of rows has changed. */
static void relist(struct viewer *viewer)
{
    show_messages(viewer);
    viewer->place.in_pane = false;
    viewer->history_count = 0;
    shortlist_restart(&viewer->shortlist);
}

static bool answer_search(struct viewer *viewer, const char *text)
{
    if (text[0] != '\0')
        (void)snprintf(viewer->pattern, sizeof viewer->pattern, "%s", text);
    dispatch(viewer, ACTION_NEXT_MATCH);
    return true;
}

static bool answer_filter(struct viewer *viewer, const char *text)
{
    struct error error;
    if (!filter_parse(&viewer->shortlist.filter, text, &error))
        return refuse(viewer, &error);
    (void)snprintf(viewer->filter_text, sizeof viewer->filter_text, "%s", text);
    relist(viewer);
    return true;
}

static bool answer_frame(struct viewer *viewer, const char *text)
{
    frame_id frame = FRAME_NONE;
    if (text[0] == '\0')
        return true;
    if (!format_parse_frame(text, &frame)) {
        viewer_notify(viewer, STYLE_BAD, "'%s' is no frame number", text);
        return false;
    }
    viewer->overlay = NULL;
    seek_frame(viewer, frame);
    return true;
}

static bool answer_save(struct viewer *viewer, const char *text)
{
    const char *home = strncmp(text, "~/", 2) == 0 ? getenv("HOME") : NULL;
    struct text path = {0};
    text_printf(&path, "%s%s", home ? home : "", text + (home != NULL));
    struct error error;
    bool done = true;
    if (access(text_string(&path), F_OK) == 0 && !viewer->asked_twice) {
        viewer_notify(viewer, STYLE_WARNING, "%s exists; Enter again replaces it", text);
        done = false;
    } else if (text[0] != '\0' && !save_start(viewer, text_string(&path), &error)) {
        done = refuse(viewer, &error);
    }
    text_free(&path);
    return done;
}

static const struct question search_question = {
    " Search: ", " Any text, in any case  Enter find  Esc cancel", answer_search, 0};
static const struct question filter_question = {
    " Filter: ", " verdict name type finding host since until; such as: bogus name example. type A",
    answer_filter, 0};
static const struct question frame_question = {
    " Go to frame: ", " G or Enter go  Esc cancel  2:15 is frame 15 of the second file",
    answer_frame, 'G'};
static const struct question save_question = {
    " Save as: ", " The listed packets, with their queries and evidence  Enter save  Esc cancel",
    answer_save, 0};

static void open_prompt(struct viewer *viewer, enum action action)
{
    if (action == ACTION_SEARCH)
        ask(viewer, &search_question, "");
    else if (action == ACTION_FILTER)
        ask(viewer, &filter_question, viewer->filter_text);
    else if (action == ACTION_GO_TO)
        ask(viewer, &frame_question, "");
    else
        ask(viewer, &save_question, "");
}

static void show_pane(struct viewer *viewer, enum action action)
{
    show_messages(viewer);
    viewer->place.pane = (enum pane)(action - ACTION_FINDINGS);
    viewer->place.in_pane = true;
    viewer->following = false;
}

static void show_overview(struct viewer *viewer, enum action action)
{
    const struct screen *screen = action == ACTION_ZONES ? &screen_zones : &screen_incidents;
    viewer->screen = viewer_screen(viewer) == screen ? &screen_messages : screen;
    viewer->overlay = NULL;
}

static void show_help(struct viewer *viewer, enum action action)
{
    (void)action;
    viewer->overlay = viewer->overlay == &screen_help ? NULL : &screen_help;
}

static void show_lesson(struct viewer *viewer, enum action action)
{
    const bool open = viewer->overlay == &screen_lesson;
    if (!viewer->detail.present) {
        viewer_notify(viewer, STYLE_WARNING, "No message is chosen");
        return;
    }
    if (action == ACTION_VERBOSE) {
        viewer->detail.verbose = !open || !viewer->detail.verbose;
        viewer->detail.pages[PANE_LESSON].written = false;
    }
    viewer->overlay = open && action == ACTION_EXPLAIN ? NULL : &screen_lesson;
    viewer->following = false;
}

static void find_failure(struct viewer *viewer, enum action action)
{
    if (viewer->overlay != &screen_lesson)
        viewer->overlay = NULL;
    seek_failure(viewer, action == ACTION_NEXT_FAILURE ? 1 : -1);
}

static void find_match(struct viewer *viewer, enum action action)
{
    const int direction = action == ACTION_NEXT_MATCH ? 1 : -1;
    struct page *page = viewer_screen(viewer)->page(viewer);
    if (viewer->pattern[0] == '\0')
        viewer_notify(viewer, STYLE_WARNING, "Nothing to search for: / asks for it");
    else if (page == NULL)
        seek_pattern(viewer, direction);
    else if (!page_search(page, viewer->pattern, direction))
        viewer_notify(viewer, STYLE_WARNING, "No match in this pane");
}

static void follow_link(struct viewer *viewer, enum action action)
{
    (void)action;
    struct page *page = viewer_screen(viewer)->page(viewer);
    if (page != NULL)
        navigate_follow(viewer, page);
}

static void switch_queries(struct viewer *viewer, enum action action)
{
    (void)action;
    viewer->shortlist.queries = !viewer->shortlist.queries;
    relist(viewer);
    viewer_notify(viewer, STYLE_PLAIN,
                  viewer->shortlist.queries ? "Listing queries too" : "Listing responses only");
}

static void clear_filter(struct viewer *viewer, enum action action)
{
    (void)action;
    viewer->pattern[0] = '\0';
    if (viewer->narrowing.origin == NULL) {
        viewer->shortlist.filter = (struct filter){0};
        viewer->filter_text[0] = '\0';
    }
    navigate_widen(viewer);
}

static void switch_trust(struct viewer *viewer, enum action action)
{
    (void)action;
    struct loader *loader = &viewer->loader;
    viewer_set_task(viewer, NULL);
    loader_switch_trust(loader);
    if (!loader->live && viewer->shortlist.incident != NULL)
        navigate_widen(viewer);
    if (!loader->live)
        shortlist_restart(&viewer->shortlist);
    detail_forget(&viewer->detail);
    viewer_notify(viewer, STYLE_PLAIN, "%s%s",
                  loader->trust_captured ? "Trusting the topmost captured keys as anchors"
                                         : "Trusting the anchors only",
                  loader->live ? ", from the next response on" : "");
}

static void switch_pause(struct viewer *viewer, enum action action)
{
    (void)action;
    if (viewer->loader.live)
        viewer->paused = !viewer->paused;
    else
        viewer_notify(viewer, STYLE_WARNING, "Only a live capture can be paused");
}

static void redraw(struct viewer *viewer, enum action action)
{
    (void)action;
    memset(viewer->cells.wanted, 0, sizeof viewer->cells.wanted);
    canvas_invalidate();
}

static void quit(struct viewer *viewer, enum action action)
{
    (void)action;
    viewer->quit = true;
}

static void dispatch(struct viewer *viewer, enum action action)
{
    static void (*const commands[ACTION_COUNT])(struct viewer *, enum action) = {
        [ACTION_NEXT_FAILURE] = find_failure,
        [ACTION_PREVIOUS_FAILURE] = find_failure,
        [ACTION_GO_TO] = open_prompt,
        [ACTION_OPEN] = follow_link,
        [ACTION_FINDINGS] = show_pane,
        [ACTION_CHAIN] = show_pane,
        [ACTION_RECORDS] = show_pane,
        [ACTION_WIRE] = show_pane,
        [ACTION_LOOKUP] = show_pane,
        [ACTION_EXPLAIN] = show_lesson,
        [ACTION_VERBOSE] = show_lesson,
        [ACTION_INCIDENTS] = show_overview,
        [ACTION_ZONES] = show_overview,
        [ACTION_SEARCH] = open_prompt,
        [ACTION_NEXT_MATCH] = find_match,
        [ACTION_PREVIOUS_MATCH] = find_match,
        [ACTION_FILTER] = open_prompt,
        [ACTION_QUERIES] = switch_queries,
        [ACTION_CANCEL] = clear_filter,
        [ACTION_TRUST] = switch_trust,
        [ACTION_SAVE] = open_prompt,
        [ACTION_PAUSE] = switch_pause,
        [ACTION_HELP] = show_help,
        [ACTION_REDRAW] = redraw,
        [ACTION_CLOSE] = quit,
        [ACTION_QUIT] = quit,
    };
    const struct screen *screen = viewer_screen(viewer);
    if (screen->act(viewer, action))
        return;
    struct page *page = screen->page(viewer);
    if ((page == NULL || !page_act(page, action)) && commands[action] != NULL)
        commands[action](viewer, action);
}

static void handle_in_prompt(struct viewer *viewer, int key)
{
    const struct question *question = viewer->question;
    const bool entered = key == '\n' || (key != 0 && key == question->other_enter);
    if (key == TERMINAL_ESCAPE || (entered && question->answer(viewer, viewer->prompt.text)))
        viewer->question = NULL;
    else if (!entered)
        prompt_edit(&viewer->prompt, key);
    viewer->asked_twice = entered && viewer->question != NULL;
}

void input_handle(struct viewer *viewer, int key)
{
    const enum action action = keys_action(key);
    styled_clear(&viewer->notice);
    if (viewer->question != NULL) {
        handle_in_prompt(viewer, key);
    } else if (viewer->task != NULL && action == ACTION_CANCEL) {
        viewer_set_task(viewer, NULL);
        viewer_notify(viewer, STYLE_PLAIN, "Cancelled");
    } else if (viewer->task != NULL && viewer->task->exclusive) {
        viewer->quit = action == ACTION_QUIT;
    } else if (key >= '0' && key <= '9') {
        ask(viewer, &frame_question, (const char[]){(char)key, '\0'});
    } else {
        dispatch(viewer, action);
    }
}
