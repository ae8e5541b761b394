#include "analyze/index/index.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#include "analyze/index/index_entry.h"
#include "base/memory.h"
#include "base/temporary.h"

enum {
    WINDOW_SIZE = 64 << 10,
};

#define OFFSET_MASK ((UINT64_C(1) << 56) - 1)

/* Both the rows and the file are rings: an item lies at its number modulo the bound. */
struct index {
    struct index_bounds bounds;
    int file;

    pthread_mutex_t lock; /* guards the next four fields */
    struct index_row *rows;
    size_t capacity;
    struct index_span span;
    uint64_t size; /* of all the entries ever appended */

    /* The reader's copy of a part of the file, as neighbouring rows are read together. */
    struct text window;
    uint64_t window_offset;
};

static bool spool_error(struct error *error)
{
    return error_set(error, "cannot keep the messages in %s: %s; set TMPDIR to another place",
                     temporary_directory(), strerror(errno));
}

struct index *index_create(const struct index_bounds *bounds, struct error *error)
{
    struct index *index = memory_zeroed(1, sizeof *index);
    index->bounds = bounds ? *bounds : (struct index_bounds){UINT64_MAX, UINT64_MAX};
    pthread_mutex_init(&index->lock, NULL);
    index->file = temporary_open();
    if (index->file >= 0)
        return index;
    spool_error(error);
    index_destroy(index);
    return NULL;
}

void index_destroy(struct index *index)
{
    if (index == NULL)
        return;
    if (index->file >= 0)
        close(index->file);
    pthread_mutex_destroy(&index->lock);
    text_free(&index->window);
    free(index->rows);
    free(index);
}

void index_clear(struct index *index)
{
    index->span = (struct index_span){0};
    index->size = 0;
    text_clear(&index->window);
}

static struct index_row *row_at(const struct index *index, uint64_t number)
{
    return &index->rows[number < index->bounds.rows ? number : number % index->bounds.rows];
}

/* An encoding is the row, with the size of the whole in place of its offset, then the entry. */
void index_encode(struct text *out, const struct observation *observation)
{
    const size_t start = out->size;
    text_repeat(out, 0, sizeof(struct index_row));
    index_entry_encode(out, observation);
    const struct index_row row = {
        .frame = observation->event.frame,
        .time = observation->event.time,
        .offset = (out->size - start) & OFFSET_MASK,
        .verdict = observation->validation.verdict & 0xfU,
        .response = observation_is_response(observation),
        .failure = observation_is_failure(observation),
    };
    memcpy(out->data + start, &row, sizeof row);
}

/* How much of `size` bytes at `offset` comes before the ring wraps. */
static size_t piece_size(const struct index *index, uint64_t offset, size_t size)
{
    return (size_t)MIN_OF(size, index->bounds.bytes - offset % index->bounds.bytes);
}

static bool write_ring(struct index *index, uint64_t offset, const char *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        const uint64_t at = offset + done;
        const ssize_t count = pwrite(index->file, bytes + done, piece_size(index, at, size - done),
                                     (off_t)(at % index->bounds.bytes));
        if (count < 0 && errno != EINTR)
            return false;
        done += (size_t)MAX_OF(count, 0);
    }
    return true;
}

static bool read_ring(struct index *index, uint64_t offset, char *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        const uint64_t at = offset + done;
        const ssize_t count = pread(index->file, bytes + done, piece_size(index, at, size - done),
                                    (off_t)(at % index->bounds.bytes));
        if (count == 0 || (count < 0 && errno != EINTR))
            return false;
        done += (size_t)MAX_OF(count, 0);
    }
    return true;
}

/* Forgets the rows whose entries are overwritten once the file has taken `size` bytes in all. */
static void forget_overwritten(struct index *index, uint64_t size)
{
    struct index_span *span = &index->span;
    while (span->first < span->end &&
           size - row_at(index, span->first)->offset > index->bounds.bytes)
        span->first++;
}

static void add_rows(struct index *index, const char *bytes, size_t size)
{
    struct index_span *span = &index->span;
    for (size_t done = 0; done < size;) {
        struct index_row row;
        memcpy(&row, bytes + done, sizeof row);
        const size_t entry_size = row.offset;
        row.offset = index->size & OFFSET_MASK;
        if (span->end < index->bounds.rows)
            index->rows = memory_grow(index->rows, &index->capacity, span->end + 1, sizeof row);
        if (span->end - span->first == index->bounds.rows)
            span->first++;
        *row_at(index, span->end++) = row;
        index->size += entry_size;
        done += entry_size;
    }
}

