#include "ui/cli/completion.h"

#include "ui/cli/syntax.h"

#define SHELLS "bash zsh fish"

static bool has_words(const struct option_syntax *option)
{
    return option->kind >= VALUE_WORD;
}

static void print_words(struct text *out, const struct option_syntax *option, enum command command)
{
    const size_t start = out->size;
    if (option->kind == VALUE_WORD)
        text_put(out, option->words);
    if (option->kind == VALUE_FORMAT)
        syntax_print_formats(out, command, " ");
    if (option->kind == VALUE_VERDICT || option->kind == VALUE_VERDICT_OR_FINDING) {
        for (enum verdict each = VERDICT_NONE; each < VERDICT_COUNT; each++)
            text_printf(out, "%s ", verdict_name(each));
    }
    if (option->kind == VALUE_FINDING || option->kind == VALUE_VERDICT_OR_FINDING) {
        for (enum severity each = SEVERITY_INFO; each <= SEVERITY_ERROR; each++)
            text_printf(out, "%s ", severity_name(each));
        for (enum finding_code each = 0; each < FINDING_CODE_COUNT; each++)
            text_printf(out, "%s ", finding_kind(each)->code);
    }
    out->size -= out->size > start && out->data[out->size - 1] == ' ';
}

static void print_commands(struct text *out, const char *separator, enum command except)
{
    const size_t start = out->size;
    for (enum command each = 0; each < COMMAND_COUNT; each++) {
        if (each != except)
            text_printf(out, "%s%s", out->size > start ? separator : "",
                        syntax_command(each)->name);
    }
}

typedef void option_printer(struct text *out, const struct option_syntax *option,
                            enum command command);

static void print_each_option(struct text *out, enum command command, option_printer *print)
{
    const struct option_syntax *option = NULL;
    for (size_t i = 0; (option = syntax_option(i)) != NULL; i++) {
        if (syntax_applies(option, command))
            print(out, option, command);
    }
}

static void print_bash_name(struct text *out, const struct option_syntax *option,
                            enum command command)
{
    (void)command;
    text_printf(out, " --%s", option->name);
}

static void print_bash_value(struct text *out, const struct option_syntax *option,
                             enum command command)
{
    if (option->value == NULL)
        return;
    text_printf(out, "        --%s", option->name);
    if (option->letter != 0)
        text_printf(out, "|-%c", option->letter);
    if (option->kind == VALUE_FILE) {
        text_put(out, ") return ;;\n");
    } else if (option->kind == VALUE_INTERFACE) {
        text_put(out, ") _rrsight_offer \"any $(ls /sys/class/net 2>/dev/null)\"; return ;;\n");
    } else {
        text_put(out, ") _rrsight_offer '");
        print_words(out, option, command);
        text_put(out, "'; return ;;\n");
    }
}

static void print_bash(struct text *out)
{
    text_put(out, "# Completes the last item of a list with commas, and offers no file names.\n"
                  "_rrsight_offer() {\n"
                  "    compopt +o default 2>/dev/null\n"
                  "    local last=${current##*,}\n"
                  "    mapfile -t COMPREPLY < <(compgen -P \"${current%\"$last\"}\" -W \"$1\" -- "
                  "\"$last\")\n"
                  "}\n\n"
                  "_rrsight() {\n"
                  "    local current=$2 previous=$3 command= options word\n"
                  "    [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD-2]}\n"
                  "    for word in \"${COMP_WORDS[@]:1:COMP_CWORD-1}\"; do\n"
                  "        case $word in ");
    print_commands(out, "|", COMMAND_COUNT);
    text_put(out, ") command=$word; break ;; esac\n    done\n    case ${command:-report} in\n");
    for (enum command each = 0; each < COMMAND_COUNT; each++) {
        text_printf(out, "    %s)\n        case $previous in\n", syntax_command(each)->name);
        print_each_option(out, each, print_bash_value);
        text_put(out, "        esac\n        options='");
        print_each_option(out, each, print_bash_name);
        text_put(out, "' ;;\n");
    }
    text_put(out, "    esac\n"
                  "    if [[ $current == -* ]]; then\n"
                  "        _rrsight_offer \"$options\"\n"
                  "    elif [[ $command == completion ]]; then\n"
                  "        _rrsight_offer '" SHELLS "'\n"
                  "    elif [[ -z $command ]]; then\n"
                  "        compopt -o filenames 2>/dev/null\n"
                  "        mapfile -t COMPREPLY < <(compgen -f -W '");
    print_commands(out, " ", COMMAND_COUNT);
    text_put(out, "' -- \"$current\")\n    fi\n}\n\ncomplete -o default -F _rrsight rrsight\n");
}

