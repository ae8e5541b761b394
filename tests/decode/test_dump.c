/* Cache dumps and the output of lookup tools. tests/lab/dumps.py tries the programs themselves. */
#include "tests/support/dump_text.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

#define SIGNATURE " 13 1 60 20260401000000 20260201000000 7 ex. AAEC\n"
#define ADDRESS "ex. 60 IN A 192.0.2.1\n"
#define SIGNED_ADDRESS ADDRESS "ex. 60 IN RRSIG A" SIGNATURE
#define OTHER "b.ex. 60 IN A 192.0.2.2\n"
#define UNBOUND(lines) "START_RRSET_CACHE\n" lines "END_RRSET_CACHE\n"
#define KDIG(hex)                                                                                  \
    "{\n \"QNAME\": \"ex.\",\n \"answerRRs\": [\n  {\"NAME\": \"ex.\", \"TYPE\": 1, "              \
    "\"CLASS\": 1, \"TTL\": 60, \"RDATAHEX\": \"" hex "\"}\n ]\n}"
/* A response with the one record ADDRESS. */
#define DNSVIZ                                                                                     \
    "{\"ex.\": {\"queries\": [{\"responses\": {\"192.0.2.53\": {\"::1\": {\"message\": null}, "    \
    "\"192.0.2.9\": {\"message\": \"AACAAAAAAAEAAAAAAmV4AAABAAEAAAA8AATAAAIB\"}}}}]}}"

struct example {
    const char *text;
    const char *read;
};

static void assert_reads(const void *bytes, size_t size, const char *expected)
{
    static const size_t piece_sizes[] = {1, 3, SIZE_MAX};
    for (size_t i = 0; i < COUNT_OF(piece_sizes); i++) {
        struct text out = {0};
        dump_text(&out, bytes, size, piece_sizes[i], NULL);
        assert_string_equal(scratch_keep(&out), expected);
    }
}

static void assert_examples(const struct example *examples, size_t count)
{
    for (size_t i = 0; i < count; i++)
        assert_reads(examples[i].text, strlen(examples[i].text), examples[i].read);
}

static void a_cache_comes_one_owner_at_a_time(void **state)
{
    (void)state;
    static const struct example examples[] = {
        {UNBOUND(";rrset 60 1 1 8 0\n" SIGNED_ADDRESS
                 ";rrset 60 1 0 8 0\n" OTHER) "START_MSG_CACHE\nmsg ex. IN A 32896 1 60 1 1 0 "
                                              "0\nex. IN A 0\nEND_MSG_CACHE\nEOF\n",
         SIGNED_ADDRESS "--\n" OTHER "--\n"},
        {";\n; Start view inside\n$DATE 20260301100000\n; stale\nex. 60 IN A 192.0.2.1\n; secure\n"
         "\t60 RRSIG A 13 1 60 (\n\t\t20260401000000 20260201000000 7 ex.\n\t\tAAEC )\n"
         "b.ex. 60 \\-DS ;-$NXRRSET\n; ex. RRSIG NSEC ...\n\t60 A 192.0.2.2\n"
         "; Address database dump\n;\t192.0.2.53 [srtt 1]\n; Bad cache\n; c.ex/A [ttl 5]\n"
         "; Start view outside\n$DATE 20260301100000\n" ADDRESS "; Dump complete\n",
         SIGNED_ADDRESS "--\n" OTHER "--\n" ADDRESS "--\n"},
        {"; main record cache dump follows\nex. 60 59 IN A 192.0.2.1 ; (Secure) auth=1\n"
         "ex. 60 59 IN RRSIG A" SIGNATURE "b.ex. 60 -5 IN A 192.0.2.2 ; (Bogus) ss=1\n"
         "; main packet cache dump from thread follows\nex. 59 A  ; tag 0 udp\n"
         "; aggressive NSEC cache dump follows\n; Zone ex.\nex. 60 IN NSEC b.ex. A\n"
         "- RRSIG NSEC" SIGNATURE,
         SIGNED_ADDRESS "--\n" OTHER "--\nex. 60 IN NSEC b.ex. A\nex. 60 IN RRSIG NSEC" SIGNATURE
                        "--\n"},
        {"; negcache dump follows\na.ex. 60 IN TYPE0 VIA ex. ; (Secure)\nex. 60 IN NSEC b.ex. A\n"
         "b.ex. 60 IN NSEC ex. A\nex. 60 IN RRSIG NSEC" SIGNATURE
         "b.ex. 60 IN DS VIA ex. ; (Secure)\nb.ex. 60 IN NSEC ex. A\n",
         "ex. 60 IN NSEC b.ex. A\nb.ex. 60 IN NSEC ex. A\nex. 60 IN RRSIG NSEC" SIGNATURE
         "--\nb.ex. 60 IN NSEC ex. A\n--\n"},
    };
    assert_examples(examples, COUNT_OF(examples));
}

