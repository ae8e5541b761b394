#include "ui/view/widget/terminal.h"

#include <curses.h>
#include <locale.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <term.h>
#include <termios.h>
#include <unistd.h>

#include "ui/output.h"
#include "ui/view/view.h"

enum {
    ESCAPE_DELAY_MS = 40,
};

static const int handled_signals[] = {SIGINT, SIGTERM, SIGHUP,  SIGQUIT, SIGABRT, SIGSEGV, SIGBUS,
                                      SIGFPE, SIGILL,  SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ};

static struct {
    SCREEN *screen;
    FILE *input;
    struct sigaction before[COUNT_OF(handled_signals)];
    /* For leaving from a signal handler or another thread, where curses may not be called. */
    struct termios modes;
    char farewell[256];
    volatile sig_atomic_t taken;
    volatile sig_atomic_t interrupted;
} terminal;

static void leave_at_once(void)
{
    if (!terminal.taken)
        return;
    terminal.taken = false;
    /* While suspended the terminal is the shell's, and already as it was. */
    const pid_t owner = tcgetpgrp(STDOUT_FILENO);
    if (owner >= 0 && owner != getpgrp())
        return;
    (void)tcsetattr(STDOUT_FILENO, TCSANOW, &terminal.modes);
    (void)!write(STDOUT_FILENO, terminal.farewell, strlen(terminal.farewell));
    close(STDOUT_FILENO); /* another thread may be about to draw */
}

static void on_signal(int number)
{
    if (number == SIGINT && !terminal.interrupted) {
        terminal.interrupted = true;
        return;
    }
    leave_at_once();
    output_remove_partial();
    (void)signal(number, SIG_DFL);
    (void)raise(number);
}

/* Only memory_exhausted calls exit() while the viewer runs. Its message vanished with the
 * screen, so it is printed again. */
static void on_exit_call(void)
{
    if (!terminal.taken)
        return;
    leave_at_once();
    (void)fputs("rrsight: out of memory\n", stderr);
}

static void handle_signals(void)
{
    const struct sigaction action = {.sa_handler = on_signal};
    for (size_t i = 0; i < COUNT_OF(handled_signals); i++) {
        sigaction(handled_signals[i], NULL, &terminal.before[i]);
        if (terminal.before[i].sa_handler != SIG_IGN)
            sigaction(handled_signals[i], &action, NULL);
    }
}

static const char *capability(const char *name)
{
    const char *value = tigetstr(name);
    return (intptr_t)value == -1 ? NULL : value;
}

/* Appends a capability, without its "$<2>" marks for padding. */
static void add_to_farewell(const char *value)
{
    size_t size = strlen(terminal.farewell);
    for (; value && *value != '\0' && size + 1 < sizeof terminal.farewell; value++) {
        if (value[0] == '$' && value[1] == '<' && strchr(value, '>'))
            value = strchr(value, '>');
        else
            terminal.farewell[size++] = *value;
    }
}

static void compose_farewell(void)
{
    memset(terminal.farewell, 0, sizeof terminal.farewell);
    add_to_farewell(capability("sgr0"));
    add_to_farewell(capability("cnorm"));
    add_to_farewell(capability("rmkx"));
    add_to_farewell(capability("rmcup") ? capability("rmcup") : capability("clear"));
}

/* What keyboards send, though TERM may name a terminal that has no such keys. */
static void define_common_keys(void)
{
    static const struct {
        const char *sequence;
        int key;
    } keys[] = {
        {"\033[A", KEY_UP},     {"\033[B", KEY_DOWN},   {"\033[C", KEY_RIGHT},
        {"\033[D", KEY_LEFT},   {"\033[H", KEY_HOME},   {"\033OH", KEY_HOME},
        {"\033[1~", KEY_HOME},  {"\033[F", KEY_END},    {"\033OF", KEY_END},
        {"\033[4~", KEY_END},   {"\033[5~", KEY_PPAGE}, {"\033[6~", KEY_NPAGE},
        {"\033[Z", KEY_BTAB},   {"\033[3~", KEY_DC},    {"\033OP", KEY_F(1)},
        {"\033[11~", KEY_F(1)}, {"\033OS", KEY_F(4)},   {"\033[14~", KEY_F(4)},
    };
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        if (key_defined(keys[i].sequence) == 0)
            define_key(keys[i].sequence, keys[i].key);
    }
}

