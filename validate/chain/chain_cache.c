#include "validate/chain/chain_cache.h"

#include "base/memory.h"
#include "base/prefetch.h"
#include "base/util.h"
#include "decode/name.h"

enum {
    SETS = TABLE_SIZE(1024),
    WAYS = 4,
    NAME_ROOM = 47,
    ROLES = 2, /* ROLE_CUT and ROLE_DNSKEY */
    KEYS_PREFETCHED = 2,
};

struct cached_sighting {
    const struct proof_link *link;
    const struct run *run;
    const struct sighting_log *log;
    timestamp from;
    timestamp until;
};

struct cached_chain {
    uint8_t name[NAME_ROOM];
    bool is_settled; /* see chain_cache_settle */
    struct cached_sighting roles[ROLES];
};

struct chain_cache {
    struct cached_chain names[SETS][WAYS];
    /* Of each name's hash, and 0 for none. These are few enough to stay in the CPU's cache. */
    uint16_t tags[SETS][WAYS];
    uint32_t turn; /* of the way that is given up next */
    uint64_t era;  /* of the workspaces that they point into */
};

struct chain_cache *chain_cache_create(void)
{
    return memory_zeroed(1, sizeof(struct chain_cache));
}

static uint16_t tag_of(uint64_t hash)
{
    return (uint16_t)(hash >> 48 | 1);
}

/* Goes by the hash alone, so the entry may be another name's. */
static struct cached_chain *find(struct chain_cache *cache, uint64_t hash)
{
    const uint16_t *tags = cache->tags[hash % SETS];
    size_t found = WAYS;
    for (size_t way = 0; way < WAYS; way++)
        found = tags[way] == tag_of(hash) ? way : found;
    return found < WAYS ? &cache->names[hash % SETS][found] : NULL;
}

static struct cached_chain *claim(struct chain_cache *cache, const uint8_t *name, uint64_t hash)
{
    struct cached_chain *entry = find(cache, hash);
    if (entry == NULL) {
        uint16_t *tags = cache->tags[hash % SETS];
        size_t way = 0;
        while (way < WAYS && tags[way] != 0)
            way++;
        way = way < WAYS ? way : cache->turn++ % WAYS;
        tags[way] = tag_of(hash);
        entry = &cache->names[hash % SETS][way];
    }
    if (!name_equal(entry->name, name)) {
        *entry = (struct cached_chain){0};
        memcpy(entry->name, name, name_size(name));
    }
    return entry;
}

static bool holds_at(const struct cached_sighting *cached, timestamp now)
{
    return cached->from <= now && now < cached->until;
}

/* The name's entry, if both its sightings hold at the judge's moment. */
static struct cached_chain *find_steady(const struct judge *judge, const uint8_t *name)
{
    struct chain_cache *cache = judge->validator->chain_cache;
    struct cached_chain *entry =
        cache->era == judge->evidence->workspaces.era ? find(cache, name_hash(name)) : NULL;
    const timestamp now = judge->origin.seen;
    return entry != NULL && holds_at(&entry->roles[ROLE_CUT], now) &&
                   holds_at(&entry->roles[ROLE_DNSKEY], now) && name_equal(entry->name, name)
               ? entry
               : NULL;
}

void chain_cache_settle(const struct judge *judge, const uint8_t *zone, struct settled_zone links)
{
    struct cached_chain *entry = find_steady(judge, zone);
    if (entry != NULL)
        entry->is_settled =
            entry->roles[ROLE_CUT].link == links.ds && entry->roles[ROLE_DNSKEY].link == links.keys;
}

struct settled_zone chain_cache_settled(const struct judge *judge, const uint8_t *zone)
{
    const struct cached_chain *entry = find_steady(judge, zone);
    if (entry == NULL || !entry->is_settled)
        return (struct settled_zone){0};
    return (struct settled_zone){entry->roles[ROLE_CUT].link, entry->roles[ROLE_DNSKEY].link};
}

struct sightings sightings_for(struct judge *judge, const uint8_t *name, enum role role)
{
    struct chain_cache *cache = judge->validator->chain_cache;
    if (role >= (int)ROLES)
        return sightings_weigh(judge, store_log(judge->evidence, name, role));
    if (cache->era != judge->evidence->workspaces.era) {
        if (cache->era != 0)
            memset(cache, 0, sizeof *cache);
        cache->era = judge->evidence->workspaces.era;
    }
    const timestamp now = judge->origin.seen;
    const uint64_t hash = name_hash(name);
    const struct cached_chain *entry = find(cache, hash);
    const struct cached_sighting *cached = entry != NULL ? &entry->roles[role] : NULL;
    if (cached && holds_at(cached, now) && name_equal(entry->name, name))
        return (struct sightings){.log = cached->log, .authentic = {cached->link, cached->run}};

    const struct sightings sightings =
        sightings_weigh(judge, store_log_hashed(judge->evidence, name, hash, role));
    const timestamp until = sightings_steady_until(&sightings, now);
    if (until > now && name_size(name) <= NAME_ROOM) {
        struct cached_chain *claimed = claim(cache, name, hash);
        claimed->is_settled = false;
        claimed->roles[role] = (struct cached_sighting){
            sightings.authentic.link, sightings.authentic.run, sightings.log, now, until};
    }
    return sightings;
}

const struct cached_chain *chain_cache_prefetch(const struct validator *validator,
                                                const uint8_t *name)
{
    if (validator->chain_cache->era != validator->evidence->workspaces.era)
        return NULL;
    const struct cached_chain *entry = find(validator->chain_cache, name_hash(name));
    prefetch(entry, sizeof *entry);
    return entry;
}

void chain_cache_prefetch_links(const struct cached_chain *entry)
{
    for (size_t role = 0; role < ROLES; role++)
        prefetch(entry->roles[role].link, sizeof(struct proof_link));
}

void chain_cache_prefetch_keys(const struct cached_chain *entry)
{
    const struct proof_link *link = entry->roles[ROLE_DNSKEY].link;
    /* The keys lie just after their ring. */
    if (link != NULL)
        prefetch(link->keys,
                 sizeof *link->keys + sizeof(void *) + KEYS_PREFETCHED * sizeof(struct key));
}
