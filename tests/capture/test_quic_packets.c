/* Headers, packet protection and frames, against the examples in the RFCs. */
#include "capture/quic/frames.h"
#include "capture/quic/varint.h"
#include "tests/capture/craft_quic.h"
#include "tests/support/unit.h"

#define EXAMPLE_ID "8394c8f03e515708"

static struct reader hex(const char *digits)
{
    const struct test_bytes bytes = craft_hex(digits);
    return reader_over(bytes.data, bytes.size);
}

static void assert_hex(const uint8_t *bytes, const char *digits)
{
    assert_memory_equal(bytes, hex(digits).data, hex(digits).size);
}

/* RFC 9000 appendix A.1 and A.3 */
static void integers_and_packet_numbers(void **state)
{
    (void)state;
    struct reader all = hex("c2197c5eff14e88c 9d7f3e7d 7bbd 25 4025 80");
    const uint64_t values[] = {151288809941952652, 494878333, 15293, 37, 37, 0};
    for (size_t i = 0; i < COUNT_OF(values); i++)
        assert_int_equal(varint_read(&all), values[i]);
    assert_true(all.failed);

    assert_int_equal(quic_number_expand(0xa82f30eb, 0x9b32, 2), 0xa82f9b32);
    assert_int_equal(quic_number_expand(0x1fe, 0x01, 1), 0x201);
    assert_int_equal(quic_number_expand(0x201, 0xfe, 1), 0x1fe);
    assert_int_equal(quic_number_expand(0, 0xfe, 1), 0xfe);
}

/* RFC 9001 appendix A.1 */
static void the_clients_initial_keys(void **state)
{
    (void)state;
    const struct quic_id id = craft_quic_id(EXAMPLE_ID);
    struct quic_keys keys = {0};
    assert_true(quic_keys_derive_initial(&keys, quic_version_find(1), &id, QUIC_CLIENT));
    assert_hex(keys.current.key, "1f369613dd76d5467730efcbe3b1a22d");
    assert_hex(keys.current.iv, "fa044b2f42a3fd3b46fb255c");
    assert_hex(keys.header_key, "9f50449e04a0e810283a1e9933adedd2");
}

/* Appendix A.3 of RFC 9001 and of RFC 9369 */
static void the_servers_initial_opens_in_both_versions(void **state)
{
    (void)state;
    const char *const packets[] = {
        "cf000000010008f067a5502a4262b5004075c0d95a482cd0991cd25b0aac406a"
        "5816b6394100f37a1c69797554780bb38cc5a99f5ede4cf73c3ec2493a1839b3"
        "dbcba3f6ea46c5b7684df3548e7ddeb9c3bf9c73cc3f3bded74b562bfb19fb84"
        "022f8ef4cdd93795d77d06edbb7aaf2f58891850abbdca3d20398c276456cbc4"
        "2158407dd074ee",
        "dc6b3343cf0008f067a5502a4262b5004075d92faaf16f05d8a4398c47089698"
        "baeea26b91eb761d9b89237bbf87263017915358230035f7fd3945d88965cf17"
        "f9af6e16886c61bfc703106fbaf3cb4cfa52382dd16a393e42757507698075b2"
        "c984c707f0a0812d8cd5a6881eaf21ceda98f4bd23f6fe1a3e2c43edd9ce7ca8"
        "4bed8521e2e140",
    };
    const struct quic_id id = craft_quic_id(EXAMPLE_ID);
    struct decrypter *decrypter = decrypter_create();
    for (size_t i = 0; i < COUNT_OF(packets); i++) {
        struct reader datagram = hex(packets[i]);
        struct quic_packet packet;
        assert_true(quic_packet_read(&datagram, &packet));
        assert_int_equal(packet.type, QUIC_INITIAL);
        assert_hex(packet.source.bytes, "f067a5502a4262b5");

        struct quic_keys keys = {0};
        struct reader frames;
        assert_true(quic_keys_derive_initial(&keys, packet.version, &id, QUIC_SERVER));
        assert_true(quic_keys_open(&keys, decrypter, packet.bytes, packet.number_offset, &frames));
        assert_int_equal(keys.next_number, 2);
        struct quic_frame frame;
        assert_true(quic_frame_read(&frames, &frame) && quic_frame_read(&frames, &frame));
        assert_int_equal(frame.kind, QUIC_FRAME_CRYPTO);
        assert_int_equal(frame.data.size, 90);
        assert_hex(frame.data.data, "020000560303eefce7f7");

        ((uint8_t *)packet.bytes.data)[packet.bytes.size - 1] ^= 1;
        assert_false(quic_keys_open(&keys, decrypter, packet.bytes, packet.number_offset, &frames));
    }
    decrypter_destroy(decrypter);
}

