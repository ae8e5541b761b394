#include <unistd.h>

#include "capture/tls/secrets.h"
#include "tests/capture/craft.h"
#include "tests/support/program.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

#define HEX32(digits) digits digits digits digits digits digits digits digits
#define RANDOM HEX32("aaaaaaaa")
#define LINE "CLIENT_TRAFFIC_SECRET_0 " RANDOM " " HEX32("bCbCbCbC")
#define OTHER_LINE "SERVER_TRAFFIC_SECRET_0 " RANDOM " " HEX32("bcbcbcbc")

static const char *path;

static struct secrets *read_log(const void *content, size_t size, bool follow)
{
    struct secrets *secrets = secrets_create();
    struct error error;
    path = scratch_write("keylog", content, size);
    assert_true(secrets_read_logs(secrets, &path, 1, follow, &error));
    return secrets;
}

static bool has_secret(struct secrets *secrets, enum secret_label label)
{
    struct secret secret;
    return secrets_find(secrets, craft_hex("aa*32").data, label, &secret) && secret.size == 32 &&
           memcmp(secret.bytes, craft_hex("bc*32").data, secret.size) == 0;
}

static void assert_clean_log(const void *content, size_t size)
{
    struct secrets *secrets = read_log(content, size, false);
    assert_true(has_secret(secrets, SECRET_CLIENT_TRAFFIC));
    assert_false(has_secret(secrets, SECRET_SERVER_TRAFFIC));
    assert_false(secrets_warn(secrets, &(struct error){0}));
    secrets_destroy(secrets);
}

static void a_log_is_read_however_it_was_saved(void **state)
{
    (void)state;
    static const char *const logs[] = {
        LINE,
        "# a comment\r\n\r\n" LINE "\r\n",
        "# a comment\r" LINE "\r",
        "\xef\xbb\xbf" LINE "\n\x1a",
        " \t" LINE " \n",
        "EXPORTER_SECRET " RANDOM " 00\nRSA 0011 2233\n" LINE "\n",
        LINE "\nCLIENT_TRAFFIC_SECRET_0 " RANDOM " " RANDOM "\n",
    };
    for (size_t i = 0; i < COUNT_OF(logs); i++)
        assert_clean_log(logs[i], strlen(logs[i]));
    static const uint16_t wide[] = u"\ufeff" LINE "\r\n";
    assert_clean_log(wide, sizeof wide);
}

static void a_damaged_line_is_named_and_the_rest_is_read(void **state)
{
    (void)state;
    static const char log[] = "\r\nCLIENT_RANDOM " RANDOM " " RANDOM "\r\n" LINE "\r\n" OTHER_LINE;
    struct secrets *secrets = read_log(log, strlen(log) - 2, false);
    struct error warning;
    assert_true(has_secret(secrets, SECRET_CLIENT_TRAFFIC));
    assert_true(secrets_warn(secrets, &warning));
    assert_contains(warning.message, "keylog: line 2 is not a whole TLS secret (2 skipped)");
    secrets_destroy(secrets);
}

static void a_followed_log_may_be_emptied_or_replaced(void **state)
{
    (void)state;
    for (int replaced = 0; replaced <= 1; replaced++) {
        static const char log[] = LINE "\n# so that the next is shorter\n";
        struct secrets *secrets = read_log(log, strlen(log), true);
        assert_true(!replaced || unlink(path) == 0);
        scratch_write("keylog", OTHER_LINE "\n", strlen(OTHER_LINE "\n"));
        assert_true(has_secret(secrets, SECRET_SERVER_TRAFFIC));
        assert_true(has_secret(secrets, SECRET_CLIENT_TRAFFIC));
        secrets_destroy(secrets);
    }
}

static void the_oldest_secret_goes_from_a_full_table(void **state)
{
    (void)state;
    struct secret_table table = {.limit = 2};
    struct secret secret = {.size = 32};
    const uint8_t *random = craft_hex("aa*32").data;
    for (enum secret_label label = SECRET_MASTER; label <= SECRET_CLIENT_HANDSHAKE; label++)
        secret_table_add(&table, random, label, &secret);
    assert_false(secret_table_find(&table, random, SECRET_MASTER, &secret));
    assert_true(secret_table_find(&table, random, SECRET_CLIENT_EARLY, &secret));
    assert_int_equal(table.dropped, 1);
    secret_table_free(&table);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_log_is_read_however_it_was_saved),
        cmocka_unit_test(a_damaged_line_is_named_and_the_rest_is_read),
        cmocka_unit_test(a_followed_log_may_be_emptied_or_replaced),
        cmocka_unit_test(the_oldest_secret_goes_from_a_full_table),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
