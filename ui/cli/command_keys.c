#include "ui/cli/commands.h"

#include "ui/export/evidence_export.h"
#include "ui/notice.h"

void command_keys(struct job *job)
{
    if (!job_open_input(job) || !job_gather(job))
        return;
    const struct evidence *evidence = analysis_evidence(job->analysis);
    const struct filter *filter = &job->options->filter;
    const size_t versions = job->options->format == OUTPUT_PCAPNG
                                ? keys_write_pcapng(job->output, evidence, filter)
                                : keys_write_text(job->output, evidence, filter);
    const uint64_t dropped = evidence_counts(evidence).dropped;
    if (dropped > 0)
        notice("%llu sightings of evidence found no room, and are left out",
               (unsigned long long)dropped);
    if (versions == 0 && job->status == ANALYSIS_COMPLETE)
        notice("no DNS keys, DS records or proofs %s",
               filter_is_empty(filter) ? "in the capture" : "pass the filter");
}
