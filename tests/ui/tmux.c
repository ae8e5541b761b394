#include "tests/ui/tmux.h"

#include <fcntl.h>
#include <regex.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "tests/support/scratch.h"
#include "tests/support/unit.h"

enum {
    POLL_US = 20000,
    PATIENCE_SECONDS = 30,
    ARGS_MAX = 64,
};

static const char *socket_path;

const char *tmux_command(const char *const *args)
{
    const char *all[ARGS_MAX] = {"-u", "-f", "/dev/null", "-S", socket_path};
    for (size_t count = 5; *args != NULL && count + 1 < ARGS_MAX; args++)
        all[count++] = *args;
    const struct program_result result =
        PROGRAM(.program = "tmux", .args = all, .environment = ARGS("TMUX="));
    assert_status(result, 0);
    return result.out;
}

static const char *number(int value)
{
    return arena_printf(scratch_arena(), "%d", value);
}

void tmux_view(const struct scenario *scenario, struct tmux_options options)
{
    static int servers;
    struct arena *arena = scratch_arena();
    socket_path = scratch_path(arena_printf(arena, "tmux-%d", ++servers));
    const char *launch = "echo $$ >pid; exec \"$@\"";
    const char *script = arena_printf(
        arena,
        "unset NO_COLOR LC_ALL LC_CTYPE; export LANG=C.UTF-8 TERM=screen; modes=$(stty -g)\n"
        "check() { s=$?; [ \"$(stty -g)\" = \"$modes\" ] && echo \"restored, status $s.\"; }\n"
        "view() { %s sh launch '%s' view --anchor '%s' %s; }\n",
        options.before ? options.before : "", RRSIGHT_PROGRAM, scenario_anchor_file(scenario),
        options.arguments ? options.arguments : scenario_pcap(scenario));
    scratch_write("launch", launch, strlen(launch));
    scratch_write("script", script, strlen(script));
    TMUX("new-session", "-d", "-x", number(options.columns ? options.columns : 80), "-y",
         number(options.rows ? options.rows : 24), "-c", scratch_path(""), "env", "PS1=shell>",
         "ENV=./script", "sh", "-i");
    EXPECT("^shell>$");
    PRESS("view", "Enter");
}

int tmux_stop(void **state)
{
    (void)state;
    if (socket_path != NULL)
        PROGRAM(.program = "tmux", .args = ARGS("-S", socket_path, "kill-server"));
    socket_path = NULL;
    return 0;
}

void tmux_resize(int columns, int rows)
{
    TMUX("resize-window", "-x", number(columns), "-y", number(rows));
}

pid_t tmux_viewer_pid(void)
{
    const pid_t pid = (pid_t)strtol(scratch_read(scratch_path("pid"), NULL), NULL, 10);
    assert_true(pid > 1);
    return pid;
}

static bool wait_more(time_t start)
{
    usleep(POLL_US);
    return time(NULL) - start < PATIENCE_SECONDS;
}

const char *tmux_expect(const char *pattern, bool present, bool styled, const char *file, int line)
{
    regex_t regex;
    assert_int_equal(regcomp(&regex, pattern, REG_EXTENDED | REG_NEWLINE | REG_NOSUB), 0);
    const char *screen = "";
    bool met = false;
    for (const time_t start = time(NULL); !met && wait_more(start);) {
        screen = TMUX("capture-pane", styled ? "-pe" : "-p");
        met = (regexec(&regex, screen, 0, NULL, 0) == 0) == present;
    }
    regfree(&regex);
    if (!met) {
        (void)fprintf(stderr, "%s\nThe screen above %s /%s/\n", screen,
                      present ? "lacks" : "still has", pattern);
        _fail(file, line);
    }
    return screen;
}

void tmux_expect_exit(int status, const char *file, int line)
{
    tmux_expect("shell>$", true, false, file, line);
    PRESS("check", "Enter");
    tmux_expect(arena_printf(scratch_arena(), "restored, status %d\\.", status), true, false, file,
                line);
    assert_string_equal(TMUX("display", "-p", "#{alternate_on}#{keypad_cursor_flag}#{cursor_flag}"),
                        "001\n");
}

/* An orphan may stay a zombie, where the first process reaps none. */
static bool is_running(pid_t pid)
{
    char status[256] = "";
    const int file = open(arena_printf(scratch_arena(), "/proc/%d/stat", pid), O_RDONLY);
    if (file < 0)
        return false;
    const bool running = read(file, status, sizeof status - 1) > 0 && !strstr(status, ") Z ");
    close(file);
    return running;
}

void tmux_expect_death(void)
{
    const pid_t pid = tmux_viewer_pid();
    for (const time_t start = time(NULL); is_running(pid) && wait_more(start);)
        continue;
    assert_false(is_running(pid));
}
