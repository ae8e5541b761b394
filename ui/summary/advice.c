#include "ui/summary/advice.h"

#include "ui/format.h"
#include "ui/style.h"
#include "ui/wrap.h"

enum {
    FEW_IN = 10, /* one in so many is few */
    /* Past this many lacking RRsets, a dump is quicker than a fetch and spares the servers. */
    FETCH_LACKING_MAX = 4000,
    PATHS_SHOWN_MAX = 4,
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
        if (code != FINDING_EVIDENCE_MISSING && code != FINDING_DNSSEC_NOT_REQUESTED)
            print_hint(out, kind->hint);
    }
    text_free(&count);
}

static uint64_t judged_count(const struct totals *totals)
{
    return totals->responses - totals->verdicts[VERDICT_NONE];
}

static bool are_few(uint64_t count, const struct totals *totals)
{
    return count * FEW_IN <= judged_count(totals);
}

static bool has_resolver(const struct summary *summary)
{
    for (size_t i = 0; i < summary->zone_count; i++) {
        for (size_t each = 0; each < summary->zones[i].server_count; each++) {
            if (summary->zones[i].servers[each].node.recursive)
                return true;
        }
    }
    return false;
}

/* One server, with an address of each family, gives nearly all the responses, and not as a
 * resolver. */
static bool is_at_authoritative_server(const struct summary *summary)
{
    uint64_t busiest[2] = {0, 0};
    for (size_t i = 0; i < summary->server_count; i++) {
        const struct server_summary *server = &summary->servers[i];
        uint64_t *most = &busiest[server->address.family == ADDRESS_V6];
        *most = MAX_OF(*most, server->responses);
    }
    const uint64_t all = summary->totals.responses;
    return are_few(all - MIN_OF(all, busiest[0] + busiest[1]), &summary->totals) &&
           !has_resolver(summary);
}

enum remedy advice_choose(const struct summary *summary, const struct analysis_options *input)
{
    const struct totals *totals = &summary->totals;
    const uint64_t *reasons = totals->indeterminate;
    const uint64_t lacking =
        reasons[FINDING_EVIDENCE_MISSING] + reasons[FINDING_DNSSEC_NOT_REQUESTED];
    if (are_few(totals->verdicts[VERDICT_INDETERMINATE], totals))
        return REMEDY_NONE;
    if (!input->settings.trust_captured && totals->indeterminate_but_valid > 0 &&
        (is_at_authoritative_server(summary) || reasons[FINDING_NO_ANCHOR] > lacking))
        return REMEDY_TRUST_CAPTURED;
    if (are_few(lacking, totals))
        return REMEDY_NONE;
    const bool is_live = summary->file_count == 0 || input->follow;
    const bool is_large = summary->lacking_count > FETCH_LACKING_MAX;
    return (is_live || is_large) && !is_at_authoritative_server(summary) ? REMEDY_DUMP
                                                                         : REMEDY_FETCH;
}

/* Standard input, or a shell's <(...), cannot be read again. */
static bool is_lasting(const char *path)
{
    return strcmp(path, "-") != 0 && strncmp(path, "/dev/", strlen("/dev/")) != 0;
}

static void print_paths(struct text *out, const char *option, const char *const *paths,
                        size_t count)
{
    for (size_t i = 0; i < count; i++) {
        text_printf(out, " %s%s", option, paths[i][0] == '-' && paths[i][1] != '\0' ? "./" : "");
        format_shell_word(out, is_lasting(paths[i]) ? paths[i] : "FILE");
    }
}

void advice_print_fetch(struct text *out, const struct summary *summary,
                        const struct analysis_options *input)
{
    text_put(out, "rrsight fetch");
    if (summary->file_count == 0 || summary->file_count > PATHS_SHOWN_MAX)
        text_put(out, " CAPTURE...");
    else
        print_paths(out, "", summary->files, summary->file_count);
    text_put(out, " -o fetched.pcapng");
    if (summary->totals.indeterminate[FINDING_DNSSEC_NOT_REQUESTED] > 0)
        text_put(out, " --answers");
    print_paths(out, "--anchor ", input->anchor_paths, input->anchor_path_count);
    print_paths(out, "--keylog ", input->keylog_paths, input->keylog_path_count);
    for (size_t i = 0; i < input->reading.port_count; i++)
        text_printf(out, " --port %u", input->reading.ports[i]);
}

static void print_fetch(struct text *out, const struct summary *summary,
                        const struct analysis_options *input)
{
    text_put(out,
             "\nIf the capture is recent, ask your resolver for what it lacks. That discloses\n"
             "names from the capture. Then run again with --keys fetched.pcapng:\n\n    ");
    advice_print_fetch(out, summary, input);
    text_char(out, '\n');
}

static void print_dump(struct text *out)
{
    text_put(out,
             "\nThe resolver has what is lacking in its cache. Dump that, and run again with\n"
             "--keys cache.dump:\n\n"
             "    unbound-control dump_cache > cache.dump\n"
             "    # BIND: rndc dumpdb -cache    PowerDNS: rec_control dump-cache cache.dump\n");
}

static void print_trust(struct text *out, const struct totals *totals)
{
    text_put(out, "\nThe capture has its zones' keys, but no chain to them. They verify the\n"
                  "signatures in ");
    format_count(out, totals->indeterminate_but_valid);
    text_put(out, " of these responses. To take them on trust, run again with:\n\n"
                  "    --trust-captured\n");
}

void advice_print(struct text *out, const struct summary *summary,
                  const struct analysis_options *input, bool color)
{
    const struct totals *totals = &summary->totals;
    const uint64_t indeterminate = totals->verdicts[VERDICT_INDETERMINATE];
    if (are_few(indeterminate, totals))
        return;
    text_char(out, '\n');
    style_put(out, color, STYLE_STRONG, indeterminate > judged_count(totals) / 2 ? "Most" : "Some");
    style_put(out, color, STYLE_STRONG,
              " verdicts are indeterminate: the capture does not hold enough to say.");
    text_char(out, '\n');
    print_causes(out, totals);
    const enum remedy remedy = advice_choose(summary, input);
    if (remedy == REMEDY_FETCH)
        print_fetch(out, summary, input);
    else if (remedy == REMEDY_DUMP)
        print_dump(out);
    else if (remedy == REMEDY_TRUST_CAPTURED)
        print_trust(out, totals);
}
