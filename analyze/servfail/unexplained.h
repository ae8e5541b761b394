/* Says what is known of a SERVFAIL that has no cause in the capture. */
#pragma once

#include "analyze/servfail/charge.h"
#include "analyze/servfail/servfail_search.h"

/* Raises upstream-unexplained, and counts it. */
void unexplained_report(const struct failure_context *context, const struct servfail_search *search,
                        const struct lookup *servfail);
