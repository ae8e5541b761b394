/* Whole messages: parsing, faults, EDNS and the field tree. */
#include "decode/annotate.h"
#include "decode/dnssec.h"
#include "decode/edns.h"
#include "decode/message.h"
#include "decode/wire_name.h"
#include "tests/decode/invariants.h"
#include "tests/decode/samples.h"
#include "tests/support/program.h"
#include "tests/support/records.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

/* A response to "ex. A" with these three counts. Its records begin at offset 20. */
#define RESPONSE(counts) "1234 8180 0001 " counts " 02657800 0001 0001 "
#define ONE_ANSWER RESPONSE("0001 0000 0000")
#define TWO_ANSWERS RESPONSE("0002 0000 0000")
/* 12 octets, with the owner "ex." */
#define HEAD(type, length) "C00C " type " 0001 0000003C " length " "
#define A_RECORD HEAD("0001", "0004") "C0000201 "
#define OPT_RECORD "00 0029 04D0 00008000 0000 "
#define MX_RECORD HEAD("000F", "0006") "000A 014D C00C "

static struct message parse(const char *hex)
{
    size_t size = 0;
    const uint8_t *wire = sample_bytes(hex, &size);
    struct message message;
    invariants_of_message(wire, size);
    message_parse(&message, wire, size, scratch_arena());
    return message;
}

static void names_are_expanded_and_edns_is_set_apart(void **state)
{
    (void)state;
    const struct message message =
        parse(RESPONSE("0001 0000 0002") MX_RECORD
              "00 0029 04D0 01008000 0000 C022 0001 0001 FFFFFFFF 0004 C0000201 EEEE");
    assert_null(message.fault);
    assert_true(message.id == 0x1234 && message.qtype == TYPE_A && message.rcode == 16);
    assert_true(message.edns.present && message.edns.dnssec_ok && message.edns.udp_size == 1232);
    assert_int_equal(message.record_count, 2);
    assert_string_equal(sample_print(&message.records[0]), "ex. 60 IN MX 10 M.ex.");
    assert_string_equal(sample_print(&message.records[1]), "M.ex. 4294967295 IN A 192.0.2.1");
    assert_true(message.records[1].section == SECTION_ADDITIONAL &&
                message.records[1].offset == 49);
    assert_int_equal(message.trailing_size, 2);
    /* What lies whole in the message is not copied. */
    assert_ptr_equal(message.records[0].owner, message.wire + 12);
    assert_ptr_equal(message.records[1].rdata, message.wire + 61);
}

