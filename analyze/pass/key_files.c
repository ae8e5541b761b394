#include "analyze/pass/key_files.h"

#include <stdio.h>
#include <unistd.h>

#include "analyze/pass/matcher.h"
#include "capture/file/any_file.h"
#include "decode/dump/dump.h"

#define TYPE_BIT(type) (UINT64_C(1) << (type))
#define ANCHOR_TYPES (TYPE_BIT(TYPE_DS) | TYPE_BIT(TYPE_DNSKEY) | TYPE_BIT(TYPE_KEY))
#define EVIDENCE_TYPES                                                                             \
    (ANCHOR_TYPES | TYPE_BIT(TYPE_NSEC) | TYPE_BIT(TYPE_NSEC3) | TYPE_BIT(TYPE_NXT) |              \
     TYPE_BIT(TYPE_RRSIG))

/* Whether a record is usable, and of one of the `types`. */
static bool holds_any(const struct record *records, size_t count, uint64_t types)
{
    for (size_t i = 0; i < count; i++) {
        const struct record *record = &records[i];
        if (record->type < 64 && (types & TYPE_BIT(record->type)) != 0 &&
            record->rclass == CLASS_IN && (record->defects & DEFECT_RDATA) == 0)
            return true;
    }
    return false;
}

static bool read_whole(struct any_file *file, struct text *bytes, struct error *error)
{
    for (struct reader piece; bytes->size <= MAX_TEXT_UNIT_BYTES;) {
        if (!any_file_next(file, &piece, error))
            return error_prefix(error, "%s", file->name);
        if (piece.size == 0)
            return true;
        text_append(bytes, piece.data, piece.size);
    }
    return error_set(error, "%s: larger than the %d MiB that a file of anchors may have",
                     file->name, MAX_TEXT_UNIT_BYTES >> 20);
}

/* Anchors are trusted, so only plain text is taken: no dump, and no line that is passed over. */
static bool read_anchors(struct any_file *file, struct arena *arena, struct record_list *anchors,
                         struct error *error)
{
    if (capture_recognise(file->head.data, file->head.size))
        return error_set(error, "%s: anchors must be plain text; a capture goes with --keys",
                         file->name);
    struct text bytes = {0};
    const size_t first = anchors->count;
    const bool done = read_whole(file, &bytes, error) &&
                      zone_text_read((const uint8_t *)bytes.data, bytes.size, file->name, arena,
                                     anchors, error) &&
                      ((anchors->count > first &&
                        holds_any(anchors->items + first, anchors->count - first, ANCHOR_TYPES)) ||
                       error_set(error, "%s: holds no usable DS or DNSKEY record", file->name));
    text_free(&bytes);
    return done;
}

bool key_files_read_anchors(const char *path, struct arena *arena, struct record_list *anchors,
                            struct error *error)
{
    struct any_file file;
    if (!any_file_open(&file, path, error))
        return false;
    const bool done = read_anchors(&file, arena, anchors, error);
    any_file_close(&file);
    return done;
}

/* Returns false if there were packets, and none may have held evidence. An empty export has none.
 */
static bool gather_all(struct feed *feed, struct evidence *evidence, struct survey *survey)
{
    struct matcher *matcher = matcher_create(PASS_KEYS, survey);
    struct batch batch = {0};
    bool any = false;
    bool empty = true;
    for (enum feed_state state = FEED_MORE; state != FEED_END; batch_reset(&batch)) {
        state = feed_fill(feed, &batch);
        matcher_take(matcher, &batch);
        empty = batch.counts.capture.packets == 0;
        for (size_t i = 0; i < batch.count; i++) {
            batch.items[i].observation.exchange.frame = FRAME_NONE;
            any |= batch.items[i].may_hold_evidence;
        }
        batch_gather(&batch, evidence);
    }
    batch_free(&batch);
    matcher_destroy(matcher);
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
        struct feed *feed = feed_create(source, &reading, false);
        const bool fitting = gather_all(feed, evidence, survey);
        done = feed_outcome(feed, error) == ANALYSIS_COMPLETE &&
               (fitting || error_set(error, "%s: holds no usable DNSKEY, DS or denial", path));
        feed_destroy(feed);
    }
    capture_files_close(files);
    return done;
}

/* A pipe cannot be opened again once its start has been looked at, so a copy is read. */
static bool read_piped_capture(struct any_file *file, const struct analysis_options *options,
                               struct evidence *evidence, struct survey *survey,
                               struct error *error)
{
    const int copy = any_file_spool(file, error);
    if (copy < 0)
        return error_prefix(error, "%s", file->name);
    char path[32];
    (void)snprintf(path, sizeof path, "/proc/self/fd/%d", copy);
    const bool done = read_capture(path, options, evidence, survey, error);
    close(copy);
    return done || error_prefix(error, "%s", file->name);
}

static bool is_export(const struct any_file *file)
{
    struct text plain = {0};
    charset_normalise(&plain, file->head.data, file->head.size);
    const bool found = strstr(text_string(&plain), KEY_FILE_HEADING) != NULL;
    text_free(&plain);
    return found;
}

struct intake {
    struct evidence *evidence;
    bool usable;
};

static void take_records(void *context, const struct record *records, size_t count)
{
    struct intake *intake = context;
    intake->usable = intake->usable || holds_any(records, count, EVIDENCE_TYPES);
    evidence_add_records(intake->evidence, records, count);
}

static bool next_bytes(void *file, struct reader *bytes, struct error *error)
{
    return any_file_next(file, bytes, error);
}

static void warn(const struct analysis_options *options, const struct error *fault, uint64_t others)
{
    if (options->warn == NULL)
        return;
    if (others == 0)
        options->warn("%s; all that could be read is used", fault->message);
    else
        options->warn("%s (and %llu more %s); all that could be read is used", fault->message,
                      (unsigned long long)others, others == 1 ? "fault" : "faults");
}

static bool read_evidence_text(struct any_file *file, const struct analysis_options *options,
                               struct evidence *evidence, struct error *error)
{
    struct intake intake = {.evidence = evidence, .usable = is_export(file)};
    struct dump_faults faults = {0};
    const bool read = dump_read((struct byte_source){file, next_bytes},
                                &(struct dump_sink){&intake, take_records}, &faults);
    if (faults.count == 0)
        return intake.usable ||
               error_set(error, "%s: holds no usable DNSKEY, DS, NSEC or NSEC3 record", file->name);
    *error = faults.first;
    error_prefix(error, "%s:%u", file->name, faults.line);
    if (read && intake.usable)
        warn(options, error, faults.count - 1);
    return read && intake.usable;
}

bool key_files_read_evidence(const char *path, const struct analysis_options *options,
                             struct evidence *evidence, struct survey *survey, struct error *error)
{
    struct any_file file;
    if (!any_file_open(&file, path, error))
        return false;
    bool done = false;
    if (!capture_recognise(file.head.data, file.head.size))
        done = read_evidence_text(&file, options, evidence, error);
    else if (file.reopens)
        done = read_capture(path, options, evidence, survey, error);
    else
        done = read_piped_capture(&file, options, evidence, survey, error);
    any_file_close(&file);
    return done;
}
