/* A pipe or a growing file, read as its packets arrive. Like `tail -F`, it follows a file's name
 * across truncation and rotation. */
#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "base/memory.h"
#include "capture/file/files.h"
#include "capture/source/source_kind.h"

struct followed {
    char *name;
    struct read_options options;
    struct file_reader *reader;
    bool is_named_file;
    struct stat opened;       /* the file that was opened last */
    struct file_reader *next; /* of that file, while `reader` still has the one before */
    bool reader_is_spent;     /* it has been read to its end since `next` was found */
    bool has_restarted;
    frame_id earlier_frames; /* frames are numbered on through all the files */
    frame_id last_frame;
    uint64_t earlier_drops;
};

static struct file_reader *open_reader(struct followed *followed, const char *path,
                                       struct error *error)
{
    struct input_origin origin;
    if (!path_open(path, &origin, error))
        return NULL;
    followed->is_named_file = origin.kind == INPUT_FILE && !path_is_standard_input(path) &&
                              fstat(origin.descriptor, &followed->opened) == 0;
    if (followed->is_named_file)
        origin.kind = INPUT_GROWING;
    struct file_reader *reader = file_reader_open(origin, followed->name, 0, LARGE_READ_BUFFER);
    file_reader_keep_secrets(reader, followed->options.secrets);
    return reader;
}

/* While a new file is empty, its writer may still be adding to the old one. */
static bool has_begun_anew(const struct followed *followed)
{
    struct stat now;
    return followed->is_named_file && stat(followed->name, &now) == 0 && S_ISREG(now.st_mode) &&
           now.st_size > 0 &&
           (now.st_ino != followed->opened.st_ino || now.st_dev != followed->opened.st_dev ||
            file_reader_was_rewritten(followed->reader));
}

static void restart(struct followed *followed)
{
    followed->earlier_frames = followed->last_frame;
    followed->earlier_drops += file_reader_drops(followed->reader);
    file_reader_close(followed->reader);
    followed->reader = followed->next;
    followed->next = NULL;
    followed->reader_is_spent = false;
    followed->has_restarted = true;
    if (followed->options.notice != NULL)
        followed->options.notice(
            "%s: the file was truncated or replaced; its first packet is now frame %" PRIu64,
            followed->name, followed->last_frame + 1);
}

static enum source_status number_frame(struct followed *followed, struct packet *packet)
{
    packet->frame += followed->earlier_frames;
    followed->last_frame = MAX_OF(followed->last_frame, packet->frame);
    return SOURCE_PACKET;
}

static enum source_status look_for_next(struct followed *followed, struct error *error)
{
    if (followed->next != NULL) {
        followed->reader_is_spent = true;
    } else if (has_begun_anew(followed)) {
        followed->next = open_reader(followed, followed->name, error);
        if (followed->next == NULL)
            return SOURCE_DAMAGED;
    }
    return SOURCE_IDLE;
}

static enum source_status next_packet(void *state, struct packet *packet, struct error *error)
{
    struct followed *followed = state;
    if (followed->reader_is_spent) {
        if (file_reader_drain(followed->reader, packet))
            return number_frame(followed, packet);
        restart(followed);
    }
    const enum read_status status = file_reader_next(followed->reader, packet, error);
    if (status == READ_OK)
        return number_frame(followed, packet);
    if (status == READ_WAIT)
        return look_for_next(followed, error);
    if (status == READ_END)
        return SOURCE_END;
    /* What the earlier files held is still worth its report. */
    return status == READ_REFUSED && !followed->has_restarted ? SOURCE_FAILED : SOURCE_DAMAGED;
}

static bool drain(void *state, struct packet *packet)
{
    struct followed *followed = state;
    if (!file_reader_drain(followed->reader, packet))
        return false;
    number_frame(followed, packet);
    return true;
}

static void close_followed(void *state)
{
    struct followed *followed = state;
    file_reader_close(followed->reader);
    file_reader_close(followed->next);
    free(followed->name);
    free(followed);
}

static void count_drops(void *state, struct capture_counts *counts)
{
    const struct followed *followed = state;
    counts->recorded_drops = followed->earlier_drops + file_reader_drops(followed->reader);
}

struct source *source_open_stream(const char *path, const struct read_options *options,
                                  struct error *error)
{
    static const struct source_kind kind = {
        .next = next_packet, .drain = drain, .close = close_followed, .count = count_drops};
    struct followed *followed = memory_zeroed(1, sizeof *followed);
    followed->name = memory_copy_string(path_name(path));
    followed->options = *options;
    followed->reader = open_reader(followed, path, error);
    if (followed->reader != NULL)
        return source_create(&kind, followed, options->filter, error);
    close_followed(followed);
    return NULL;
}
