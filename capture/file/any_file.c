#include "capture/file/any_file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/temporary.h"
#include "capture/file/files.h"
#include "capture/file/spool.h"

enum {
    PIECE_SIZE = 64 << 10,
};

static bool peek(struct any_file *file, size_t size, struct reader *bytes, struct error *error)
{
    enum read_status status = READ_WAIT;
    while (status == READ_WAIT)
        status = input_peek(file->input, size, bytes, error);
    return bytes->size > 0 || status == READ_END;
}

bool any_file_open(struct any_file *file, const char *path, struct error *error)
{
    const bool standard = path_is_standard_input(path);
    const int descriptor = standard ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                    : open(path, O_RDONLY | O_NOCTTY | O_CLOEXEC);
    if (descriptor < 0)
        return error_set(error, "%s: %s", path_name(path), strerror(errno));
    struct stat status;
    *file = (struct any_file){
        .name = path_name(path),
        .reopens = !standard && fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode),
        .input = input_open((struct input_origin){.kind = INPUT_PIPE, .descriptor = descriptor},
                            PIECE_SIZE)};
    if (peek(file, PIECE_SIZE, &file->head, error))
        return true;
    any_file_close(file);
    return error_prefix(error, "%s", file->name);
}

void any_file_close(struct any_file *file)
{
    input_close(file->input);
}

bool any_file_next(struct any_file *file, struct reader *bytes, struct error *error)
{
    input_skip(file->input, file->shown);
    const bool read = peek(file, 1, bytes, error);
    file->shown = bytes->size;
    return read;
}

int any_file_spool(struct any_file *file, struct error *error)
{
    const int copy = temporary_open();
    bool written = copy >= 0;
    for (struct reader piece; written && any_file_next(file, &piece, error);) {
        if (piece.size == 0)
            return copy;
        written = spool_write(copy, piece.data, piece.size);
    }
    if (!written)
        error_set(error, "cannot keep a copy in %s: %s; set TMPDIR", temporary_directory(),
                  strerror(errno));
    if (copy >= 0)
        close(copy);
    return -1;
}
