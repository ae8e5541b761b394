/* `explain --format html`: one response on one page, with its lookup, its chain of trust and its
 * lesson. */
#pragma once

#include "analyze/analysis.h"
#include "analyze/summary/summary.h"
#include "ui/explain/explain.h"

/* What the page needs of a response, once the run has gone on. */
struct explained {
    frame_id frame;
    uint16_t id;
    uint16_t rcode;
    enum verdict verdict;
    struct example example; /* its `message` is that of the cause, or NULL */
    const char *lesson;
};

struct explained html_explain_take(const struct observation *response,
                                   const struct explain_options *options, struct arena *arena);
/* Reads the capture again for the lookup, and for the step at which that failed. */
void html_explain_print(struct text *out, const struct explained *response,
                        struct analysis *analysis, const struct explain_options *options);
