/* What to do when most verdicts are indeterminate, as they are in most people's first capture. */
#pragma once

#include <stdbool.h>

#include "analyze/summary/summary.h"
#include "base/text.h"

/* Appends nothing unless more than half of the responses that could be judged are indeterminate.
 * `trusts_captured` says that --trust-captured has been given already. */
void advice_print(struct text *out, const struct summary *summary, bool trusts_captured,
                  bool color);
