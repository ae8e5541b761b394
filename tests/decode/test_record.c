/* One record: its wire form, canonical form, defects, fields and long text. */
#include "decode/algorithm.h"
#include "decode/dnssec.h"
#include "decode/print.h"
#include "tests/decode/samples.h"
#include "tests/support/program.h"
#include "tests/support/records.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

/* RFC 4034 §5.4, and draft-ietf-dnsext-dnssec-records-02 §5.3. */
#define RFC4034_KEY                                                                                \
    "AQOeiiR0GOMYkDshWoSKz9XzfwJr1AYtsmx3TGkJaNXVbfi/2pHm822aJ5iI9BMzNXxeYCmZDRD99WYwYqUSdjMmmAph" \
    "XdvxegXd/M5+X7OrzKBaMbCVdFLUUh6DhweJBjEVv5f2wwjM9XzcnOf+EPbtG9DMBmADjFDc2w/rljwvFw=="
#define DRAFT_KEY                                                                                  \
    "AQPwHb4UL1U9RHaU8qP+Ts5bVOU1s7fYbj2b3CCbzNdj4+/ECd18yKiyUQqKqQFWW5T3iVc8SJOKnueJHt/Jb/wt"
#define ZEROS_8 "0000000000000000"

static const char *rdata_text(const char *sample, int64_t near)
{
    const struct record record = sample_read(sample);
    struct text out = {0};
    record_print_rdata(&out, &record, near * SECOND);
    return scratch_keep(&out);
}

static void text_gives_the_octets_of_the_rfcs(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        /* RFC 4034 §4.3 */
        {"NSEC host. ( A MX RRSIG NSEC TYPE1234 )",
         "04686F737400 0006400100000003 041B " ZEROS_8 ZEROS_8 ZEROS_8 "000020"},
        /* RFC 9460 appendix D */
        {"SVCB 16 . port=53", "0010 00 0003 0002 0035"},
        {"SVCB 1 . key667=\"hello\\210qoo\"", "0001 00 029B 0009 68656C6C6FD2716F6F"},
        {"SVCB 16 . alpn=h2,h3-19 mandatory=ipv4hint,alpn ipv4hint=192.0.2.1",
         "0010 00 0000 0004 00010004 0001 0009 0268320568332D3139 0004 0004 C0000201"},
        {"SVCB 16 . alpn=f\\\\\\092oo\\092,bar,h2", "0010 00 0001 000C 08665C6F6F2C626172026832"},
        /* RFC 9460 §2.1: under its number, any key takes its value as it is on the wire. */
        {"SVCB 1 . key1=\\002h2 key3=\\0005", "0001 00 0001 0003 026832 0003 0002 0035"},
        /* RFC 2535 §7.1 */
        {"KEY NOCONF|zone|SIG1 DNSSEC 1 AQID", "4101 03 01 010203"},
        {"KEY NOAUTH|FLAG2|EXTEND|HOST|FLAG11|SIG15 3 1 AQID", "B21F 03 01 010203"},
        {"KEY NOKEY|USER 3 0", "C000 03 00"},
        /* RFC 3597 §5 */
        {"CLASS32 TYPE731 \\# 6 abcd ( ef 01 23 45 )", "ABCDEF012345"},
        {"A \\# 4 0A000001", "0A000001"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const struct record record = sample_read(rows[i][0]);
        assert_bytes(record.rdata, record.rdata_size, rows[i][1]);
    }
}

