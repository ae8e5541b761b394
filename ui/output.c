#include "ui/output.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "ui/replacement.h"

struct output {
    int fd;
    int failure;                    /* the errno of the first write that failed */
    bool stale;                     /* written in place, and still holding its old content */
    char *name;                     /* as the user gave it; NULL for standard output */
    char *partial;                  /* the file to remove unless all goes well, or NULL */
    struct replacement replacement; /* has a target, and owns `fd`, unless written in place */
};

static _Atomic(const char *) partial_path;

void output_remove_partial(void)
{
    const char *path = atomic_exchange(&partial_path, NULL);
    if (path != NULL)
        unlink(path);
}

/* Takes over `path`. */
static void own_partial(struct output *output, char *path)
{
    static bool registered;
    if (!registered)
        registered = atexit(output_remove_partial) == 0;
    output->partial = path;
    partial_path = output->partial;
}

static bool same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static bool is_dash(const char *path)
{
    return path == NULL || strcmp(path, "-") == 0;
}

static bool stat_path(const char *path, int standard_fd, struct stat *status)
{
    return (is_dash(path) ? fstat(standard_fd, status) : stat(path, status)) == 0;
}

static bool is_among(const struct stat *file, const char *const *paths, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        struct stat other;
        if (stat_path(paths[i], STDIN_FILENO, &other) && same_file(&other, file))
            return true;
    }
    return false;
}

static bool is_input(const char *path, const struct analysis_options *inputs)
{
    struct stat file;
    return stat_path(path, STDOUT_FILENO, &file) && S_ISREG(file.st_mode) &&
           (is_among(&file, inputs->paths, inputs->path_count) ||
            is_among(&file, inputs->anchor_paths, inputs->anchor_path_count) ||
            is_among(&file, inputs->keylog_paths, inputs->keylog_path_count) ||
            is_among(&file, &inputs->mask_key_path, inputs->mask_key_path != NULL) ||
            is_among(&file, inputs->key_paths, inputs->key_path_count));
}

/* /dev/stdout must not be renamed over, even where it leads to a regular file. */
static bool is_standard_output(const char *path)
{
    struct stat named;
    struct stat standard;
    return is_dash(path) || (stat(path, &named) == 0 && fstat(STDOUT_FILENO, &standard) == 0 &&
                             same_file(&named, &standard));
}

static bool open_whole(struct output *output)
{
    if (!replacement_open(&output->replacement, output->name))
        return false;
    output->fd = output->replacement.fd;
    if (output->replacement.temporary != NULL)
        own_partial(output, memory_copy_string(output->replacement.temporary));
    return true;
}

/* Sets errno on failure. */
static bool open_named(struct output *output, bool growing)
{
    struct stat old;
    const bool exists = stat(output->name, &old) == 0;
    if (!exists && (errno != ENOENT || output->name[0] == '\0'))
        return false;
    /* A file that has no name left is reached through /dev/fd alone. */
    if (!growing && (!exists || (S_ISREG(old.st_mode) && old.st_nlink > 0)))
        return open_whole(output);
    output->fd = open(output->name, O_WRONLY | O_CREAT | O_CLOEXEC | O_NOCTTY, DEFFILEMODE);
    output->stale = !exists || S_ISREG(old.st_mode);
    if (output->fd >= 0 && !exists)
        own_partial(output, replacement_follow_links(output->name));
    return output->fd >= 0;
}

struct output *output_open(const char *path, enum output_mode mode,
                           const struct analysis_options *inputs, struct error *error)
{
    if (is_input(path, inputs)) {
        error_set(error, "%s: is an input, and will not be overwritten",
                  is_dash(path) ? "standard output" : path);
        return NULL;
    }
    struct output *output = memory_zeroed(1, sizeof *output);
    output->fd = STDOUT_FILENO;
    if (is_standard_output(path))
        return output;
    output->fd = -1;
    output->name = memory_copy_string(path);
    if (open_named(output, mode == OUTPUT_GROWING))
        return output;
    error_set(error, "cannot write %s: %s", path, strerror(errno));
    output_abandon(output);
    return NULL;
}

bool output_is_terminal(const struct output *output)
{
    return isatty(output->fd) != 0;
}

static void note_failure(struct output *output, bool succeeded)
{
    if (!succeeded && output->failure == 0)
        output->failure = errno;
}

static void drop_old_content(struct output *output)
{
    if (!output->stale)
        return;
    output->stale = false;
    partial_path = NULL;
    note_failure(output, ftruncate(output->fd, 0) == 0);
}

bool output_write(struct output *output, const char *bytes, size_t size)
{
    drop_old_content(output);
    while (size > 0 && output->failure == 0) {
        const ssize_t written = write(output->fd, bytes, size);
        if (written >= 0) {
            bytes += written;
            size -= (size_t)written;
        } else if (errno == EAGAIN) {
            /* Whoever shares the pipe has made it non-blocking. */
            (void)poll(&(struct pollfd){.fd = output->fd, .events = POLLOUT}, 1, -1);
        } else {
            note_failure(output, errno == EINTR);
        }
    }
    return output->failure == 0;
}

bool output_drain(struct output *output, struct text *text)
{
    const bool written = output_write(output, text->data, text->size);
    text_clear(text);
    return written;
}

bool output_finish(struct output *output, struct error *error)
{
    drop_old_content(output);
    if (output->replacement.target != NULL) {
        note_failure(output, output->failure != 0 || replacement_commit(&output->replacement));
        if (output->replacement.renamed)
            partial_path = NULL;
    } else if (output->name != NULL) {
        note_failure(output, close(output->fd) == 0);
        output->fd = -1;
    }

    const bool finished = output->failure == 0 || output->failure == EPIPE;
    if (!finished)
        error_set(error, "cannot write %s: %s", output->name ? output->name : "standard output",
                  strerror(output->failure));
    output_abandon(output);
    return finished;
}

void output_abandon(struct output *output)
{
    output_remove_partial();
    if (output->replacement.target != NULL)
        replacement_free(&output->replacement);
    else if (output->name != NULL && output->fd >= 0)
        close(output->fd);
    free(output->name);
    free(output->partial);
    free(output);
}
