/* New content for a regular file, kept apart until it is whole. The file keeps all else that it
 * has: its owner, its mode and the links that lead to it. Failures set errno. */
#pragma once

#include <stdbool.h>

struct replacement {
    int fd;          /* takes the new content */
    char *target;    /* the file, which need not exist */
    char *temporary; /* the name of `fd`, or NULL; the caller removes it unless it is `renamed` */
    bool may_rename;
    bool renamed;
};

/* Where `path` leads, through any symbolic links, even if nothing is there yet. Free it. */
char *replacement_follow_links(const char *path);

/* Free the replacement even after a failure. */
bool replacement_open(struct replacement *replacement, const char *path);
/* Renames the new file over the old. Where that would lose something, or cannot be done, as on a
 * mount point, it copies the content instead. */
bool replacement_commit(struct replacement *replacement);
void replacement_free(struct replacement *replacement);
