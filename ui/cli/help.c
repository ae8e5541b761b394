#include "ui/cli/help.h"

#include <jansson.h>

#include "ui/cli/syntax.h"
#include "ui/format.h"
#include "ui/view/view.h"
#include "validate/digests.h"

enum {
    COMMAND_COLUMN = 14,
    OPTION_COLUMN = 26,
};

static const char exit_statuses[] =
    "\nExit status:\n"
    "  0  read to the end, whatever the verdicts\n"
    "  1  --fail-on matched\n"
    "  2  bad usage, unreadable input or unwritable output\n"
    "  3  the capture is cut short or damaged; all before the damage was reported\n";

static void print_option(struct text *out, const struct option_syntax *option, enum command command)
{
    const size_t start = out->size;
    if (option->letter != 0)
        text_printf(out, "  -%c, ", option->letter);
    else
        text_put(out, "      ");
    text_printf(out, "--%s %s", option->name, option->value ? option->value : "");
    format_pad(out, start, OPTION_COLUMN);
    if (option->kind == VALUE_FORMAT)
        syntax_print_formats(out, command, ", ");
    else
        text_put(out, option->help);
    text_char(out, '\n');
}

static void print_options(struct text *out, enum command command)
{
    static const char *const titles[GROUP_COUNT] = {
        [GROUP_INPUT] = "Input",
        [GROUP_VALIDATION] = "Validation",
        [GROUP_FILTER] = "What to show (hides rows, never evidence; lists take commas)",
        [GROUP_ASKING] = "Asking",
        [GROUP_OUTPUT] = "Output",
        [GROUP_GENERAL] = "General",
    };
    enum option_group group = GROUP_COUNT;
    const struct option_syntax *option = NULL;
    for (size_t i = 0; (option = syntax_option(i)) != NULL; i++) {
        if (!syntax_applies(option, command))
            continue;
        if (option->group != group)
            text_printf(out, "\n%s:\n", titles[option->group]);
        group = option->group;
        print_option(out, option, command);
    }
}

void help_print_usage(struct text *out)
{
    text_put(out, "Usage: rrsight [COMMAND] [OPTION]... CAPTURE...\n\n"
                  "Says, for every DNS response in a packet capture, whether DNSSEC held at the\n"
                  "moment it crossed the wire, and if not, which record broke it. With no command\n"
                  "it opens the viewer on a terminal, and prints the report when piped.\n\n"
                  "Commands:\n");
    for (enum command each = 0; each < COMMAND_COUNT; each++) {
        const size_t start = out->size;
        text_printf(out, "  %s", syntax_command(each)->name);
        format_pad(out, start, COMMAND_COLUMN);
        text_printf(out, "%s\n", syntax_command(each)->brief);
    }
    text_put(out, "\nExamples:\n"
                  "  rrsight dns.pcap\n"
                  "  rrsight summary dns.pcap\n"
                  "  rrsight report --verdict bogus --records dns.pcap\n"
                  "  rrsight explain dns.pcap --frame 12\n"
                  "\nSee 'rrsight COMMAND --help' for each command, or 'man rrsight'.\n");
}

void help_print_overview(struct text *out)
{
    help_print_usage(out);
    text_put(out, "These are the options of 'report'; most apply to the other commands too.\n");
    print_options(out, COMMAND_REPORT);
    text_put(out, exit_statuses);
}

void help_print_command(struct text *out, enum command command)
{
    const struct command_syntax *syntax = syntax_command(command);
    text_printf(out, "Usage: rrsight %s [OPTION]... %s\n\n%s\nExamples:\n%s", syntax->name,
                syntax->operands, syntax->description, syntax->examples);
    print_options(out, command);
    if (command != COMMAND_COMPLETION)
        text_put(out, exit_statuses);
}

void help_print_version(struct text *out)
{
    text_printf(out, "rrsight %s\n%s\n", RRSIGHT_VERSION, crypto_library_version());
    capture_print_library_versions(out);
    text_printf(out, "%s\njansson %s\n", view_library_version(), jansson_version_str());
    text_printf(out, "c-ares %s\n", stub_library_version());
}
