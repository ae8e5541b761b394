/* Some servers sign an RRset afresh for each answer, so that no two sightings have the same bytes.
 * Like a run, such a stretch is kept by its two ends: each new sighting replaces the one before, as
 * long as an earlier one is still near. What is kept was really seen, with that signature. */
#pragma once

#include "validate/store/store.h"

/* The run that says nothing more than `new` and an earlier run do, which began at most `reach`
 * before `new`; or NULL. Marks those two as `thinned`, for the caller must drop the result. */
struct run *resigned_find_spare(struct evidence *evidence, struct sighting_log *log,
                                struct run *new, timestamp reach);
