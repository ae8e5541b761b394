/* The capture's own packets, with the verdicts as packet comments.
 *
 * The packets are read a second time, in step with the run but some way behind it: reassembly may
 * report a message well after its last frame, and a display filter learns only from a response that
 * it wants the query. */
#include <stdlib.h>

#include "base/hash.h"
#include "base/map.h"
#include "base/memory.h"
#include "capture/write/pcapng_writer.h"
#include "ui/notice.h"
#include "ui/report/report.h"

enum {
    PCAPNG_LAG_FRAMES = 32768,
    PCAPNG_COMMENT_MAX = 16384,
    FLUSH_SIZE = 1 << 18,
};

/* A frame that is wanted, or has a comment. */
struct remark {
    frame_id frame; /* FRAME_NONE: unused, or already written */
    struct text comment;
};

struct copier {
    struct source *source;
    struct pcapng_writer *writer;
    bool filtered;
    enum source_status status;
    struct error failure;
    uint64_t *copied; /* the last frame number that was read from each file */
    uint64_t late;    /* messages whose frames had been copied before they were reported */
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

static struct remark *find_remark(const struct copier *copier, frame_id frame)
{
    return map_find(&copier->by_frame, hash_number(frame, 0), remark_matches, &frame);
}

static void forget_remark(struct copier *copier, struct remark *remark)
{
    map_remove(&copier->by_frame, hash_number(remark->frame, 0), remark);
    text_free(&remark->comment);
    *remark = (struct remark){0};
}

/* False once there is no packet left, or no way to write it. */
static bool copy_packet(struct copier *copier, struct output *output)
{
    struct packet packet;
    if (copier->status == SOURCE_PACKET)
        copier->status = source_next(copier->source, &packet, &copier->failure);
    if (copier->status != SOURCE_PACKET)
        return false;
    copier->copied[frame_file(packet.frame)] = frame_number(packet.frame);
    struct remark *remark = find_remark(copier, packet.frame);
    const bool commented = remark != NULL && remark->comment.size > 0;
    if (!copier->filtered || remark != NULL)
        pcapng_write_packet(copier->writer, &copier->out, &packet,
                            commented ? text_string(&remark->comment) : NULL);
    if (remark != NULL)
        forget_remark(copier, remark);
    return copier->out.size < FLUSH_SIZE || output_drain(output, &copier->out);
}

/* NULL if the frame has been copied already. */
static struct remark *remark_on(struct report *report, frame_id frame)
{
    struct copier *copier = report->state;
    struct remark *remark = find_remark(copier, frame);
    if (remark != NULL || frame == FRAME_NONE)
        return remark;
    remark = &copier->remarks[copier->next];
    while (remark->frame != FRAME_NONE) {
        if (!copy_packet(copier, report->output) && remark->frame != FRAME_NONE)
            forget_remark(copier, remark);
    }
    if (frame_number(frame) <= copier->copied[frame_file(frame)])
        return NULL;
    copier->next = (copier->next + 1) % PCAPNG_LAG_FRAMES;
    remark->frame = frame;
    map_insert(&copier->by_frame, hash_number(frame, 0), remark);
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
static void add_comment(struct copier *copier, struct remark *remark,
                        const struct observation *observation)
{
    text_clear(&copier->comment);
    print_comment(&copier->comment, observation);
    const char *comment = text_string(&copier->comment);
    if (remark->comment.size + copier->comment.size >= PCAPNG_COMMENT_MAX ||
        strstr(text_string(&remark->comment), comment) != NULL)
        return;
    if (remark->comment.size > 0)
        text_char(&remark->comment, ' ');
    text_put(&remark->comment, comment);
}

static bool observe(struct report *report, const struct observation *observation, uint64_t *note)
{
    struct copier *copier = report->state;
    *note = 0;
    struct remark *remark = remark_on(report, observation->event.frame);
    if (remark == NULL)
        copier->late++;
    else if (observation_is_response(observation) || observation->validation.findings.count > 0)
        add_comment(copier, remark, observation);
    if (copier->filtered) {
        remark_on(report, observation->pairing.query_frame);
        for (size_t i = 0; i < observation->event.part_count; i++)
            remark_on(report, observation->event.parts[i]);
    }
    return output_write(report->output, "", 0);
}

static bool begin(struct report *report, struct text *out, struct error *error)
{
    (void)out;
    struct source *source =
        source_open_files(analysis_files(report->analysis), report->input->filter, error);
    if (source == NULL)
        return false;
    struct copier *copier = memory_zeroed(1, sizeof *copier);
    copier->source = source;
    copier->writer = pcapng_writer_create(&copier->out);
    copier->filtered = !filter_is_empty(report->filter);
    copier->status = SOURCE_PACKET;
    copier->copied = memory_zeroed(report->input->path_count, sizeof *copier->copied);
    report->state = copier;
    return true;
}

static bool end(struct report *report, const struct summary *summary, struct text *out,
                struct error *error)
{
    (void)summary;
    struct copier *copier = report->state;
    while (copy_packet(copier, report->output))
        continue;
    text_append(out, copier->out.data, copier->out.size);
    if (copier->late > 0)
        notice("%llu messages were reassembled too late to be marked in the pcapng",
               (unsigned long long)copier->late);
    if (copier->status == SOURCE_FAILED)
        *error = copier->failure;
    return copier->status != SOURCE_FAILED;
}

static void destroy(void *state)
{
    struct copier *copier = state;
    for (size_t i = 0; i < PCAPNG_LAG_FRAMES; i++)
        text_free(&copier->remarks[i].comment);
    map_free(&copier->by_frame);
    text_free(&copier->out);
    text_free(&copier->comment);
    free(copier->copied);
    pcapng_writer_destroy(copier->writer);
    source_close(copier->source);
    free(copier);
}

const struct report_format report_pcapng = {
    .begin = begin, .observe = observe, .end = end, .destroy = destroy};
