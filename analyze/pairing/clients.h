/* The clients whose queries a capture shows. A zeroed set is empty. */
#pragma once

#include <stdbool.h>

#include "base/address.h"
#include "base/arena.h"
#include "base/map.h"

enum {
    MAX_CLIENTS = 65536,
};

struct client_set {
    struct map map;
    struct arena arena;
    struct address latest;
    bool overflowed; /* some were left out */
};

void client_set_add(struct client_set *set, const struct address *client);
bool client_set_has(const struct client_set *set, const struct address *client);
void client_set_free(struct client_set *set);
