/* The inside of struct capture_files, and the opening of paths. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include "base/error.h"
#include "base/timestamp.h"
#include "capture/file/file_reader.h"
#include "capture/source/source.h"

struct capture_file {
    char *name;
    uint32_t index; /* on the command line */
    int descriptor; /* of standard input or a spool; -1 for a file that is opened by its name */
    ino_t inode;
    struct file_mark mark;
    /* Fixed at the start, so that every pass reads the same of a file that is still growing. */
    uint64_t start;
    uint64_t end;
    timestamp first_time;
    bool is_packed;
};

struct capture_files {
    struct capture_file *files; /* in the order of their first packets */
    size_t count;
    uint64_t size;
};

/* NULL if the file has gone or been replaced. `others` is how many readers the caller has open:
 * among many, this one gets a small buffer, and holds no descriptor between its reads. */
struct file_reader *capture_file_read(const struct capture_file *file, size_t others,
                                      struct error *error);

/* What errors call the path. */
const char *path_name(const char *path);
/* Opens a file, a pipe or `-`, without waiting for a pipe's writer. Regular files are INPUT_FILE,
 * and the rest INPUT_PIPE. */
bool path_open(const char *path, struct input_origin *origin, struct error *error);
bool path_is_standard_input(const char *path);
