#include "ui/view/widget/prompt.h"

#include <curses.h>
#include <limits.h>

#include "ui/view/widget/terminal.h"

void prompt_set(struct prompt *prompt, const char *text)
{
    (void)snprintf(prompt->text, sizeof prompt->text, "%s", text);
    prompt->cursor = strlen(prompt->text);
}

static bool continues_character(char byte)
{
    return ((unsigned char)byte & 0xc0) == 0x80;
}

static size_t before(const struct prompt *prompt, size_t at)
{
    while (at > 0 && continues_character(prompt->text[--at]))
        continue;
    return at;
}

static size_t after(const struct prompt *prompt, size_t at)
{
    while (prompt->text[at] != '\0' && continues_character(prompt->text[++at]))
        continue;
    return at;
}

static size_t word_before(const struct prompt *prompt, size_t at)
{
    while (at > 0 && prompt->text[at - 1] == ' ')
        at--;
    while (at > 0 && prompt->text[at - 1] != ' ')
        at--;
    return at;
}

static void cut(struct prompt *prompt, size_t start, size_t end)
{
    memmove(prompt->text + start, prompt->text + end, strlen(prompt->text + end) + 1);
    prompt->cursor = start;
}

void prompt_edit(struct prompt *prompt, int key)
{
    const size_t size = strlen(prompt->text);
    const size_t at = prompt->cursor;
    if (key == KEY_LEFT)
        prompt->cursor = before(prompt, at);
    else if (key == KEY_RIGHT)
        prompt->cursor = after(prompt, at);
    else if (key == KEY_HOME || key == CONTROL('A'))
        prompt->cursor = 0;
    else if (key == KEY_END || key == CONTROL('E'))
        prompt->cursor = size;
    else if (key == KEY_BACKSPACE)
        cut(prompt, before(prompt, at), at);
    else if (key == KEY_DC)
        cut(prompt, at, after(prompt, at));
    else if (key == CONTROL('W'))
        cut(prompt, word_before(prompt, at), at);
    else if (key == CONTROL('U'))
        cut(prompt, 0, at);
    else if (key == CONTROL('K'))
        cut(prompt, at, size);
    else if (key >= ' ' && key <= UCHAR_MAX && size + 1 < sizeof prompt->text) {
        memmove(prompt->text + at + 1, prompt->text + at, size - at + 1);
        prompt->text[prompt->cursor++] = (char)key;
    }
}

int prompt_draw(const struct prompt *prompt, const char *label, struct box box)
{
    canvas_text(box_take_left(&box, MIN_OF(canvas_width(label), box.width / 2)), label, NULL,
                STYLE_STRONG);
    const int rest = canvas_width(prompt->text + prompt->cursor);
    const int hidden = canvas_width(prompt->text) - rest - MAX_OF(box.width - 1 - (rest > 0), 0);
    const char *shown = prompt->text + canvas_fit(prompt->text, MAX_OF(hidden, 0));
    canvas_text(box, shown, NULL, STYLE_PLAIN);
    return box.left + canvas_width(shown) - rest;
}