/* Appendix A.4 of both */
static void a_retry_is_known_in_both_versions(void **state)
{
    (void)state;
    const char *const packets[] = {
        "ff000000010008f067a5502a4262b5746f6b656e04a265ba2eff4d829058fb3f0f2496ba",
        "cf6b3343cf0008f067a5502a4262b5746f6b656ec8646ce8bfe33952d955543665dcc7b6",
    };
    for (size_t i = 0; i < COUNT_OF(packets); i++) {
        struct reader datagram = hex(packets[i]);
        struct quic_packet packet;
        assert_true(quic_packet_read(&datagram, &packet));
        assert_int_equal(packet.type, QUIC_RETRY);
        assert_hex(packet.source.bytes, "f067a5502a4262b5");
        assert_int_equal(reader_left(&datagram), 0);
    }
}

/* RFC 9001 appendix A.5 */
static void a_short_header_under_chacha20(void **state)
{
    (void)state;
    struct secret secret = {.size = 32};
    memcpy(secret.bytes,
           hex("9ac312a7f877468ebe69422748ad00a15443f18203a07d6060f688f30f21632b").data,
           secret.size);
    struct quic_keys keys = {.next_number = 654360560};
    assert_true(quic_keys_derive(&keys, quic_version_find(1), cipher_suite_find(0x1303), &secret));
    struct decrypter *decrypter = decrypter_create();
    struct reader frames;
    assert_true(quic_keys_open(&keys, decrypter, hex("4cfe4189655e5cd55c41f69080575d7999c25a5bfb"),
                               1, &frames));
    assert_int_equal(keys.next_number, 654360564 + 1);
    assert_int_equal(frames.size, 1);
    assert_hex(frames.data, "01");
    decrypter_destroy(decrypter);
}

static void every_frame_is_passed_over_exactly(void **state)
{
    (void)state;
    const char *const frames[] = {
        "00 00 01",
        "02 05 00 00 05",
        "03 4100 00 02 01 01 01 01 01 07 08 09",
        "04 00 02 10",
        "05 00 03",
        "06 00 01 ff",
        "07 02 ffff",
        "0a 00 01 ff",
        "0e 00 4100 01 ff",
        "10 4400",
        "11 00 4400",
        "12 09",
        "13 09",
        "14 09",
        "15 00 09",
        "16 09",
        "17 09",
        "18 01 00 04 aabbccdd ff*16",
        "19 01",
        "1a ff*8",
        "1b ff*8",
        "1c 00 00 01 ff",
        "1d 00 01 ff",
        "1e",
        "31 02 ffff",
        "1f",
        "40af 00 01 4400 01",
    };
    for (size_t i = 0; i < COUNT_OF(frames); i++) {
        const struct test_bytes bytes = CONCAT(craft_hex(frames[i]), craft_hex("09 04 abcd"));
        struct reader reader = reader_over(bytes.data, bytes.size);
        struct quic_frame frame;
        assert_true(quic_frame_read(&reader, &frame) && quic_frame_read(&reader, &frame));
        assert_true(frame.kind == QUIC_FRAME_STREAM && frame.stream_id == 4 && frame.is_last);
        assert_int_equal(frame.data.size, 2);
    }
}

static void bad_frames_and_headers_are_refused(void **state)
{
    (void)state;
    const char *const frames[] = {"21", "06 00 02 ff", "02 00 00 ffffffffffffffff 00",
                                  "18 01 00 15 00*37", "40"};
    for (size_t i = 0; i < COUNT_OF(frames); i++) {
        struct reader reader = hex(frames[i]);
        assert_false(quic_frame_read(&reader, &(struct quic_frame){0}));
        assert_true(reader.failed);
    }
    const char *const datagrams[] = {"40 00*19", "c0 00000000 00*30", "c0 00000001 15 00*40",
                                     "c0 00000001 00 00 3f 00*30"};
    for (size_t i = 0; i < COUNT_OF(datagrams); i++) {
        struct reader reader = hex(datagrams[i]);
        assert_false(quic_packet_read(&reader, &(struct quic_packet){0}));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(integers_and_packet_numbers),
        cmocka_unit_test(the_clients_initial_keys),
        cmocka_unit_test(the_servers_initial_opens_in_both_versions),
        cmocka_unit_test(a_retry_is_known_in_both_versions),
        cmocka_unit_test(a_short_header_under_chacha20),
        cmocka_unit_test(every_frame_is_passed_over_exactly),
        cmocka_unit_test(bad_frames_and_headers_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