static void faults_name_their_place(void **state)
{
    (void)state;
    static const struct {
        const char *hex;
        size_t offset, records;
        const char *fault;
    } rows[] = {
        {"1234 8180 00", 4, 0, "header"},
        {"1234 0000 0001 0000 0000 0000 0365", 12, 0, "question 1 of 1: the name runs past"},
        {"1234 0000 0001 0000 0000 0000 00 0001 00", 15, 0, "the class runs past"},
        {TWO_ANSWERS A_RECORD, 36, 1, "answer record 2 of 2: the header counts it"},
        {RESPONSE("FFFF FFFF FFFF") A_RECORD, 36, 1, "record 2 of 65535"},
        {ONE_ANSWER "C00C 0001 0001 0000", 26, 0, "the TTL runs past"},
        {ONE_ANSWER "C00C 0001 0001 00000000 00", 30, 0, "the RDLENGTH runs past"},
        {ONE_ANSWER HEAD("0001", "0004") "C000", 30, 0, "RDLENGTH is 4, but only 2"},
        {ONE_ANSWER "C014", 20, 0, "owner name has a pointer that loops"},
        {ONE_ANSWER "0161 C014", 22, 0, "owner name has a pointer that loops"},
        {ONE_ANSWER "C016 00", 20, 0, "leads forwards"},
        {ONE_ANSWER "0161 4100", 22, 0, "reserved label type"},
        {TWO_ANSWERS HEAD("0002", "0002") "C020" A_RECORD, 32, 2, "the NS host has a pointer"},
        {ONE_ANSWER HEAD("000F", "0004") "000A 0261", 34, 1, "the MX host runs past"},
        {ONE_ANSWER OPT_RECORD, 20, 1, "OPT belongs in the additional section"},
        {RESPONSE("0000 0000 0003") OPT_RECORD OPT_RECORD A_RECORD, 31, 2, "a second OPT"},
        {RESPONSE("0000 0000 0001") "0161" OPT_RECORD, 20, 0, "OPT is not the root"},
        {RESPONSE("0000 0000 0001") "00 0029 04D0 00000000 0009 00030000 0003000261", 35, 0,
         "an EDNS option runs past"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const struct message message = parse(rows[i].hex);
        assert_contains(message.fault != NULL ? message.fault : "no fault", rows[i].fault);
        assert_int_equal(message.fault_offset, rows[i].offset);
        assert_int_equal(message.record_count, rows[i].records);
    }
}

static void a_misfit_spoils_only_its_record(void **state)
{
    (void)state;
    static const struct {
        const char *hex;
        uint8_t defects;
        const char *text;
    } rows[] = {
        {TWO_ANSWERS HEAD("0001", "0003") "C00002" A_RECORD, DEFECT_RDATA, "IN A \\# 3 C00002"},
        {ONE_ANSWER HEAD("0001", "0000"), DEFECT_RDATA, "IN A \\# 0"},
        {ONE_ANSWER HEAD("0002", "0003") "C00C 00", DEFECT_RDATA, "NS \\# 3 C00C00"},
        {ONE_ANSWER HEAD("002F", "0003") "00 0009", DEFECT_RDATA, "NSEC \\# 3 000009"},
        {ONE_ANSWER HEAD("002F", "0005") "C00C 000140", DEFECT_COMPRESSED_NAME, "NSEC ex. A"},
        {ONE_ANSWER HEAD("001E", "0003") "C00C 40", 0, "NXT ex. A"},
        {ONE_ANSWER HEAD("FF00", "0002") "C00C", 0, "TYPE65280 \\# 2 C00C"},
        {ONE_ANSWER HEAD("0030", "0004") "01000308", 0, "DNSKEY \\# 4 01000308"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const struct message message = parse(rows[i].hex);
        assert_null(message.fault);
        assert_int_equal(message.records[0].defects, rows[i].defects);
        assert_contains(sample_print(message.records), rows[i].text);
    }
}

static void updates_have_their_own_sections(void **state)
{
    (void)state;
    const struct message message =
        parse("1234 2800 0001 0001 0001 0000 02657800 0006 0001 "
              "C00C 0001 00FE 00000000 0000 C00C 00FF 00FF 00000000 0000");
    assert_null(message.fault);
    assert_string_equal(message_section_name(&message, SECTION_ANSWER), "prerequisite");
    assert_string_equal(message_section_name(&message, SECTION_AUTHORITY), "update");
    assert_string_equal(sample_print(&message.records[0]), "ex. 0 NONE A");
    assert_string_equal(sample_print(&message.records[1]), "ex. 0 ANY ANY");
    assert_int_equal(message.records[0].defects, 0);
}

/* A response whose questions are `count` names, each `label` and a pointer to the one before. */
static struct message parse_chain(const char *label, size_t count)
{
    struct text hex = {0};
    text_printf(&hex, "1234 8180 %04zX 0000 0000 0000 00 00010001", count + 1);
    for (size_t i = 0, previous = 12, next = 17; i < count; i++) {
        text_printf(&hex, " %s%04zX 00010001", label, 0xc000 + previous);
        previous = next;
        next += strlen(label) / 2 + 6;
    }
    return parse(scratch_keep(&hex));
}

static void pointer_chains_are_bounded(void **state)
{
    (void)state;
    assert_null(parse_chain("", NAME_POINTERS_MAX).fault);
    assert_contains(parse_chain("", NAME_POINTERS_MAX + 1).fault, "too many compression pointers");
    assert_null(parse_chain("0161", NAME_LABELS_MAX).fault);
    assert_contains(parse_chain("0161", NAME_LABELS_MAX + 1).fault, "longer than 255");
}

static void the_largest_message_expands_whole(void **state)
{
    (void)state;
    struct text hex = {0};
    text_put(&hex, "1234 8180 0001 0001 0000 0000 ");
    for (size_t i = 0; i < NAME_LABELS_MAX; i++)
        text_put(&hex, "0161");
    /* A SIG that fills the message, whose signer points to that name of 255 octets. */
    const size_t size = MESSAGE_SIZE_MAX - 283;
    text_printf(&hex, "00 00010001 C00C 0018 0001 00000000 %04zX ", size);
    text_repeat(&hex, '0', 2 * SIGNATURE_FIXED_SIZE);
    text_put(&hex, "C00C");
    text_repeat(&hex, '0', 2 * (size - SIGNATURE_FIXED_SIZE - POINTER_SIZE));
    const struct message message = parse(scratch_keep(&hex));
    assert_null(message.fault);
    assert_int_equal(message.records[0].rdata_size, size - POINTER_SIZE + NAME_SIZE_MAX);
}

static void options_are_put_in_words(void **state)
{
    (void)state;
    static const struct {
        uint16_t code;
        const char *hex, *text;
    } rows[] = {
        {EDNS_NSID, "6E7331", "NSID=ns1"},
        {EDNS_NSID, "6E1B", "NSID=6e1b"},
        {EDNS_NSID, "", "NSID="},
        {5, "080D", "DAU=8 13"},
        {EDNS_CLIENT_SUBNET, "0001 18 10 C00002", "CLIENT-SUBNET=192.0.2.0/24/16"},
        {EDNS_CLIENT_SUBNET, "0002 20 00 20010DB8", "CLIENT-SUBNET=2001:db8::/32/0"},
        {EDNS_CLIENT_SUBNET, "0001 28 00 C000020101", "CLIENT-SUBNET=00012800c000020101"},
        {9, "00000E10", "EXPIRE=3600 s"},
        {EDNS_COOKIE, "0123456789ABCDEF", "COOKIE=0123456789abcdef"},
        {EDNS_KEEPALIVE, "012D", "TCP-KEEPALIVE=30.1 s"},
        {EDNS_KEEPALIVE, "", "TCP-KEEPALIVE="},
        {EDNS_PADDING, "000000", "PADDING=3 bytes"},
        {EDNS_KEY_TAG, "4F66 9728", "KEY-TAG=20326 38696"},
        {EDNS_KEY_TAG, "4F66 97", "KEY-TAG=4f6697"},
        {EDNS_EDE, "0007 6F6C641B00", "EDE=7 (Signature Expired): old\\027"},
        {EDNS_EDE, "C000", "EDE=49152"},
        {EDNS_EDE, "07", "EDE=07"},
        {18, "016100", "REPORT-CHANNEL=a."},
        {65001, "AB", "OPT65001=ab"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        size_t size = 0;
        struct edns_option option = {.code = rows[i].code,
                                     .data = sample_bytes(rows[i].hex, &size)};
        option.size = (uint16_t)size;
        struct text out = {0};
        edns_print_name(&out, option.code);
        text_char(&out, '=');
        edns_print_value(&out, &option);
        assert_string_equal(scratch_keep(&out), rows[i].text);
    }
}

static void an_option_is_found_among_others(void **state)
{
    (void)state;
    const struct message message =
        parse(RESPONSE("0000 0000 0001") "00 0029 04D0 00000000 000B 00030000 000F0003000661");
    struct edns_option option;
    struct ede ede;
    assert_false(edns_find(&message.edns, EDNS_COOKIE, &option));
    assert_true(edns_find(&message.edns, EDNS_EDE, &option));
    assert_true(ede_read(&option, &ede));
    assert_string_equal(ede_name(ede.code), "DNSSEC Bogus");
    assert_bytes(ede.text, ede.text_size, "61");
}

/* A line for each field: "depth offset+size label=value", and ">target" for a pointer. */
static const char *tree_of(const char *hex)
{
    const struct message message = parse(hex);
    size_t count = 0;
    const struct annotation *items =
        message_annotate(message.wire, message.size, TEST_NOW * SECOND, scratch_arena(), &count);
    struct text out = {0};
    for (const struct annotation *item = items; item < items + count; item++) {
        text_printf(&out, "%u %u+%u %s=%s", item->depth, item->offset, item->size, item->label,
                    item->value);
        if (item->pointer_target >= 0)
            text_printf(&out, ">%d", item->pointer_target);
        text_char(&out, '\n');
    }
    return scratch_keep(&out);
}

static void the_tree_gives_each_field_its_octets(void **state)
{
    (void)state;
    const char *tree =
        tree_of(RESPONSE("0001 0000 0001") MX_RECORD "00 0029 04D0 00008000 0005 0003000161");
    assert_contains(tree, "0 0+12 header=\n1 0+2 ID=4660\n1 2+2 flags=qr rd ra\n2 2+1 QR=1\n");
    assert_contains(tree, "2 3+1 rcode=NOERROR\n1 4+2 question count=1\n");
    assert_contains(tree, "0 12+8 question=\n1 12+4 name=ex.\n1 16+2 type=A\n1 18+2 class=IN\n"
                          "0 20+18 answer=\n1 20+18 MX=ex. 10 M.ex.\n"
                          "2 20+2 owner=ex.>12\n3 20+2 pointer=to offset 12>12\n");
    assert_contains(tree,
                    "2 26+4 TTL=60 (1 min)\n2 30+2 RDLENGTH=6\n2 32+2 preference=10\n"
                    "2 34+4 host=M.ex.>12\n3 36+2 pointer=to offset 12>12\n0 38+16 additional=\n");
    assert_contains(tree, "2 45+2 EDNS flags=do\n2 47+2 RDLENGTH=5\n2 49+5 NSID=a\n");

    tree = tree_of(ONE_ANSWER HEAD("0030", "0008") "0101 03 08 0103 C001");
    assert_contains(tree, "2 32+2 flags=257 (ZONE SEP)\n2 34+1 protocol=3 (DNSSEC)\n"
                          "2 35+1 algorithm=8 (RSASHA256)\n2 36+4 public key=AQPAAQ==\n"
                          "3 36+2 exponent=3\n3 38+2 modulus=49153\n");
}

static void the_tree_ends_with_what_cannot_be_read(void **state)
{
    (void)state;
    assert_contains(tree_of(TWO_ANSWERS A_RECORD "C024 0001"),
                    "2 32+4 address=192.0.2.1\n0 36+4 malformed=answer record 2 of 2: the owner");
    assert_contains(tree_of(ONE_ANSWER HEAD("0001", "0005") "C0000201 AA BB"),
                    "2 36+1 misfit=AA\n0 37+1 trailing bytes=BB\n");
    assert_contains(tree_of(""), "0 0+0 malformed=");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_are_expanded_and_edns_is_set_apart),
        cmocka_unit_test(faults_name_their_place),
        cmocka_unit_test(a_misfit_spoils_only_its_record),
        cmocka_unit_test(updates_have_their_own_sections),
        cmocka_unit_test(pointer_chains_are_bounded),
        cmocka_unit_test(the_largest_message_expands_whole),
        cmocka_unit_test(options_are_put_in_words),
        cmocka_unit_test(an_option_is_found_among_others),
        cmocka_unit_test(the_tree_gives_each_field_its_octets),
        cmocka_unit_test(the_tree_ends_with_what_cannot_be_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
