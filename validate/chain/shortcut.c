#include "validate/chain/shortcut.h"

#include "base/memory.h"
#include "base/prefetch.h"
#include "decode/name.h"

enum {
    SETS = 1024,
    WAYS = 4,
    NAME_ROOM = 48,
    ROLES = 2, /* ROLE_CUT and ROLE_DNSKEY */
    KEYS_PREFETCHED = 2,
};

struct shortcut {
    const struct proof_link *link;
    const struct run *run;
    const struct timeline *timeline;
    timestamp from;
    timestamp until;
};

struct named_shortcuts {
    uint8_t name[NAME_ROOM];
    struct shortcut roles[ROLES];
};

struct shortcuts {
    struct named_shortcuts names[SETS][WAYS];
    /* Of each name's hash, and 0 for none. These are few enough to stay in the cache. */
    uint16_t tags[SETS][WAYS];
    uint32_t turn;       /* of the way that is given up next */
    uint64_t seal_count; /* of the evidence that they point into */
};

struct shortcuts *shortcuts_create(void)
{
    return memory_zeroed(1, sizeof(struct shortcuts));
}

static uint16_t tag_of(uint64_t hash)
{
    return (uint16_t)(hash >> 48 | 1);
}

/* May be another name's. */
static struct named_shortcuts *find(struct shortcuts *shortcuts, uint64_t hash)
{
    const uint16_t *tags = shortcuts->tags[hash % SETS];
    size_t found = WAYS;
    for (size_t way = 0; way < WAYS; way++)
        found = tags[way] == tag_of(hash) ? way : found;
    return found < WAYS ? &shortcuts->names[hash % SETS][found] : NULL;
}

static struct named_shortcuts *claim(struct shortcuts *shortcuts, const uint8_t *name,
                                     uint64_t hash)
{
    struct named_shortcuts *named = find(shortcuts, hash);
    if (named == NULL) {
        uint16_t *tags = shortcuts->tags[hash % SETS];
        size_t way = 0;
        while (way < WAYS && tags[way] != 0)
            way++;
        way = way < WAYS ? way : shortcuts->turn++ % WAYS;
        tags[way] = tag_of(hash);
        named = &shortcuts->names[hash % SETS][way];
    }
    if (!name_equal(named->name, name)) {
        *named = (struct named_shortcuts){0};
        memcpy(named->name, name, name_size(name));
    }
    return named;
}

struct sightings sightings_for(struct judge *judge, const uint8_t *name, enum role role)
{
    struct shortcuts *shortcuts = judge->validator->shortcuts;
    if (role >= (int)ROLES)
        return sightings_weigh(judge, store_timeline(judge->evidence, name, role));
    if (shortcuts->seal_count != judge->evidence->seal_count) {
        if (shortcuts->seal_count != 0)
            memset(shortcuts, 0, sizeof *shortcuts);
        shortcuts->seal_count = judge->evidence->seal_count;
    }
    const timestamp now = judge->origin.seen;
    const uint64_t hash = name_hash(name);
    const struct named_shortcuts *named = find(shortcuts, hash);
    const struct shortcut *shortcut = named != NULL ? &named->roles[role] : NULL;
    if (shortcut && shortcut->from <= now && now < shortcut->until && name_equal(named->name, name))
        return (struct sightings){.timeline = shortcut->timeline,
                                  .authentic = {shortcut->link, shortcut->run}};

    const struct sightings sightings =
        sightings_weigh(judge, store_timeline_hashed(judge->evidence, name, hash, role));
    const timestamp until = sightings_steady_until(&sightings, now);
    if (until > now && name_size(name) <= NAME_ROOM)
        claim(shortcuts, name, hash)->roles[role] = (struct shortcut){
            sightings.authentic.link, sightings.authentic.run, sightings.timeline, now, until};
    return sightings;
}

const struct named_shortcuts *shortcuts_prefetch(const struct validator *validator,
                                                 const uint8_t *name)
{
    if (validator->shortcuts->seal_count != validator->evidence->seal_count)
        return NULL;
    const struct named_shortcuts *named = find(validator->shortcuts, name_hash(name));
    prefetch(named, sizeof *named);
    return named;
}

void shortcuts_prefetch_links(const struct named_shortcuts *named)
{
    for (size_t role = 0; role < ROLES; role++)
        prefetch(named->roles[role].link, sizeof(struct proof_link));
}

void shortcuts_prefetch_keys(const struct named_shortcuts *named)
{
    const struct proof_link *link = named->roles[ROLE_DNSKEY].link;
    /* In the pool, the keys follow their ring. */
    if (link != NULL)
        prefetch(link->keys, sizeof *link->keys + KEYS_PREFETCHED * sizeof(struct key));
}
