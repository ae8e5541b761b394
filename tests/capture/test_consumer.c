/* A stream with a consumer that cannot find its units after a hole, as one that decrypts cannot. */
#include "base/text.h"
#include "capture/stream/stream.h"
#include "tests/support/unit.h"

/* A unit is a digit, and that many letters. */
static size_t measure(struct reader header, const struct delivery *delivery)
{
    (void)delivery;
    return 1 + (size_t)(reader_u8(&header) - '0');
}

static void take(struct reader unit, const struct delivery *delivery)
{
    text_printf(delivery->state, "%.*s@%d ", (int)unit.size, (const char *)unit.data,
                (int)delivery->arrival->frame);
}

static void take_gap(const struct gap *gap, const struct delivery *delivery)
{
    text_printf(delivery->state, "gap of %zu with %zu held", gap->lost_bytes, gap->unit.size);
}

static void units_come_in_order_and_none_after_a_gap(void **state)
{
    (void)state;
    static const struct consumer consumer = {1, measure, take, .take_gap = take_gap};
    static const uint8_t sent[] = "2ab3cde1f";
    static const struct {
        uint32_t segments[4][2];
        const char *taken;
    } cases[] = {
        {{{0, 9}}, "2ab@1 3cde@1 1f@1 "},
        {{{0, 4}, {2, 6}, {6, 9}}, "2ab@1 3cde@3 1f@3 "},
        {{{7, 9}, {3, 7}, {0, 3}}, "2ab@3 3cde@3 1f@3 "},
        {{{0, 5}, {7, 9}}, "2ab@1 gap of 6 with 2 held"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct text taken = {0};
        struct stream stream = {0};
        struct arrival arrival = {.frames = {&arrival.frame, 1}};
        const struct delivery delivery = {&consumer, &taken, .arrival = &arrival};
        stream_open(&stream, 0, &delivery);
        for (const uint32_t(*at)[2] = cases[i].segments; (*at)[1] > 0; at++) {
            const struct payload payload = {reader_over(sent + (*at)[0], (*at)[1] - (*at)[0]), 0};
            arrival.frame++;
            stream_add(&stream, (*at)[0], &payload, &delivery);
        }
        stream_close(&stream, &delivery);
        assert_string_equal(text_string(&taken), cases[i].taken);
        text_free(&taken);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(units_come_in_order_and_none_after_a_gap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
