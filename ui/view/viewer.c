#include "ui/view/viewer.h"

const struct screen *viewer_screen(const struct viewer *viewer)
{
    return viewer->overlay ? viewer->overlay : viewer->screen;
}

void viewer_notify(struct viewer *viewer, enum style style, const char *format, ...)
{
    styled_clear(&viewer->notice);
    va_list args;
    va_start(args, format);
    text_vprintf(&viewer->notice.text, format, args);
    va_end(args);
    styled_paint(&viewer->notice, style);
}

void viewer_set_task(struct viewer *viewer, struct task *task)
{
    if (viewer->task != NULL)
        viewer->task->destroy(viewer->task);
    viewer->task = task;
}

bool viewer_is_filling(const struct viewer *viewer)
{
    return loader_is_loading(&viewer->loader) || viewer->shortlist.scanned < viewer->listed_end;
}
