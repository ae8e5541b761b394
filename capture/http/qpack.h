/* The header compression of HTTP/3 (RFC 9204), for what one side sends. libnghttp3 decodes it. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/reader.h"
#include "capture/http/doh.h"

enum {
    MAX_QPACK_TABLE = 1 << 20,
};

enum qpack_result {
    QPACK_DONE,
    QPACK_BLOCKED, /* it refers to entries that the encoder stream has not brought yet */
    QPACK_FAILED,
};

struct nghttp3_qpack_decoder;

/* A zeroed one has seen nothing. */
struct qpack {
    struct nghttp3_qpack_decoder *decoder;
    size_t capacity; /* the most that the receiver allows, once `is_settled` */
    bool is_settled;
    struct held_bytes *unsettled; /* the encoder stream until then */
    size_t instruction_bytes;
};

/* Takes the table size from the receiver's SETTINGS. These two are false if the encoder stream is
 * malformed. */
bool qpack_settle(struct qpack *qpack, uint64_t capacity);
/* More of the encoder stream. */
bool qpack_add_instructions(struct qpack *qpack, struct reader bytes);
/* Gives each field of a whole header block to doh_header. A blocked one gives none, and can be
 * decoded once qpack_insert_count has reached `*needed`. */
enum qpack_result qpack_decode(struct qpack *qpack, struct reader block, struct doh *doh,
                               const struct delivery *delivery, uint64_t *needed);
uint64_t qpack_insert_count(const struct qpack *qpack);
void qpack_clear(struct qpack *qpack);
size_t qpack_memory(const struct qpack *qpack);