static bool can_draw(void)
{
    int reason = 0;
    if (setupterm(NULL, STDOUT_FILENO, &reason) != OK)
        return false;
    const bool addressable = capability("cup") != NULL;
    del_curterm(cur_term);
    return addressable;
}

static bool start_curses(struct error *error)
{
    terminal.input = isatty(STDIN_FILENO) ? stdin : fopen("/dev/tty", "re");
    if (terminal.input == NULL || tcgetattr(STDOUT_FILENO, &terminal.modes) != 0)
        return error_set(error, "the viewer needs a terminal; try 'rrsight report'");
    terminal.screen = can_draw() ? newterm(NULL, stdout, terminal.input) : NULL;
    const char *name = getenv("TERM");
    return terminal.screen != NULL ||
           error_set(error,
                     "cannot draw on a terminal of type '%s'; set TERM, or try 'rrsight report'",
                     name ? name : "");
}

bool terminal_open(struct error *error)
{
    (void)setlocale(LC_CTYPE, "");
    /* Before curses starts, so that it leaves these signals to us, and sees to the rest: suspend
     * and resize. */
    handle_signals();
    if (!start_curses(error)) {
        terminal_close();
        return false;
    }
    compose_farewell();
    terminal.taken = true;
    (void)atexit(on_exit_call);
    cbreak();
    noecho();
    nonl();
    keypad(stdscr, TRUE);
    curs_set(0);
    set_escdelay(ESCAPE_DELAY_MS);
    define_common_keys();
    return true;
}

void terminal_close(void)
{
    if (terminal.screen != NULL) {
        /* With no second screen to leave, the shell's prompt comes on this line. */
        move(LINES - 1, 0);
        clrtoeol();
        refresh();
        endwin();
        delscreen(terminal.screen);
    }
    terminal.taken = false;
    if (terminal.input != NULL && terminal.input != stdin)
        (void)fclose(terminal.input);
    terminal.screen = NULL;
    terminal.input = NULL;
    for (size_t i = 0; i < COUNT_OF(handled_signals); i++)
        sigaction(handled_signals[i], &terminal.before[i], NULL);
}

static bool is_hung_up(void)
{
    struct pollfd input = {.fd = fileno(terminal.input)};
    return poll(&input, 1, 0) > 0;
}

/* Swallows the rest of a key that has no name, whose bytes would be taken for commands. */
static int after_escape(void)
{
    timeout(0);
    int next = getch();
    if (next != '[' && next != 'O') {
        if (next != ERR)
            ungetch(next);
        return TERMINAL_ESCAPE;
    }
    do
        next = getch();
    while (next >= ' ' && next < '@');
    return TERMINAL_NO_KEY;
}

int terminal_key(int milliseconds)
{
    timeout(terminal.interrupted ? 0 : milliseconds);
    const int key = getch();
    if (terminal.interrupted)
        return TERMINAL_GONE;
    switch (key) {
    case ERR:
        return is_hung_up() ? TERMINAL_GONE : TERMINAL_NO_KEY;
    case KEY_RESIZE:
        return TERMINAL_RESIZED;
    case TERMINAL_ESCAPE:
        return after_escape();
    case '\r':
    case KEY_ENTER:
        return '\n';
    case '\b':
    case TERMINAL_DELETE:
        return KEY_BACKSPACE;
    default:
        return key;
    }
}

const char *view_library_version(void)
{
    return curses_version();
}
