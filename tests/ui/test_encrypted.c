/* The whole program on pcaps/dot.pcap, in which kdig asks Unbound four questions over TLS. */
#include "tests/capture/craft.h"
#include "tests/support/program.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

#define SAMPLES RRSIGHT_SOURCE_DIR "/pcaps/"

static const char capture[] = SAMPLES "dot.pcap";
static const char keylog[] = SAMPLES "dot.keylog";
static const char anchor[] = SAMPLES "dot-anchor.zone";

static size_t count_of(const char *text, const char *part)
{
    size_t count = 0;
    for (; (text = strstr(text, part)) != NULL; text++)
        count++;
    return count;
}

static struct test_bytes content_of(const char *path)
{
    struct test_bytes content;
    content.data = (uint8_t *)scratch_read(path, &content.size);
    return content;
}

static struct test_bytes secrets_block(void)
{
    const struct test_bytes log = content_of(keylog);
    const size_t padding = -log.size % 4;
    const struct test_bytes size = craft_number(20 + log.size + padding, 4, false);
    return CONCAT(craft_hex("0a000000"), size, craft_hex("4b534c54"),
                  craft_number(log.size, 4, false), log,
                  craft_slice(craft_hex("000000"), 0, padding), size);
}

/* The sample as pcapng, with its secrets after the section header or at the very end. */
static const char *with_secrets_inside(bool at_end)
{
    const struct program_result plain = RRSIGHT("report", "--format", "pcapng", capture);
    const struct test_bytes file = {(uint8_t *)plain.out, plain.out_size};
    const size_t at = at_end ? file.size : file.data[4];
    return craft_file("inside.pcapng", CONCAT(craft_slice(file, 0, at), secrets_block(),
                                              craft_slice(file, at, file.size)));
}

static void secrets_inside_a_capture_do_as_a_key_log_does(void **state)
{
    (void)state;
    const struct program_result logged =
        RRSIGHT("report", "--format", "jsonl", "--anchor", anchor, "--keylog", keylog, capture);
    assert_int_equal(count_of(logged.out, "\"transport\":\"dot\""), 8);
    for (int at_end = 0; at_end <= 1; at_end++) {
        const char *path = with_secrets_inside(at_end);
        assert_string_equal(RRSIGHT("report", "--format", "jsonl", "--anchor", anchor, path).out,
                            logged.out);
        assert_contains(RRSIGHT("keys", "--filter", "port 853", path).out, "DNSKEY 257 3 13 ");
    }
}

static void no_output_holds_a_secret(void **state)
{
    (void)state;
    static const char *const calls[][2] = {
        {"report", "pcapng"}, {"report", "html"},  {"report", "jsonl"}, {"report", "text"},
        {"summary", "json"},  {"summary", "html"}, {"keys", "pcapng"},  {"keys", "text"},
    };
    const char *path = with_secrets_inside(false);
    for (size_t i = 0; i < COUNT_OF(calls); i++) {
        const struct program_result result = RRSIGHT(calls[i][0], "--format", calls[i][1], path);
        assert_status(result, 0);
        char *rest = scratch_read(keylog, NULL);
        for (const char *line; *(line = strsep(&rest, "\n")) != '\0';) {
            const char *hex = strrchr(line, ' ') + 1;
            const struct test_bytes secret = craft_hex(hex);
            assert_null(memmem(result.out, result.out_size, hex, strlen(hex)));
            assert_null(memmem(result.out, result.out_size, secret.data, secret.size));
        }
    }
}

static void a_selection_opens_without_the_key_log(void **state)
{
    (void)state;
    const char *saved = scratch_path("saved.pcapng");
    assert_status(RRSIGHT("report", "--format", "pcapng", "--keylog", keylog, "--host", "127.0.0.1",
                          "--name", "www.blog.example", "-o", saved, capture),
                  0);
    const struct program_result again = RRSIGHT("report", "--format", "jsonl", saved);
    assert_int_equal(count_of(again.out, "\"qname\":\"www.blog.example.\""), 2);
    assert_contains(again.out, "\"pairing\":\"matched\"");
}

static void causes_are_counted_and_merged(void **state)
{
    (void)state;
    const char *empty = scratch_write("empty", "", 0);
    const char *read = scratch_path("read.json");
    const char *unread = scratch_path("unread.json");
    RRSIGHT("summary", "--format", "json", "--keylog", keylog, "-o", read, capture);
    RRSIGHT("summary", "--format", "json", "--keylog", empty, "-o", unread, capture);
    assert_contains(RRSIGHT("merge", "--format", "json", read, unread).out,
                    "\"encrypted\":{\"decrypted\":4,\"no_secret\":4,\"wrong_secret\":0,");
    assert_contains(RRSIGHT("merge", read, unread).out,
                    "4 connections decrypted, 4 connections with no secret in the key log\n");
    assert_contains(RRSIGHT("report", capture).out, "give its TLS secrets with --keylog FILE\n");
}

static void a_file_that_is_no_key_log_is_refused_and_a_log_is_not_overwritten(void **state)
{
    (void)state;
    const struct program_result wrong = RRSIGHT("report", "--keylog", anchor, capture);
    assert_status(wrong, 2);
    assert_contains(wrong.err, "dot-anchor.zone: not a TLS key log: line 1 ");
    const char *copy = craft_file("copy", content_of(keylog));
    const struct program_result over = RRSIGHT("report", "--keylog", copy, "-o", copy, capture);
    assert_status(over, 2);
    assert_contains(over.err, "is an input");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(secrets_inside_a_capture_do_as_a_key_log_does),
        cmocka_unit_test(no_output_holds_a_secret),
        cmocka_unit_test(a_selection_opens_without_the_key_log),
        cmocka_unit_test(causes_are_counted_and_merged),
        cmocka_unit_test(a_file_that_is_no_key_log_is_refused_and_a_log_is_not_overwritten),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