bool index_append(struct index *index, const char *bytes, size_t size, struct error *error)
{
    pthread_mutex_lock(&index->lock);
    forget_overwritten(index, index->size + size);
    pthread_mutex_unlock(&index->lock);
    if (!write_ring(index, index->size, bytes, size))
        return spool_error(error);
    pthread_mutex_lock(&index->lock);
    add_rows(index, bytes, size);
    forget_overwritten(index, index->size);
    pthread_mutex_unlock(&index->lock);
    return true;
}

struct index_span index_span(struct index *index)
{
    pthread_mutex_lock(&index->lock);
    const struct index_span span = index->span;
    pthread_mutex_unlock(&index->lock);
    return span;
}

static bool holds(const struct index *index, uint64_t number)
{
    return number >= index->span.first && number < index->span.end;
}

bool index_row(struct index *index, uint64_t number, struct index_row *row)
{
    pthread_mutex_lock(&index->lock);
    const bool held = holds(index, number);
    if (held)
        *row = *row_at(index, number);
    pthread_mutex_unlock(&index->lock);
    return held;
}

static bool cover_with_window(struct index *index, uint64_t start, uint64_t end)
{
    if (start >= index->window_offset && end <= index->window_offset + index->window.size)
        return true;
    const uint64_t from = start - start % WINDOW_SIZE;
    const size_t size = (size_t)(MIN_OF(MAX_OF(from + WINDOW_SIZE, end), index->size) - from);
    text_clear(&index->window);
    if (!read_ring(index, from, text_room(&index->window, size), size))
        return false;
    index->window_offset = from;
    index->window.size = size;
    return true;
}

static const uint8_t *copy_entry(struct index *index, uint64_t number, struct arena *arena,
                                 size_t *size)
{
    if (!holds(index, number))
        return NULL;
    const uint64_t start = (uint64_t)row_at(index, number)->offset + sizeof(struct index_row);
    const uint64_t end = holds(index, number + 1) ? row_at(index, number + 1)->offset : index->size;
    if (!cover_with_window(index, start, end))
        return NULL;
    *size = (size_t)(end - start);
    return arena_copy(arena, index->window.data + (start - index->window_offset), *size);
}

bool index_read(struct index *index, uint64_t number, struct observation *observation,
                struct arena *arena)
{
    size_t size = 0;
    pthread_mutex_lock(&index->lock);
    const uint8_t *entry = copy_entry(index, number, arena, &size);
    pthread_mutex_unlock(&index->lock);
    return entry != NULL && index_entry_decode(observation, entry, size, arena);
}

/* Inputs are interleaved and reassembly reorders, so frames are not sorted. */
bool index_find(struct index *index, frame_id frame, uint64_t *number)
{
    frame_id best = frame_make(frame_file(frame) + 1, 0);
    pthread_mutex_lock(&index->lock);
    for (uint64_t i = index->span.first; i < index->span.end && best != frame; i++) {
        const frame_id candidate = row_at(index, i)->frame;
        if (candidate >= frame && candidate < best) {
            best = candidate;
            *number = i;
        }
    }
    pthread_mutex_unlock(&index->lock);
    return frame_file(best) == frame_file(frame);
}

size_t index_timeline_part(const struct index_timeline *timeline, timestamp time)
{
    if (timeline->count == 0 || time < timeline->first || time > timeline->last)
        return timeline->count;
    const double share =
        (double)(time - timeline->first) / (double)(timeline->last - timeline->first + 1);
    return MIN_OF((size_t)(share * (double)timeline->count), timeline->count - 1);
}

void index_timeline(struct index *index, size_t count, struct index_timeline *timeline)
{
    *timeline = (struct index_timeline){.first = TIMESTAMP_MAX};
    pthread_mutex_lock(&index->lock);
    for (uint64_t i = index->span.first; i < index->span.end; i++) {
        const struct index_row *row = row_at(index, i);
        timeline->first = MIN_OF(timeline->first, row->time);
        timeline->last = MAX_OF(timeline->last, row->time);
        if (row->response)
            timeline->count = count;
    }
    for (uint64_t i = index->span.first; i < index->span.end; i++) {
        const struct index_row *row = row_at(index, i);
        if (row->response)
            timeline->parts[index_timeline_part(timeline, row->time)][row->verdict]++;
    }
    pthread_mutex_unlock(&index->lock);
}
