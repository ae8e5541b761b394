#include "capture/file/spool.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "base/temporary.h"
#include "capture/file/format.h"
#include "capture/source/source.h"

enum {
    CHUNK_SIZE = 64 << 10,
};

static bool refuse_spool(struct error *error)
{
    return error_set(error, "cannot keep a copy in %s: %s; set TMPDIR, or use --follow",
                     temporary_directory(), strerror(errno));
}

static ssize_t read_waiting(int from, uint8_t *chunk)
{
    for (;;) {
        /* A named pipe reads as ended until its writer comes, but it does not poll so. */
        struct pollfd wanted = {.fd = from, .events = POLLIN};
        const ssize_t count = poll(&wanted, 1, -1) < 0 ? -1 : read(from, chunk, CHUNK_SIZE);
        if (count >= 0 || (errno != EINTR && errno != EAGAIN))
            return count;
    }
}

bool spool_write(int to, const uint8_t *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        const ssize_t count = write(to, bytes + done, size - done);
        if (count < 0 && errno != EINTR)
            return false;
        done += (size_t)MAX_OF(count, 0);
    }
    return true;
}

static bool copy(int from, struct input_origin *spool, struct error *error)
{
    uint8_t chunk[CHUNK_SIZE];
    for (;;) {
        const ssize_t count = read_waiting(from, chunk);
        if (count <= 0)
            return count == 0 || error_set(error, "%s", strerror(errno));
        if (!spool_write(spool->descriptor, chunk, (size_t)count))
            return refuse_spool(error);
        const bool first = spool->end == 0;
        spool->end += (uint64_t)count;
        if (first && count >= FORMAT_MAGIC_SIZE && !capture_recognise(chunk, (size_t)count))
            return true;
    }
}

bool spool_pipe(struct input_origin *origin, struct error *error)
{
    struct input_origin spool = {.kind = INPUT_FILE, .descriptor = temporary_open()};
    const bool copied =
        spool.descriptor >= 0 ? copy(origin->descriptor, &spool, error) : refuse_spool(error);
    close(origin->descriptor);
    if (copied)
        *origin = spool;
    else if (spool.descriptor >= 0)
        close(spool.descriptor);
    return copied;
}
