#include "ui/cli/syntax.h"

#include <strings.h>

#define FORMAT(name) (1U << OUTPUT_##name)

static const struct command_syntax commands[COMMAND_COUNT] = {
    [COMMAND_VIEW] =
        {
            .name = "view",
            .operands = "CAPTURE... | -i IFACE",
            .brief = "browse the responses, their chains of trust and their bytes",
            .description = "Opens the viewer. Press ? there for its keys, and q to leave.\n",
            .examples = "  rrsight view dns.pcap\n"
                        "  rrsight view --verdict bogus --anchor lab-root.key lab.pcapng\n"
                        "  sudo rrsight view -i eth0 --trust-captured\n",
        },
    [COMMAND_REPORT] =
        {
            .name = "report",
            .operands = "CAPTURE... | -i IFACE",
            .brief = "print each response with its verdict and findings",
            .description = "Prints each response with its verdict and findings, in capture order.\n"
                           "Several files are read as one capture, and - is standard input.\n",
            .examples = "  rrsight report dns.pcap\n"
                        "  rrsight report --verdict bogus --name example.com --records dns.pcap\n"
                        "  rrsight report --format html -o incident.html dns-*.pcap.gz\n"
                        "  rrsight report --format jsonl --fail-on bogus dns.pcap > dns.jsonl\n"
                        "  ssh ns1 tcpdump -U -w - port 53 | rrsight report --follow -\n",
            .formats = FORMAT(TEXT) | FORMAT(JSONL) | FORMAT(CSV) | FORMAT(HTML) | FORMAT(PCAPNG),
        },
    [COMMAND_SUMMARY] =
        {
            .name = "summary",
            .operands = "CAPTURE... | -i IFACE",
            .brief = "print the incidents, zones, servers and totals",
            .description =
                "Folds the findings into incidents: what broke, whose it is, from when to\n"
                "when, who was hit and what to do. Zones, servers and totals follow.\n",
            .examples = "  rrsight summary dns.pcap\n"
                        "  rrsight summary --format html -o post-mortem.html dns-*.pcap\n"
                        "  rrsight summary --keys all.pcapng --format json -o ns1.json ns1.pcap\n",
            .formats = FORMAT(TEXT) | FORMAT(JSON) | FORMAT(HTML),
        },
    [COMMAND_EXPLAIN] =
        {
            .name = "explain",
            .operands = "CAPTURE... --frame N | --name NAME",
            .brief = "walk through the validation of one response, step by step",
            .description = "Shows how one response is validated, with the real values and the RFC\n"
                           "section of each step. If several match, it takes the first.\n",
            .examples = "  rrsight explain dns.pcap --frame 12\n"
                        "  rrsight explain dns.pcap --name www.example.com --type AAAA -v\n"
                        "  rrsight explain dns.pcap --verdict bogus --format html -o ticket.html\n",
            .formats = FORMAT(TEXT) | FORMAT(HTML),
        },
    [COMMAND_TRACE] =
        {
            .name = "trace",
            .operands = "CAPTURE... --frame N | --name NAME",
            .brief = "show one lookup, with every exchange behind it",
            .description =
                "Shows what a resolver did for one lookup: each query that it sent, what came\n"
                "back, where it failed and where the time went. If several match, it takes\n"
                "the first.\n",
            .examples = "  rrsight trace dns.pcap --name www.example.com --type AAAA\n"
                        "  rrsight trace dns.pcap --frame 16 --format json\n"
                        "  rrsight trace dns.pcap --finding upstream-timeout\n",
            .formats = FORMAT(TEXT) | FORMAT(JSON),
        },
    [COMMAND_DIFF] =
        {
            .name = "diff",
            .operands = "GOOD BAD",
            .brief = "show what changed between a capture that works and one that fails",
            .description =
                "Compares two captures by zone and question: verdicts, rcodes, keys, DS,\n"
                "servers, EDNS, sizes and answers. The likeliest cause comes first.\n",
            .examples = "  rrsight diff yesterday.pcap today.pcap\n"
                        "  rrsight diff --name example.com --format json office.pcap vpn.pcap\n",
            .formats = FORMAT(TEXT) | FORMAT(JSON),
        },
    [COMMAND_KEYS] =
        {
            .name = "keys",
            .operands = "CAPTURE...",
            .brief = "export the keys, DS records and proofs that were seen",
            .description =
                "Exports the keys, DS records and proofs that a capture holds, as zone text\n"
                "or, with the times at which they were seen, as pcapng. Either goes back in\n"
                "through --keys.\n",
            .examples = "  rrsight keys --name example.com dns.pcap\n"
                        "  rrsight keys --format pcapng -o keys.pcapng cold-start.pcap\n"
                        "  rrsight report --keys keys.pcapng warm-cache.pcap\n",
            .formats = FORMAT(TEXT) | FORMAT(PCAPNG),
        },
    [COMMAND_MERGE] =
        {
            .name = "merge",
            .operands = "SUMMARY.json...",
            .brief = "join the JSON summaries of several captures into one",
            .description =
                "Joins what 'rrsight summary --format json' wrote for several captures.\n",
            .examples = "  rrsight merge ns1.json ns2.json\n"
                        "  rrsight merge --format html -o fleet.html summaries/*.json\n",
            .formats = FORMAT(TEXT) | FORMAT(JSON) | FORMAT(HTML),
        },
    [COMMAND_FETCH] =
        {
            .name = "fetch",
            .operands = "CAPTURE... -o FILE",
            .brief = "ask a resolver for the keys and proofs that a capture lacks",
            .description =
                "Asks a resolver for each DNSKEY, DS and proof that the capture lacks, and\n"
                "writes the replies as pcapng for --keys. No other command sends a packet.\n"
                "The resolver learns names from the capture; --dry-run lists them.\n",
            .examples = "  rrsight fetch dns.pcap -o keys.pcapng\n"
                        "  rrsight summary dns.pcap --keys keys.pcapng\n"
                        "  rrsight fetch laptop.pcap --answers --server 192.0.2.53 -o keys.pcapng\n"
                        "  rrsight fetch dns.pcap --dry-run\n",
        },
    [COMMAND_COMPLETION] =
        {
            .name = "completion",
            .operands = "bash|zsh|fish",
            .brief = "print the completion script for a shell",
            .description =
                "Prints the completion script for a shell. The package installs all three.\n",
            .examples = "  source <(rrsight completion bash)\n"
                        "  rrsight completion fish > ~/.config/fish/completions/rrsight.fish\n",
        },
};

const struct command_syntax *syntax_command(enum command command)
{
    return &commands[command];
}

const char *syntax_format_name(enum output_format format)
{
    static const char *const names[OUTPUT_FORMAT_COUNT] = {
        [OUTPUT_TEXT] = "text", [OUTPUT_JSONL] = "jsonl", [OUTPUT_JSON] = "json",
        [OUTPUT_CSV] = "csv",   [OUTPUT_HTML] = "html",   [OUTPUT_PCAPNG] = "pcapng",
    };
    return names[format];
}

bool syntax_find_format(enum command command, const char *name, enum output_format *format)
{
    for (enum output_format each = 0; each < OUTPUT_FORMAT_COUNT; each++) {
        if ((commands[command].formats >> each & 1) != 0 &&
            strcasecmp(name, syntax_format_name(each)) == 0) {
            *format = each;
            return true;
        }
    }
    return false;
}

void syntax_print_formats(struct text *out, enum command command, const char *separator)
{
    const size_t start = out->size;
    for (enum output_format each = 0; each < OUTPUT_FORMAT_COUNT; each++) {
        if ((commands[command].formats >> each & 1) == 0)
            continue;
        if (out->size > start)
            text_put(out, separator);
        text_put(out, syntax_format_name(each));
    }
}
