/* Tells a file that has only grown from one that was written anew, as tcpdump's ring buffer does.
 * It goes by the first bytes, which hold the time of the first packet. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A zeroed one fits any file. */
struct file_mark {
    size_t size;
    uint64_t hash;
};

/* False if the file no longer begins as it did. Otherwise takes in what has been added since. */
bool file_mark_renew(struct file_mark *mark, int descriptor);
