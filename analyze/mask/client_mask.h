/* --mask-clients: replaces clients' addresses as messages are read. For any number of threads. */
#pragma once

#include "analyze/analysis.h"

enum {
    MASK_SERVERS_MAX = 1 << 20, /* further ones are masked where they act as clients */
};

struct client_mask;

/* Makes every reading with `input` go through a new mask, which must outlive them.
 * Sets `input->mask`, which the caller destroys. */
bool client_mask_install(struct analysis_options *input, struct error *error);
void client_mask_destroy(struct client_mask *mask);

/* Reads the files once, unmasked, for the addresses that answer. Without this, as when live, an
 * address counts as a server's from when it is first asked. */
bool client_mask_find_servers(struct client_mask *mask, const struct capture_files *files,
                              struct error *error);
/* What a client with this address is shown as. */
struct address client_mask_address(struct client_mask *mask, const struct address *address);
/* Once the inputs are open: if there is a mask, leaves of each path only the file's name. */
void client_mask_shorten_paths(struct analysis_options *input);
