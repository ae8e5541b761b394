/* A lookup as a sequence diagram. Each host has a lifeline, and each exchange two arrows. Places
 * across are percentages, so the diagram fits any width while its text keeps its size. The hosts'
 * names stand on a staircase, where they cannot overlap however many there are. */
#include "ui/html/html_parts.h"
#include "ui/trace/ladder_words.h"

enum {
    HOSTS_MAX = 12, /* the last lifeline stands for all further servers */
    ROWS_MAX = 60,
    RETRIES_DRAWN = 2, /* of those in a row that get no reply */
    LINE = 17,
    ARROW_DROP = 5, /* from a label's baseline to its arrow */
    WIDTH_MIN = 320,
};

#define GLYPH_WIDTH 6.6 /* in pixels, on average */

/* In percent. Labels begin at the sender's lifeline, so the senders stand to the left. */
#define FIRST_PLACE 1.0
#define SENDER_GAP 7.0
#define LAST_PLACE 98.0
#define MIDDLE 50.0

struct host {
    struct address address;
    const char *role;
    bool sends;
    double place;
};

struct diagram {
    struct markup *markup;
    struct host hosts[HOSTS_MAX];
    size_t host_count;
    size_t first_server; /* the client has its own lifeline, even on the resolver's address */
    size_t y;
    size_t width; /* in pixels, that the labels need */
};

static struct host *host_of(struct diagram *diagram, const struct address *address,
                            const char *role)
{
    for (size_t i = diagram->first_server; i < diagram->host_count; i++) {
        if (address_equal(&diagram->hosts[i].address, address))
            return &diagram->hosts[i];
    }
    if (diagram->host_count == HOSTS_MAX) {
        diagram->hosts[HOSTS_MAX - 1].role = "and further servers";
        return &diagram->hosts[HOSTS_MAX - 1];
    }
    diagram->hosts[diagram->host_count] = (struct host){.address = *address, .role = role};
    return &diagram->hosts[diagram->host_count++];
}

static const char *role_of(struct markup *markup, const struct trace_step *step)
{
    if (step->exchange->recursive)
        return "resolver";
    if (step->zone == NULL)
        return "server";
    return *step->zone == 0 ? "root" : name_string(&markup->arena, step->zone);
}

/* A resolver has one lifeline, whichever addresses it asks from: that of the nearest forwarded step
 * above the row, or else the first resolver's. */
static struct host *sender_of(struct diagram *diagram, const struct ladder_row *rows, size_t index)
{
    const int hop = rows[index].step != NULL ? rows[index].step->hop : 0;
    for (size_t i = index; hop > 0 && i-- > 0;) {
        if (rows[i].step != NULL && rows[i].step->hop == hop - 1)
            return host_of(diagram, &rows[i].step->exchange->server, "resolver");
    }
    return &diagram->hosts[diagram->first_server];
}

static void find_hosts(struct diagram *diagram, const struct trace *trace,
                       const struct ladder_words *words)
{
    const struct traced_exchange *subject = trace->subject;
    if (trace->client != NULL) {
        host_of(diagram, &subject->client, "client")->sends = true;
        diagram->first_server = 1;
    }
    host_of(diagram, trace->client != NULL ? &subject->server : &subject->client, "resolver");
    for (size_t i = 0; i < MIN_OF(words->row_count, ROWS_MAX); i++) {
        const struct trace_step *step = words->rows[i].step;
        if (step != NULL) {
            sender_of(diagram, words->rows, i)->sends = true;
            host_of(diagram, &step->exchange->server, role_of(diagram->markup, step));
        }
    }
}

static void place_hosts(struct diagram *diagram)
{
    double place = FIRST_PLACE;
    for (size_t i = 0; i < diagram->host_count; i++) {
        const size_t left = diagram->host_count - 1 - i;
        diagram->hosts[i].place = place;
        if (left > 0)
            place += diagram->hosts[i + 1].sends ? MIN_OF(SENDER_GAP, (LAST_PLACE - place) / 2)
                                                 : (LAST_PLACE - place) / (double)left;
    }
}

