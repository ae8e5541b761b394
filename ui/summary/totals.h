/* The lines that a text report or a text summary ends with. */
#pragma once

#include <stdbool.h>

#include "analyze/summary/summary.h"
#include "base/text.h"

/* How many responses passed a display filter. */
void totals_print_shown(struct text *out, const struct totals *totals, uint64_t shown);
/* The counts of messages, verdicts and signatures. */
void totals_print_counts(struct text *out, const struct totals *totals, bool color);
/* How the queries fared. Nothing if there were none. */
void totals_print_pairing(struct text *out, const struct pairing_counts *pairing);
/* What was not read, what found no room, and any hint of another port. Often nothing. */
void totals_print_unread(struct text *out, const struct totals *totals);
/* For a capture without DNS: says so, and what it holds, in one line without a newline.
 * `filtered`: the packets were counted after --filter. */
void totals_print_no_dns(struct text *out, const struct totals *totals, bool filtered);
