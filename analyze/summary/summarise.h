/* Makes a summary of the tables. */
#pragma once

#include "analyze/summary/summary_tables.h"

/* A sorted copy of the tables with their incidents, which the caller frees with summary_destroy. */
struct summary *tables_summarise(const struct summary_tables *tables);
