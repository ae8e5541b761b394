#include "ui/cli/syntax.h"

#include <strings.h>

#include "decode/name.h"
#include "ui/format.h"

/* Sets of commands. */
enum {
    VIEW = 1 << COMMAND_VIEW,
    REPORT = 1 << COMMAND_REPORT,
    SUMMARY = 1 << COMMAND_SUMMARY,
    EXPLAIN = 1 << COMMAND_EXPLAIN,
    TRACE = 1 << COMMAND_TRACE,
    DIFF = 1 << COMMAND_DIFF,
    KEYS = 1 << COMMAND_KEYS,
    MERGE = 1 << COMMAND_MERGE,
    FETCH = 1 << COMMAND_FETCH,
    LIVE = VIEW | REPORT | SUMMARY,
    JUDGING = LIVE | EXPLAIN | TRACE,
    READING = JUDGING | DIFF | KEYS | FETCH,
    PRINTING = REPORT | SUMMARY | EXPLAIN | TRACE | DIFF | KEYS | MERGE,
    ALL = (1 << COMMAND_COUNT) - 1,
};

/* Appends to a list that `options` owns, but lends out as const. */
static const void *append(struct options *options, const void *list, size_t *count,
                          const void *item, size_t size)
{
    uint8_t *items = arena_extend(&options->arena, (void *)list, *count, size);
    memcpy(items + (*count)++ * size, item, size);
    return items;
}

static bool set_interface(struct options *options, const char *value, struct error *error)
{
    if (options->analysis.interface != NULL)
        return error_set(error, "give one interface; 'any' stands for them all");
    options->analysis.interface = value;
    return true;
}

static bool set_dnstap_socket(struct options *options, const char *value, struct error *error)
{
    if (options->analysis.dnstap_socket != NULL)
        return error_set(error, "give one socket; any number of servers may write to it");
    options->analysis.dnstap_socket = value;
    return true;
}

static bool set_bpf(struct options *options, const char *value, struct error *error)
{
    if (options->analysis.reading.filter != NULL)
        return error_set(error, "give one filter, and join its parts with 'and' or 'or'");
    options->analysis.reading.filter = value;
    return true;
}

static bool add_ports(struct options *options, const char *value, struct error *error)
{
    struct read_options *reading = &options->analysis.reading;
    char *rest = arena_copy_string(&options->arena, value);
    while (rest != NULL) {
        const char *word = strsep(&rest, ",");
        uint64_t number = 0;
        if (!format_parse_number(word, UINT16_MAX, &number) || number == 0)
            return error_set(error, "'%s' is not a port from 1 to 65535", word);
        const uint16_t port = (uint16_t)number;
        reading->ports = append(options, reading->ports, &reading->port_count, &port, sizeof port);
    }
    return true;
}

static bool set_threads(struct options *options, const char *value, struct error *error)
{
    uint64_t number = 0;
    if (!format_parse_number(value, UINT32_MAX, &number) || number == 0)
        return error_set(error, "'%s' is not a number of threads, from 1 up", value);
    options->analysis.threads = (uint32_t)number;
    return true;
}

static bool check_path(const char *path, struct error *error)
{
    return path[0] != '\0' || error_set(error, "the file name is empty");
}

static bool add_anchor(struct options *options, const char *value, struct error *error)
{
    struct analysis_options *analysis = &options->analysis;
    analysis->anchor_paths =
        append(options, analysis->anchor_paths, &analysis->anchor_path_count, &value, sizeof value);
    return check_path(value, error);
}

static bool add_keys(struct options *options, const char *value, struct error *error)
{
    struct analysis_options *analysis = &options->analysis;
    analysis->key_paths =
        append(options, analysis->key_paths, &analysis->key_path_count, &value, sizeof value);
    return check_path(value, error);
}

static bool add_keylog(struct options *options, const char *value, struct error *error)
{
    struct analysis_options *analysis = &options->analysis;
    analysis->keylog_paths =
        append(options, analysis->keylog_paths, &analysis->keylog_path_count, &value, sizeof value);
    return check_path(value, error);
}

static bool add_insecure(struct options *options, const char *value, struct error *error)
{
    struct validation_settings *settings = &options->analysis.settings;
    uint8_t *zone = arena_alloc(&options->arena, NAME_SIZE_MAX);
    settings->insecure_zones =
        append(options, settings->insecure_zones, &settings->insecure_count, &zone, sizeof zone);
    return name_parse(value, name_root, zone, error);
}

static bool set_policy(struct options *options, const char *value, struct error *error)
{
    const bool legacy = strcasecmp(value, "legacy") == 0;
    options->analysis.settings.policy = legacy ? POLICY_LEGACY : POLICY_CURRENT;
    return legacy || strcasecmp(value, "current") == 0 ||
           error_set(error, "'%s' is not a policy; use current or legacy", value);
}

