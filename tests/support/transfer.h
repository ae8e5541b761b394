/* Zone transfers of several messages, over TCP. */
#pragma once

#include "tests/support/scenario.h"

/* Cuts `records` into messages of `size` records; only the first has a question. Each message is
 * one frame. Returns the frame of the first. */
frame_id scenario_transfer(struct scenario *scenario, const char *zone, uint16_t type,
                           struct record_list records, size_t size);