static void other_spellings_are_read(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"dnskey 256 DNSSEC rsasha1-nsec3-sha1 AQ ID", "256 3 7 AQID"},
        {"DNSKEY ZONE|KSK 3 ecdsa256 AQID", "257 3 13 AQID"},
        {"DNSKEY zone|revoke|ksk 3 ECDSA384 AQID", "385 3 14 AQID"},
        {"WKS 192.0.2.1 TCP ( SMTP ftp )", "192.0.2.1 6 21 25"},
        {"DS 1 ecdsap256sha256 200 a b", "1 13 200 AB"},
        {"DS 1 DSA sha1 " ZEROS_8 ZEROS_8 "00000000", "1 3 1 " ZEROS_8 ZEROS_8 "00000000"},
        {"RRSIG a 8 1 1h 1772359200 0 1 . AQID",
         "A 8 1 3600 20260301100000 19700101000000 1 . AQID"},
        {"SOA a. b. 1 2H 30m 1w2d 5", "a. b. 1 7200 1800 777600 5"},
        {"NSEC . NXNAME nsec A A", ". A NSEC TYPE128"},
        {"TXT plain \\\"", "\"plain\" \"\\\"\""},
        {"LOC 52 N 4 53 e 2", "52 0 0.000 N 4 53 0.000 E 2.00m 1m 10000m 10m"},
        {"CH A \\# 5 0161000101", "a. 401"},
        {"CH A a. 0401", "a. 401"},
        {"WKS 192.0.2.1 udp 53", "192.0.2.1 17 53"},
        {"SVCB 1 . dohpath=/q", "1 . key7=\"/q\""},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        assert_string_equal(rdata_text(rows[i][0], TEST_NOW), rows[i][1]);
}

static void dates_lie_near_the_packet(void **state)
{
    (void)state;
    static const char sample[] = "RRSIG A 8 1 0 4294967295 100 1 . AQID";
    assert_contains(rdata_text(sample, TEST_NOW), " 19691231235959 19700101000140 ");
    assert_contains(rdata_text(sample, INT64_C(4294967000)), " 21060207062815 21060207062956 ");
    assert_int_equal(rrsig_date(0x80000001, INT64_C(0x7fffff00) * SECOND), 0x80000001);
    assert_int_equal(rrsig_date(5, INT64_C(0xffffffff) * SECOND), INT64_C(0x100000005));
    assert_int_equal(rrsig_date(0xffffffff, 0), -1);
}

static void canonical_form_lowers_the_listed_types_only(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"MX 65 A.", "0041 016100"},
        {"RP A. B.", "016100 016200"},
        {"A6 128 A.", "80 016100"},
        {"NAPTR 0 0 A \"\" \"\" B.", "00000000 0141 0000 016200"},
        {"NXT A. A", "016100 40"},
        {"NSEC A. A", "014100 000140"},
        {"HINFO A B", "0141 0142"},
        {"SVCB 1 A.", "0001 014100"},
        {"LP 1 A.", "0001 014100"},
        {"NS \\# 4 01410041", "01410041"},
        {"RRSIG A 8 1 0 0 0 1 A. QQ==", "00010801 00000000" ZEROS_8 "0001 016100 41"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const struct record record = sample_read(rows[i][0]);
        struct text out = {0};
        record_canonical_rdata(&out, &record);
        assert_bytes(out.data, out.size, rows[i][1]);
        text_free(&out);
    }
}

