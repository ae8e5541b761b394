#include "analyze/trace/known_names.h"

#include "decode/name.h"

enum {
    ROOM_FOR_ALIASES = KNOWN_NAMES_MAX / 4, /* which the names of servers must leave */
};

static bool matches(const void *item, const void *key)
{
    return name_equal(((const struct known_name *)item)->name, key);
}

static struct known_name *find(const struct known_names *names, const uint8_t *name)
{
    return map_find(&names->map, name_hash(name), matches, name);
}

const struct known_name *known_names_find(const struct known_names *names, const uint8_t *name)
{
    return find(names, name);
}

void known_names_free(struct known_names *names)
{
    map_free(&names->map);
    arena_free(&names->arena);
}

static void add_with_ancestors(struct known_names *names, const uint8_t *name)
{
    uint8_t lower[NAME_SIZE_MAX];
    const uint8_t *each = arena_copy(&names->arena, lower, name_lower(lower, name));
    for (; each != NULL && find(names, each) == NULL; each = name_parent(each)) {
        struct known_name *known = arena_zeroed(&names->arena, 1, sizeof *known);
        known->name = each;
        map_insert(&names->map, name_hash(each), known);
    }
}

const struct known_name *known_names_add(struct known_names *names, const uint8_t *name)
{
    if (find(names, name) == NULL) {
        if (names->map.count + name_labels(name) >= KNOWN_NAMES_MAX) {
            names->full = true;
            return NULL;
        }
        add_with_ancestors(names, name);
    }
    struct known_name *known = find(names, name);
    known->looked_up = true;
    return known;
}

static void learn_alias(struct known_names *names, struct known_name *owner,
                        const struct record *cname, bool fixed)
{
    if (owner->looked_up && !owner->alias_fixed) {
        owner->alias = known_names_add(names, cname->rdata);
        owner->alias_fixed = fixed;
    }
}

static bool has_address_of(const struct message *message, const uint8_t *server)
{
    struct address address;
    for (size_t i = 0; i < message->record_count; i++) {
        const struct record *record = &message->records[i];
        if (record_read_address(record, &address) && name_equal(record->owner, server))
            return true;
    }
    return false;
}

static void learn_server(struct known_names *names, struct known_name *zone,
                         const struct record *ns, const struct observation *reply)
{
    zone->delegated = reply->event.time;
    zone->glued = zone->glued || has_address_of(&reply->message, ns->rdata);
    for (size_t i = 0; i < zone->server_count; i++) {
        if (name_equal(zone->servers[i]->name, ns->rdata))
            return;
    }
    if (zone->server_count == KNOWN_SERVERS_MAX ||
        names->map.count >= KNOWN_NAMES_MAX - ROOM_FOR_ALIASES)
        return;
    const struct known_name *server = known_names_add(names, ns->rdata);
    if (server != NULL)
        zone->servers[zone->server_count++] = server;
}

static bool has_address(const struct known_name *server, const struct address *address)
{
    for (size_t i = 0; i < server->address_count; i++) {
        if (address_equal(&server->addresses[i], address))
            return true;
    }
    return false;
}

static void learn_address(struct known_name *server, const struct record *record)
{
    struct address address;
    if (record_read_address(record, &address) && server->address_count < KNOWN_ADDRESSES_MAX &&
        !has_address(server, &address))
        server->addresses[server->address_count++] = address;
}

/* The owner of a record that could be read, if it is known. */
static struct known_name *owner_of(const struct known_names *names, const struct record *record)
{
    const bool readable = record->rdata_size > 0 && (record->defects & DEFECT_RDATA) == 0;
    return readable ? find(names, record->owner) : NULL;
}

void known_names_learn_answer(struct known_names *names, const struct observation *reply)
{
    for (size_t i = 0; i < reply->message.record_count; i++) {
        const struct record *record = &reply->message.records[i];
        struct known_name *owner = record->type == TYPE_CNAME ? owner_of(names, record) : NULL;
        if (owner != NULL)
            learn_alias(names, owner, record, true);
    }
}

void known_names_learn(struct known_names *names, const struct observation *reply)
{
    for (size_t i = 0; i < reply->message.record_count; i++) {
        const struct record *record = &reply->message.records[i];
        const uint16_t type = record->type;
        const bool tells = type == TYPE_CNAME || type == TYPE_NS || is_address_type(type);
        struct known_name *owner = tells ? owner_of(names, record) : NULL;
        if (owner == NULL)
            continue;
        if (type == TYPE_CNAME)
            learn_alias(names, owner, record, false);
        else if (type == TYPE_NS)
            learn_server(names, owner, record, reply);
        else
            learn_address(owner, record);
    }
}

bool known_name_may_be_served_by(const struct known_name *zone, const struct address *server)
{
    bool any = false;
    for (size_t i = 0; i < zone->server_count; i++) {
        if (has_address(zone->servers[i], server))
            return true;
        any = any || zone->servers[i]->address_count > 0;
    }
    return !any;
}
