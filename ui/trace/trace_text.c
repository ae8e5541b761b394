/* The ladder as text: a line for each step, or two if the terminal is too narrow for one. */
#include "ui/trace/ladder_words.h"
#include "ui/trace/trace_print.h"
#include "ui/wrap.h"

enum {
    GAP = 2,
    SIGN_WIDTH = 2,
    LABEL_WIDTH = 8,
    PROSE_WIDTH_MIN = 20,
};

struct printer {
    struct text *out;
    const struct trace_style *style;
    const struct ladder_words *words;
    bool two_lines;
};

static void end_line(struct text *out)
{
    while (out->size > 0 && out->data[out->size - 1] == ' ')
        out->size--;
    text_char(out, '\n');
}

static void print_cell(const struct printer *printer, const struct ladder_row *row,
                       enum ladder_column column, size_t indent)
{
    const char *cell = row->cells[column];
    const size_t spare = printer->words->widths[column] - indent - strlen(cell);
    text_repeat(printer->out, ' ', ladder_is_number(column) ? spare : indent);
    style_put(printer->out, printer->style->color, row->styles[column], cell);
    text_repeat(printer->out, ' ', GAP + (ladder_is_number(column) ? 0 : spare));
}

static void print_second_line(const struct printer *printer, const struct ladder_row *row)
{
    struct text *out = printer->out;
    const char *const *cells = row->cells;
    text_repeat(out, ' ', SIGN_WIDTH + (row->depth + 1) * LADDER_INDENT);
    text_put(out, "-> ");
    style_put(out, printer->style->color, row->styles[LADDER_REPLY], cells[LADDER_REPLY]);
    if (*cells[LADDER_VERDICT] != '\0') {
        text_put(out, ", ");
        style_put(out, printer->style->color, row->styles[LADDER_VERDICT], cells[LADDER_VERDICT]);
    }
    if (*cells[LADDER_TOOK] != '\0')
        text_printf(out, ", %s ms", cells[LADDER_TOOK]);
    text_printf(out, " (%s %s)\n", strchr(cells[LADDER_FRAMES], ',') != NULL ? "frames" : "frame",
                cells[LADDER_FRAMES]);
}

static bool is_on_first_line(const struct printer *printer, enum ladder_column column)
{
    return !printer->two_lines || column <= LADDER_ZONE || column == LADDER_AT;
}

static void print_cells(const struct printer *printer, const struct ladder_row *row)
{
    style_put(printer->out, printer->style->color, row->sign == 'X' ? STYLE_BAD : STYLE_PLAIN,
              (const char[]){row->sign, ' ', '\0'});
    for (enum ladder_column column = 0; column < LADDER_COLUMNS; column++) {
        if (is_on_first_line(printer, column))
            print_cell(printer, row, column,
                       column == LADDER_QUESTION ? row->depth * LADDER_INDENT : 0);
    }
    end_line(printer->out);
}

static void print_rows(const struct printer *printer)
{
    struct ladder_row titles = {.sign = ' '};
    for (enum ladder_column column = 0; column < LADDER_COLUMNS; column++) {
        titles.cells[column] = ladder_column_titles[column];
        titles.styles[column] = STYLE_FAINT;
    }
    print_cells(printer, &titles);
    for (size_t i = 0; i < printer->words->row_count; i++) {
        const struct ladder_row *row = &printer->words->rows[i];
        if (row->step == NULL) {
            text_repeat(printer->out, ' ', SIGN_WIDTH + row->depth * LADDER_INDENT);
            style_put(printer->out, printer->style->color, STYLE_STRONG, row->cells[0]);
            end_line(printer->out);
            continue;
        }
        print_cells(printer, row);
        if (printer->two_lines)
            print_second_line(printer, row);
    }
    end_line(printer->out);
}

/* Only a terminal has it wrapped, so that grep finds a whole sentence. */
static void print_prose(const struct printer *printer, const char *words, size_t indent)
{
    const size_t width = printer->style->width;
    const size_t room = width > 0 ? MAX_OF(width, indent + PROSE_WIDTH_MIN) - indent : SIZE_MAX;
    while (*words != '\0') {
        const char *line = words;
        text_append(printer->out, line, wrap_next_line(&words, room));
        end_line(printer->out);
        text_repeat(printer->out, ' ', *words != '\0' ? indent : 0);
    }
}

void trace_print_text(struct text *out, const struct trace *trace, const struct trace_style *style)
{
    struct arena arena = {0};
    const struct ladder_words words = ladder_words(trace, style->path_count, &arena);
    size_t width = 0;
    for (enum ladder_column column = 0; column < LADDER_COLUMNS; column++)
        width += GAP + words.widths[column];
    const struct printer printer = {out, style, &words, style->width > 0 && width > style->width};
    print_prose(&printer, words.title, 0);
    end_line(out);
    if (words.row_count > 0)
        print_rows(&printer);
    for (size_t i = 0; i < words.remark_count; i++) {
        const struct ladder_remark *remark = &words.remarks[i];
        style_put(out, style->color, remark->style, remark->label);
        text_repeat(out, ' ', LABEL_WIDTH - strlen(remark->label));
        print_prose(&printer, remark->words, LABEL_WIDTH);
    }
    arena_free(&arena);
}
