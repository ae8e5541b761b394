/* The report as one HTML page that needs no outside resource. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "analyze/analysis.h"
#include "analyze/observation.h"
#include "base/text.h"

struct analysis;
struct summary;

enum {
    HTML_ROWS_MAX = 5000,
};

/* The responses for the page's table: at most HTML_ROWS_MAX, with failures kept before others. */
struct html_rows;

struct html_rows *html_rows_create(void);
void html_rows_destroy(struct html_rows *rows);
/* Takes the messages that pass the display filter, in capture order and from one thread at a time:
 * a sink's `observe`. Ignores queries, and keeps no pointer into the observation. */
void html_rows_add(struct html_rows *rows, const struct observation *observation);

struct html_page {
    const struct summary *summary;
    /* To read again, for the lookup behind each incident. NULL after a merge. */
    struct analysis *analysis;
    const struct html_rows *rows; /* NULL for a page without the table of responses */
    /* The captures, by frame_file(), unless the summary names them itself. */
    const char *const *paths;
    size_t path_count;
    bool filtered;                        /* a display filter has chosen what is listed */
    const struct analysis_options *input; /* for the advice */
};

void html_print(struct text *out, const struct html_page *wanted);