/* On the side of the lifeline that has more room. */
static void print_label(struct diagram *diagram, double place, const char *style, const char *words)
{
    const bool leftward = place > MIDDLE;
    const double pixels = (double)strlen(words) * GLYPH_WIDTH + LINE;
    diagram->width =
        MAX_OF(diagram->width, (size_t)(pixels * 100 / (leftward ? place : 100 - place)));
    diagram->y += LINE;
    markup_print(diagram->markup, "<text class='%s' x=%f%% y=%zu %s>%s</text>", style, place,
                 diagram->y, leftward ? "dx=-6 text-anchor=end" : "dx=6", words);
}

/* `sign` is the path of its head, at `to`. */
static void print_arrow(struct diagram *diagram, const char *style, double from, double to,
                        const char *sign)
{
    diagram->y += ARROW_DROP;
    markup_print(diagram->markup,
                 "<g class='arrow %s'><line x1=%f%% x2=%f%% y1=%zu y2=%zu />"
                 "<svg x=%f%% y=%zu overflow=visible><path d='%s'/></svg></g>\n",
                 style, from, to, diagram->y, diagram->y, to, diagram->y, sign);
}

static const char *head_towards(double from, double to)
{
    return to >= from ? "M-7-4L0 0-7 4" : "M7-4L0 0 7 4";
}

static void print_query(struct diagram *diagram, const struct host *from, const struct host *to,
                        const char *style, const char *words)
{
    print_label(diagram, MIN_OF(from->place, to->place), style, words);
    print_arrow(diagram, style, from->place, to->place, head_towards(from->place, to->place));
}

/* One that never came is a stub that ends in a cross. */
static void print_reply(struct diagram *diagram, const struct host *asker,
                        const struct host *server, const struct traced_exchange *exchange,
                        bool failed)
{
    struct markup *markup = diagram->markup;
    const char *style = failed                                 ? "back bogus failed"
                        : traced_exchange_went_wrong(exchange) ? "back indeterminate"
                        : exchange->verdict == VERDICT_BOGUS   ? "back bogus"
                                                               : "back";
    text_printf(&markup->scratch, "%s%s", failed ? "✕ " : "",
                ladder_reply(&markup->arena, exchange));
    if (exchange->frame != FRAME_NONE && exchange->verdict != VERDICT_NONE)
        text_printf(&markup->scratch, ", %s", verdict_name(exchange->verdict));
    text_printf(
        &markup->scratch, " #%s",
        ladder_frame(&markup->arena, traced_exchange_last_frame(exchange), markup->input_count));
    print_label(diagram, MIN_OF(asker->place, server->place), style, markup_take(markup));
    if (exchange->frame != FRAME_NONE)
        print_arrow(diagram, style, server->place, asker->place,
                    head_towards(server->place, asker->place));
    else
        print_arrow(diagram, style, server->place, (server->place * 3 + asker->place) / 4,
                    "M-4-4L4 4M4-4L-4 4");
}

static bool is_silent_retry(const struct ladder_row *row)
{
    return row->step != NULL && row->step->attempt == ATTEMPT_RETRY && row->sign != 'X' &&
           row->step->exchange->frame == FRAME_NONE;
}

static size_t silent_retries_from(const struct ladder_words *words, size_t first)
{
    size_t end = first;
    while (end < words->row_count && is_silent_retry(&words->rows[end]))
        end++;
    return end - first;
}

static const struct host *server_of(struct diagram *diagram, const struct ladder_row *row)
{
    return host_of(diagram, &row->step->exchange->server, "server");
}

/* Where the heading's first step is sent from. */
static void print_heading(struct diagram *diagram, const struct ladder_words *words, size_t index)
{
    size_t step = index;
    while (step + 1 < words->row_count && words->rows[step].step == NULL)
        step++;
    diagram->y += ARROW_DROP;
    print_label(diagram, sender_of(diagram, words->rows, step)->place, "title",
                words->rows[index].cells[LADDER_QUESTION]);
}

static size_t print_row(struct diagram *diagram, const struct ladder_words *words, size_t index);

