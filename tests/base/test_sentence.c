/* Values in sentences, and their words in each context. */
#include "base/sentence.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

static const char *worded(sentence words, struct wording wording)
{
    return sentence_string(scratch_arena(), words, &wording);
}

static void values_are_worded_for_their_context(void **state)
{
    (void)state;
    struct arena *arena = scratch_arena();
    struct address address;
    assert_true(address_parse("2001:db8::1", &address));
    const frame_id here = frame_make(1, 9);
    sentence words = arena_printf(arena, "%s in %s, before %s", sentence_address(arena, &address),
                                  sentence_frame(arena, 4), sentence_moment(arena, here));
    const char *const names[] = {"a.pcap", "b.pcap"};

    assert_string_equal(worded(words, (struct wording){.input_count = 2, .here = here}),
                        "2001:db8::1 in frame 1:4, before this packet");
    assert_string_equal(worded(words, (struct wording){.input_count = 2, .here = 9}),
                        "2001:db8::1 in frame 1:4, before frame 2:9");
    assert_string_equal(worded(words, (struct wording){.input_count = 2, .inputs = names}),
                        "2001:db8::1 in frame a.pcap:4, before frame b.pcap:9");
    assert_string_equal(worded(sentence_moved(arena, words, 3), (struct wording){.input_count = 5}),
                        "2001:db8::1 in frame 4:4, before frame 5:9");
    assert_string_equal(worded(sentence_frame(arena, 4), (struct wording){.input_count = 1}),
                        "frame 4");
}

static void saved_frames_move_and_other_words_stay(void **state)
{
    (void)state;
    static const struct {
        const char *saved;
        size_t input_count;
        const char *moved;
    } cases[] = {
        {"in frame 4, and (frame 12)", 1, "in frame 2:4, and (frame 2:12)"},
        {"before frame 2:9", 2, "before frame 3:9"},
        {"before frame 9", 2, "before frame 9"},
        {"before frame 3:9", 2, "before frame 3:9"},
        {"frame 0, frame 99999999999999999999999, frame ", 1,
         "frame 0, frame 99999999999999999999999, frame "},
        {"\037Fab \037", 1, "\037Fab \037"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        sentence read = sentence_read(scratch_arena(), cases[i].saved, cases[i].input_count);
        assert_string_equal(
            worded(sentence_moved(scratch_arena(), read, 1), (struct wording){.input_count = 3}),
            cases[i].moved);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_are_worded_for_their_context),
        cmocka_unit_test(saved_frames_move_and_other_words_stay),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
