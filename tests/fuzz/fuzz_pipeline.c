/* A capture, through both passes and the diagnosis, to the reports and the lesson. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "analyze/analysis.h"
#include "analyze/summary/summary.h"
#include "ui/explain/explain.h"
#include "ui/report/report.h"
#include "ui/summary/summary_json.h"

enum {
    MAX_MESSAGES = 2000,
    /* The lesson, the summary's round trip and HTML each cost more than all the rest. One input in
     * so many gets each. */
    COSTLY_TURNS = 11,
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const struct report_format *const formats[] = {&report_text, &report_jsonl, &report_csv};

struct run {
    struct report report;
    const struct report_format *format;
    bool explains;
    bool reads_summary;
    size_t messages;
};

static bool observe(void *context, const struct observation *observation, uint64_t *note)
{
    struct run *run = context;
    const bool validated = observation->validation.verdict != VERDICT_NONE;
    if (validated && (observation->exchange.incomplete || !observation_is_response(observation)))
        abort();
    if (run->format->observe != NULL && !run->format->observe(&run->report, observation, note))
        return false;
    return ++run->messages < MAX_MESSAGES;
}

static void render(const void *context, const struct observation *observation, uint64_t note,
                   struct text *out)
{
    const struct run *run = context;
    if (run->format->render != NULL)
        run->format->render(&run->report, observation, note, out);
    if (run->explains)
        explain_observation(out, observation,
                            &(struct explain_options){.verbose = run->report.verbose});
}

/* No control character may get from the wire to a terminal. Tracing this loop would tell the fuzzer
 * nothing, at a cost for every byte. */
#ifdef __clang__
__attribute__((no_sanitize("coverage")))
#endif
static bool
check_output(void *context, const char *bytes, size_t size)
{
    (void)context;
    for (size_t i = 0; i < size; i++) {
        const uint8_t byte = (uint8_t)bytes[i];
        if ((byte < ' ' && byte != '\n' && byte != '\r' && byte != '\t') || byte == 0x7f)
            abort();
    }
    return true;
}

static void end_report(struct run *run, const struct summary *summary, struct text *out)
{
    struct error error;
    if (run->format->end != NULL)
        run->format->end(&run->report, summary, out, &error);
    if (!run->reads_summary)
        return;
    const size_t start = out->size;
    summary_print_json(out, summary);
    struct summary *again = summary_parse_json(out->data + start, out->size - start, &error);
    if (again == NULL || again->totals.messages != summary->totals.messages)
        abort();
    summary_destroy(again);
}

static void report(struct analysis *analysis, struct run *run)
{
    struct text out = {0};
    struct error error;
    if (run->format->begin == NULL || run->format->begin(&run->report, &out, &error)) {
        const struct sink sink = {run, observe, render, check_output, NULL};
        if (analysis_run(analysis, &sink, &error) != ANALYSIS_FAILED)
            end_report(run, analysis_summary(analysis), &out);
        if (run->format->destroy != NULL)
            run->format->destroy(run->report.state);
    }
    check_output(NULL, out.data, out.size);
    text_free(&out);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const int file = memfd_create("capture", 0);
    if (write(file, data, size) != (ssize_t)size)
        abort();
    char name[32];
    snprintf(name, sizeof name, "/proc/self/fd/%d", file);
    const char *path = name;
    const char *anchor = RRSIGHT_SOURCE_DIR "/pcaps/anchor.zone";
    /* The options come from the size, so that every input stays a capture that the program reads.
     */
    const struct analysis_options options = {
        .paths = &path,
        .path_count = 1,
        .anchor_paths = &anchor,
        .anchor_path_count = 1,
        .settings = {.policy = size & 4 ? POLICY_LEGACY : POLICY_CURRENT,
                     .trust_captured = size & 8},
        .threads = 1};
    struct error error;
    struct analysis *analysis = analysis_open(&options, &error);
    if (analysis != NULL) {
        const struct filter everything = {0};
        struct run run = {.report = {.input = &options,
                                     .analysis = analysis,
                                     .filter = &everything,
                                     .records = size & 16,
                                     .verbose = size & 32},
                          .format = size % COSTLY_TURNS == 2 ? &report_html
                                                             : formats[size % COUNT_OF(formats)],
                          .explains = size % COSTLY_TURNS == 0,
                          .reads_summary = size % COSTLY_TURNS == 1};
        report(analysis, &run);
        analysis_close(analysis);
    }
    close(file);
    return 0;
}
