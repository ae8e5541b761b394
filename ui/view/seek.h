/* Looking through the list. Each starts a task. */
#pragma once

#include "ui/view/viewer.h"

/* `direction` is 1 or -1. Both go round the end of the list. */
void seek_failure(struct viewer *viewer, int direction);
void seek_pattern(struct viewer *viewer, int direction);
/* Waits for the frame, if it is yet to be read. */
void seek_frame(struct viewer *viewer, frame_id frame);