static void defects_are_told_apart(void **state)
{
    (void)state;
    static const struct {
        const char *sample;
        uint8_t defects;
        const char *text;
    } rows[] = {
        {"NSEC \\# 7 00 010140 000140", DEFECT_BITMAP_ORDER, ". CAA A"},
        {"NSEC \\# 7 00 000140 000120", DEFECT_BITMAP_ORDER, ". A NS"},
        {"NSEC \\# 5 00 00024000", DEFECT_BITMAP_PADDING, ". A"},
        {"NSEC \\# 6 00 000140 0100", DEFECT_BITMAP_PADDING, ". A"},
        {"NSEC . OPT", DEFECT_BITMAP_PSEUDO_TYPE, ". OPT"},
        {"NSEC . ANY", DEFECT_BITMAP_PSEUDO_TYPE, ". ANY"},
        {"NSEC . TYPE297", 0, ". TYPE297"},
        {"NSEC \\# 4 00 000240", DEFECT_RDATA, "\\# 4 00000240"},
        {"NXT \\# 2 00 C0", DEFECT_BITMAP_UNDEFINED, "\\# 2 00C0"},
        {"NXT \\# 18 00" ZEROS_8 ZEROS_8 "01", DEFECT_BITMAP_UNDEFINED,
         "\\# 18 00" ZEROS_8 ZEROS_8 "01"},
        {"NXT \\# 3 00 4000", DEFECT_BITMAP_PADDING, ". A"},
        {"A \\# 5 0102030405", DEFECT_RDATA, "\\# 5 0102030405"},
        {"NS \\# 2 C000", DEFECT_RDATA, "\\# 2 C000"},
        {"DNSKEY \\# 4 01000308", 0, "\\# 4 01000308"},
        {"DS \\# 5 0001080200", 0, "\\# 5 0001080200"},
        {"ANY A", 0, ""},
        {"A \\# 0", DEFECT_RDATA, "\\# 0"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        assert_string_equal(rdata_text(rows[i].sample, TEST_NOW), rows[i].text);
        assert_int_equal(sample_read(rows[i].sample).defects, rows[i].defects);
    }
}

static void bit_maps_answer_for_each_type(void **state)
{
    (void)state;
    struct nsec nsec;
    struct record record = sample_read("NSEC \\# 7 00 010140 000120");
    assert_true(nsec_read(&record, &nsec));
    for (uint32_t type = 0; type <= UINT16_MAX; type++)
        assert_int_equal(type_bitmap_has(&nsec.types, (uint16_t)type), type == 2 || type == 257);
    record = sample_read("NXT . A NXT");
    assert_true(nsec_read(&record, &nsec));
    for (uint32_t type = 0; type <= UINT16_MAX; type++)
        assert_int_equal(type_bitmap_has(&nsec.types, (uint16_t)type), type == 1 || type == 30);
    /* A bit map that cannot be read must not pass for one that lacks a type. */
    record = sample_read("NXT \\# 2 00 C0");
    assert_false(nsec_read(&record, &nsec));
    record = sample_read("NSEC \\# 4 00 000240");
    assert_false(nsec_read(&record, &nsec));
}

static void dnssec_fields_are_read(void **state)
{
    (void)state;
    struct rrsig sig;
    struct record record = sample_read("RRSIG MX 13 2 300 20 10 7 example. AQID");
    assert_true(rrsig_read(&record, &sig));
    assert_true(sig.covered == TYPE_MX && sig.algorithm == 13 && sig.labels == 2 && sig.tag == 7);
    assert_true(sig.original_ttl == 300 && sig.expiration == 20 && sig.inception == 10);
    assert_bytes(sig.signature, sig.signature_size, "010203");

    struct nsec3 nsec3;
    record = sample_read("NSEC3 1 1 12 AABB 04 A");
    assert_true(nsec3_read(&record, &nsec3));
    assert_true(nsec3.flags == 1 && nsec3.iterations == 12 &&
                type_bitmap_has(&nsec3.types, TYPE_A));
    assert_bytes(nsec3.salt, nsec3.salt_size, "AABB");
    assert_bytes(nsec3.next, nsec3.next_size, "01");

    struct ds ds;
    record = sample_read("DS 258 8 9 AB");
    assert_true(ds_read(&record, &ds) && ds.tag == 258 && ds.algorithm == 8 && ds.digest_type == 9);
    record = sample_read("DS \\# 3 000108");
    assert_false(ds_read(&record, &ds));

    struct dnskey key;
    struct rsa_key rsa;
    record = sample_read("DNSKEY \\# 11 01000301 000001 03 0001FF");
    assert_true(dnskey_read(&record, &key) && dnskey_read_rsa(&key, &rsa));
    assert_bytes(rsa.exponent, rsa.exponent_size, "03");
    assert_bytes(rsa.modulus, rsa.modulus_size, "0001FF");
    assert_int_equal(dnskey_bits(&key), 9);
    key.key_size = 4;
    assert_false(dnskey_read_rsa(&key, &rsa));
}

static void comments_say_what_a_key_is(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"DNSKEY 256 3 5 " RFC4034_KEY, "ZSK; alg = RSASHA1; 1024 bits; key id = 60485"},
        {"KEY 256 3 1 " DRAFT_KEY, "ZSK; alg = RSAMD5; 512 bits; key id = 28668"},
        {"DNSKEY 385 3 5 " RFC4034_KEY, "revoked KSK; alg = RSASHA1; 1024 bits; key id = 60614"},
        {"KEY 49152 3 1", "no key; alg = RSAMD5; key id = 0"},
        {"CDNSKEY 0 3 0 AA==", "delete its DS"},
        {"KEY \\# 12 00000302 000102 0000 000105",
         "; prime = well-known group 2; generator = none; public value = 5"},
        {"KEY \\# 12 00000302 000102 0000 000105", "not a zone key; alg = DH; 1024 bits; "},
        {"KEY \\# 12 000003FC 0001 01 00 00 016B00",
         "; target type = 1; target algorithm = 1 (RSAMD5); hash type = 0 (none); hash = -; "
         "pointer = k."},
        {"KEY \\# 15 000003FC 0002 00 01 02ABCD 663A1B00",
         "hash type = 1 (MD5); hash = ABCD; pointer = \"f:\\027\""},
        {"KEY \\# 5 000003FC 00", "the key does not fit its algorithm"},
        {"DNSKEY \\# 8 010003FD 016B00 FF", "; name = k."},
        {"DNSKEY \\# 17 010003FE 0B 06092B0601040181FD5901 FF", "; OID = 1.3.6.1.4.1.32473.1"},
        {"DNSKEY \\# 8 010003FE 03 2B0601", "; OID = 1.3.6.1"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const struct record record = sample_read(rows[i][0]);
        struct text out = {0};
        record_print_comment(&out, &record);
        assert_contains(scratch_keep(&out), rows[i][1]);
    }
}