/* The reply to a forwarded query is drawn after the next resolver's steps. Returns the next row. */
static size_t print_step(struct diagram *diagram, const struct ladder_words *words, size_t index)
{
    const struct ladder_row *row = &words->rows[index];
    const struct host *sender = sender_of(diagram, words->rows, index++);
    print_query(diagram, sender, server_of(diagram, row), row->step->doubtful ? "doubtful" : "",
                arena_printf(&diagram->markup->arena, "%s%s at %s ms",
                             row->step->doubtful ? "? " : "", row->cells[LADDER_QUESTION],
                             row->cells[LADDER_AT]));
    if (index < words->row_count && words->rows[index].step == NULL) {
        while (index < MIN_OF(words->row_count, ROWS_MAX) &&
               words->rows[index].depth > row->depth &&
               (words->rows[index].step == NULL || words->rows[index].step->hop > row->step->hop))
            index = print_row(diagram, words, index);
    }
    print_reply(diagram, sender, server_of(diagram, row), row->step->exchange, row->sign == 'X');
    return index;
}

static size_t print_row(struct diagram *diagram, const struct ladder_words *words, size_t index)
{
    if (words->rows[index].step == NULL) {
        print_heading(diagram, words, index);
        return index + 1;
    }
    const size_t silent = silent_retries_from(words, index);
    if (silent <= RETRIES_DRAWN)
        return print_step(diagram, words, index);
    print_label(diagram, sender_of(diagram, words->rows, index)->place, "indeterminate",
                arena_printf(&diagram->markup->arena, "%zu more tries up to %s ms, with no reply",
                             silent, words->rows[index + silent - 1].cells[LADDER_AT]));
    return index + silent;
}

/* Returns how many of the rows it drew. */
static size_t print_exchanges(struct diagram *diagram, const struct trace *trace,
                              const struct ladder_words *words)
{
    struct arena *arena = &diagram->markup->arena;
    const struct host *hosts = diagram->hosts;
    for (size_t i = 0; i < diagram->host_count; i++)
        print_label(
            diagram, hosts[i].place, "host",
            arena_printf(arena, "%s %s", ladder_address(arena, &hosts[i].address), hosts[i].role));
    diagram->y += ARROW_DROP;
    if (trace->client != NULL)
        print_query(diagram, &hosts[0], &hosts[1], "", ladder_question(arena, trace->client));
    size_t index = 0;
    while (index < MIN_OF(words->row_count, ROWS_MAX))
        index = print_row(diagram, words, index);
    diagram->y += ARROW_DROP;
    if (trace->client != NULL)
        print_reply(diagram, &hosts[0], &hosts[1], trace->client, false);
    return index;
}

static void print_lifelines(const struct diagram *diagram)
{
    for (size_t i = 0; i < diagram->host_count; i++)
        markup_print(diagram->markup, "<line class=life x1=%f%% x2=%f%% y1=%zu y2=100%% />",
                     diagram->hosts[i].place, diagram->hosts[i].place, i * LINE + ARROW_DROP);
}

void html_print_ladder(struct markup *markup, const struct trace *trace)
{
    const struct ladder_words words = ladder_words(trace, markup->input_count, &markup->arena);
    struct diagram diagram = {.markup = markup, .width = WIDTH_MIN};
    find_hosts(&diagram, trace, &words);
    place_hosts(&diagram);
    /* The size is known only once the arrows are drawn. */
    struct text *page = markup->out;
    struct text arrows = {0};
    markup->out = &arrows;
    const size_t drawn = print_exchanges(&diagram, trace, &words);
    markup->out = page;
    markup_print(markup,
                 "<figure class=lookup><figcaption>%s</figcaption><div class=scroll>"
                 "<svg class=ladder height=%zu style='min-width:%zupx'>\n",
                 words.title, diagram.y + LINE / 2, diagram.width);
    print_lifelines(&diagram);
    text_append(page, arrows.data, arrows.size);
    text_free(&arrows);
    markup_print(markup, "</svg></div>");
    markup_note_cut(markup, drawn, words.row_count, "lines of the lookup");
    markup_print(markup, "<dl>");
    for (size_t i = 0; i < words.remark_count; i++)
        markup_print(markup, "<dt>%s<dd>%s", words.remarks[i].label, words.remarks[i].words);
    markup_print(markup, "</dl></figure>\n");
}