static bool set_at(struct options *options, const char *value, struct error *error)
{
    options->analysis.settings.fixed_time = true;
    return timestamp_parse(value, &options->analysis.settings.at, error);
}

static bool set_time_offset(struct options *options, const char *value, struct error *error)
{
    return timestamp_parse_span(value, &options->analysis.settings.time_offset, error);
}

static bool set_server(struct options *options, const char *value, struct error *error)
{
    struct endpoint *server = &options->fetch.server;
    char *port = arena_copy_string(&options->arena, value);
    const char *address = strsep(&port, "@");
    uint64_t number = PORT_DNS;
    if (!address_parse(address, &server->address) ||
        (port != NULL && (!format_parse_number(port, UINT16_MAX, &number) || number == 0)))
        return error_set(error, "'%s' is not an address, such as 192.0.2.53 or ::1@5353", value);
    server->port = (uint16_t)number;
    return true;
}

static bool set_rate(struct options *options, const char *value, struct error *error)
{
    uint64_t number = 0;
    if (!format_parse_number(value, UINT16_MAX, &number) || number == 0)
        return error_set(error, "'%s' is not a number of questions from 1 to 65535", value);
    options->fetch.rate = (uint32_t)number;
    return true;
}

static bool set_frame(struct options *options, const char *value, struct error *error)
{
    return format_parse_frame(value, &options->frame) ||
           error_set(error, "'%s' is not a frame; write 12, or 2:12 for the second file", value);
}

static bool set_format(struct options *options, const char *value, struct error *error)
{
    (void)error; /* whether it is a format depends on the command */
    options->format_name = value;
    return true;
}

static bool set_output(struct options *options, const char *value, struct error *error)
{
    options->output_path = value;
    return check_path(value, error);
}

static bool set_mask_key(struct options *options, const char *value, struct error *error)
{
    options->analysis.mask_key_path = value;
    options->masks_clients = true;
    return check_path(value, error);
}

static bool add_fail_on(struct options *options, const char *value, struct error *error)
{
    return alarm_add(&options->fail_on, value, error);
}

static bool set_color(struct options *options, const char *value, struct error *error)
{
    static const char *const names[] = {
        [COLOR_MODE_AUTO] = "auto", [COLOR_MODE_ALWAYS] = "always", [COLOR_MODE_NEVER] = "never"};
    for (enum color_mode each = COLOR_MODE_AUTO; each <= COLOR_MODE_NEVER; each++) {
        if (strcasecmp(value, names[each]) == 0) {
            options->color = each;
            return true;
        }
    }
    return error_set(error, "'%s' is not one of auto, always and never", value);
}

#define SWITCH(member) .flag = offsetof(struct options, member)

