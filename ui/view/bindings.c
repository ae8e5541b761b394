#include "ui/view/bindings.h"

#include <curses.h>

#include "ui/view/widget/terminal.h"

enum {
    KEYS_PER_ACTION = 3,
    HELP_COLUMN = 24,
};

static const struct {
    int keys[KEYS_PER_ACTION];
    const char *help;
    const char *heading; /* of the group that begins here */
} bindings[ACTION_COUNT] = {
    [ACTION_DOWN] = {.keys = {KEY_DOWN, 'j'}, "down a line", "Moving"},
    [ACTION_UP] = {.keys = {KEY_UP, 'k'}, "up a line"},
    [ACTION_PAGE_DOWN] = {.keys = {KEY_NPAGE, ' '}, "down a page"},
    [ACTION_PAGE_UP] = {.keys = {KEY_PPAGE}, "up a page"},
    [ACTION_HALF_DOWN] = {.keys = {CONTROL('D')}, "down half a page"},
    [ACTION_HALF_UP] = {.keys = {CONTROL('U')}, "up half a page"},
    [ACTION_FIRST] = {.keys = {'g', KEY_HOME}, "first line"},
    [ACTION_LAST] = {.keys = {'G', KEY_END}, "last line; follow a live capture"},
    [ACTION_NEXT_FAILURE] = {.keys = {']', 'b'}, "next failure: bogus, SERVFAIL or another error"},
    [ACTION_PREVIOUS_FAILURE] = {.keys = {'[', 'B'}, "previous failure"},
    [ACTION_GO_TO] = {.keys = {':'}, "go to a frame; or type its number, then G"},
    [ACTION_OPEN] = {.keys = {'\n', KEY_RIGHT, 'l'},
                     "open; follow a link or a compression pointer"},
    [ACTION_BACK] = {.keys = {KEY_LEFT, 'h', KEY_BACKSPACE}, "go back"},
    [ACTION_NEXT_PANE] = {.keys = {'\t'}, "next pane", "The chosen message"},
    [ACTION_PREVIOUS_PANE] = {.keys = {KEY_BTAB}, "previous pane"},
    [ACTION_FINDINGS] = {.keys = {'f'}, "findings, each with its hint"},
    [ACTION_CHAIN] = {.keys = {'c'}, "chain of trust"},
    [ACTION_RECORDS] = {.keys = {'r'}, "records"},
    [ACTION_WIRE] = {.keys = {'w'}, "wire: the fields beside their bytes"},
    [ACTION_LOOKUP] = {.keys = {'L'}, "lookup: all that the resolver did for it"},
    [ACTION_UNFOLD] = {.keys = {'+', '='}, "unfold"},
    [ACTION_FOLD] = {.keys = {'-'}, "fold"},
    [ACTION_FOLD_ALL] = {.keys = {'*'}, "fold or unfold the whole tree"},
    [ACTION_EXPLAIN] = {.keys = {'e'}, "explain its validation, step by step"},
    [ACTION_VERBOSE] = {.keys = {'v'}, "explain it with the bytes, or without"},
    [ACTION_INCIDENTS] = {.keys = {'i'}, "incidents and warnings", "The whole capture"},
    [ACTION_ZONES] = {.keys = {'z'}, "zones and their keys"},
    [ACTION_SEARCH] = {.keys = {'/'}, "search the list or the pane"},
    [ACTION_NEXT_MATCH] = {.keys = {'n'}, "next match"},
    [ACTION_PREVIOUS_MATCH] = {.keys = {'N'}, "previous match"},
    [ACTION_FILTER] = {.keys = {'\\', KEY_F(4)}, "filter the list: bogus name example. type A"},
    [ACTION_QUERIES] = {.keys = {'a'}, "show all messages, queries too, or only responses"},
    [ACTION_CANCEL] = {.keys = {TERMINAL_ESCAPE},
                       "cancel a prompt, a search or a save; clear the filter"},
    [ACTION_TRUST] = {.keys = {'t'}, "switch --trust-captured on or off"},
    [ACTION_SAVE] = {.keys = {'s'}, "save the listed packets and their evidence as pcapng"},
    [ACTION_PAUSE] = {.keys = {'Z'}, "pause or resume a live list"},
    [ACTION_HELP] = {.keys = {'?', KEY_F(1)}, "this help", "The viewer"},
    [ACTION_REDRAW] = {.keys = {CONTROL('L')}, "redraw"},
    [ACTION_CLOSE] = {.keys = {'q'}, "close this view, or quit from the last"},
    [ACTION_QUIT] = {.keys = {'Q', CONTROL('C')}, "quit"},
};

enum action keys_action(int key)
{
    for (enum action action = ACTION_NONE; key > 0 && action < ACTION_COUNT; action++) {
        for (size_t i = 0; i < KEYS_PER_ACTION; i++) {
            if (bindings[action].keys[i] == key)
                return action;
        }
    }
    return ACTION_NONE;
}

static void print_key(struct text *out, int key)
{
    static const struct {
        int key;
        const char *name;
    } names[] = {
        {KEY_DOWN, "Down"},       {KEY_UP, "Up"},
        {KEY_LEFT, "Left"},       {KEY_RIGHT, "Right"},
        {KEY_NPAGE, "PgDn"},      {KEY_PPAGE, "PgUp"},
        {KEY_HOME, "Home"},       {KEY_END, "End"},
        {'\n', "Enter"},          {'\t', "Tab"},
        {' ', "Space"},           {KEY_BTAB, "Shift-Tab"},
        {KEY_F(1), "F1"},         {KEY_F(4), "F4"},
        {TERMINAL_ESCAPE, "Esc"}, {KEY_BACKSPACE, "Backspace"},
    };
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (names[i].key == key) {
            text_put(out, names[i].name);
            return;
        }
    }
    if (key < ' ')
        text_put(out, "Ctrl-");
    text_char(out, (char)(key < ' ' ? key + '@' : key));
}

void keys_print_first(struct text *out, enum action action)
{
    print_key(out, bindings[action].keys[0]);
}

void keys_write_help(struct page *page)
{
    struct styled *draft = &page->draft;
    for (enum action action = ACTION_NONE + 1; action < ACTION_COUNT; action++) {
        if (bindings[action].heading != NULL)
            page_heading(page, bindings[action].heading);
        for (size_t i = 0; i < KEYS_PER_ACTION && bindings[action].keys[i] != 0; i++) {
            text_put(&draft->text, "  ");
            print_key(&draft->text, bindings[action].keys[i]);
        }
        styled_paint(draft, STYLE_NOTE);
        styled_pad(draft, HELP_COLUMN);
        styled_put(draft, STYLE_PLAIN, bindings[action].help);
        page_add(page, 1, HELP_COLUMN);
    }
}
