/* What `lz4 -l` writes: a magic, then blocks that each follow their size, with no mark at the end.
 * liblz4's frame decoder does not know it. These fill in a `struct decompressor`. */
#pragma once

#include "capture/file/decompressor.h"

#define LZ4_LEGACY_MAGIC 0x02214c18U

void *lz4_legacy_create(void);
enum decompressor_status lz4_legacy_step(void *state, struct decompressor_buffers *buffers);
bool lz4_legacy_may_end(const void *state);
void lz4_legacy_destroy(void *state);
