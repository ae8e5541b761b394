/* One validator's cache of which sighting decides for a name, and until when that cannot change. It
 * spares the walk through the store, and never alters the result. */
#pragma once

#include "validate/chain/sighting.h"

struct chain_cache;

/* Release with free(). */
struct chain_cache *chain_cache_create(void);

/* sightings_weigh for the name's log, which may not exist. Not for spans. */
struct sightings sightings_for(struct judge *judge, const uint8_t *name, enum role role);

/* A zone whose chain was found to rest on its own DS set and key set alone. That stays so for as
 * long as the same two sightings decide. */
struct settled_zone {
    const struct proof_link *ds;
    const struct proof_link *keys;
};

/* Does nothing unless the links are those of the zone's cached sightings. */
void chain_cache_settle(const struct judge *judge, const uint8_t *zone, struct settled_zone links);
/* Both NULL if the zone is not known to be settled at the judge's moment. */
struct settled_zone chain_cache_settled(const struct judge *judge, const uint8_t *zone);

/* Three steps that start to load a zone's cache entry, its links, and its keys. The first gives
 * NULL if there is no entry. */
struct cached_chain;
const struct cached_chain *chain_cache_prefetch(const struct validator *validator,
                                                const uint8_t *name);
void chain_cache_prefetch_links(const struct cached_chain *entry);
void chain_cache_prefetch_keys(const struct cached_chain *entry);
