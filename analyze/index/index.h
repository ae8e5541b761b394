/* Every message of a run, kept for browsing: a small row in memory, and the rest in an unlinked
 * file in $TMPDIR. Rows are numbered from 0 in capture order, and a number is never used again.
 *
 * One thread appends, while one other reads. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "analyze/observation.h"
#include "base/arena.h"
#include "base/error.h"
#include "base/text.h"

enum {
    INDEX_LIVE_ROWS_MAX = 1000000,
    INDEX_LIVE_BYTES_MAX = 256 << 20,
    INDEX_TIMELINE_MAX = 512,
};

/* Past either, the oldest rows are forgotten. */
struct index_bounds {
    uint64_t rows;
    uint64_t bytes;
};

struct index_row {
    frame_id frame;
    timestamp time;
    uint64_t offset : 56; /* of its entry, among all the bytes ever appended */
    uint64_t verdict : 4; /* enum verdict */
    uint64_t response : 1;
    uint64_t failure : 1; /* bogus, a SERVFAIL, or with a finding that is an error */
};

/* The rows from `first` up to, but without, `end`. */
struct index_span {
    uint64_t first;
    uint64_t end;
};

struct index;

/* `bounds` is NULL to keep everything. */
struct index *index_create(const struct index_bounds *bounds, struct error *error);
void index_destroy(struct index *index);
/* Starts again at row 0. Not while the other thread appends. */
void index_clear(struct index *index);

/* The two halves of a sink: any thread encodes, and one appends whole encodings in order. */
void index_encode(struct text *out, const struct observation *observation);
bool index_append(struct index *index, const char *bytes, size_t size, struct error *error);

struct index_span index_span(struct index *index);
/* These two return false for a row that is forgotten or yet to come. */
bool index_row(struct index *index, uint64_t number, struct index_row *row);
/* Gives the observation as it was in the run, in `arena`, but without its proof: of the validation
 * there are the verdict, `signatures`, `anchor`, `shape`, `zone` and the findings. */
bool index_read(struct index *index, uint64_t number, struct observation *observation,
                struct arena *arena);
/* The first row of that frame, or else of the next frame of the same input that has one. */
bool index_find(struct index *index, frame_id frame, uint64_t *number);

/* The verdicts of the rows' responses, in `count` equal parts of the time that they span. */
struct index_timeline {
    timestamp first;
    timestamp last;
    size_t count;
    uint64_t parts[INDEX_TIMELINE_MAX][VERDICT_COUNT];
};

/* `count` is from 1 to INDEX_TIMELINE_MAX; the result's is 0 if there is no response. */
void index_timeline(struct index *index, size_t count, struct index_timeline *timeline);
/* The part that holds this time, or `count` if none does. */
size_t index_timeline_part(const struct index_timeline *timeline, timestamp time);
