#include "capture/file/file_mark.h"

#include <unistd.h>

#include "base/hash.h"

enum {
    MARK_SIZE = 4096, /* past the headers that pcapng puts before its first packet */
};

bool file_mark_renew(struct file_mark *mark, int descriptor)
{
    uint8_t start[MARK_SIZE];
    const ssize_t count = pread(descriptor, start, sizeof start, 0);
    if (count < 0)
        return true; /* a failing disk is for the reading proper to report */
    const size_t size = (size_t)count;
    if (size < mark->size || (mark->size > 0 && hash_bytes(start, mark->size, 0) != mark->hash))
        return false;
    if (size > mark->size)
        *mark = (struct file_mark){size, hash_bytes(start, size, 0)};
    return true;
}
