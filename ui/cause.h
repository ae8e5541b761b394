/* The one finding to show where there is no room for them all. */
#pragma once

#include "analyze/observation.h"

/* The finding that best accounts for the verdict, or NULL. */
const struct finding *cause_find(const struct observation *observation);
/* The reason for the verdict in a few words, such as "signature expired"; empty if there is
 * nothing to add. It is a constant string. */
const char *cause_in_brief(const struct observation *observation);
