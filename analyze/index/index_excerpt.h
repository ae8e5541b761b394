/* Chooses a part of a capture that stands alone: some messages, with their queries, the upstream
 * exchanges behind them, and the evidence for all of these. Read by itself, with the same options,
 * it gives them the same verdicts. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "analyze/analysis.h"
#include "analyze/index/index.h"

struct excerpt;

/* Of the rows that the index holds now. */
struct excerpt *excerpt_create(struct analysis *analysis, struct index *index);
void excerpt_destroy(struct excerpt *excerpt);

void excerpt_add(struct excerpt *excerpt, uint64_t row);
/* Looks at one row, for what the added ones need. Returns false once nothing is left to do. */
bool excerpt_step(struct excerpt *excerpt);
/* From 0 to 1, of the pass over the rows that is under way. */
double excerpt_progress(const struct excerpt *excerpt);

bool excerpt_has_row(const struct excerpt *excerpt, uint64_t row);
bool excerpt_has_frame(const struct excerpt *excerpt, frame_id frame);
