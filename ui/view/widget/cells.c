#include "ui/view/widget/cells.h"

#include "decode/mnemonic.h"
#include "ui/cause.h"
#include "ui/format.h"

enum {
    PORT_WIDTH = sizeof "[]:65535" - 1,
    SECONDS_WIDTH = sizeof "10:00:00" - 1,
    WIDE = 1000,
};

static const char *const headings[COLUMN_COUNT] = {
    "Frame", "Time", "Source", "Destination", "Question", "Rcode", "Verdict", "Reason",
};

static const char short_frame[] = "No.";

static void print_end(struct text *out, const struct address *address, uint16_t port, bool ports)
{
    if (ports)
        format_endpoint(out, address, port);
    else
        address_print(out, address);
}

static void print_cell(struct text *out, const struct observation *observation, enum column column,
                       size_t input_count, bool ports)
{
    const struct flow *flow = &observation->event.flow;
    const bool response = observation_is_response(observation);
    if (column == COLUMN_FRAME)
        format_frame(out, observation->event.frame, input_count);
    else if (column == COLUMN_TIME)
        timestamp_print(out, observation->event.time, TIME_CLOCK);
    else if (column == COLUMN_SOURCE)
        print_end(out, &flow->source, flow->source_port, ports);
    else if (column == COLUMN_DESTINATION)
        print_end(out, &flow->destination, flow->destination_port, ports);
    else if (column == COLUMN_QUESTION)
        format_question(out, &observation->message);
    else if (column == COLUMN_RCODE && response)
        rcode_print(out, observation->message.rcode);
    else if (column == COLUMN_RCODE)
        text_put(out, "query");
    else if (column == COLUMN_VERDICT && response)
        text_put(out, verdict_name(observation->validation.verdict));
    else if (column == COLUMN_REASON)
        text_put(out, cause_in_brief(observation));
}

void cells_print(struct text *out, const struct observation *observation, size_t input_count)
{
    for (enum column column = 0; column < COLUMN_COUNT; column++) {
        print_cell(out, observation, column, input_count, true);
        text_char(out, ' ');
    }
}

void cells_measure(struct cells *cells, const struct observation *observation)
{
    for (enum column column = 0; column < COLUMN_COUNT; column++) {
        text_clear(&cells->cell);
        print_cell(&cells->cell, observation, column, cells->input_count, false);
        cells->wanted[column] = MAX_OF(cells->wanted[column], (int)cells->cell.size);
    }
}

/* Widens a column towards `most`, but does not open one for less than `least`. */
static void grant(struct cells *cells, enum column column, int least, int most, int *room)
{
    int *width = &cells->widths[column];
    const int wanted = MAX_OF(cells->wanted[column], (int)strlen(headings[column]));
    const int available = *room + *width - (*width == 0);
    const int granted = MIN_OF(MIN_OF(most, wanted), available);
    if (granted > *width && granted >= MIN_OF(least, wanted)) {
        *room = available - granted;
        *width = granted;
    }
}

void cells_fit(struct cells *cells, int width)
{
    const int digits = MAX_OF(cells->wanted[COLUMN_FRAME], (int)strlen(short_frame));
    /* The columns, in the order in which they get room. */
    const struct {
        enum column column;
        int least;
        int most;
    } claims[] = {
        {COLUMN_FRAME, 1, digits},    {COLUMN_VERDICT, 1, 8},
        {COLUMN_QUESTION, 1, 16},     {COLUMN_RCODE, 8, 8},
        {COLUMN_REASON, 8, 10},       {COLUMN_TIME, SECONDS_WIDTH, SECONDS_WIDTH},
        {COLUMN_SOURCE, 9, 10},       {COLUMN_QUESTION, 1, 19},
        {COLUMN_REASON, 8, 17},       {COLUMN_SOURCE, 9, 15},
        {COLUMN_QUESTION, 1, 28},     {COLUMN_FRAME, 1, WIDE},
        {COLUMN_VERDICT, WIDE, WIDE}, {COLUMN_DESTINATION, 15, 15},
        {COLUMN_REASON, 8, WIDE},     {COLUMN_QUESTION, 1, 40},
        {COLUMN_TIME, WIDE, WIDE},    {COLUMN_RCODE, 1, WIDE},
        {COLUMN_SOURCE, 9, WIDE},     {COLUMN_DESTINATION, 15, WIDE},
        {COLUMN_QUESTION, 1, WIDE},
    };
    int room = width + 1;
    memset(cells->widths, 0, sizeof cells->widths);
    for (size_t i = 0; i < COUNT_OF(claims); i++)
        grant(cells, claims[i].column, claims[i].least, claims[i].most, &room);
    cells->ports = room >= 2 * PORT_WIDTH;
    if (cells->ports) {
        cells->widths[COLUMN_SOURCE] += PORT_WIDTH;
        cells->widths[COLUMN_DESTINATION] += PORT_WIDTH;
    }
}

static struct box take_cell(const struct cells *cells, enum column column, struct box *row)
{
    const struct box cell = box_take_left(row, cells->widths[column]);
    box_take_left(row, cell.width > 0);
    return cell;
}

void cells_draw_heading(const struct cells *cells, struct box box)
{
    const unsigned ink = STYLE_STRONG | INK_UNDERLINE;
    canvas_fill(box, " ", ink);
    box_take_left(&box, 1);
    for (enum column column = 0; column < COLUMN_COUNT; column++) {
        const struct box cell = take_cell(cells, column, &box);
        const bool brief = column == COLUMN_FRAME && (size_t)cell.width < strlen(headings[column]);
        canvas_text(cell, brief ? short_frame : headings[column], NULL, ink);
    }
}

static enum style style_of_cell(const struct observation *observation, enum column column)
{
    const struct finding *cause = cause_find(observation);
    const uint16_t rcode = observation->message.rcode;
    if (column == COLUMN_REASON && cause != NULL)
        return style_of_severity(cause->severity);
    if (!observation_is_response(observation))
        return STYLE_FAINT;
    if (column == COLUMN_RCODE && rcode != RCODE_NOERROR && rcode != RCODE_NXDOMAIN)
        return STYLE_BAD;
    return column == COLUMN_VERDICT ? style_of_verdict(observation->validation.verdict)
                                    : STYLE_PLAIN;
}

/* Cuts the front, as the end of a name says the zone and that of an address the host. */
static void draw_end_of(struct box box, const char *text, unsigned ink)
{
    const size_t size = strlen(text);
    if (size > (size_t)box.width) {
        canvas_fill(box_take_left(&box, 1), "…", ink);
        text += size - (size_t)box.width;
    }
    canvas_text(box, text, NULL, ink);
}

void cells_draw(struct cells *cells, const struct observation *observation, struct box box,
                unsigned ink)
{
    struct text *text = &cells->cell;
    for (enum column column = 0; column < COLUMN_COUNT; column++) {
        struct box cell = take_cell(cells, column, &box);
        const unsigned cell_ink = ink | style_of_cell(observation, column);
        text_clear(text);
        print_cell(text, observation, column, cells->input_count, cells->ports);
        if (column == COLUMN_FRAME)
            cell = box_take_right(&cell, (int)text->size);
        if (column == COLUMN_TIME)
            text->size = MIN_OF(text->size, (size_t)cell.width);
        if (column < COLUMN_RCODE)
            draw_end_of(cell, text_string(text), cell_ink);
        else
            canvas_text(cell, text_string(text), NULL, cell_ink);
    }
}
