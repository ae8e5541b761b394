/* The table of responses: choosing its rows, and printing them. */
#include <stdlib.h>

#include "base/hash.h"
#include "base/map.h"
#include "base/memory.h"
#include "decode/mnemonic.h"
#include "ui/cause.h"
#include "ui/format.h"
#include "ui/html/html_parts.h"

enum {
    EXAMPLES_MAX = 20, /* rows for one fault, so that a large incident leaves room for others */
};

/* When the table is full, a row takes the place of the latest one of a lower rank. */
enum rank {
    RANK_PLAIN,
    RANK_FAILURE,
    RANK_EXAMPLE,
    RANK_COUNT,
};

struct row {
    struct row *earlier; /* of the same rank */
    uint64_t sequence;
    uint64_t symptom_ids;
    frame_id frame;
    enum verdict verdict;
    char *cells; /* all but the frame's, as HTML */
};

struct fault {
    uint64_t symptom_ids;
    size_t examples;
};

struct html_rows {
    struct row *latest[RANK_COUNT];
    size_t count;
    uint64_t offered;
    struct map faults;
    struct arena fault_arena;
    struct text cells;
    struct markup markup; /* writes to `cells` */
};

struct html_rows *html_rows_create(void)
{
    struct html_rows *rows = memory_zeroed(1, sizeof *rows);
    rows->markup.out = &rows->cells;
    return rows;
}

static void drop_latest(struct html_rows *rows, size_t rank)
{
    struct row *row = rows->latest[rank];
    rows->latest[rank] = row->earlier;
    rows->count--;
    free(row->cells);
    free(row);
}

void html_rows_destroy(struct html_rows *rows)
{
    if (rows == NULL)
        return;
    for (size_t rank = 0; rank < RANK_COUNT; rank++) {
        while (rows->latest[rank] != NULL)
            drop_latest(rows, rank);
    }
    map_free(&rows->faults);
    arena_free(&rows->fault_arena);
    text_free(&rows->cells);
    markup_free(&rows->markup);
    free(rows);
}

static bool has_ids(const void *fault, const void *symptom_ids)
{
    return ((const struct fault *)fault)->symptom_ids == *(const uint64_t *)symptom_ids;
}

static enum rank rank_of(struct html_rows *rows, const struct observation *observation)
{
    if (!observation_is_failure(observation))
        return RANK_PLAIN;
    const uint64_t hash = hash_number(observation->symptom_ids, 0);
    struct fault *fault = map_find(&rows->faults, hash, has_ids, &observation->symptom_ids);
    if (fault == NULL && rows->faults.count < HTML_ROWS_MAX) {
        fault = arena_zeroed(&rows->fault_arena, 1, sizeof *fault);
        fault->symptom_ids = observation->symptom_ids;
        map_insert(&rows->faults, hash, fault);
    }
    return fault != NULL && fault->examples++ < EXAMPLES_MAX ? RANK_EXAMPLE : RANK_FAILURE;
}

static bool make_room(struct html_rows *rows, enum rank rank)
{
    for (size_t lower = 0; lower < rank && rows->count == HTML_ROWS_MAX; lower++) {
        if (rows->latest[lower] != NULL)
            drop_latest(rows, lower);
    }
    return rows->count < HTML_ROWS_MAX;
}

static void print_reason(struct markup *markup, const struct observation *observation)
{
    const struct finding *cause = cause_find(observation);
    markup_print(markup, "<td class=prose>");
    if (cause == NULL)
        return;
    markup_print(markup, "<code>%s</code> %s", finding_kind(cause->code)->code,
                 markup_sentence(markup, cause->message, observation->event.frame));
    bool named[FINDING_CODE_COUNT] = {false};
    named[cause->code] = true;
    const struct finding_list *findings = &observation->validation.findings;
    for (size_t i = 0; i < findings->count; i++) {
        const struct finding *other = findings->items[i];
        if (other->severity == SEVERITY_INFO || named[other->code])
            continue;
        named[other->code] = true;
        markup_print(markup, " <code class=note>%s</code>", finding_kind(other->code)->code);
    }
}

