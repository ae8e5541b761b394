#include "analyze/pass/key_files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "decode/charset.h"

#define TYPE_BIT(type) (UINT64_C(1) << (type))
#define ANCHOR_TYPES (TYPE_BIT(TYPE_DS) | TYPE_BIT(TYPE_DNSKEY) | TYPE_BIT(TYPE_KEY))
#define EVIDENCE_TYPES                                                                             \
    (ANCHOR_TYPES | TYPE_BIT(TYPE_NSEC) | TYPE_BIT(TYPE_NSEC3) | TYPE_BIT(TYPE_NXT) |              \
     TYPE_BIT(TYPE_RRSIG))

enum {
    READ_SIZE = 64 * 1024,
};

struct key_file {
    const char *name;
    struct text bytes; /* of a capture that can be opened again, only the start */
    bool reopens;
};

static bool is_capture(const struct key_file *file)
{
    return capture_recognise((const uint8_t *)file->bytes.data, file->bytes.size);
}

static bool read_bytes(int descriptor, struct key_file *file, struct error *error)
{
    struct text *bytes = &file->bytes;
    while (bytes->size <= MAX_KEY_FILE_BYTES) {
        const ssize_t count = read(descriptor, text_room(bytes, READ_SIZE), READ_SIZE);
        if (count < 0 && errno != EINTR)
            return error_set(error, "%s: %s", file->name, strerror(errno));
        bytes->size += (size_t)MAX_OF(count, 0);
        if (count == 0 || (file->reopens && is_capture(file)))
            return true;
    }
    return error_set(error, "%s: larger than the %d MiB that a key file may have", file->name,
                     MAX_KEY_FILE_BYTES >> 20);
}

/* The caller frees `file->bytes`, whatever the result. */
static bool load(const char *path, struct key_file *file, struct error *error)
{
    if (strcmp(path, "-") == 0) {
        *file = (struct key_file){.name = "standard input"};
        return read_bytes(STDIN_FILENO, file, error);
    }
    *file = (struct key_file){.name = path};
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return error_set(error, "%s: %s", path, strerror(errno));
    struct stat status;
    file->reopens = fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode);
    const bool done = read_bytes(descriptor, file, error);
    close(descriptor);
    return done;
}

static bool read_text(const struct key_file *file, struct arena *arena, struct record_list *records,
                      struct error *error)
{
    return zone_text_read((const uint8_t *)file->bytes.data, file->bytes.size, file->name, arena,
                          records, error);
}

/* Whether a record from `first` on is usable, and of one of the `types`. */
static bool holds_any(const struct record_list *records, size_t first, uint64_t types)
{
    for (size_t i = first; i < records->count; i++) {
        const struct record *record = &records->items[i];
        if (record->type < 64 && (types & TYPE_BIT(record->type)) != 0 &&
            record->rclass == CLASS_IN && (record->defects & DEFECT_RDATA) == 0)
            return true;
    }
    return false;
}

bool key_files_read_anchors(const char *path, struct arena *arena, struct record_list *anchors,
                            struct error *error)
{
    struct key_file file;
    bool done = load(path, &file, error);
    if (done && is_capture(&file)) {
        done = error_set(error, "%s: anchors must be plain text; a capture goes with --keys",
                         file.name);
    }
    const size_t first = anchors->count;
    done = done && read_text(&file, arena, anchors, error) &&
           (holds_any(anchors, first, ANCHOR_TYPES) ||
            error_set(error, "%s: holds no usable DS or DNSKEY record", file.name));
    text_free(&file.bytes);
    return done;
}

/* Returns false if there were packets, and none may have held evidence. An empty export has none.
 */
static bool gather_all(struct feed *feed, struct evidence *evidence)
{
    struct batch batch = {0};
    bool any = false;
    bool empty = true;
    for (enum feed_state state = FEED_MORE; state != FEED_END; batch_reset(&batch)) {
        state = feed_fill(feed, &batch);
        feed_pair(feed, &batch);
        empty = batch.counts.capture.packets == 0;
        for (size_t i = 0; i < batch.count; i++) {
            batch.items[i].observation.exchange.frame = FRAME_NONE;
            any |= batch.items[i].may_hold_evidence;
        }
        batch_gather(&batch, evidence);
    }
    batch_free(&batch);
    return any || empty;
}

static bool read_capture(const char *path, const struct analysis_options *options,
                         struct evidence *evidence, struct survey *survey, struct error *error)
{
    struct capture_files *files = capture_files_open(&path, 1, error);
    if (files == NULL)
        return false;
    struct read_options reading = options->reading;
    reading.filter = NULL; /* that is meant for the capture under study */
    struct source *source = source_open_files(files, &reading, error);
    bool done = source != NULL;
    if (done) {
        struct feed *feed = feed_create(source, FEED_KEYS, survey, &reading);
        const bool fitting = gather_all(feed, evidence);
        done = feed_outcome(feed, error) == ANALYSIS_COMPLETE &&
               (fitting || error_set(error, "%s: holds no usable DNSKEY, DS or denial", path));
        feed_destroy(feed);
    }
    capture_files_close(files);
    return done;
}

/* A pipe has been used up in finding out what it holds, so its bytes become a file in memory. */
static bool read_piped_capture(const struct key_file *file, const struct analysis_options *options,
                               struct evidence *evidence, struct survey *survey,
                               struct error *error)
{
    const int copy = memfd_create("keys", MFD_CLOEXEC);
    bool done =
        copy >= 0 && write(copy, file->bytes.data, file->bytes.size) == (ssize_t)file->bytes.size;
    if (done) {
        char path[32];
        (void)snprintf(path, sizeof path, "/proc/self/fd/%d", copy);
        done = read_capture(path, options, evidence, survey, error);
    } else {
        error_set(error, "%s", strerror(errno));
    }
    if (copy >= 0)
        close(copy);
    return done || error_prefix(error, "%s", file->name);
}

static bool is_export(const struct key_file *file)
{
    struct text plain = {0};
    const bool found =
        charset_normalise(&plain, (const uint8_t *)file->bytes.data, file->bytes.size) &&
        strstr(text_string(&plain), KEY_FILE_HEADING) != NULL;
    text_free(&plain);
    return found;
}

static bool read_evidence_text(const struct key_file *file, struct evidence *evidence,
                               struct error *error)
{
    struct arena arena = {0};
    struct record_list records = {0};
    const bool done =
        read_text(file, &arena, &records, error) &&
        (holds_any(&records, 0, EVIDENCE_TYPES) || is_export(file) ||
         error_set(error, "%s: holds no usable DNSKEY, DS, NSEC or NSEC3 record", file->name));
    if (done)
        evidence_add_records(evidence, records.items, records.count);
    arena_free(&arena);
    return done;
}

bool key_files_read_evidence(const char *path, const struct analysis_options *options,
                             struct evidence *evidence, struct survey *survey, struct error *error)
{
    struct key_file file;
    bool done = load(path, &file, error);
    if (done && !is_capture(&file))
        done = read_evidence_text(&file, evidence, error);
    else if (done && file.reopens)
        done = read_capture(path, options, evidence, survey, error);
    else if (done)
        done = read_piped_capture(&file, options, evidence, survey, error);
    text_free(&file.bytes);
    return done;
}
