#include "ui/summary/advice.h"

#include "ui/format.h"
#include "ui/style.h"
#include "ui/wrap.h"
#include "validate/dig_command.h"

enum {
    ADVICE_COMMANDS_MAX = 16,
    COUNT_WIDTH = 9,
    HINT_WIDTH = 80 - COUNT_WIDTH - 2,
};

static void print_hint(struct text *out, const char *hint)
{
    while (*hint != '\0') {
        const char *line = hint;
        const int size = (int)wrap_next_line(&hint, HINT_WIDTH);
        text_printf(out, "%*s  %.*s\n", COUNT_WIDTH, "", size, line);
    }
}

static void print_causes(struct text *out, const struct totals *totals)
{
    struct text count = {0};
    for (enum finding_code code = 0; code < FINDING_CODE_COUNT; code++) {
        if (totals->indeterminate[code] == 0)
            continue;
        const struct finding_kind *kind = finding_kind(code);
        text_clear(&count);
        format_count(&count, totals->indeterminate[code]);
        text_printf(out, "%*s  %s (%s)\n", COUNT_WIDTH, text_string(&count), kind->brief,
                    kind->code);
        if (code != FINDING_EVIDENCE_MISSING)
            print_hint(out, kind->hint);
    }
    text_free(&count);
}

static void print_dig(struct text *out, const struct lacking_use *use)
{
    text_put(out, "    ");
    dig_command_print(out, &(struct lacking){use->name, use->type}, 1);
    text_char(out, '\n');
}

static void print_commands(struct text *out, const struct summary *summary)
{
    text_put(out, "\nA resolver with a warm cache does not ask for keys again. If the capture is\n"
                  "recent, fetch what it lacks, then run again with --keys keys.txt:\n\n");
    for (size_t i = 0; i < MIN_OF(summary->lacking_count, ADVICE_COMMANDS_MAX); i++)
        print_dig(out, &summary->lacking[i]);
    if (summary->lacking_count > ADVICE_COMMANDS_MAX)
        text_printf(out, "    # and %zu more, which 'rrsight summary --format json' lists\n",
                    summary->lacking_count - ADVICE_COMMANDS_MAX);
}

void advice_print(struct text *out, const struct summary *summary, bool trusts_captured, bool color)
{
    const struct totals *totals = &summary->totals;
    const uint64_t indeterminate = totals->verdicts[VERDICT_INDETERMINATE];
    if (indeterminate <= (totals->responses - totals->verdicts[VERDICT_NONE]) / 2)
        return;
    text_char(out, '\n');
    style_put(out, color, STYLE_STRONG,
              "Most verdicts are indeterminate: the capture does not hold enough to say.");
    text_char(out, '\n');
    print_causes(out, totals);
    if (summary->lacking_count > 0)
        print_commands(out, summary);
    if (trusts_captured || totals->indeterminate[FINDING_DNSSEC_NOT_REQUESTED] == indeterminate)
        return;
    text_put(out,
             "\nOr run again with --trust-captured, to take the topmost captured keys on trust.\n");
    if (totals->indeterminate_but_valid > 0) {
        text_put(out, "Those keys already verify the signatures in ");
        format_count(out, totals->indeterminate_but_valid);
        text_put(out, " of these responses.\n");
    }
}