static void print_cells(struct markup *markup, const struct observation *observation)
{
    const struct event *event = &observation->event;
    timestamp_print(&markup->scratch, event->time, TIME_CLOCK);
    const char *clock = markup_take(markup);
    markup_print(markup, "<td title='%s'>%s", markup_time(markup, event->time), clock);
    address_print(&markup->scratch, &event->flow.source);
    markup_print(markup, "<td>%s", markup_take(markup));
    address_print(&markup->scratch, &event->flow.destination);
    markup_print(markup, "<td>%s", markup_take(markup));
    format_question(&markup->scratch, &observation->message);
    markup_print(markup, "<td class=name><code>%s</code>", markup_take(markup));
    rcode_print(&markup->scratch, observation->message.rcode);
    const char *verdict = verdict_name(observation->validation.verdict);
    markup_print(markup, "<td>%s<td class=%s>%s", markup_take(markup), verdict, verdict);
    print_reason(markup, observation);
}

void html_rows_add(struct html_rows *rows, const struct observation *observation)
{
    if (!observation_is_response(observation))
        return;
    rows->offered++;
    const enum rank rank = rank_of(rows, observation);
    if (!make_room(rows, rank))
        return;
    text_clear(&rows->cells);
    arena_reset(&rows->markup.arena);
    print_cells(&rows->markup, observation);
    const struct row row = {.earlier = rows->latest[rank],
                            .sequence = rows->offered,
                            .symptom_ids = observation->symptom_ids,
                            .frame = observation->event.frame,
                            .verdict = observation->validation.verdict,
                            .cells = memory_copy_string(text_string(&rows->cells))};
    rows->latest[rank] = memory_copy(&row, sizeof row);
    rows->count++;
}

static int compare_rows(const void *left, const void *right)
{
    return COMPARE(((const struct row *)left)->sequence, ((const struct row *)right)->sequence);
}

static const struct row *in_capture_order(const struct html_rows *rows, struct arena *arena)
{
    struct row *sorted = arena_zeroed(arena, rows->count + 1, sizeof *sorted);
    size_t count = 0;
    for (size_t rank = 0; rank < RANK_COUNT; rank++) {
        for (const struct row *row = rows->latest[rank]; row != NULL; row = row->earlier)
            sorted[count++] = *row;
    }
    qsort(sorted, count, sizeof *sorted, compare_rows);
    return sorted;
}

/* Hidden until the script runs, since they do nothing without it. */
static void print_controls(struct markup *markup, size_t incident_count)
{
    markup_print(markup, "<div id=controls hidden><input id=words type=search aria-label=Filter "
                         "placeholder='Filter by name, address, finding…'>"
                         "<select id=verdict aria-label=Verdict><option value=''>Any verdict");
    for (enum verdict verdict = 0; verdict < VERDICT_COUNT; verdict++)
        markup_print(markup, "<option>%s", verdict_name(verdict));
    markup_print(markup,
                 "</select><select id=incident aria-label=Incident %s>"
                 "<option value=''>In or out of incidents",
                 incident_count == 0 ? "hidden" : "");
    for (size_t i = 1; i <= incident_count; i++)
        markup_print(markup, "<option value=%zu>Incident %zu", i, i);
    markup_print(markup, "</select></div><p class=note><output id=shown></output></p>\n");
}

static void print_row(struct markup *markup, const struct row *row,
                      const struct incident *incidents, size_t incident_count)
{
    markup_print(markup, "<tr data-verdict=%s data-incidents='", verdict_name(row->verdict));
    for (size_t i = 0; i < incident_count; i++) {
        if (incident_includes(&incidents[i], row->symptom_ids))
            markup_print(markup, "%zu ", i + 1);
    }
    markup_print(markup, "'><td class=n>%s", markup_frame(markup, row->frame));
    text_put(markup->out, row->cells);
    text_char(markup->out, '\n');
}

void html_print_rows(struct markup *markup, const struct html_rows *rows,
                     const struct summary *summary)
{
    const size_t incident_count = MIN_OF(summary->incident_count, HTML_INCIDENTS_MAX);
    markup_print(markup, "<p class=note>The table holds at most %s rows. ",
                 markup_count(markup, HTML_ROWS_MAX));
    if (rows->offered > rows->count)
        markup_print(markup,
                     "<b>%s of %s responses are left out.</b> Failures were kept first, and then "
                     "the earliest of the rest.</p>\n",
                     markup_count(markup, rows->offered - rows->count),
                     markup_count(markup, rows->offered));
    else
        markup_print(markup, "None had to be left out.</p>\n");
    print_controls(markup, incident_count);
    markup_table_begin(markup, "#Frame|Time (UTC)|From|To|Question|Rcode|Verdict|Why|");
    const struct row *sorted = in_capture_order(rows, &markup->arena);
    for (size_t i = 0; i < rows->count; i++)
        print_row(markup, &sorted[i], summary->incidents, incident_count);
    markup_table_end(markup);
}
