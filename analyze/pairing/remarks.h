/* The findings that come from how a message was captured, and not from what it says. */
#pragma once

#include "analyze/observation.h"
#include "analyze/pairing/losses.h"
#include "base/arena.h"

/* Adds capture-incomplete, reply-rival and reply-unsolicited to a validated message. */
void remarks_add(struct observation *observation, const struct loss_table *losses,
                 struct arena *arena);
