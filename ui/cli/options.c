/* The parser. It is not getopt_long, which takes abbreviations: each of those would have to keep
 * working when an option is added. */
#include "ui/cli/options.h"
#include "analyze/mask/client_mask.h"
#include "capture/tls/secrets.h"

#include <unistd.h>

#include "ui/cli/syntax.h"
#include "ui/suggest.h"

struct parser {
    struct options *options;
    const char *const *args;
    size_t count;
    size_t next;
    const char **operands;
    size_t operand_count;
    const char **given; /* the names of the options that were used */
    size_t given_count;
};

static const struct option_syntax *find_option(const char *name, char letter)
{
    const struct option_syntax *option = NULL;
    for (size_t i = 0; (option = syntax_option(i)) != NULL; i++) {
        if (name != NULL ? strcmp(name, option->name) == 0 : letter == option->letter)
            break;
    }
    return option;
}

static bool reject_option(const char *typed, struct error *error)
{
    struct suggestion suggestion = {.typed = typed + strspn(typed, "-")};
    for (size_t i = 0; syntax_option(i) != NULL; i++)
        suggestion_offer(&suggestion, syntax_option(i)->name);
    error_set(error, "unknown option '%s'", typed);
    return suggestion_append(&suggestion, "--", "see 'rrsight --help'", error);
}

/* --color alone means always, as in ls and grep. */
static const char *take_value(struct parser *parser, const struct option_syntax *option)
{
    const char *next = parser->next < parser->count ? parser->args[parser->next] : NULL;
    if (strcmp(option->name, "color") == 0 &&
        (next == NULL || next[0] == '-' || strpbrk(next, "./") != NULL || access(next, F_OK) == 0))
        return "always";
    if (next == NULL || strncmp(next, "--", 2) == 0)
        return NULL;
    parser->next++;
    return next;
}

/* `value` is the one that was joined to the option, or NULL. */
static bool apply_option(struct parser *parser, const struct option_syntax *option,
                         const char *value, struct error *error)
{
    struct options *options = parser->options;
    parser->given[parser->given_count++] = option->name;
    if (option->value == NULL) {
        *(bool *)((char *)options + option->flag) = true;
        return value == NULL || error_set(error, "--%s takes no value", option->name);
    }
    if (value == NULL)
        value = take_value(parser, option);
    if (value == NULL)
        return error_set(error, "--%s needs a value: --%s %s", option->name, option->name,
                         option->value);
    const bool good = option->set ? option->set(options, value, error)
                                  : filter_add(&options->filter, option->name, value, error);
    return good || error_prefix(error, "--%s", option->name);
}

static bool read_long_option(struct parser *parser, const char *arg, struct error *error)
{
    char *value = arena_copy_string(&parser->options->arena, arg);
    const char *typed = strsep(&value, "=");
    const struct option_syntax *option = find_option(typed + 2, 0);
    return option ? apply_option(parser, option, value, error) : reject_option(typed, error);
}

static bool read_short_option(struct parser *parser, const char *arg, struct error *error)
{
    const struct option_syntax *option = find_option(NULL, arg[1]);
    const char *value = arg[2] != '\0' ? arg + 2 : NULL;
    /* "-output" is a slip for --output, not a file named "utput". */
    if (option == NULL || (value != NULL && (!option->value || find_option(arg + 1, 0))))
        return reject_option(arg, error);
    return apply_option(parser, option, value, error);
}

static bool find_command(const char *word, enum command *command)
{
    for (enum command each = 0; each < COMMAND_COUNT; each++) {
        if (strcmp(word, syntax_command(each)->name) == 0) {
            *command = each;
            return true;
        }
    }
    return false;
}

/* The first word may be a capture, so it is a mistyped command only if it cannot be a file. */
static bool check_first_word(const char *word, struct error *error)
{
    if (strcmp(word, "-") == 0 || strpbrk(word, "./") != NULL || access(word, F_OK) == 0)
        return true;
    struct suggestion suggestion = {.typed = word};
    for (enum command each = 0; each < COMMAND_COUNT; each++)
        suggestion_offer(&suggestion, syntax_command(each)->name);
    error_set(error, "'%s' is neither a command nor a file", word);
    return suggestion_append(&suggestion, "", "see 'rrsight --help'", error);
}

static bool read_word(struct parser *parser, const char *word, struct error *error)
{
    struct options *options = parser->options;
    const bool first = !options->command_given && parser->operand_count == 0;
    if (first && find_command(word, &options->command))
        options->command_given = true;
    else if (first && strcmp(word, "help") == 0)
        options->help = true;
    else if (first && !check_first_word(word, error))
        return false;
    else
        parser->operands[parser->operand_count++] = word;
    return true;
}

static bool read_args(struct parser *parser, struct error *error)
{
    bool good = true;
    while (good && parser->next < parser->count) {
        const char *arg = parser->args[parser->next++];
        if (strcmp(arg, "--") == 0) {
            while (parser->next < parser->count)
                parser->operands[parser->operand_count++] = parser->args[parser->next++];
        } else if (strncmp(arg, "--", 2) == 0) {
            good = read_long_option(parser, arg, error);
        } else if (arg[0] == '-' && arg[1] != '\0') {
            good = read_short_option(parser, arg, error);
        } else {
            good = read_word(parser, arg, error);
        }
    }
    return good;
}

static bool command_takes(enum command command, const char *name)
{
    const struct option_syntax *option = NULL;
    for (size_t i = 0; (option = syntax_option(i)) != NULL; i++) {
        if (strcmp(name, option->name) == 0 && syntax_applies(option, command))
            return true;
    }
    return false;
}

