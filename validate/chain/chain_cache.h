/* One validator's notes of which sighting decides for a name, and for how long that cannot change.
 * They spare the walk through the store, and never alter its result. */
#pragma once

#include "validate/chain/sighting.h"

struct chain_cache;

/* Release with free(). */
struct chain_cache *chain_cache_create(void);

/* sightings_weigh for the name's timeline, which may not exist. Not for spans. */
struct sightings sightings_for(struct judge *judge, const uint8_t *name, enum role role);

/* Three steps that start to load a zone's notes, their links, and its keys. The first gives NULL if
 * there are no notes. */
struct cached_chain;
const struct cached_chain *chain_cache_prefetch(const struct validator *validator,
                                                const uint8_t *name);
void chain_cache_prefetch_links(const struct cached_chain *named);
void chain_cache_prefetch_keys(const struct cached_chain *named);
