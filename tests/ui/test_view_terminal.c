/* The viewer on terminals of every size and kind, and the state that it leaves them in. */
#include <signal.h>

#include "tests/support/scratch.h"
#include "tests/support/unit.h"
#include "tests/ui/outage.h"
#include "tests/ui/tmux.h"

#define EVERY_SCREEN "f", "c", "r", "w", "*", "G", "e", "v", "?", "i", "Tab", "z", "Tab", "c", "q"

static void a_large_screen_shows_all_four_panes(void **state)
{
    (void)state;
    VIEW(outage_create().scenario, .columns = 200, .rows = 60);
    PRESS("]");
    EXPECT("^> +11 10:00:00.010 192.0.2.53:53 +192.0.2.1:[0-9]+ +old.example. A");
    EXPECT("Findings .* Records");
    EXPECT("Chain .* Wire");
    EXPECT("BROKEN");
    tmux_resize(80, 24);
    EXPECT("^─\\[Findings\\] Chain  Records  Wire");
}

static void every_screen_survives_absurd_sizes(void **state)
{
    (void)state;
    static const int sizes[][2] = {{1, 1}, {2, 3}, {7, 5}, {200, 2}, {3, 60}, {24, 9}, {45, 14}};
    VIEW(outage_create().scenario);
    PRESS("]");
    EXPECT("^> +11 ");
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        tmux_resize(sizes[i][0], sizes[i][1]);
        /* A prompt shows at any size, and tells that the keys before it have been drawn. */
        PRESS(EVERY_SCREEN, "/", "@@@");
        if (sizes[i][0] > 2)
            EXPECT("@");
        PRESS("C-u", "Enter");
    }
    tmux_resize(80, 24);
    EXPECT("^> +11 .* signature expired");
    PRESS("Q");
    EXPECT_EXIT(0);
}

static void assert_ascii(const char *screen)
{
    for (; *screen != '\0'; screen++)
        assert_in_range((unsigned char)*screen, 1, '~');
}

static void plain_terminals_get_ascii(void **state)
{
    static const char *const settings[] = {"LANG=C", "TERM=vt100"};
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        VIEW(outage_create().scenario, .before = settings[i]);
        EXPECT("1 of 7");
        PRESS("End");
        EXPECT("^> +14 ");
        PRESS("[", "[", "Right");
        assert_ascii(EXPECT("BROKEN +`old.example. A"));
        PRESS("w", "Down");
        assert_ascii(EXPECT("RFC 1035 s4.1.1"));
        PRESS("Q");
        EXPECT_EXIT(0);
        tmux_stop(state);
    }
}

static void no_color_leaves_the_words(void **state)
{
    VIEW(outage_create().scenario);
    EXPECT_STYLED("\033\\[31m(\033\\[[0-9]+m)*bogus");
    tmux_stop(state);
    VIEW(outage_create().scenario, .before = "NO_COLOR=1");
    const char *screen = EXPECT_STYLED("bogus.*signature expired");
    assert_lacks(screen, "\033[31m");
    assert_lacks(screen, "\033[32m");
}

static void a_hostile_name_stays_text(void **state)
{
    (void)state;
    const struct outage outage = outage_create();
    const char *name = "\\027]2\\;owned\\007\\155\\000%n.example.";
    EXCHANGE(outage.scenario, name, TYPE_TXT, .nsid = "\033]2;owned\a", .ede = 6,
             .ede_text = "\033]2;owned\a\xc2\x9b",
             .answer = test_zone_records(outage.zone, "%s TXT \"\\027]2;owned\\007\"", name));
    size_t size = 0;
    const char *bytes = scratch_read(scenario_pcap(outage.scenario), &size);
    scratch_write("a\033]2;owned\a.pcap", bytes, size);
    VIEW(outage.scenario, .columns = 200, .rows = 60, .arguments = "a*owned*.pcap");
    EXPECT("rrsight  a\\\\027\\]2;owned\\\\007.pcap");
    PRESS("G");
    EXPECT("^> +16 .* \\\\027\\]2\\\\;owned\\\\007\\\\155\\\\000%n.example. TXT");
    EXPECT("TXT \"\\\\027\\]2;owned\\\\007\"");
    PRESS("w", "G", "v");
    EXPECT("Explanation");
    assert_lacks(TMUX("display", "-p", "#{pane_title}"), "owned");
}

static void signals_restore_the_terminal(void **state)
{
    static const int signals[] = {SIGTERM, SIGHUP, SIGQUIT, SIGSEGV};
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        VIEW(outage_create().scenario, .before = "ulimit -c 0;");
        EXPECT("1 of 7");
        assert_int_equal(kill(tmux_viewer_pid(), signals[i]), 0);
        EXPECT_EXIT(128 + signals[i]);
        tmux_stop(state);
    }
}

static void suspend_gives_the_terminal_back_and_control_c_quits(void **state)
{
    (void)state;
    VIEW(outage_create().scenario);
    PRESS("]");
    EXPECT("^> +11 ");
    PRESS("C-z");
    EXPECT_EXIT(128 + SIGTSTP);
    PRESS("fg", "Enter");
    EXPECT("^> +11 ");
    PRESS("Down");
    EXPECT("^> +12 ");
    PRESS("C-c");
    EXPECT_EXIT(0);
}

static void a_hang_up_ends_it_even_if_the_signal_is_ignored(void **state)
{
    VIEW(outage_create().scenario, .before = "trap '' HUP;");
    EXPECT("1 of 7");
    tmux_stop(state);
    tmux_expect_death();
}

static void a_terminal_that_cannot_draw_is_refused(void **state)
{
    static const char *const settings[] = {"TERM=dumb", "TERM=unheard-of"};
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        VIEW(outage_create().scenario, .before = settings[i], .columns = 120);
        EXPECT("rrsight: cannot draw on a terminal of type");
        EXPECT_EXIT(2);
        tmux_stop(state);
    }
}

static void vte_is_not_taken_for_a_vt100(void **state)
{
    (void)state;
    /* The real entry is in a package of its own. */
    const char *entry = "vte|stands in for VTE, use=screen,\n";
    scratch_write("vte.info", entry, strlen(entry));
    VIEW(outage_create().scenario, .before = "tic -o . vte.info; TERMINFO=$PWD TERM=vte");
    EXPECT("─\\[Findings\\]");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TMUX_TEST(a_large_screen_shows_all_four_panes),
        TMUX_TEST(every_screen_survives_absurd_sizes),
        TMUX_TEST(plain_terminals_get_ascii),
        TMUX_TEST(no_color_leaves_the_words),
        TMUX_TEST(a_hostile_name_stays_text),
        TMUX_TEST(signals_restore_the_terminal),
        TMUX_TEST(suspend_gives_the_terminal_back_and_control_c_quits),
        TMUX_TEST(a_hang_up_ends_it_even_if_the_signal_is_ignored),
        TMUX_TEST(a_terminal_that_cannot_draw_is_refused),
        TMUX_TEST(vte_is_not_taken_for_a_vt100),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
