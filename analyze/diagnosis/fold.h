/* Gathers symptoms into one incident for each root cause, and into warnings likewise. */
#pragma once

#include "analyze/diagnosis/ledger.h"

/* Fills in the incidents and warnings of a summary that holds a copy of `ledger`. */
void fold_symptoms(struct summary *summary, const struct ledger *ledger);
