/* A response's proof as plain data, which outlives the evidence and goes into the JSON. */
#pragma once

#include "analyze/summary/summary.h"

/* Sets the rows of `example`, in `arena`. */
void example_set_proof(struct example *example, const struct validation *validation,
                       struct arena *arena, struct arena *scratch);
