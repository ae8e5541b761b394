/* From a ledger to a summary. */
#pragma once

#include "analyze/diagnosis/ledger.h"

/* A sorted copy of the ledger with its incidents, which the caller frees with summary_destroy. */
struct summary *ledger_summarise(const struct ledger *ledger);