static void print_zsh_option(struct text *out, const struct option_syntax *option,
                             enum command command)
{
    const char *equals = option->value ? "=" : "";
    if (option->letter != 0)
        text_printf(out, "        '*'{-%c,--%s%s}'", option->letter, option->name, equals);
    else
        text_printf(out, "        '*--%s%s", option->name, equals);
    text_printf(out, "[%s]", option->help);
    if (option->value != NULL)
        text_printf(out, ":%s:", option->value);
    if (option->kind == VALUE_FILE) {
        text_put(out, "_files");
    } else if (option->kind == VALUE_INTERFACE) {
        text_put(out, "_net_interfaces");
    } else if (has_words(option)) {
        text_put(out, option->kind >= VALUE_VERDICT ? "_sequence compadd - " : "compadd - ");
        print_words(out, option, command);
    }
    text_put(out, "' \\\n");
}

static void print_zsh(struct text *out)
{
    text_put(out, "#compdef rrsight\n\nlocal -a commands=(\n");
    for (enum command each = 0; each < COMMAND_COUNT; each++)
        text_printf(out, "    '%s:%s'\n", syntax_command(each)->name, syntax_command(each)->brief);
    text_put(out, ")\nlocal command=${${(M)words[2,CURRENT-1]:#(");
    print_commands(out, "|", COMMAND_COUNT);
    text_put(out, ")}[1]}\n\n"
                  "(( CURRENT == 2 )) && _describe command commands\n"
                  "case ${command:-report} in\n");
    for (enum command each = 0; each < COMMAND_COUNT; each++) {
        text_printf(out, "%s)\n    _arguments \\\n", syntax_command(each)->name);
        print_each_option(out, each, print_zsh_option);
        text_printf(out, "        '*:%s' ;;\n",
                    each == COMMAND_COMPLETION ? "shell:(" SHELLS ")" : "file:_files");
    }
    text_put(out, "esac\n");
}

static void print_fish_option(struct text *out, const struct option_syntax *option,
                              enum command command)
{
    text_put(out, "complete -c rrsight -n '");
    if (command == COMMAND_REPORT) {
        text_put(out, "not __fish_seen_subcommand_from ");
        print_commands(out, " ", COMMAND_REPORT);
    } else {
        text_printf(out, "__fish_seen_subcommand_from %s", syntax_command(command)->name);
    }
    text_printf(out, "' -l %s -d '%s'", option->name, option->help);
    if (option->letter != 0)
        text_printf(out, " -s %c", option->letter);
    if (option->value != NULL)
        text_put(out, option->kind == VALUE_FILE ? " -r" : " -x");
    if (option->kind == VALUE_INTERFACE) {
        text_put(out, " -a '(__fish_print_interfaces)'");
    } else if (has_words(option)) {
        text_put(out, " -a '");
        print_words(out, option, command);
        text_char(out, '\'');
    }
    text_char(out, '\n');
}

static void print_fish(struct text *out)
{
    for (enum command each = 0; each < COMMAND_COUNT; each++) {
        text_printf(out, "complete -c rrsight -n __fish_use_subcommand -a %s -d '%s'\n",
                    syntax_command(each)->name, syntax_command(each)->brief);
        print_each_option(out, each, print_fish_option);
    }
    text_put(out, "complete -c rrsight -n '__fish_seen_subcommand_from completion' -f -a '" SHELLS
                  "'\n");
}

bool completion_print(struct text *out, const char *shell)
{
    static const struct {
        const char *name;
        void (*print)(struct text *out);
    } shells[] = {{"bash", print_bash}, {"zsh", print_zsh}, {"fish", print_fish}};
    for (size_t i = 0; i < COUNT_OF(shells); i++) {
        if (strcmp(shell, shells[i].name) == 0) {
            shells[i].print(out);
            return true;
        }
    }
    return false;
}
