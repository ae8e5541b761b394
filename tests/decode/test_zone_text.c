/* Anchor and key files, as tools write them and as people save them. */
#include "decode/zone_text.h"
#include "tests/decode/samples.h"
#include "tests/support/program.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

#define DIGEST "2BB183AF5F22588179A53B0A98631FAD1A292118"
#define DS "DS 60485 5 1 " DIGEST

/* The records, a line each, or the error. */
static const char *read_bytes(const void *bytes, size_t size)
{
    struct record_list records = {0};
    struct error error;
    const uint8_t *file = arena_copy(scratch_arena(), bytes, size);
    if (!zone_text_read(file, size, "file", scratch_arena(), &records, &error))
        return arena_copy_string(scratch_arena(), error.message);
    struct text out = {0};
    for (size_t i = 0; i < records.count; i++)
        text_printf(&out, "%s\n", sample_print(&records.items[i]));
    return scratch_keep(&out);
}

static const char *read_text(const char *text)
{
    return read_bytes(text, strlen(text));
}

static void one_anchor_has_many_spellings(void **state)
{
    (void)state;
    static const char *const spellings[] = {
        "ex. " DS,
        "ex in 0 ds 60485 rsasha1 sha-1 2bb183af5f225881 79a53b0a98631fad1a292118\n",
        "ex.\t0\tIN\tDS\t60485 5 1 ( ; comment (\n\n  " DIGEST "\n)",
        "    ex. IN " DS "  \n\n",
        "\xef\xbb\xbf; saved on Windows\r\nex. " DS "\r\n\x1a",
        "; saved on an old Mac\rex. " DS "\r",
        "ex.\xc2\xa0" DS,
        "# the anchor\n#old. " DS "\n// new\nex. " DS,
        "  # the anchor\n\t// pasted with its indent\n  ex. " DS,
        "ex. CLASS1 TYPE43 \\# 24 EC450501" DIGEST,
        "trust-anchors { ex. static-ds 60485 5 1 \"" DIGEST "\"; };",
        "/* ; */ managed-keys{\"ex\" initial-ds 60485 5 1 "
        "\"2BB183AF5F225881\r\n\t79A53B0A98631FAD1A292118\";};",
    };
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        assert_string_equal(read_text(spellings[i]), "ex. 0 IN " DS "\n");
}

static void files_of_other_tools_are_read(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"", ""},
        {"; nothing\n\n", ""},
        /* A zone file */
        {"$ORIGIN ex.\n$TTL 1h30m\n@ NS ns\n\t5 MX 1 @\nwww TXT \"a;(\" b\n$origin sub\n* CH CNAME "
         "x.\n",
         "ex. 5400 IN NS ns.ex.\nex. 5 IN MX 1 ex.\nwww.ex. 5400 IN TXT \"a;(\" \"b\"\n"
         "*.sub.ex. 5400 CH CNAME x.\n"},
        {"ex. SOA ns @ 1 2 3 4 5\nsub NS @",
         "ex. 0 IN SOA ns.ex. ex. 1 2 3 4 5\nsub.ex. 0 IN NS ex.\n"},
        {"a. 7 A 192.0.2.1\nb. A 192.0.2.2", "a. 7 IN A 192.0.2.1\nb. 7 IN A 192.0.2.2\n"},
        /* dig +multi */
        {"\n; <<>> DiG 9.18 <<>> +multi ex DNSKEY\n;; QUESTION SECTION:\n;ex.\t\tIN DNSKEY\n\n"
         ";; ANSWER SECTION:\nex.\t\t60 IN\tDNSKEY 257 3 8 (\n\t\t\t\tAwEA\n\t\t\t\tAQ==\n"
         "\t\t\t\t) ; KSK; alg = RSASHA256 ; key id = 1\n\n;; MSG SIZE  rcvd: 60\n",
         "ex. 60 IN DNSKEY 257 3 8 AwEAAQ==\n"},
        /* delv */
        {"; negative response, fully validated\nno.ex. 60 IN \\-ANY ;-$NXDOMAIN\n; fully "
         "validated\n"
         "ex.\t60\tIN\tA\t192.0.2.1\n",
         "ex. 60 IN A 192.0.2.1\n"},
        /* Unbound's root.key */
        {"; autotrust trust anchor file\n;;id: . 1\n;;last_queried: 1772359200 ;;Sun Mar  1\n"
         ". 9 IN DNSKEY 257 3 8 AAAA ;{id = 1 (ksk), size = 2048b} ;;state=1 [ ADDPEND ] "
         ";;count=1\n"
         ". 9 IN DNSKEY 257 3 8 BBBB ;{id = 2 (ksk), size = 2048b} ;;state=2 [  VALID  ] "
         ";;count=0\n"
         ". 9 IN DNSKEY 257 3 8 CCCC ;;state=3 [ MISSING ]\n"
         ". 9 IN DNSKEY 385 3 8 DDDD ;;state=4 [ REVOKED ]\n"
         ". 9 IN DNSKEY 257 3 8 EEEE ;;state=5 [ REMOVED ]\n",
         ". 9 IN DNSKEY 257 3 8 BBBB\n. 9 IN DNSKEY 257 3 8 CCCC\n"},
        /* named.conf */
        {"# bind.keys; see {here}\noptions { directory \"/\"; };\nview \"v\" {\n trust-anchors {\n"
         "  # the root's key\n  . initial-key 257 3 8 \"Aw//\n   AQ==\"; // new\n"
         "  /* . static-key 257 3 8 \"AAAA\"; */ a. static-key 256 3 8 \"BBBB\";\n };\n};\n"
         "trusted-keys { \"b.\" 257 3 8 \"CCCC\"; };\n",
         ". 0 IN DNSKEY 257 3 8 Aw//AQ==\na. 0 IN DNSKEY 256 3 8 BBBB\nb. 0 IN DNSKEY 257 3 8 "
         "CCCC\n"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        assert_string_equal(read_text(rows[i][0]), rows[i][1]);
}

