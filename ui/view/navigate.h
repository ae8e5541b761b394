/* Going from message to message: the cursor, links, the way back, and narrowing the list. */
#pragma once

#include "ui/view/viewer.h"

/* Puts the list's cursor and the panes on the place's row. Call it once the rows have changed. */
void navigate_settle(struct viewer *viewer);
/* Shows that row, even if the filter hides it. */
void navigate_to_row(struct viewer *viewer, uint64_t row);
/* Likewise for the first message at or after a frame, in a way that navigate_back undoes. */
void navigate_to_frame(struct viewer *viewer, frame_id frame);
/* Follows the link under the cursor of a page, or else folds or unfolds its item. */
void navigate_follow(struct viewer *viewer, struct page *page);
/* Undoes the last link that was followed. Returns false if there is none. */
bool navigate_back(struct viewer *viewer);

/* Shows the list, with only the messages of that incident or zone. */
void navigate_narrow_to_incident(struct viewer *viewer, const struct incident *incident);
void navigate_narrow_to_zone(struct viewer *viewer, const uint8_t *zone);
void navigate_widen(struct viewer *viewer);
/* Finds the incident again in a new summary. */
void navigate_renew_narrowing(struct viewer *viewer);
