/* The check of one signature over one RRset. */
#pragma once

#include "ui/explain/lesson.h"

/* One line. */
void explain_signature_briefly(struct lesson *lesson, const struct proof_link *link);
/* The canonical form, the key, the dates, the signed bytes and the result. `link` has an RRset. */
void explain_signature(struct lesson *lesson, const struct proof_link *link);
