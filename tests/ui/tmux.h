/* Drives the real program from a shell in a private tmux server: keys in, screen out. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

#include "tests/support/program.h"
#include "tests/support/scenario.h"

struct tmux_options {
    int columns; /* 80 */
    int rows;    /* 24 */
    /* Shell text for before and after "rrsight view --anchor FILE". */
    const char *before;
    const char *arguments; /* the scenario's capture */
};

/* VIEW(scenario, .before = "LANG=C") */
#define VIEW(scenario, ...) tmux_view(scenario, (struct tmux_options){__VA_ARGS__})
void tmux_view(const struct scenario *scenario, struct tmux_options options);
/* For cmocka, as the teardown of each test. */
int tmux_stop(void **state);
#define TMUX_TEST(test) cmocka_unit_test_teardown(test, tmux_stop)

/* Any tmux command; gives its output. */
#define TMUX(...) tmux_command(ARGS(__VA_ARGS__))
const char *tmux_command(const char *const *args);
/* Each is the name of a key, or else text. */
#define PRESS(...) TMUX("send-keys", "--", __VA_ARGS__)
void tmux_resize(int columns, int rows);
pid_t tmux_viewer_pid(void);

/* Each waits until a line of the screen matches the extended regular expression, or until none
 * does, and gives that screen. They fail the test, and print the screen, if that takes too long. */
#define EXPECT(pattern) tmux_expect(pattern, true, false, __FILE__, __LINE__)
#define EXPECT_GONE(pattern) tmux_expect(pattern, false, false, __FILE__, __LINE__)
/* With the escape codes for colours and attributes. */
#define EXPECT_STYLED(pattern) tmux_expect(pattern, true, true, __FILE__, __LINE__)
const char *tmux_expect(const char *pattern, bool present, bool styled, const char *file, int line);

/* Waits for the shell, and checks the viewer's status and that the terminal is as it was. */
#define EXPECT_EXIT(status) tmux_expect_exit(status, __FILE__, __LINE__)
void tmux_expect_exit(int status, const char *file, int line);
/* Waits until the viewer's process has ended. */
void tmux_expect_death(void);