/* The name of an option that was given but that the command does not take, or NULL. */
static const char *find_misfit(const struct parser *parser, enum command command)
{
    for (size_t i = 0; i < parser->given_count; i++) {
        if (!command_takes(command, parser->given[i]))
            return parser->given[i];
    }
    return NULL;
}

static bool check_options_fit(const struct parser *parser, struct error *error)
{
    const enum command command = parser->options->command;
    const char *misfit = find_misfit(parser, command);
    if (misfit == NULL)
        return true;
    struct text others = {0};
    for (enum command each = 0; each < COMMAND_COUNT; each++) {
        if (command_takes(each, misfit))
            text_printf(&others, "%s%s", others.size > 0 ? ", " : "", syntax_command(each)->name);
    }
    error_set(error, "--%s is not an option of '%s', but of: %s", misfit,
              syntax_command(command)->name, text_string(&others));
    text_free(&others);
    return false;
}

static bool resolve_format(struct options *options, struct error *error)
{
    const struct command_syntax *command = syntax_command(options->command);
    if (syntax_find_format(options->command, options->format_name, &options->format))
        return true;
    struct text formats = {0};
    syntax_print_formats(&formats, options->command, ", ");
    error_set(error, "--format: '%s' is not a format of '%s'; use one of: %s", options->format_name,
              command->name, text_string(&formats));
    text_free(&formats);
    return false;
}

static size_t count_dashes(const char *const *paths, size_t count)
{
    size_t dashes = 0;
    for (size_t i = 0; i < count; i++)
        dashes += strcmp(paths[i], "-") == 0;
    return dashes;
}

static bool check_inputs(const struct options *options, struct error *error)
{
    const struct analysis_options *analysis = &options->analysis;
    const struct command_syntax *command = syntax_command(options->command);
    if (analysis->interface != NULL && (analysis->path_count > 0 || analysis->follow))
        return error_set(error, "-i captures live, so it takes no file and no --follow");
    if (analysis->dnstap_socket != NULL &&
        (analysis->path_count > 0 || analysis->follow || analysis->interface != NULL))
        return error_set(error,
                         "--dnstap-socket listens live, so it takes no file, -i or --follow");
    if (analysis_listens_on(analysis) == NULL && analysis->path_count == 0)
        return error_set(error, "an argument is missing; usage: rrsight %s [OPTION]... %s",
                         command->name, command->operands);
    if (analysis->follow && analysis->path_count > 1)
        return error_set(error, "--follow reads one file or pipe, not %zu", analysis->path_count);
    if (options->frame != FRAME_NONE && frame_file(options->frame) >= analysis->path_count)
        return error_set(error, "--frame: there is no file %u; only %zu given",
                         frame_file(options->frame) + 1, analysis->path_count);
    if (options_are_live(options) && options->format == OUTPUT_PCAPNG)
        return error_set(
            error, "--format pcapng needs a finished capture, not -i, --follow or --dnstap-socket");
    const size_t dashes = count_dashes(analysis->paths, analysis->path_count) +
                          count_dashes(analysis->key_paths, analysis->key_path_count) +
                          count_dashes(analysis->keylog_paths, analysis->keylog_path_count) +
                          count_dashes(analysis->anchor_paths, analysis->anchor_path_count);
    return dashes <= 1 || error_set(error, "standard input (-) can be read only once");
}

/* `fetch` has one form of output, and a dry run must not put its list in that file's place. */
static bool settle_fetch(struct options *options, struct error *error)
{
    if (options->fetch.dry_run) {
        options->output_path = NULL;
        return true;
    }
    options->format = OUTPUT_PCAPNG;
    return options->output_path != NULL ||
           error_set(error, "'fetch' needs -o FILE for the replies, or --dry-run");
}

/* The display filter sees masked addresses, so each host that it names stands for its stand-in too.
 */
static bool settle_mask(struct options *options, struct error *error)
{
    struct filter *filter = &options->filter;
    if (!client_mask_install(&options->analysis, error))
        return false;
    for (size_t i = 0, count = filter->host_count; i < count; i++) {
        struct filter_host host = filter->hosts[i];
        if (host.prefix_bits < (host.address.family == ADDRESS_V4 ? 32 : 128) ||
            filter->host_count == FILTER_VALUES_MAX)
            return error_set(error,
                             "with masking, --host takes up to %d whole addresses; "
                             "choose a network with --filter 'net PREFIX'",
                             FILTER_VALUES_MAX / 2);
        host.address = client_mask_address(options->analysis.mask, &host.address);
        filter->hosts[filter->host_count++] = host;
    }
    return true;
}

bool options_parse(struct options *options, size_t count, const char *const *args, bool terminal,
                   struct error *error)
{
    *options = (struct options){.analysis.reading.secrets = secrets_create()};
    struct parser parser = {.options = options, .args = args, .count = count};
    parser.operands = arena_zeroed(&options->arena, count + 1, sizeof(const char *));
    parser.given = arena_zeroed(&options->arena, count + 1, sizeof(const char *));
    if (!read_args(&parser, error))
        return false;
    options->analysis.paths = parser.operands;
    options->analysis.path_count = parser.operand_count;
    if (options->help || options->version) {
        options->output_path = NULL;
        return true;
    }
    if (!options->command_given) {
        const bool view = terminal && find_misfit(&parser, COMMAND_VIEW) == NULL;
        options->command = view ? COMMAND_VIEW : COMMAND_REPORT;
    }
    return check_options_fit(&parser, error) &&
           (options->format_name == NULL || resolve_format(options, error)) &&
           check_inputs(options, error) &&
           (!options->masks_clients || settle_mask(options, error)) &&
           (options->command != COMMAND_FETCH || settle_fetch(options, error));
}

void options_free(struct options *options)
{
    client_mask_destroy(options->analysis.mask);
    secrets_destroy(options->analysis.reading.secrets);
    arena_free(&options->arena);
}
