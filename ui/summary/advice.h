/* What to do when many verdicts are indeterminate, as they are in most people's first capture. */
#pragma once

#include <stdbool.h>

#include "analyze/analysis.h"
#include "analyze/summary/summary.h"
#include "base/text.h"

enum remedy {
    REMEDY_NONE, /* few verdicts are indeterminate, or none of these would help */
    REMEDY_FETCH,
    REMEDY_DUMP, /* of the resolver's cache */
    REMEDY_TRUST_CAPTURED,
};

/* The one that fits the capture. `input` is what it was read with. */
enum remedy advice_choose(const struct summary *summary, const struct analysis_options *input);
/* The fetch for the summary's files, safe to paste whatever they are called. */
void advice_print_fetch(struct text *out, const struct summary *summary,
                        const struct analysis_options *input);
/* Why verdicts are indeterminate, and the remedy. Nothing if few are. */
void advice_print(struct text *out, const struct summary *summary,
                  const struct analysis_options *input, bool color);
