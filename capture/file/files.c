#include "capture/file/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/util.h"
#include "capture/file/spool.h"

enum {
    MAX_LARGE_READERS = 4,
    DESCRIPTOR_SHARE = 4, /* the viewer and `diff` have several readings under way at once */
};

bool path_is_standard_input(const char *path)
{
    return strcmp(path, "-") == 0;
}

const char *path_name(const char *path)
{
    return path_is_standard_input(path) ? "standard input" : path;
}

/* Returns why the descriptor cannot be read, or NULL. */
static const char *describe_origin(struct input_origin *origin)
{
    struct stat status;
    if (origin->descriptor < 0 || fstat(origin->descriptor, &status) != 0)
        return strerror(errno);
    if (S_ISDIR(status.st_mode))
        return "is a directory, not a capture";
    if (isatty(origin->descriptor))
        return "is a terminal, not a capture";
    if (S_ISREG(status.st_mode)) {
        const off_t start = lseek(origin->descriptor, 0, SEEK_CUR);
        origin->kind = INPUT_FILE;
        origin->end = (uint64_t)status.st_size;
        origin->start = MIN_OF((uint64_t)start, origin->end);
    }
    return NULL;
}

bool path_open(const char *path, struct input_origin *origin, struct error *error)
{
    *origin = (struct input_origin){.kind = INPUT_PIPE};
    origin->descriptor = path_is_standard_input(path)
                             ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                             : open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    const char *cause = describe_origin(origin);
    if (cause == NULL)
        return true;
    if (origin->descriptor >= 0)
        close(origin->descriptor);
    return error_set(error, "%s: %s", path_name(path), cause);
}

static ino_t inode_of(int descriptor)
{
    struct stat status;
    return fstat(descriptor, &status) == 0 ? status.st_ino : 0;
}

static bool has_descriptor_to_spare(size_t others)
{
    struct rlimit limit;
    return getrlimit(RLIMIT_NOFILE, &limit) == 0 && others < limit.rlim_cur / DESCRIPTOR_SHARE;
}

struct file_reader *capture_file_read(const struct capture_file *file, size_t others,
                                      struct error *error)
{
    const int descriptor = file->descriptor >= 0
                               ? fcntl(file->descriptor, F_DUPFD_CLOEXEC, 0)
                               : open(file->name, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0) {
        error_set(error, "%s: %s", file->name, strerror(errno));
        return NULL;
    }
    if (inode_of(descriptor) != file->inode) {
        close(descriptor);
        error_set(error, "%s: the file was replaced while it was being read", file->name);
        return NULL;
    }
    struct input_origin origin = {INPUT_FILE, descriptor, file->start, file->end, file->mark, NULL};
    if (file->descriptor < 0 && !has_descriptor_to_spare(others)) {
        close(descriptor);
        origin.descriptor = -1;
        origin.path = file->name;
    }
    return file_reader_open(origin, file->name, file->index,
                            others < MAX_LARGE_READERS ? LARGE_READ_BUFFER : SMALL_READ_BUFFER);
}

static bool locate(struct capture_file *file, const char *path, struct error *error)
{
    struct input_origin origin;
    if (!path_open(path, &origin, error))
        return false;
    const bool reopens = origin.kind == INPUT_FILE && !path_is_standard_input(path);
    if (origin.kind == INPUT_PIPE && !spool_pipe(&origin, error))
        return error_prefix(error, "%s", file->name);
    file->start = origin.start;
    file->end = origin.end;
    file->inode = inode_of(origin.descriptor);
    file_mark_renew(&file->mark, origin.descriptor);
    if (reopens)
        close(origin.descriptor);
    else
        file->descriptor = origin.descriptor;
    return true;
}

/* Damage is left for the reading proper to report, so that it costs the other files nothing. */
static bool find_first_time(struct capture_file *file, struct error *error)
{
    /* As if among many, since a small buffer will do. */
    struct file_reader *reader = capture_file_read(file, MAX_LARGE_READERS, error);
    if (reader == NULL)
        return false;
    struct packet packet;
    const enum read_status status = file_reader_next(reader, &packet, error);
    file->first_time = status == READ_OK ? packet.time : 0;
    file->is_packed = file_reader_is_packed(reader);
    file_reader_close(reader);
    return status != READ_REFUSED;
}

static bool add_file(struct capture_files *files, const char *path, bool last, struct error *error)
{
    struct capture_file *file = &files->files[files->count];
    *file = (struct capture_file){.name = memory_copy_string(path_name(path)),
                                  .index = (uint32_t)files->count++,
                                  .descriptor = -1};
    if (!locate(file, path, error))
        return false;
    files->size += file->end - file->start;
    /* The newest file of a rotation is often still empty. Among others, that is only damage. */
    if (file->start == file->end && (files->size > 0 || !last))
        return true;
    return find_first_time(file, error);
}

static int compare_files(const void *left, const void *right)
{
    const struct capture_file *a = left;
    const struct capture_file *b = right;
    return a->first_time != b->first_time ? COMPARE(a->first_time, b->first_time)
                                          : COMPARE(a->index, b->index);
}

struct capture_files *capture_files_open(const char *const *paths, size_t count,
                                         struct error *error)
{
    struct capture_files *files = memory_zeroed(1, sizeof *files);
    files->files = memory_zeroed(count, sizeof *files->files);
    for (size_t i = 0; i < count; i++) {
        if (!add_file(files, paths[i], i + 1 == count, error)) {
            capture_files_close(files);
            return NULL;
        }
    }
    qsort(files->files, count, sizeof *files->files, compare_files);
    return files;
}

bool capture_files_are_packed(const struct capture_files *files)
{
    bool any = false;
    for (size_t i = 0; i < files->count; i++)
        any |= files->files[i].is_packed;
    return any;
}

void capture_files_close(struct capture_files *files)
{
    if (files == NULL)
        return;
    for (size_t i = 0; i < files->count; i++) {
        if (files->files[i].descriptor >= 0)
            close(files->files[i].descriptor);
        free(files->files[i].name);
    }
    free(files->files);
    free(files);
}
