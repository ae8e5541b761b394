/* A pipe or a growing file, read as its packets arrive. */
#include <stdlib.h>

#include "base/memory.h"
#include "capture/file/files.h"
#include "capture/source/source_kind.h"

struct followed {
    char *name;
    struct file_reader *reader;
};

static enum source_status next_packet(void *state, struct packet *packet, struct error *error)
{
    static const enum source_status statuses[] = {
        [READ_OK] = SOURCE_PACKET,       [READ_WAIT] = SOURCE_IDLE,      [READ_END] = SOURCE_END,
        [READ_DAMAGED] = SOURCE_DAMAGED, [READ_REFUSED] = SOURCE_FAILED,
    };
    const struct followed *followed = state;
    return statuses[file_reader_next(followed->reader, packet, error)];
}

static bool drain(void *state, struct packet *packet)
{
    const struct followed *followed = state;
    return file_reader_drain(followed->reader, packet);
}

static void close_followed(void *state)
{
    struct followed *followed = state;
    file_reader_close(followed->reader);
    free(followed->name);
    free(followed);
}

static void count_drops(void *state, struct capture_counts *counts)
{
    counts->recorded_drops = file_reader_drops(((const struct followed *)state)->reader);
}

struct source *source_open_stream(const char *path, const struct read_options *options,
                                  struct error *error)
{
    static const struct source_kind kind = {
        .next = next_packet, .drain = drain, .close = close_followed, .count = count_drops};
    struct input_origin origin;
    if (!path_open(path, &origin, error))
        return NULL;
    if (origin.kind == INPUT_FILE && !path_is_standard_input(path))
        origin.kind = INPUT_GROWING;
    struct followed *followed = memory_alloc(sizeof *followed);
    followed->name = memory_copy_string(path_name(path));
    followed->reader = file_reader_open(origin, followed->name, 0, LARGE_READ_BUFFER);
    file_reader_keep_secrets(followed->reader, options->secrets);
    return source_create(&kind, followed, options->filter, error);
}
