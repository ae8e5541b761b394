#include "ui/html/html_markup.h"

#include <assert.h>

#include "base/escape.h"
#include "ui/format.h"

void markup_free(struct markup *markup)
{
    arena_free(&markup->arena);
    text_free(&markup->scratch);
}

void markup_print(struct markup *markup, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    for (const char *mark; (mark = strchr(format, '%')) != NULL;) {
        text_append(markup->out, format, (size_t)(mark - format));
        format = mark + 2;
        if (mark[1] == 's') {
            const char *string = va_arg(args, const char *);
            escape_html(markup->out, string, strlen(string));
        } else if (mark[1] == 'z') {
            text_number(markup->out, va_arg(args, size_t));
            format++;
        } else if (mark[1] == 'f') {
            /* Not by printf, whose decimal point follows the locale. */
            const uint64_t hundredths = (uint64_t)(va_arg(args, double) * 100);
            text_number(markup->out, hundredths / 100);
            text_char(markup->out, '.');
            text_number_padded(markup->out, hundredths % 100, 2, '0');
        } else {
            assert(mark[1] == '%');
            text_char(markup->out, '%');
        }
    }
    text_put(markup->out, format);
    va_end(args);
}

void markup_table_begin(struct markup *markup, const char *headings)
{
    markup_print(markup, "<div class=scroll><table><thead><tr>");
    for (const char *end; (end = strchr(headings, '|')) != NULL; headings = end + 1) {
        const bool numeric = *headings == '#';
        text_put(markup->out, numeric ? "<th class=n>" : "<th>");
        escape_html(markup->out, headings + numeric, (size_t)(end - headings) - numeric);
    }
    markup_print(markup, "<tbody>\n");
}

void markup_count_cell(struct markup *markup, uint64_t count, bool is_failure)
{
    const char *style = is_failure ? "bogus" : "";
    markup_print(markup, "<td class='n %s'>%s", count == 0 ? "none" : style,
                 markup_count(markup, count));
}

void markup_table_end(struct markup *markup)
{
    markup_print(markup, "</table></div>\n");
}

void markup_note_cut(struct markup *markup, size_t shown, size_t count, const char *items)
{
    if (shown < count)
        markup_print(markup, "<p class=note>This page shows %s of %s %s.</p>\n",
                     markup_count(markup, shown), markup_count(markup, count), items);
}

const char *markup_take(struct markup *markup)
{
    return arena_take_text(&markup->arena, &markup->scratch);
}

const char *markup_count(struct markup *markup, uint64_t count)
{
    format_count(&markup->scratch, count);
    return markup_take(markup);
}

const char *markup_count_of(struct markup *markup, uint64_t count, const char *noun)
{
    format_count_of(&markup->scratch, count, noun);
    return markup_take(markup);
}

const char *markup_time(struct markup *markup, timestamp time)
{
    timestamp_print(&markup->scratch, time, TIME_HUMAN);
    return markup_take(markup);
}

const char *markup_span(struct markup *markup, timestamp span)
{
    if (span >= SECOND)
        timestamp_print_span(&markup->scratch, span / SECOND);
    else
        text_printf(&markup->scratch, "%d ms", (int)(MAX_OF(span, 0) / MILLISECOND));
    return markup_take(markup);
}

const char *markup_frame(struct markup *markup, frame_id frame)
{
    format_frame(&markup->scratch, frame, markup->input_count);
    return markup_take(markup);
}

const char *markup_sentence(struct markup *markup, sentence words, frame_id here)
{
    sentence_print(&markup->scratch, words,
                   &(struct wording){.input_count = markup->input_count, .here = here});
    return markup_take(markup);
}
