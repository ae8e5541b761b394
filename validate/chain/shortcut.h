/* One validator's notes of which sighting decides for a name, and for how long that cannot change.
 * They spare the walk through the store, and never alter its result. */
#pragma once

#include "validate/chain/sighting.h"

struct shortcuts;

/* Release with free(). */
struct shortcuts *shortcuts_create(void);

/* sightings_weigh for the name's timeline, which may not exist. Not for spans. */
struct sightings sightings_for(struct judge *judge, const uint8_t *name, enum role role);
