#include "ui/view/save.h"

#include <stdlib.h>

#include "analyze/index/index_excerpt.h"
#include "base/memory.h"
#include "capture/write/copier.h"
#include "ui/export/evidence_export.h"
#include "ui/output.h"

enum {
    DRAIN_SIZE = 256 << 10,
};

struct save {
    struct task task;
    char *path;
    struct output *output;
    struct excerpt *excerpt;
    struct index_span span;
    uint64_t row;
    struct copier *copier; /* NULL when live */
    struct pcapng_writer *writer;
    struct text buffer;
    struct arena arena;
    uint64_t listed;
    uint64_t written; /* messages, when live */
};

static void destroy(struct task *task)
{
    struct save *save = (struct save *)task;
    if (save->output != NULL)
        output_abandon(save->output);
    copier_close(save->copier);
    pcapng_writer_destroy(save->writer);
    excerpt_destroy(save->excerpt);
    text_free(&save->buffer);
    arena_free(&save->arena);
    free(save->path);
    free(save);
}

static enum task_state fail(struct viewer *viewer, const struct error *error)
{
    viewer_notify(viewer, STYLE_BAD, "Not saved: %s", error->message);
    return TASK_DONE;
}

static enum task_state finish(struct viewer *viewer, struct save *save)
{
    struct output *output = save->output;
    struct error error;
    save->output = NULL;
    (void)output_drain(output, &save->buffer);
    if (!output_finish(output, &error))
        return fail(viewer, &error);
    viewer_notify(viewer, STYLE_GOOD, "Saved ");
    styled_count(&viewer->notice, STYLE_GOOD, save->listed, "listed message");
    styled_printf(&viewer->notice, STYLE_GOOD, " to %s: ", save->path);
    if (save->copier != NULL)
        styled_count(&viewer->notice, STYLE_PLAIN, pcapng_writer_packet_count(save->writer),
                     "packet");
    else
        styled_count(&viewer->notice, STYLE_PLAIN, save->written, "message");
    styled_put(&viewer->notice, STYLE_PLAIN, ", with queries and evidence");
    return TASK_DONE;
}

static enum task_state drain(struct viewer *viewer, struct save *save)
{
    if (save->buffer.size < DRAIN_SIZE || output_drain(save->output, &save->buffer))
        return TASK_BUSY;
    return finish(viewer, save);
}

static bool wants_frame(void *excerpt, frame_id frame, const char **comment)
{
    (void)comment;
    return excerpt_has_frame(excerpt, frame);
}

static enum task_state copy_frame(struct viewer *viewer, struct task *task)
{
    struct save *save = (struct save *)task;
    struct packet frame;
    struct error error;
    const enum source_status status = copier_step(save->copier, &frame, &error);
    if (status == SOURCE_FAILED)
        return fail(viewer, &error);
    if (status != SOURCE_PACKET)
        return finish(viewer, save);
    task->share = copier_progress(save->copier);
    return drain(viewer, save);
}

static double share_of_rows(const struct save *save)
{
    return (double)(save->row - save->span.first) / (double)(save->span.end - save->span.first);
}

/* A live input cannot be read again, so its messages come from the index. */
static enum task_state make_packet(struct viewer *viewer, struct task *task)
{
    struct save *save = (struct save *)task;
    if (save->row >= save->span.end)
        return finish(viewer, save);
    task->share = share_of_rows(save);
    const uint64_t row = save->row++;
    struct observation observation;
    arena_reset(&save->arena);
    if (excerpt_has_row(save->excerpt, row) &&
        index_read(viewer->loader.index, row, &observation, &save->arena)) {
        pcapng_write_message(save->writer, &save->buffer, &observation.event, NULL);
        save->written++;
    }
    return drain(viewer, save);
}

/* Keys outlast the packets that brought them, so those come from the evidence, as a section of
 * their own. */
static void write_forgotten_evidence(struct loader *loader, struct save *save)
{
    struct observation oldest;
    save->row = MAX_OF(save->span.first, index_span(loader->index).first);
    if (save->row == 0)
        return;
    struct filter *earlier = arena_zeroed(&save->arena, 1, sizeof *earlier);
    earlier->has_until = index_read(loader->index, save->row, &oldest, &save->arena);
    earlier->until = earlier->has_until ? oldest.event.time : 0;
    analysis_hold(loader->analysis);
    (void)keys_write_pcapng(save->output, analysis_evidence(loader->analysis), earlier);
    analysis_release(loader->analysis);
}

static enum task_state gather(struct viewer *viewer, struct task *task)
{
    struct save *save = (struct save *)task;
    task->share = excerpt_progress(save->excerpt);
    if (excerpt_step(save->excerpt))
        return TASK_BUSY;
    task->label = "Saving";
    if (viewer->loader.live) {
        write_forgotten_evidence(&viewer->loader, save);
        task->step = make_packet;
        return TASK_BUSY;
    }
    struct error error;
    const struct frame_choice choice = {.wants = wants_frame, .context = save->excerpt};
    save->copier =
        copier_open(analysis_files(viewer->loader.analysis), &viewer->loader.options.reading,
                    choice, save->writer, &save->buffer, &error);
    task->step = copy_frame;
    return save->copier ? TASK_BUSY : fail(viewer, &error);
}

static enum task_state choose(struct viewer *viewer, struct task *task)
{
    struct save *save = (struct save *)task;
    if (save->row == save->span.end) {
        task->label = "Gathering the evidence";
        task->step = gather;
        return TASK_BUSY;
    }
    task->share = share_of_rows(save);
    const uint64_t row = save->row++;
    if (row < viewer->listed_end &&
        shortlist_chooses(&viewer->shortlist, viewer->loader.index, row)) {
        excerpt_add(save->excerpt, row);
        save->listed++;
    }
    return TASK_BUSY;
}

static enum task_state begin(struct viewer *viewer, struct task *task)
{
    struct save *save = (struct save *)task;
    task->share = viewer->loader.share;
    if (loader_is_loading(&viewer->loader))
        return TASK_WAITING;
    save->span = index_span(viewer->loader.index);
    save->row = save->span.first;
    save->excerpt = excerpt_create(viewer->loader.analysis, viewer->loader.index);
    task->step = choose;
    return TASK_BUSY;
}

bool save_start(struct viewer *viewer, const char *path, struct error *error)
{
    if (strcmp(path, "-") == 0)
        return error_set(error, "standard output is this screen; name a file");
    struct output *output = output_open(path, OUTPUT_WHOLE, &viewer->loader.options, error);
    if (output == NULL)
        return false;
    if (output_is_terminal(output)) {
        output_abandon(output);
        return error_set(error, "%s is a terminal; name a file", path);
    }
    struct save *save = memory_zeroed(1, sizeof *save);
    save->task = (struct task){
        .label = "Choosing the packets", .exclusive = true, .step = begin, .destroy = destroy};
    save->path = memory_copy_string(path);
    save->output = output;
    save->writer = pcapng_writer_create(&save->buffer);
    viewer_set_task(viewer, &save->task);
    return true;
}
