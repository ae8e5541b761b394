/* A listening Unix socket, to which only its owner and group may connect. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>
#include <sys/un.h>

#include "base/error.h"

struct listener {
    int descriptor; /* does not block */
    struct sockaddr_un address;
    ino_t inode;
};

/* Replaces a socket on which nothing listens, and nothing else. Call it before any thread starts.
 */
bool listener_open(struct listener *listener, const char *path, struct error *error);
/* Removes the socket, unless another has taken its place. */
void listener_close(struct listener *listener);
