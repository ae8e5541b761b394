#include "validate/chain/shortcut.h"

#include "base/memory.h"
#include "decode/name.h"

enum {
    SHORTCUT_NAMES = 4096,
    SHORTCUT_NAME_SIZE = 48,
    SHORTCUT_ROLES = 2, /* ROLE_CUT and ROLE_DNSKEY */
};

struct shortcut {
    const struct proof_link *link;
    const struct run *run;
    const struct timeline *timeline;
    timestamp from;
    timestamp until;
};

struct shortcuts {
    struct named_shortcuts {
        uint8_t name[SHORTCUT_NAME_SIZE];
        struct shortcut roles[SHORTCUT_ROLES];
    } names[SHORTCUT_NAMES];
    uint64_t seal_count; /* of the evidence that they point into */
};

struct shortcuts *shortcuts_create(void)
{
    return memory_zeroed(1, sizeof(struct shortcuts));
}

struct sightings sightings_for(struct judge *judge, const uint8_t *name, enum role role)
{
    struct shortcuts *shortcuts = judge->validator->shortcuts;
    const size_t size = name_size(name);
    if (role >= (int)SHORTCUT_ROLES || size > SHORTCUT_NAME_SIZE)
        return sightings_weigh(judge, store_timeline(judge->evidence, name, role));
    if (shortcuts->seal_count != judge->evidence->seal_count) {
        if (shortcuts->seal_count != 0)
            memset(shortcuts, 0, sizeof *shortcuts);
        shortcuts->seal_count = judge->evidence->seal_count;
    }
    const timestamp now = judge->origin.seen;
    const uint64_t hash = name_hash(name);
    struct named_shortcuts *slot = &shortcuts->names[hash % SHORTCUT_NAMES];
    struct shortcut *shortcut = &slot->roles[role];
    if (shortcut->from <= now && now < shortcut->until && name_equal(slot->name, name))
        return (struct sightings){.timeline = shortcut->timeline,
                                  .authentic = {shortcut->link, shortcut->run}};

    const struct sightings sightings =
        sightings_weigh(judge, store_timeline_hashed(judge->evidence, name, hash, role));
    const timestamp until = sightings_steady_until(&sightings, now);
    if (until > now) {
        if (!name_equal(slot->name, name))
            *slot = (struct named_shortcuts){0};
        memcpy(slot->name, name, size);
        *shortcut = (struct shortcut){sightings.authentic.link, sightings.authentic.run,
                                      sightings.timeline, now, until};
    }
    return sightings;
}
