#include "ui/view/seek.h"

#include <stdlib.h>

#include "base/memory.h"
#include "decode/print.h"
#include "ui/view/navigate.h"

struct seek {
    struct task task;
    bool (*matches)(struct seek *seek, struct viewer *viewer, uint64_t row);
    const char *nothing;
    int direction;
    /* Row numbers of the index, since positions in the list may change between steps. */
    uint64_t origin;
    uint64_t last; /* that was looked at */
    bool fresh;    /* `last` itself is yet to be looked at */
    bool wrapped;
    uint64_t count;
    frame_id frame;
    struct arena arena;
    struct text text;
};

static void destroy(struct task *task)
{
    struct seek *seek = (struct seek *)task;
    arena_free(&seek->arena);
    text_free(&seek->text);
    free(seek);
}

static bool is_failure(struct seek *seek, struct viewer *viewer, uint64_t row)
{
    (void)seek;
    struct index_row brief;
    return index_row(viewer->loader.index, row, &brief) && brief.failure;
}

/* Short words turn up by chance in the base64 of these. */
static bool is_noise(uint16_t type)
{
    return type == TYPE_RRSIG || type == TYPE_DNSKEY || type == TYPE_SIG || type == TYPE_KEY ||
           type == TYPE_DS;
}

static bool holds_pattern(struct seek *seek, struct viewer *viewer, uint64_t row)
{
    struct observation observation;
    struct text *text = &seek->text;
    arena_reset(&seek->arena);
    if (!index_read(viewer->loader.index, row, &observation, &seek->arena))
        return false;
    text_clear(text);
    cells_print(text, &observation, viewer->cells.input_count);
    const struct finding_list *findings = &observation.validation.findings;
    for (size_t i = 0; i < findings->count; i++) {
        text_put(text, finding_kind(findings->items[i]->code)->code);
        text_char(text, ' ');
        sentence_print(text, findings->items[i]->message,
                       &(struct wording){.input_count = viewer->cells.input_count,
                                         .here = observation.event.frame});
        text_char(text, ' ');
    }
    for (size_t i = 0; i < observation.message.record_count; i++) {
        const struct record *record = &observation.message.records[i];
        if (record->section == SECTION_ANSWER && !is_noise(record->type)) {
            record_print(text, record, observation.event.time);
            text_char(text, ' ');
        }
    }
    return strcasestr(text_string(text), viewer->pattern) != NULL;
}

/* Moves `last` on. Returns false at the end of the list. */
static bool advance(struct seek *seek, const struct shortlist *shortlist)
{
    const bool forward = seek->direction > 0;
    const size_t next = shortlist_position(shortlist, seek->last + (forward != seek->fresh));
    if (next == (forward ? shortlist->count : 0))
        return false;
    seek->last = shortlist_row(shortlist, forward ? next : next - 1);
    seek->fresh = false;
    return true;
}

static enum task_state step(struct viewer *viewer, struct task *task)
{
    struct seek *seek = (struct seek *)task;
    const bool forward = seek->direction > 0;
    const bool advanced = advance(seek, &viewer->shortlist);
    if (!advanced && !seek->wrapped) {
        if (viewer_is_filling(viewer))
            return TASK_WAITING;
        seek->wrapped = true;
        seek->fresh = true;
        seek->last = forward ? 0 : viewer->listed_end;
        return TASK_BUSY;
    }
    if (!advanced ||
        (seek->wrapped && (forward ? seek->last > seek->origin : seek->last < seek->origin))) {
        viewer_notify(viewer, STYLE_WARNING, "%s", seek->nothing);
        return TASK_DONE;
    }
    task->share = (double)++seek->count / (double)viewer->shortlist.count;
    if (!seek->matches(seek, viewer, seek->last))
        return TASK_BUSY;
    navigate_to_row(viewer, seek->last);
    if (seek->wrapped)
        viewer_notify(viewer, STYLE_PLAIN, "Went round, from the %s of the list",
                      forward ? "start" : "end");
    return TASK_DONE;
}

static struct seek *start(struct viewer *viewer, int direction)
{
    struct seek *seek = memory_zeroed(1, sizeof *seek);
    seek->task = (struct task){.label = "Searching", .step = step, .destroy = destroy};
    seek->direction = direction;
    seek->fresh = !viewer->detail.present;
    seek->origin = viewer->detail.present ? viewer->detail.row : 0;
    seek->last = seek->origin;
    viewer_set_task(viewer, &seek->task);
    return seek;
}

void seek_failure(struct viewer *viewer, int direction)
{
    struct seek *seek = start(viewer, direction);
    seek->matches = is_failure;
    seek->nothing = "No failure in the list";
}

void seek_pattern(struct viewer *viewer, int direction)
{
    struct seek *seek = start(viewer, direction);
    seek->matches = holds_pattern;
    seek->nothing = "No match in the list";
}

static enum task_state step_to_frame(struct viewer *viewer, struct task *task)
{
    const frame_id frame = ((struct seek *)task)->frame;
    uint64_t row = 0;
    task->share = viewer->loader.share;
    if (loader_is_loading(&viewer->loader) && !index_find(viewer->loader.index, frame, &row))
        return TASK_WAITING;
    navigate_to_frame(viewer, frame);
    return TASK_DONE;
}

void seek_frame(struct viewer *viewer, frame_id frame)
{
    struct seek *seek = start(viewer, 1);
    seek->task.step = step_to_frame;
    seek->frame = frame;
}