static void long_form_breaks_where_dig_does(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"MX 1 a.", "> x. 3600 IN MX 1 a.\n"},
        {"KEY 256 3 1 " DRAFT_KEY, "> x. 3600 IN KEY 256 3 1 (\n"
                                   ">         AQPwHb4UL1U9RHaU8qP+Ts5bVOU1s7fYbj2b3CCbzNdj\n"
                                   ">         4+/ECd18yKiyUQqKqQFWW5T3iVc8SJOKnueJHt/Jb/wt )"
                                   " ; ZSK; alg = RSAMD5; 512 bits; key id = 28668\n"},
        {"RRSIG A 8 1 0 1 0 7 a. AQID", "> x. 3600 IN RRSIG A 8 1 0 (\n"
                                        ">         19700101000001 19700101000000 7 a.\n"
                                        ">         AQID )\n"},
        {"SOA a. b. 1 7200 90 86400 0", "> x. 3600 IN SOA a. b. (\n"
                                        ">         1          ; serial\n"
                                        ">         7200       ; refresh (2 h)\n"
                                        ">         90         ; retry (1 min 30 s)\n"
                                        ">         86400      ; expire (1 d)\n"
                                        ">         0          ; minimum\n"
                                        ">         )\n"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const struct record record = sample_read(rows[i][0]);
        struct text out = {0};
        record_print_multiline(&out, &record, TEST_NOW * SECOND, "> ");
        assert_string_equal(scratch_keep(&out), rows[i][1]);
    }
}

static void unassigned_numbers_have_a_row(void **state)
{
    (void)state;
    uint8_t number = 0;
    assert_int_equal(algorithm_find(99)->standing, STANDING_UNIMPLEMENTED);
    assert_string_equal(digest_find(99)->name, "unassigned");
    assert_false(algorithm_parse("256", &number));
    assert_false(algorithm_parse("RSASHA", &number));
    assert_false(digest_parse("", &number));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(text_gives_the_octets_of_the_rfcs),
        cmocka_unit_test(other_spellings_are_read),
        cmocka_unit_test(dates_lie_near_the_packet),
        cmocka_unit_test(canonical_form_lowers_the_listed_types_only),
        cmocka_unit_test(defects_are_told_apart),
        cmocka_unit_test(bit_maps_answer_for_each_type),
        cmocka_unit_test(dnssec_fields_are_read),
        cmocka_unit_test(comments_say_what_a_key_is),
        cmocka_unit_test(long_form_breaks_where_dig_does),
        cmocka_unit_test(unassigned_numbers_have_a_row),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
