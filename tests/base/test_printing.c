/* Numbers, addresses and times are printed by our own code, for speed. The C library is the oracle.
 */
#include <arpa/inet.h>
#include <inttypes.h>
#include <stdio.h>
#include <time.h>

#include "base/address.h"
#include "base/timestamp.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"

static void assert_printed(struct text *text, const char *expected)
{
    assert_string_equal(text_string(text), expected);
    text_clear(text);
}

static void assert_number(struct text *text, uint64_t value, int width)
{
    char expected[64];
    (void)snprintf(expected, sizeof expected, "%" PRIu64 "%0*" PRIu64 "%*" PRIu64, value, width,
                   value, width, value);
    text_number(text, value);
    text_number_padded(text, value, (size_t)width, '0');
    text_number_padded(text, value, (size_t)width, ' ');
    assert_printed(text, expected);
}

static void numbers(void **state)
{
    (void)state;
    struct text text = {0};
    /* Every value of each half of a word of digits. */
    for (uint64_t i = 0; i < 10000; i++) {
        assert_number(&text, i, (int)(i % 11));
        assert_number(&text, i * 10001, (int)(i % 11));
    }
    for (uint64_t power = 1; power <= UINT64_MAX / 10; power *= 10) {
        assert_number(&text, power * 10, 8);
        assert_number(&text, power * 10 - 1, 9);
    }
    assert_number(&text, UINT64_MAX, 0);
    text_free(&text);
}

static void assert_address(struct text *text, const struct address *address)
{
    char expected[INET6_ADDRSTRLEN];
    assert_non_null(inet_ntop(address->family == ADDRESS_V4 ? AF_INET : AF_INET6, address->bytes,
                              expected, sizeof expected));
    address_print(text, address);
    assert_printed(text, expected);
}

static void addresses(void **state)
{
    (void)state;
    static const uint16_t groups[] = {1, 0x10, 0xabc, 0x1000, 0xffff};
    struct text text = {0};
    for (size_t bits = 0; bits < 256; bits++) {
        const uint8_t octet = (uint8_t)bits;
        assert_address(&text, &(struct address){{octet, 0, (uint8_t)~octet, octet}, ADDRESS_V4});
        /* Every pattern of zero groups. */
        for (size_t k = 0; k < COUNT_OF(groups); k++) {
            struct address address = {.family = ADDRESS_V6};
            for (size_t i = 0; i < 8; i++) {
                const uint16_t group =
                    bits >> i & 1 ? htons(groups[(k + i) % COUNT_OF(groups)]) : 0;
                memcpy(address.bytes + 2 * i, &group, sizeof group);
            }
            assert_address(&text, &address);
        }
    }
    text_free(&text);
}

static void times(void **state)
{
    (void)state;
    struct text text = {0};
    uint64_t seed = 1;
    for (size_t i = 0; i < 2000; i++) {
        const time_t seconds = (time_t)random_below(&seed, INT32_MAX);
        struct tm parts;
        char expected[64];
        assert_true(strftime(expected, sizeof expected, "%FT%T.001234Z %T.001 %Y%m%d%H%M%S",
                             gmtime_r(&seconds, &parts)) > 0);
        const timestamp time = timestamp_make(seconds, 1234567);
        timestamp_print(&text, time, TIME_ISO);
        text_char(&text, ' ');
        timestamp_print(&text, time, TIME_CLOCK);
        text_char(&text, ' ');
        timestamp_print(&text, time, TIME_COMPACT);
        assert_printed(&text, expected);
    }
    text_free(&text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers),
        cmocka_unit_test(addresses),
        cmocka_unit_test(times),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
