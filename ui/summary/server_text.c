#include "ui/summary/server_text.h"

#include "ui/format.h"
#include "ui/style.h"
#include "ui/summary/server_words.h"

enum column {
    COLUMN_SERVER,
    COLUMN_QUERIES,
    COLUMN_TIMEOUTS,
    COLUMN_TRUNCATED,
    COLUMN_MEDIAN,
    COLUMN_P99,
    COLUMN_ERRORS,
    COLUMNS,
};

static const char *const headings[COLUMNS] = {"Server", "queries", "timeouts", "TC",
                                              "median", "99%",     "errors"};

/* A NULL server gives the heading. */
static const char *cell_of(struct text *cell, const struct server_summary *server,
                           enum column column, bool all)
{
    text_clear(cell);
    if (server == NULL)
        text_put(cell, headings[column]);
    else if (column == COLUMN_SERVER)
        address_print(cell, &server->address);
    else if (column == COLUMN_QUERIES)
        text_number(cell, server->queries);
    else if (column == COLUMN_TIMEOUTS)
        text_number(cell, server->timeouts);
    else if (column == COLUMN_TRUNCATED)
        text_number(cell, server->truncated);
    else if (column == COLUMN_ERRORS)
        server_print_errors(cell, server, all ? SUMMARY_RCODES : 1);
    else
        server_print_rtt(cell, server,
                         column == COLUMN_MEDIAN ? server->rtt_median : server->rtt_p99);
    return text_string(cell);
}

static void print_row(struct text *out, const struct server_summary *server, const int *widths,
                      bool all)
{
    struct text cell = {0};
    text_printf(out, "%-*s", widths[COLUMN_SERVER], cell_of(&cell, server, COLUMN_SERVER, all));
    for (enum column column = COLUMN_QUERIES; column < COLUMN_ERRORS; column++)
        text_printf(out, "  %*s", widths[column], cell_of(&cell, server, column, all));
    const char *errors = cell_of(&cell, server, COLUMN_ERRORS, all);
    if (errors[0] != '\0')
        text_printf(out, "  %s", errors);
    text_free(&cell);
}

void servers_print_text(struct text *out, const struct server_summary *servers, size_t count,
                        const struct summary_style *style)
{
    struct text cell = {0};
    int widths[COLUMN_ERRORS];
    for (enum column column = 0; column < COLUMN_ERRORS; column++) {
        size_t width = strlen(headings[column]);
        for (size_t i = 0; i < count; i++) {
            cell_of(&cell, &servers[i], column, style->all);
            width = MAX_OF(width, cell.size);
        }
        widths[column] = (int)width;
    }
    text_free(&cell);

    style_begin(out, style->color, STYLE_STRONG);
    print_row(out, NULL, widths, style->all);
    style_end(out, style->color, STYLE_STRONG);
    text_char(out, '\n');
    for (size_t i = 0; i < count; i++) {
        print_row(out, &servers[i], widths, style->all);
        text_char(out, '\n');
    }
}
