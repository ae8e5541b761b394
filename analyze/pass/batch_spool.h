/* The batches of the first pass, kept in an unlinked temporary file, so that later passes need not
 * unpack and reassemble the capture again. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "analyze/pass/batch.h"
#include "base/error.h"

#define MAX_BATCH_SPOOL_BYTES (UINT64_C(8) << 30)

struct batch_spool;

/* It takes at most `limit` bytes, and a quarter of the free space. NULL if no file can be made. */
struct batch_spool *batch_spool_create(uint64_t limit);
void batch_spool_destroy(struct batch_spool *spool);

/* Keeps what feed_fill put in the batch. False if there is no room; the spool is then of no use. */
bool batch_spool_add(struct batch_spool *spool, const struct batch *batch);
/* Fills an empty batch as feed_fill did, and moves `*offset`, which begins at 0, to the next. Not
 * to be called after the batch that is `last`. */
bool batch_spool_read(struct batch_spool *spool, uint64_t *offset, struct batch *batch,
                      struct error *error);
