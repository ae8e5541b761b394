#include "ui/view/widget/canvas.h"

#include <ctype.h>
#include <curses.h>
#include <langinfo.h>
#include <wchar.h>

#include "base/util.h"

static struct {
    bool unicode;
    attr_t attributes[INK_STYLE + 1];
    const char *pattern;
} canvas;

/* vt100 and its kin know no UTF-8, whatever the locale. VTE's names begin alike, and it does. */
static bool is_dec_terminal(const char *name)
{
    return strncmp(name, "vt", 2) == 0 && isdigit((unsigned char)name[2]);
}

void canvas_start(bool color)
{
    static const struct {
        short color; /* or -1 */
        attr_t attributes;
    } looks[] = {
        [STYLE_PLAIN] = {-1, A_NORMAL},        [STYLE_STRONG] = {-1, A_BOLD},
        [STYLE_FAINT] = {-1, A_DIM},           [STYLE_GOOD] = {COLOR_GREEN, A_NORMAL},
        [STYLE_NOTE] = {COLOR_CYAN, A_NORMAL}, [STYLE_WARNING] = {COLOR_YELLOW, A_NORMAL},
        [STYLE_BAD] = {COLOR_RED, A_BOLD},
    };
    canvas.unicode = strcmp(nl_langinfo(CODESET), "UTF-8") == 0 && !is_dec_terminal(termname());
    color = color && has_colors() && start_color() == OK;
    const short background = color && use_default_colors() == OK ? -1 : COLOR_BLACK;
    for (size_t i = 0; i < COUNT_OF(looks); i++) {
        canvas.attributes[i] = looks[i].attributes;
        if (color && looks[i].color >= 0 && init_pair((short)i, looks[i].color, background) == OK)
            canvas.attributes[i] |= COLOR_PAIR(i);
    }
}

struct box canvas_begin(void)
{
    erase();
    return (struct box){.height = LINES, .width = COLS};
}

void canvas_show(int row, int column)
{
    curs_set(column >= 0);
    move(row, MAX_OF(column, 0));
    refresh();
}

void canvas_invalidate(void)
{
    clearok(curscr, TRUE);
}

void canvas_highlight(const char *pattern)
{
    canvas.pattern = pattern && pattern[0] != '\0' ? pattern : NULL;
}

struct box box_take_top(struct box *box, int height)
{
    struct box part = *box;
    part.height = MAX_OF(MIN_OF(height, box->height), 0);
    box->top += part.height;
    box->height -= part.height;
    return part;
}

struct box box_take_bottom(struct box *box, int height)
{
    struct box part = *box;
    *box = box_take_top(&part, box->height - height);
    return part;
}

struct box box_take_left(struct box *box, int width)
{
    struct box part = *box;
    part.width = MAX_OF(MIN_OF(width, box->width), 0);
    box->left += part.width;
    box->width -= part.width;
    return part;
}

struct box box_take_right(struct box *box, int width)
{
    struct box part = *box;
    *box = box_take_left(&part, box->width - width);
    return part;
}

static wchar_t ascii_for(wchar_t character)
{
    static const wchar_t wide[] = L"─│├└→…█░§┃";
    static const char plain[] = "-||`>~#.s#";
    const wchar_t *found = character != 0 ? wcschr(wide, character) : NULL;
    return found ? plain[found - wide] : '?';
}

/* The next character as it is shown. The locale's own decoder would not know UTF-8 under LANG=C. */
static wchar_t next_character(const char **text)
{
    const unsigned lead = (unsigned char)*(*text)++;
    if (lead < 0xc0)
        return lead >= ' ' && lead <= '~' ? (wchar_t)lead : '?';
    const unsigned more = lead < 0xe0 ? 1 : 2 + (lead >= 0xf0);
    unsigned code = lead & (0x3fU >> more);
    for (unsigned i = 0; i < more; i++) {
        if (((unsigned char)**text & 0xc0) != 0x80)
            return '?';
        code = code << 6 | ((unsigned char)*(*text)++ & 0x3fU);
    }
    const wchar_t character = (wchar_t)code;
    return canvas.unicode && wcwidth(character) > 0 ? character : ascii_for(character);
}

static int columns_of(wchar_t character)
{
    return character <= '~' ? 1 : wcwidth(character);
}

int canvas_width(const char *text)
{
    int width = 0;
    while (*text != '\0')
        width += columns_of(next_character(&text));
    return width;
}

size_t canvas_fit(const char *text, int width)
{
    const char *end = text;
    for (const char *next = text; *next != '\0'; end = next) {
        width -= columns_of(next_character(&next));
        if (width < 0)
            break;
    }
    return (size_t)(end - text);
}

static void put_character(int row, int column, wchar_t character, unsigned ink)
{
    attr_t attributes = canvas.attributes[ink & INK_STYLE];
    if (ink & INK_REVERSE)
        attributes = (attributes & ~A_DIM) | A_REVERSE;
    if (ink & INK_UNDERLINE)
        attributes |= A_UNDERLINE;
    attr_set(attributes & ~A_COLOR, (short)PAIR_NUMBER(attributes), NULL);
    mvaddnwstr(row, column, &character, 1);
}

void canvas_text(struct box box, const char *text, const char *inks, unsigned ink)
{
    if (box.height <= 0 || box.width <= 0)
        return;
    const bool cut = text[canvas_fit(text, box.width)] != '\0';
    const char *end = text + canvas_fit(text, box.width - cut);
    const char *match_end = text;
    int column = box.left;
    unsigned own = ink;
    for (const char *next = text; next < end;) {
        if (canvas.pattern && strncasecmp(next, canvas.pattern, strlen(canvas.pattern)) == 0)
            match_end = next + strlen(canvas.pattern);
        own = ink | (inks ? (unsigned char)inks[next - text] : 0U);
        const unsigned shown = next < match_end ? (own ^ INK_REVERSE) | INK_UNDERLINE : own;
        const wchar_t character = next_character(&next);
        put_character(box.top, column, character, shown);
        column += columns_of(character);
    }
    if (cut)
        canvas_fill((struct box){box.top, column, 1, 1}, "…", own);
}

void canvas_flush(struct box box, struct styled *line, unsigned ink)
{
    styled_paint(line, STYLE_PLAIN);
    canvas_text(box, text_string(&line->text), line->inks.data, ink);
    styled_clear(line);
}

void canvas_fill(struct box box, const char *character, unsigned ink)
{
    const wchar_t shown = next_character(&character);
    for (int row = 0; row < box.height; row++) {
        for (int column = 0; column < box.width; column++)
            put_character(box.top + row, box.left + column, shown, ink);
    }
}

void canvas_scroll_bar(struct box box, size_t top, size_t total)
{
    if (box.height <= 0 || total <= (size_t)box.height)
        return;
    const size_t height = (size_t)box.height;
    const size_t size = MAX_OF(height * height / total, 1);
    const size_t start = MIN_OF(top, total - height) * (height - size) / (total - height);
    struct box bar = box_take_right(&box, 1);
    canvas_fill(box_take_top(&bar, (int)start), "│", STYLE_FAINT);
    canvas_fill(box_take_top(&bar, (int)size), "┃", STYLE_FAINT);
    canvas_fill(bar, "│", STYLE_FAINT);
}
