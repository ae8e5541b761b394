/* The capture's frames, with the verdicts as packet comments.
 *
 * The frames are read a second time, in step with the run but some way behind it: reassembly may
 * report a message well after its last frame, and a display filter learns only from a response that
 * it wants the query. */
#include <stdlib.h>

#include "base/hash.h"
#include "base/map.h"
#include "base/memory.h"
#include "capture/write/copier.h"
#include "ui/notice.h"
#include "ui/report/report.h"

enum {
    PCAPNG_LAG_FRAMES = 32768,
    PCAPNG_COMMENT_MAX = 16384,
    FLUSH_SIZE = 1 << 18,
};

/* A frame that is wanted, or has a comment. */
struct remark {
    frame_id frame; /* FRAME_NONE: unused */
    bool passed;    /* kept after its frame's turn, for a message that is reassembled late */
    struct text comment;
};

struct annotator {
    struct copier *copier;
    struct pcapng_writer *writer;
    bool filtered;
    enum source_status status;
    struct error failure;
    uint64_t *copied;      /* the highest frame number that was read from each file */
    timestamp copied_time; /* the latest */
    uint64_t late;         /* messages whose frames had been copied before they were reported */
    struct text out;
    struct text comment;
    struct map by_frame;
    size_t next; /* the oldest of `remarks`, and so the next to be used again */
    struct remark remarks[PCAPNG_LAG_FRAMES];
};

static bool remark_matches(const void *item, const void *key)
{
    return ((const struct remark *)item)->frame == *(const frame_id *)key;
}

static struct remark *find_remark(const struct annotator *annotator, frame_id frame)
{
    return map_find(&annotator->by_frame, hash_number(frame, 0), remark_matches, &frame);
}

static void forget_remark(struct annotator *annotator, struct remark *remark)
{
    map_remove(&annotator->by_frame, hash_number(remark->frame, 0), remark);
    text_free(&remark->comment);
    *remark = (struct remark){0};
}

static bool wants_frame(void *context, frame_id frame, const char **comment)
{
    struct remark *remark = find_remark(context, frame);
    if (remark != NULL && remark->comment.size > 0)
        *comment = text_string(&remark->comment);
    return remark != NULL;
}

/* False once there is no frame left, or no way to write it. */
static bool copy_frame(struct annotator *annotator, struct output *output)
{
    struct packet packet = {0};
    if (annotator->status == SOURCE_PACKET)
        annotator->status = copier_step(annotator->copier, &packet, &annotator->failure);
    if (annotator->status != SOURCE_PACKET)
        return false;
    uint64_t *copied = &annotator->copied[frame_file(packet.frame)];
    *copied = MAX_OF(*copied, frame_number(packet.frame));
    annotator->copied_time = MAX_OF(annotator->copied_time, packet.time);
    struct remark *remark = find_remark(annotator, packet.frame);
    if (remark != NULL)
        remark->passed = true;
    return annotator->out.size < FLUSH_SIZE || output_drain(output, &annotator->out);
}

/* Copies frames until the oldest remark has been written, and gives its place. */
static struct remark *free_oldest(struct annotator *annotator, struct output *output)
{
    struct remark *remark = &annotator->remarks[annotator->next];
    if (remark->frame == FRAME_NONE)
        return remark;
    while (!remark->passed && copy_frame(annotator, output))
        continue;
    forget_remark(annotator, remark);
    return remark;
}

/* NULL if the frame has been copied already. Packets come in the order of their numbers, and a
 * log's frames in that of their times, so one that is ahead in either is yet to come. */
static struct remark *remark_on(struct report *report, frame_id frame, timestamp time)
{
    struct annotator *annotator = report->state;
    struct remark *remark = find_remark(annotator, frame);
    if (remark != NULL || frame == FRAME_NONE)
        return remark != NULL && !remark->passed ? remark : NULL;
    remark = free_oldest(annotator, report->output);
    if (frame_number(frame) <= annotator->copied[frame_file(frame)] &&
        time <= annotator->copied_time)
        return NULL;
    annotator->next = (annotator->next + 1) % PCAPNG_LAG_FRAMES;
    remark->frame = frame;
    map_insert(&annotator->by_frame, hash_number(frame, 0), remark);
    return remark;
}

