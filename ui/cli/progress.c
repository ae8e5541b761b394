#include "ui/cli/progress.h"

#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/clock.h"

enum {
    BAR_WIDTH = 30,
    LINE_WIDTH = 60,
};

size_t terminal_columns(int fd)
{
    struct winsize size = {0};
    return ioctl(fd, TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
}

/* A line that wrapped could not be drawn over. */
static int line_width(void)
{
    const size_t columns = terminal_columns(STDERR_FILENO);
    return columns == 0 ? LINE_WIDTH : (int)MIN_OF(columns - 1, LINE_WIDTH);
}

/* With a carriage return and spaces, which every terminal knows. */
static void draw(const char *line)
{
    const int width = line_width();
    (void)fprintf(stderr, "\r%-*.*s\r", width, width, line);
}

struct progress progress_begin(void)
{
    return (struct progress){.enabled = isatty(STDERR_FILENO) != 0, .began = clock_now()};
}

void progress_show(struct progress *progress, double share)
{
    const timestamp elapsed = clock_now() - progress->began;
    const pid_t foreground = progress->enabled ? tcgetpgrp(STDERR_FILENO) : -1;
    if (!progress->enabled || share <= 0 || elapsed < SECOND ||
        (foreground > 0 && foreground != getpgrp()))
        return;
    share = MIN_OF(share, 1);
    const size_t filled = (size_t)(share * BAR_WIDTH);
    struct text line = {0};
    text_printf(&line, "%3d%% [", (int)(share * 100));
    text_repeat(&line, '#', filled);
    text_repeat(&line, '.', BAR_WIDTH - filled);
    text_put(&line, "] ");
    timestamp_print_span(&line, elapsed / SECOND);
    draw(text_string(&line));
    text_free(&line);
    progress->drawn = true;
}

void progress_hide(struct progress *progress)
{
    if (progress->drawn)
        draw("");
    progress->drawn = false;
}
