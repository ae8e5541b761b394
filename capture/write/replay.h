/* Writes an exchange whose client does not matter, as `keys` and `fetch` do. */
#pragma once

#include "capture/write/pcapng_writer.h"

struct replay {
    timestamp time;
    struct address server;
    uint32_t query_size; /* 0: the response goes without its query */
    uint32_t response_size;
    const uint8_t *query;
    const uint8_t *response;
};

/* The client is the unspecified address, which tells of no real one. `number` counts the exchanges
 * of a file and gives each its own port, so that none is taken for a repeat of another. */
void replay_write(struct pcapng_writer *writer, struct text *out, const struct replay *replay,
                  size_t number);
