#include "ui/view/widget/styled.h"

#include "ui/format.h"
#include "ui/view/widget/canvas.h"

void styled_paint(struct styled *styled, unsigned ink)
{
    text_repeat(&styled->inks, (char)ink, styled->text.size - styled->inks.size);
}

void styled_put(struct styled *styled, unsigned ink, const char *string)
{
    styled_paint(styled, STYLE_PLAIN);
    text_put(&styled->text, string);
    styled_paint(styled, ink);
}

void styled_printf(struct styled *styled, unsigned ink, const char *format, ...)
{
    styled_paint(styled, STYLE_PLAIN);
    va_list args;
    va_start(args, format);
    text_vprintf(&styled->text, format, args);
    va_end(args);
    styled_paint(styled, ink);
}

void styled_pad(struct styled *styled, int column)
{
    const int width = canvas_width(text_string(&styled->text));
    text_repeat(&styled->text, ' ', (size_t)MAX_OF(column - width, 0));
    styled_paint(styled, STYLE_PLAIN);
}

void styled_cut(struct styled *styled, int width)
{
    styled_paint(styled, STYLE_PLAIN);
    if (canvas_width(text_string(&styled->text)) <= width)
        return;
    styled->text.size = canvas_fit(styled->text.data, width - 1);
    styled->inks.size = styled->text.size;
    styled_put(styled, STYLE_PLAIN, "…");
}

void styled_count(struct styled *styled, unsigned ink, uint64_t count, const char *noun)
{
    styled_paint(styled, STYLE_PLAIN);
    format_count_of(&styled->text, count, noun);
    styled_paint(styled, ink);
}

void styled_clear(struct styled *styled)
{
    text_clear(&styled->text);
    text_clear(&styled->inks);
}

void styled_free(struct styled *styled)
{
    text_free(&styled->text);
    text_free(&styled->inks);
}
