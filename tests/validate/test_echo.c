/* A reply against its query: RFC 6891's OPT, RFC 7873's cookies, and the question's case and class.
 */
#include "tests/validate/world.h"

#define CLIENT "clientck"
#define SERVER "server-cookie-16"

struct row {
    struct test_message query;
    struct test_message reply;
    const char *words; /* of the finding; NULL for a lawful reply */
};

static frame_id exchange(const struct world *world, struct row row, uint16_t id)
{
    row.query.id = row.reply.id = id;
    row.query.qname = row.query.qname ? row.query.qname : "www.example.";
    row.reply.qname = row.reply.qname ? row.reply.qname : row.query.qname;
    row.query.qtype = row.reply.qtype = TYPE_A;
    row.reply.flags |= FLAG_QR | FLAG_AA;
    return EXCHANGE(world->scenario, row.query.qname, TYPE_A,
                    .query_wire = test_message_encode(row.query),
                    .reply_wire = test_message_encode(row.reply));
}

static void assert_rows(const struct row *rows, size_t count, enum finding_code code)
{
    const struct world world = world_bare();
    for (size_t i = 0; i < count; i++)
        exchange(&world, rows[i], (uint16_t)(i + 1));
    const struct outcome *outcome = JUDGE(world.scenario);
    for (size_t i = 0; i < count; i++) {
        if (rows[i].words != NULL)
            assert_contains(assert_finding(outcome, 2 * i + 2, code)->message, rows[i].words);
        else
            assert_no_finding(outcome, 2 * i + 2, code);
    }
}

static void opt_records(void **state)
{
    (void)state;
    const struct record_list signed_www = SIGNED(KEY("example."), www_address());
    const struct row rows[] = {
        {.query.no_edns = true, .words = "its query had none"},
        {.query.no_edns = true, .reply.no_edns = true},
        {.reply = {.no_edns = true, .answer = signed_www}, .words = "signatures and no OPT"},
        {.reply = {.no_edns = true, .answer = www_address()}},
        {.reply.edns_version = 1, .words = "version 1, and its query of version 0"},
        {.query.edns_version = 1, .words = "version 0, and its query of version 1"},
        {.query.edns_version = 1,
         .reply = {.rcode = RCODE_BADVERS, .edns_version = 1},
         .words = "offers version 1"},
        {.query.edns_version = 1, .reply.rcode = RCODE_BADVERS},
        {.query.edns_flags = 0x80, .reply.edns_flags = 0x80, .words = "flags 0x0080"},
        {.query.edns_flags = 0x80},
        {.query.edns_flags = 0x4000, .reply.edns_flags = 0x4000},
    };
    assert_rows(rows, COUNT_OF(rows), FINDING_OPT_INVALID);
}

static void cookies(void **state)
{
    (void)state;
    const struct row rows[] = {
        {.query.cookie = CLIENT, .reply.cookie = CLIENT SERVER},
        {.query.cookie = CLIENT "old-part", .reply.cookie = CLIENT SERVER SERVER},
        {.query.cookie = CLIENT},
        {.query.cookie = CLIENT, .reply = {.rcode = RCODE_FORMERR, .cookie = CLIENT}},
        {.query.cookie = CLIENT, .reply = {.rcode = RCODE_BADCOOKIE, .cookie = CLIENT SERVER}},
        {.query.cookie = CLIENT, .reply.rcode = RCODE_BADCOOKIE, .words = "no cookie"},
        {.reply.cookie = CLIENT SERVER, .words = "not asked for"},
        {.query.cookie = CLIENT, .reply.cookie = CLIENT, .words = "no server part"},
        {.query.cookie = CLIENT, .reply.cookie = CLIENT "7octets", .words = "15 octets"},
        {.query.cookie = CLIENT, .reply.cookie = CLIENT SERVER SERVER "!", .words = "41 octets"},
        {.query.cookie = CLIENT, .reply.cookie = "clientcK" SERVER, .words = "the client's"},
    };
    assert_rows(rows, COUNT_OF(rows), FINDING_COOKIE_INVALID);
}

static void letter_case(void **state)
{
    (void)state;
    const struct row rows[] = {
        {.query.qname = "wWw.ExaMPle."},
        {.query.qname = "Www.example.", .reply.qname = "www.example.", .words = "www.example."},
        {.query.qname = "www.examplE.", .reply.qname = "www.example.", .words = "www.example."},
        {.query.qname = "Aaaaaaa.aaaaaaa.b.", .reply.qname = "aaaaaaa.Aaaaaaa.b.", .words = ".Aa"},
    };
    assert_rows(rows, COUNT_OF(rows), FINDING_QNAME_CASE_CHANGED);
}

static void classes(void **state)
{
    (void)state;
    struct record_list chaos = JOIN(test_records("www.example. TXT x"));
    chaos.items[0].rclass = CLASS_CH;
    const struct row rows[] = {
        {.reply.additional = chaos, .words = "of class 3, and the question of class 1"},
        {.query.qclass = CLASS_CH, .reply = {.qclass = CLASS_CH, .answer = chaos}},
        {.query.qclass = CLASS_ANY, .reply = {.qclass = CLASS_ANY, .answer = www_address()}},
    };
    assert_rows(rows, COUNT_OF(rows), FINDING_CLASS_MISMATCH);
}

/* Either query may be the one that is answered. */
static void retries_that_differ_prove_nothing(void **state)
{
    (void)state;
    const struct world world = world_bare();
    EXCHANGE(world.scenario, "www.example.", TYPE_A, .id = 7, .no_edns = true, .no_reply = true);
    const frame_id retried = EXCHANGE(world.scenario, "www.example.", TYPE_A, .id = 7);
    assert_no_finding(JUDGE(world.scenario), retried, FINDING_OPT_INVALID);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(opt_records),
        cmocka_unit_test(cookies),
        cmocka_unit_test(letter_case),
        cmocka_unit_test(classes),
        cmocka_unit_test(retries_that_differ_prove_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
