#include <jansson.h>
#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/memory.h"
#include "ui/cli/commands.h"
#include "ui/cli/completion.h"
#include "ui/cli/help.h"
#include "ui/notice.h"
#include "ui/view/view.h"

static void print_help(struct job *job)
{
    if (job->options->version)
        help_print_version(&job->text);
    else if (job->options->command_given)
        help_print_command(&job->text, job->options->command);
    else
        help_print_overview(&job->text);
}

static void print_completion(struct job *job)
{
    if (job->input.path_count != 1 || !completion_print(&job->text, job->input.paths[0])) {
        error_set(&job->error, "name one shell: bash, zsh or fish");
        job_fail(job);
    }
}

static enum exit_status run_viewer(const struct options *options)
{
    struct error error;
    const bool color = style_wants_color(options->color, true);
    const enum exit_status status =
        exit_status_of(view_run(&options->analysis, &options->filter, color, &error));
    if (status != EXIT_COMPLETE)
        notice("%s", error.message);
    return status;
}

static enum exit_status run(const struct options *options)
{
    static void (*const commands[COMMAND_COUNT])(struct job * job) = {
        [COMMAND_REPORT] = command_report,       [COMMAND_SUMMARY] = command_summary,
        [COMMAND_EXPLAIN] = command_explain,     [COMMAND_TRACE] = command_trace,
        [COMMAND_KEYS] = command_keys,           [COMMAND_MERGE] = command_merge,
        [COMMAND_FETCH] = command_fetch,         [COMMAND_DIFF] = command_diff,
        [COMMAND_COMPLETION] = print_completion,
    };
    const bool helps = options->help || options->version;
    if (!helps && options->command == COMMAND_VIEW)
        return run_viewer(options);
    struct job job;
    if (job_open_output(&job, options))
        (helps ? print_help : commands[options->command])(&job);
    return job_finish(&job);
}

static void prepare_process(void)
{
    /* A closed pipe and a file size limit then show as errors from write. */
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN);
    /* Left alone, jansson reports a lack of memory as a fault in the file. */
    json_set_alloc_funcs(memory_alloc, free);
#ifdef M_MMAP_THRESHOLD
    /* Left alone, glibc raises this when the first pass frees its tables. Those of the second then
     * grow on the heap, which keeps every old copy. */
    enum {
        OWN_MAPPING_FROM = 256 << 10
    };
    mallopt(M_MMAP_THRESHOLD, OWN_MAPPING_FROM);
#endif
}

int main(int argc, char **argv)
{
    prepare_process();
    if (argc < 2) {
        struct text usage = {0};
        help_print_usage(&usage);
        (void)fputs(text_string(&usage), stderr);
        text_free(&usage);
        return EXIT_TROUBLE;
    }

    struct options options;
    struct error error;
    enum exit_status status = EXIT_TROUBLE;
    if (options_parse(&options, (size_t)argc - 1, (const char *const *)argv + 1,
                      isatty(STDOUT_FILENO) != 0, &error))
        status = run(&options);
    else
        notice("%s", error.message);
    options_free(&options);
    return (int)status;
}
