/* The summary as text for people: incidents first, then warnings, zones and totals. */
#pragma once

#include <stdbool.h>

#include "analyze/summary/summary.h"
#include "base/text.h"

struct summary_style {
    bool color;
    bool filtered; /* it holds only what a display filter matched */
    bool all;      /* list every warning, zone and server, where the default keeps to one screen */
};

/* Leaves to its caller what every text report ends with: what was not read, and what to do about
 * indeterminate verdicts. */
void summary_print_text(struct text *out, const struct summary *summary,
                        const struct summary_style *style);
