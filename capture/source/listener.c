#include "capture/source/listener.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

static int open_socket(void)
{
    return socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
}

/* A run that was killed leaves its socket behind, and that refuses connections. */
static bool is_abandoned(const struct sockaddr_un *address)
{
    const int probe = open_socket();
    const bool refused = connect(probe, (const struct sockaddr *)address, sizeof *address) != 0 &&
                         errno == ECONNREFUSED;
    close(probe);
    return refused;
}

static bool make_way(const struct sockaddr_un *address, struct error *error)
{
    struct stat status;
    if (lstat(address->sun_path, &status) != 0)
        return true;
    if (!S_ISSOCK(status.st_mode))
        return error_set(error, "exists and is not a socket; name another path");
    if (!is_abandoned(address))
        return error_set(error, "another program's socket is there; name another path");
    return unlink(address->sun_path) == 0 || error_set(error, "%s", strerror(errno));
}

/* The mode comes from the umask, so that there is no moment at which others may connect. */
static bool bind_privately(const struct listener *listener)
{
    const mode_t usual = umask(S_IXUSR | S_IXGRP | S_IRWXO);
    const int result = bind(listener->descriptor, (const struct sockaddr *)&listener->address,
                            sizeof listener->address);
    umask(usual);
    return result == 0;
}

static ino_t inode_at(const struct sockaddr_un *address)
{
    struct stat status;
    return lstat(address->sun_path, &status) == 0 && S_ISSOCK(status.st_mode) ? status.st_ino : 0;
}

bool listener_open(struct listener *listener, const char *path, struct error *error)
{
    *listener = (struct listener){.address.sun_family = AF_UNIX};
    const size_t size = strlen(path);
    /* An empty path would name an abstract socket, which has no permissions. */
    if (size == 0 || size >= sizeof listener->address.sun_path)
        return error_set(error, "the path of a socket must have from 1 to %zu bytes",
                         sizeof listener->address.sun_path - 1);
    memcpy(listener->address.sun_path, path, size + 1);
    if (!make_way(&listener->address, error))
        return false;
    listener->descriptor = open_socket();
    if (listener->descriptor >= 0 && bind_privately(listener) &&
        listen(listener->descriptor, SOMAXCONN) == 0) {
        listener->inode = inode_at(&listener->address);
        return true;
    }
    error_set(error, "cannot listen: %s", strerror(errno));
    close(listener->descriptor);
    return false;
}

void listener_close(struct listener *listener)
{
    if (inode_at(&listener->address) == listener->inode)
        unlink(listener->address.sun_path);
    close(listener->descriptor);
}
