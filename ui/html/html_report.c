/* `report --format html`: collects the rows, and prints the page at the end. */
#include "ui/html/html.h"
#include "ui/report/report.h"

static bool begin(struct report *report, struct text *out, struct error *error)
{
    (void)out;
    (void)error;
    report->state = html_rows_create();
    return true;
}

static bool observe(struct report *report, const struct observation *observation, uint64_t *note)
{
    *note = 0;
    html_rows_add(report->state, observation);
    return true;
}

static bool end(struct report *report, const struct summary *summary, struct text *out,
                struct error *error)
{
    (void)error;
    html_print(out, &(struct html_page){.summary = summary,
                                        .analysis = report->analysis,
                                        .rows = report->state,
                                        .paths = report->input->paths,
                                        .path_count = report->input->path_count,
                                        .filtered = !filter_is_empty(report->filter),
                                        .input = report->input});
    return true;
}

static void destroy(void *state)
{
    html_rows_destroy(state);
}

const struct report_format report_html = {
    .begin = begin, .observe = observe, .end = end, .destroy = destroy};
