/* One validator's cache of which sighting decides for a name, and until when that cannot change. It
 * spares the walk through the store, and never alters the result. */
#pragma once

#include "validate/chain/sighting.h"

struct chain_cache;

/* Release with free(). */
struct chain_cache *chain_cache_create(void);

/* sightings_weigh for the name's log, which may not exist. Not for spans. */
struct sightings sightings_for(struct judge *judge, const uint8_t *name, enum role role);

/* Three steps that start to load a zone's cache entry, its links, and its keys. The first gives
 * NULL if there is no entry. */
struct cached_chain;
const struct cached_chain *chain_cache_prefetch(const struct validator *validator,
                                                const uint8_t *name);
void chain_cache_prefetch_links(const struct cached_chain *entry);
void chain_cache_prefetch_keys(const struct cached_chain *entry);