static void lookup_tools_give_their_records_alone(void **state)
{
    (void)state;
    static const struct example examples[] = {
        {"- type: MESSAGE\n  message:\n    QUESTION_SECTION:\n      - 'ex. IN TXT'\n"
         "    ANSWER_SECTION:\n      - 'ex. 60 IN TXT \"it''s\"'\n      - " ADDRESS
         ";; communications error\n      - 'ex. 60 IN TXT ( \"a\"\n        \"b\" )'\n",
         "ex. 60 IN TXT \"it's\"\n" ADDRESS "ex. 60 IN TXT \"a\" \"b\"\n--\n"},
        {";; Number of trusted keys: 1\n[T] ex. 60 IN DNSKEY 257 3 8 ;{id = 5 (ksk)}\n"
         "Checking if signing key is trusted:\nNew key: ex.\t60\tIN\tDNSKEY\t256 3 253 AAEC ;{}\n"
         "[T] Existence denied: ex. DS\n[B] " ADDRESS,
         "ex. 60 IN DNSKEY 256 3 253 AAEC\n" ADDRESS "--\n"},
        {KDIG("C0000201") "\n;; WARNING: timeout\n" KDIG("c0000201") KDIG("C0000201"),
         ADDRESS "--\n" ADDRESS "--\n" ADDRESS "--\n"},
        {"; <<>> DiG 9.18 <<>> +trace\n" ADDRESS "couldn't get address for 'ns.ex': not found\n",
         ADDRESS "--\n"},
        {"[" KDIG("C0000201") "]", ADDRESS "--\n"},
        {DNSVIZ, ADDRESS "--\n"},
        {"trust-anchors {\n ex. static-key 257 3 253 \"AA\nEC\";\n};\n",
         "ex. 0 IN DNSKEY 257 3 253 AAEC\n--\n"},
        {UNBOUND(OTHER) "EOF\n" DNSVIZ "\n" OTHER, OTHER "--\n" ADDRESS "--\n" OTHER "--\n"},
    };
    assert_examples(examples, COUNT_OF(examples));
}

static void a_zone_file_is_one_group(void **state)
{
    (void)state;
    static const char zone[] = "$ORIGIN ex.\r\n$TTL 60\r\n@ A 192.0.2.1\r\nb A (\r\n192.0.2.2 )\r\n"
                               "@ RRSIG A" SIGNATURE;
    static const char read[] = ADDRESS OTHER "ex. 60 IN RRSIG A" SIGNATURE "--\n";
    assert_reads(zone, strlen(zone), read);
    char utf16[2 * sizeof zone] = "\xff\xfe";
    for (size_t i = 0; i < strlen(zone); i++)
        utf16[2 + 2 * i] = zone[i];
    assert_reads(utf16, sizeof utf16, read);
}

static void a_fault_in_a_dump_costs_one_record(void **state)
{
    (void)state;
    static const struct example examples[] = {
        {UNBOUND(ADDRESS "a.ex. 60 IN DS\nBADRR\n" OTHER),
         ADDRESS "--\n" OTHER "--\n2 faults, 3: the DS record ends before its key tag"},
        {UNBOUND("a.ex. 60 IN TXT (\n" OTHER), OTHER "--\n1 faults, 2: a ( is not closed"},
        {UNBOUND("\x02\n" OTHER), OTHER "--\n1 faults, 2: this is not plain text: it holds a NUL, "
                                        "a colour code or another control character"},
        {"START_RRSET_CACHE\n" ADDRESS,
         ADDRESS "--\n1 faults, 2: the dump ends early, without its line 'END_RRSET_CACHE'"},
        {KDIG("C0000201") "\n" KDIG("xy"),
         ADDRESS "--\n1 faults, 7: a record in the JSON that begins here has no valid RDATAHEX"},
        {"{\n \"ID\": 1,\n" KDIG("C0000201"),
         ADDRESS "--\n1 faults, 3: not valid JSON at column 1: string or '}' expected near '{'"},
        {ADDRESS "a.ex. DS\n" OTHER, "refused, 2: the DS record ends before its key tag"},
    };
    assert_examples(examples, COUNT_OF(examples));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cache_comes_one_owner_at_a_time),
        cmocka_unit_test(lookup_tools_give_their_records_alone),
        cmocka_unit_test(a_zone_file_is_one_group),
        cmocka_unit_test(a_fault_in_a_dump_costs_one_record),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
