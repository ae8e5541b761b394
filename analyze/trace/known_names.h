/* The names that one lookup may lead a resolver to, and what replies have said about them: the name
 * itself, the targets of its aliases, the servers of the zones above those, and every ancestor of
 * them all. A zeroed set is empty. */
#pragma once

#include "analyze/observation.h"
#include "base/map.h"

enum {
    KNOWN_NAMES_MAX = 1024,
    KNOWN_SERVERS_MAX = 16,  /* of one zone */
    KNOWN_ADDRESSES_MAX = 8, /* of one server */
};

struct known_name {
    const uint8_t *name;
    bool looked_up; /* for its own sake, and not only as an ancestor */

    const struct known_name *alias; /* the target of its CNAME, or NULL */
    bool alias_fixed;               /* by the client's answer */

    /* As a zone. */
    const struct known_name *servers[KNOWN_SERVERS_MAX];
    size_t server_count;
    timestamp delegated; /* when its NS set was last seen */
    bool glued;          /* the NS set came with an address */

    /* As a server. */
    struct address addresses[KNOWN_ADDRESSES_MAX];
    size_t address_count;
};

struct known_names {
    struct map map;
    struct arena arena;
    bool full;
};

void known_names_free(struct known_names *names);
/* NULL if there is no room. */
const struct known_name *known_names_add(struct known_names *names, const uint8_t *name);
const struct known_name *known_names_find(const struct known_names *names, const uint8_t *name);

/* The client's answer shows the aliases that were really followed, so later replies do not change
 * what is learnt from it. */
void known_names_learn_answer(struct known_names *names, const struct observation *reply);
void known_names_learn(struct known_names *names, const struct observation *reply);

/* Whether the address is that of one of the zone's servers, or else none of theirs is known. */
bool known_name_may_be_served_by(const struct known_name *zone, const struct address *server);
