/* Gathers symptoms into one incident for each root cause, and into warnings likewise. */
#pragma once

#include "analyze/summary/summary_tables.h"

/* Fills in the incidents and warnings of a summary that holds a copy of `tables`. */
void fold_symptoms(struct summary *summary, const struct summary_tables *tables);
