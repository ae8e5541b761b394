#include "ui/replacement.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/temporary.h"
#include "base/text.h"

enum {
    LINKS_MAX = 40, /* as in Linux */
};

/* The path of `name`, as seen from the folder that holds `path`. */
static char *path_beside(const char *path, const char *name)
{
    const char *slash = name[0] != '/' ? strrchr(path, '/') : NULL;
    struct text joined = {0};
    text_append(&joined, path, slash != NULL ? (size_t)(slash + 1 - path) : 0);
    text_put(&joined, name);
    text_char(&joined, '\0');
    return joined.data;
}

char *replacement_follow_links(const char *path)
{
    char *current = memory_copy_string(path);
    for (int i = 0; i < LINKS_MAX; i++) {
        char content[PATH_MAX] = "";
        if (readlink(current, content, sizeof content - 1) <= 0)
            break;
        char *next = path_beside(current, content);
        free(current);
        current = next;
    }
    return current;
}

static mode_t usual_mode(void)
{
    const mode_t mask = umask(0);
    umask(mask);
    return DEFFILEMODE & ~mask;
}

/* A rename cannot cross file systems. */
static bool open_beside(struct replacement *replacement)
{
    char *pattern = path_beside(replacement->target, ".rrsight-XXXXXX");
    replacement->fd = mkostemp(pattern, O_CLOEXEC);
    if (replacement->fd >= 0)
        replacement->temporary = pattern;
    else
        free(pattern);
    return replacement->fd >= 0;
}

/* False if the new file cannot be made to pass for the old. */
static bool take_after(const struct replacement *replacement, const struct stat *old)
{
    if (old->st_nlink != 1 || getxattr(replacement->target, "system.posix_acl_access", NULL, 0) > 0)
        return false;
    (void)fchmod(replacement->fd, old->st_mode & ACCESSPERMS);
    return fchown(replacement->fd, old->st_uid, old->st_gid) == 0;
}

bool replacement_open(struct replacement *replacement, const char *path)
{
    *replacement = (struct replacement){.fd = -1, .target = replacement_follow_links(path)};
    struct stat old;
    if (stat(replacement->target, &old) != 0) {
        replacement->may_rename = open_beside(replacement);
        if (replacement->may_rename)
            (void)fchmod(replacement->fd, usual_mode()); /* some file systems have no modes */
    } else if (access(replacement->target, W_OK) != 0) {
        return false;
    } else if (open_beside(replacement)) {
        replacement->may_rename = take_after(replacement, &old);
    } else {
        replacement->fd = temporary_open();
    }
    return replacement->fd >= 0;
}

/* Some file systems report a full disk only now. */
static bool flush(int fd)
{
    return fsync(fd) == 0 || errno == EINVAL;
}

static bool copy_content(int from, int to)
{
    const off_t size = lseek(from, 0, SEEK_END);
    /* A full disk should show while the old content is still there. */
    if (size < 0 ||
        (fallocate(to, FALLOC_FL_KEEP_SIZE, 0, size) != 0 && (errno == ENOSPC || errno == EDQUOT)))
        return false;
    for (off_t done = 0; done < size;) {
        if (sendfile(to, from, &done, (size_t)(size - done)) <= 0)
            return false;
    }
    return ftruncate(to, size) == 0 && flush(to);
}

bool replacement_commit(struct replacement *replacement)
{
    if (replacement->may_rename) {
        if (!flush(replacement->fd))
            return false;
        replacement->renamed = rename(replacement->temporary, replacement->target) == 0;
        if (replacement->renamed || errno != EBUSY)
            return replacement->renamed;
    }
    /* O_CREAT lets the kernel refuse a file that another user has planted in a shared folder. */
    const int old =
        open(replacement->target, O_WRONLY | O_CREAT | O_NOFOLLOW | O_CLOEXEC, DEFFILEMODE);
    if (old < 0)
        return false;
    const bool copied = copy_content(replacement->fd, old);
    return close(old) == 0 && copied;
}

void replacement_free(struct replacement *replacement)
{
    if (replacement->fd >= 0)
        close(replacement->fd);
    free(replacement->target);
    free(replacement->temporary);
}
