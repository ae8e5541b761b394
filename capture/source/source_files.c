/* Several files as one capture. A file is open only from its first packet's turn to its end. */
#include <stdlib.h>

#include "base/memory.h"
#include "base/util.h"
#include "capture/file/files.h"
#include "capture/source/source_kind.h"

struct cursor {
    const struct capture_file *file;
    struct file_reader *reader; /* NULL until its turn */
    struct packet packet;       /* the next; before the file is open, only its time is set */
};

struct merge {
    const struct capture_files *files;
    struct secrets *secrets;
    struct cursor *heap; /* of the files that have not ended, the earliest on top */
    size_t count;
    size_t open_count;
    bool top_is_used; /* its packet has been handed out */
    uint64_t ended_size;
    uint64_t ended_drops;
    enum source_status outcome;
    struct error error; /* of the first of the worst */
    size_t troubled_files;
};

/* On a tie, the file that began first goes first: a rotation may fall within one clock tick. */
static bool comes_before(const struct cursor *a, const struct cursor *b)
{
    return a->packet.time != b->packet.time ? a->packet.time < b->packet.time : a->file < b->file;
}

static void sink_top(struct merge *merge)
{
    struct cursor *heap = merge->heap;
    for (size_t at = 0, child = 1; child < merge->count; at = child, child = 2 * at + 1) {
        if (child + 1 < merge->count && comes_before(&heap[child + 1], &heap[child]))
            child++;
        if (!comes_before(&heap[child], &heap[at]))
            return;
        const struct cursor parent = heap[at];
        heap[at] = heap[child];
        heap[child] = parent;
    }
}

static void note_trouble(struct merge *merge, enum read_status status, const struct error *error)
{
    const struct capture_file *file = merge->heap[0].file;
    const enum source_status outcome =
        status == READ_REFUSED && file->start < file->end ? SOURCE_FAILED : SOURCE_DAMAGED;
    merge->troubled_files++;
    if (outcome > merge->outcome) {
        merge->outcome = outcome;
        merge->error = *error;
    }
}

static void remove_top(struct merge *merge)
{
    struct cursor *top = &merge->heap[0];
    merge->open_count -= top->reader != NULL;
    merge->ended_size += top->file->end - top->file->start;
    merge->ended_drops += file_reader_drops(top->reader);
    file_reader_close(top->reader);
    *top = merge->heap[--merge->count];
}

static void end_top(struct merge *merge, enum read_status status, const struct error *error)
{
    if (status != READ_END)
        note_trouble(merge, status, error);
    remove_top(merge);
}

static void advance_top(struct merge *merge, struct error *error)
{
    struct cursor *top = &merge->heap[0];
    if (top->reader == NULL) {
        top->reader = capture_file_read(top->file, merge->open_count, error);
        merge->open_count += top->reader != NULL;
        if (top->reader != NULL)
            file_reader_keep_secrets(top->reader, merge->secrets);
    }
    const enum read_status status =
        top->reader != NULL ? file_reader_next(top->reader, &top->packet, error) : READ_DAMAGED;
    if (status != READ_OK)
        end_top(merge, status, error);
    sink_top(merge);
}

static enum source_status report_outcome(const struct merge *merge, struct error *error)
{
    if (merge->troubled_files == 1)
        *error = merge->error;
    else if (merge->troubled_files > 1)
        error_set(error, "%s (%zu files could not be read whole)", merge->error.message,
                  merge->troubled_files);
    return merge->outcome;
}

static enum source_status next_packet(void *state, struct packet *packet, struct error *error)
{
    struct merge *merge = state;
    if (merge->top_is_used && merge->count == 1) {
        /* With nothing to merge, the packet goes straight to the caller. */
        const enum read_status status = file_reader_next(merge->heap[0].reader, packet, error);
        if (status == READ_OK)
            return SOURCE_PACKET;
        end_top(merge, status, error);
    } else if (merge->top_is_used) {
        advance_top(merge, error);
    }
    while (merge->count > 0 && merge->heap[0].reader == NULL)
        advance_top(merge, error);
    merge->top_is_used = merge->count > 0;
    if (merge->count == 0)
        return report_outcome(merge, error);
    *packet = merge->heap[0].packet;
    return SOURCE_PACKET;
}

/* Only while one file is open, as with a rotation: files that overlap would give short runs. */
static void next_run(void *state, size_t most, struct packet_run *run)
{
    const struct merge *merge = state;
    if (!merge->top_is_used || merge->open_count != 1)
        return;
    timestamp before = INT64_MAX;
    for (size_t child = 1; child < MIN_OF(merge->count, 3); child++)
        before = MIN_OF(before, merge->heap[child].packet.time);
    file_reader_next_run(merge->heap[0].reader, before, most, run);
}

static void close_merge(void *state)
{
    struct merge *merge = state;
    for (size_t i = 0; i < merge->count; i++)
        file_reader_close(merge->heap[i].reader);
    free(merge->heap);
    free(merge);
}

static double progress(const void *state)
{
    const struct merge *merge = state;
    uint64_t done = merge->ended_size;
    for (size_t i = 0; i < merge->count; i++) {
        if (merge->heap[i].reader != NULL)
            done += file_reader_position(merge->heap[i].reader);
    }
    return (double)done / (double)MAX_OF(merge->files->size, 1);
}

static void count_drops(void *state, struct capture_counts *counts)
{
    const struct merge *merge = state;
    counts->recorded_drops = merge->ended_drops;
    for (size_t i = 0; i < merge->count; i++)
        counts->recorded_drops += file_reader_drops(merge->heap[i].reader);
}

struct source *source_open_files(const struct capture_files *files,
                                 const struct read_options *options, struct error *error)
{
    static const struct source_kind kind = {.next = next_packet,
                                            .next_run = next_run,
                                            .close = close_merge,
                                            .progress = progress,
                                            .count = count_drops};
    struct merge *merge = memory_zeroed(1, sizeof *merge);
    merge->files = files;
    merge->secrets = options->secrets;
    merge->outcome = SOURCE_END;
    merge->count = files->count;
    /* The files are sorted, and so already form a heap. */
    merge->heap = memory_zeroed(files->count, sizeof *merge->heap);
    for (size_t i = 0; i < files->count; i++) {
        merge->heap[i].file = &files->files[i];
        merge->heap[i].packet.time = files->files[i].first_time;
    }
    return source_create(&kind, merge, options->filter, error);
}