static void utf16_is_read_in_either_order(void **state)
{
    (void)state;
    static const uint16_t units[] = {0xfeff, 'a',  ' ',    'T',    'X',  'T',
                                     ' ',    0xe9, 0xd83d, 0xde00, '\r', '\n'};
    for (size_t variant = 0; variant < 4; variant++) {
        struct text file = {0};
        for (size_t i = variant % 2; i < COUNT_OF(units); i++)
            text_wire_u16(&file, variant < 2 ? units[i] : __builtin_bswap16(units[i]));
        assert_string_equal(read_bytes(file.data, file.size),
                            "a. 0 IN TXT \"\\195\\169\\240\\159\\152\\128\"\n");
        text_free(&file);
    }
}

static void errors_give_line_and_cause(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"\n\nex. DNSKY 1", "file:3: 'DNSKY' is not a record type"},
        {"257 3 8 AwEAAQ==", "file:1: '8' is not a record type"},
        {"ex. 60 IN", "file:1: no record type follows 'IN'"},
        {" IN " DS, "file:1: the first record has no owner"},
        {"a..b " DS, "file:1: 'a..b' is not a domain name"},
        {"@ " DS, "file:1: @ has no meaning here"},
        {"a. NS @", "file:1: @ has no meaning here"},
        {"ex. DS 60485 5 1", "file:1: the DS record ends before its digest"},
        {"ex. DS 65536 5 1 AB", "key tag, '65536', is not a number up to 65535"},
        {"ex. DS 60485 5 2 " DIGEST, "is not hex of the length that its digest type gives"},
        {"ex. DNSKEY 257 3 (\nRSA\nAAAA )", "file:2: the DNSKEY record's algorithm, 'RSA'"},
        {"ex. DNSKEY 257 3 8 AwEA AQ", "public key, 'AwEA...', is not whole, valid base64"},
        {"ex. RRSIG A 8 1 0 20260230000000 0 1 . AQID", "expiration, '20260230000000'"},
        {"ex. KEY ZONE|SIG16 3 8 AAAA", "flags, 'ZONE|SIG16'"},
        {"ex. KEY ZONE| 3 8 AAAA", "flags, 'ZONE|'"},
        {"ex. KEY FLAG16 3 8 AAAA", "flags, 'FLAG16'"},
        {"ex. A 192.0.2.1 more", "'more' follows the end of the A record"},
        {"ex. A ::1", "is not an IPv4 address"},
        {"ex. A \\# 4 0102", "announces 4 octets, but 2 follow"},
        {"ex. TYPE999 1", "write the data of TYPE999 as \\#"},
        {"ex. SVCB 1 . key123=abc key123=def", "each key once"},
        {"ex. SVCB 1 . alpn", "parameters, 'alpn'"},
        {"ex. SVCB 1 . no-default-alpn=abc", "parameters"},
        {"ex. LOC 90 1 N 0 E 0", "is not a place"},
        {"\nex. DS 1 5 1 (\n\n", "file:2: a ( is not closed"},
        {"ex. A 192.0.2.1 )", "file:1: a ) has no ("},
        {"ex. TXT \"a\nb\"", "file:1: a quotation mark is not closed"},
        {"; x\r\n$INCLUDE keys", "file:2: $INCLUDE is not supported"},
        {"\n\x1b[32mex.\x1b[0m " DS, "file:2: this is not plain text"},
        {"$TTL soon", "'soon' is not a TTL"},
        {"$TTL 4294967296", "is not a TTL"},
        {"$ORIGIN", "$ORIGIN takes one value"},
        {"trust-anchors {\n. static 1 2 3 \"AB\"; };", "file:2: an anchor is a name, its kind"},
        {"trust-anchors {\n. static-ds 1 2 3 \"AB\" };", "file:2: an anchor is"},
        {"trust-anchors {\n. static-key 257 3 8 \"AAAA\";", "file:1: a { is not closed"},
        {"trusted-keys {\n/* ", "file:2: a /* comment is not closed"},
        {"include \"bind.keys\";", "file:1: include is not followed"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        assert_contains(read_text(rows[i][0]), rows[i][1]);
    assert_contains(read_bytes("ab\ncd\0", 6), "file:2: this is not plain text");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_anchor_has_many_spellings),
        cmocka_unit_test(files_of_other_tools_are_read),
        cmocka_unit_test(utf16_is_read_in_either_order),
        cmocka_unit_test(errors_give_line_and_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