/* Holds nothing from the wire, so that no name can pass for a verdict in a display filter. */
static void print_comment(struct text *out, const struct observation *observation)
{
    const struct validation *validation = &observation->validation;
    text_put(out, PCAPNG_COMMENT_MARK);
    if (observation_is_response(observation)) {
        text_put(out, " verdict=");
        text_put(out, verdict_name(validation->verdict));
        text_put(out, " signatures=");
        text_put(out, signatures_name(validation->signatures));
    }
    for (size_t i = 0; i < validation->findings.count; i++) {
        const struct finding *finding = validation->findings.items[i];
        if (finding_list_find(&validation->findings, finding->code) != finding)
            continue;
        text_put(out, i == 0 ? " findings=" : ",");
        text_put(out, finding_kind(finding->code)->code);
    }
    text_char(out, ';');
}

/* One frame may complete many messages. Those that read alike share a comment. */
static void add_comment(struct annotator *annotator, struct remark *remark,
                        const struct observation *observation)
{
    text_clear(&annotator->comment);
    print_comment(&annotator->comment, observation);
    const char *comment = text_string(&annotator->comment);
    if (remark->comment.size + annotator->comment.size >= PCAPNG_COMMENT_MAX ||
        strstr(text_string(&remark->comment), comment) != NULL)
        return;
    if (remark->comment.size > 0)
        text_char(&remark->comment, ' ');
    text_put(&remark->comment, comment);
}

static bool observe(struct report *report, const struct observation *observation, uint64_t *note)
{
    struct annotator *annotator = report->state;
    *note = 0;
    struct remark *remark = remark_on(report, observation->event.frame, observation->event.time);
    if (remark == NULL)
        annotator->late++;
    else if (observation_is_response(observation) || observation->validation.findings.count > 0)
        add_comment(annotator, remark, observation);
    if (annotator->filtered) {
        remark_on(report, observation->pairing.query_frame, observation->pairing.query_time);
        const struct event *event = &observation->event;
        for (size_t i = 0; event->origin == ORIGIN_PACKETS && i < event->part_count; i++)
            remark_on(report, event->parts[i], 0);
    }
    return output_write(report->output, "", 0);
}

static void destroy(void *state)
{
    struct annotator *annotator = state;
    for (size_t i = 0; i < PCAPNG_LAG_FRAMES; i++)
        text_free(&annotator->remarks[i].comment);
    map_free(&annotator->by_frame);
    text_free(&annotator->out);
    text_free(&annotator->comment);
    free(annotator->copied);
    copier_close(annotator->copier);
    pcapng_writer_destroy(annotator->writer);
    free(annotator);
}

static bool begin(struct report *report, struct text *out, struct error *error)
{
    (void)out;
    struct annotator *annotator = memory_zeroed(1, sizeof *annotator);
    annotator->writer = pcapng_writer_create(&annotator->out);
    annotator->filtered = !filter_is_empty(report->filter);
    annotator->status = SOURCE_PACKET;
    annotator->copied = memory_zeroed(report->input->path_count, sizeof *annotator->copied);
    const struct frame_choice choice = {wants_frame, annotator, .keeps_all = !annotator->filtered};
    annotator->copier = copier_open(analysis_files(report->analysis), &report->input->reading,
                                    choice, annotator->writer, &annotator->out, error);
    if (annotator->copier == NULL) {
        destroy(annotator);
        return false;
    }
    report->state = annotator;
    return true;
}

static bool end(struct report *report, const struct summary *summary, struct text *out,
                struct error *error)
{
    (void)summary;
    struct annotator *annotator = report->state;
    while (copy_frame(annotator, report->output))
        continue;
    text_append(out, annotator->out.data, annotator->out.size);
    if (annotator->late > 0)
        notice("%llu messages were reassembled too late to be marked in the pcapng",
               (unsigned long long)annotator->late);
    if (annotator->status == SOURCE_FAILED)
        *error = annotator->failure;
    return annotator->status != SOURCE_FAILED;
}

const struct report_format report_pcapng = {
    .begin = begin, .observe = observe, .end = end, .destroy = destroy};