/* clang-format off */
static const struct option_syntax table[] = {
    {"interface", "IFACE", "capture live from this interface, until Ctrl-C",
     LIVE, GROUP_INPUT, .letter = 'i', .set = set_interface, .kind = VALUE_INTERFACE},
    {"dnstap-socket", "PATH", "listen for dnstap on this socket, until Ctrl-C",
     LIVE, GROUP_INPUT, .set = set_dnstap_socket, .kind = VALUE_FILE},
    {"follow", NULL, "read an endless pipe or a growing file as it arrives",
     LIVE, GROUP_INPUT, SWITCH(analysis.follow)},
    {"port", "N", "look for DNS on this port as well as 53 (repeatable)",
     READING, GROUP_INPUT, .set = add_ports},
    {"keylog", "FILE", "TLS secrets, to read DoT, DoH and DoQ (repeatable)",
     READING, GROUP_INPUT, .set = add_keylog, .kind = VALUE_FILE},
    {"filter", "BPF", "read only the packets that match, as in tcpdump",
     READING, GROUP_INPUT, .set = set_bpf},
    {"threads", "N", "how many threads to use (default: one for each core)",
     READING, GROUP_INPUT, .set = set_threads},

    {"anchor", "FILE", "trust these DS or DNSKEY, not the root (repeatable)",
     READING, GROUP_VALIDATION, .set = add_anchor, .kind = VALUE_FILE},
    {"keys", "FILE", "more evidence: capture, cache dump, text (repeatable)",
     READING, GROUP_VALIDATION, .set = add_keys, .kind = VALUE_FILE},
    {"insecure", "ZONE", "treat this zone as unsigned (repeatable)",
     READING, GROUP_VALIDATION, .set = add_insecure},
    {"trust-captured", NULL, "take the topmost self-signed keys seen as anchors",
     READING, GROUP_VALIDATION, SWITCH(analysis.settings.trust_captured)},
    {"policy", "POLICY", "current (default), or legacy: old algorithms, KEY/SIG",
     READING, GROUP_VALIDATION, .set = set_policy, .kind = VALUE_WORD, .words = "current legacy"},
    {"at", "TIME", "check signature dates at this time, not at packet time",
     READING, GROUP_VALIDATION, .set = set_at},
    {"time-offset", "SPAN", "add this to packet times to check dates: 90, -2h, 3w1d",
     READING, GROUP_VALIDATION, .set = set_time_offset},

    {"frame", "N", "the response in this frame; 2:12 is frame 12 of file 2",
     EXPLAIN, GROUP_FILTER, .set = set_frame},
    {"frame", "N", "the lookup that this frame is a part of",
     TRACE, GROUP_FILTER, .set = set_frame},
    {"verdict", "LIST", "secure, insecure, bogus, indeterminate or none",
     JUDGING, GROUP_FILTER, .kind = VALUE_VERDICT},
    {"name", "NAME", "this name, and the names below it",
     READING & ~(EXPLAIN | TRACE), GROUP_FILTER, .kind = VALUE_FREE},
    {"name", "NAME", "a response to a question for exactly this name",
     EXPLAIN, GROUP_FILTER, .kind = VALUE_FREE},
    {"name", "NAME", "a lookup of exactly this name",
     TRACE, GROUP_FILTER, .kind = VALUE_FREE},
    {"type", "TYPE", "this type, such as A or DNSKEY",
     READING, GROUP_FILTER, .kind = VALUE_WORD,
     .words = "A AAAA CAA CDNSKEY CDS CNAME DNSKEY DS HTTPS MX NS NSEC NSEC3 PTR SOA SRV TLSA TXT"},
    {"finding", "LIST", "a finding with this code, or of this severity or worse",
     JUDGING, GROUP_FILTER, .kind = VALUE_FINDING},
    {"host", "ADDRESS", "to or from this address or prefix",
     READING, GROUP_FILTER, .kind = VALUE_FREE},
    {"since", "TIME", "at or after this time: 2026-03-01T10:00Z, @1772359200",
     READING, GROUP_FILTER, .kind = VALUE_FREE},
    {"until", "TIME", "at or before this time",
     READING, GROUP_FILTER, .kind = VALUE_FREE},

    {"server", "ADDRESS", "ask this resolver; @PORT may follow (default: system)",
     FETCH, GROUP_ASKING, .set = set_server},
    {"answers", NULL, "also ask again what was answered without DO",
     FETCH, GROUP_ASKING, SWITCH(fetch.answers)},
    {"rate", "N", "the most questions to ask a second (default: 1000)",
     FETCH, GROUP_ASKING, .set = set_rate},
    {"dry-run", NULL, "list the questions, and send nothing",
     FETCH, GROUP_ASKING, SWITCH(fetch.dry_run)},

    {"format", "FORMAT", "the form of the output",
     PRINTING, GROUP_OUTPUT, .set = set_format, .kind = VALUE_FORMAT},
    {"output", "FILE", "write to this file, not to standard output",
     PRINTING, GROUP_OUTPUT, .letter = 'o', .set = set_output, .kind = VALUE_FILE},
    {"output", "FILE", "write the replies to this file, as pcapng",
     FETCH, GROUP_OUTPUT, .letter = 'o', .set = set_output, .kind = VALUE_FILE},
    {"records", NULL, "show the records of each message",
     REPORT, GROUP_OUTPUT, SWITCH(records)},
    {"verbose", NULL, "in text, show queries and every finding in full",
     REPORT, GROUP_OUTPUT, .letter = 'v', SWITCH(verbose)},
    {"verbose", NULL, "show the bytes, and the working for every link",
     EXPLAIN, GROUP_OUTPUT, .letter = 'v', SWITCH(verbose)},
    {"all", NULL, "in text, list every warning, zone and server",
     SUMMARY | MERGE, GROUP_OUTPUT, SWITCH(all)},
    {"all", NULL, "in text, list every difference", DIFF, GROUP_OUTPUT, SWITCH(all)},
    {"fail-on", "LIST", "exit 1 on these verdicts, finding codes or severities",
     REPORT | SUMMARY | EXPLAIN | MERGE, GROUP_OUTPUT, .set = add_fail_on,
     .kind = VALUE_VERDICT_OR_FINDING},
    {"mask-clients", NULL, "replace the addresses of clients; not question names",
     READING & ~FETCH, GROUP_OUTPUT, SWITCH(masks_clients)},
    {"mask-key", "FILE", "mask by this secret key, so that several runs agree",
     READING & ~FETCH, GROUP_OUTPUT, .set = set_mask_key, .kind = VALUE_FILE},
    {"color", "WHEN", "auto (default), always or never",
     VIEW | PRINTING, GROUP_OUTPUT, .set = set_color, .kind = VALUE_WORD,
     .words = "auto always never"},

    {"help", NULL, "show this help", ALL, GROUP_GENERAL, .letter = 'h', SWITCH(help)},
    {"version", NULL, "show the version, and those of the libraries",
     ALL, GROUP_GENERAL, .letter = 'V', SWITCH(version)},
};
/* clang-format on */

const struct option_syntax *syntax_option(size_t index)
{
    return index < COUNT_OF(table) ? &table[index] : NULL;
}
