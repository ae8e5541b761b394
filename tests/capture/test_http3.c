/* DoH over HTTP/3. Header blocks are written out by hand from RFC 9204 §4.5 and appendix A. */
#include "capture/http/http3.h"
#include "tests/capture/craft_quic.h"
#include "tests/support/unit.h"

enum {
    CLIENT_ENCODER = 6,
    SERVER_CONTROL = 3,
};

/* From the static table: 20 is ":method POST", 44 "content-type application/dns-message", 25
 * ":status 200", 24 ":status 103", 52 "content-type text/html", and 17 ":method GET". */
#define POST "0000 d4 ec"
#define OK "0000 d9 ec"
/* The query of RFC 8484 §4.1.1 */
#define GET_PATH "/dns-query?dns=AAABAAABAAAAAAAAA3d3dwdleGFtcGxlA2NvbQAAAQAB"
#define GET_QUERY "0000 0100 0001 0000 0000 0000 03777777 076578616d706c65 03636f6d 00 0001 0001"
/* An encoder instruction. A table of this size holds one of our entries. */
#define SET_CAPACITY_100 "3f 45"

static struct test_bytes text(const char *string)
{
    return (struct test_bytes){(uint8_t *)string, strlen(string)};
}

static struct test_bytes frame(uint64_t type, struct test_bytes payload)
{
    return CONCAT(craft_varint(type), craft_varint(payload.size), payload);
}

static struct test_bytes headers(const char *hex)
{
    return frame(1, craft_hex(hex));
}

static struct test_bytes with_body(const char *header_block, uint16_t id)
{
    return CONCAT(headers(header_block), frame(0, craft_message(id, 60)));
}

/* Inserts "content-type application/dns-message", by the name of static entry 44. */
static struct test_bytes insert_type(void)
{
    return CONCAT(craft_hex("ec 17"), text("application/dns-message"));
}

static void send_all(struct quic_ends *ends, enum quic_side sender, uint64_t stream,
                     struct test_bytes bytes)
{
    quic_send_frames(ends, sender, craft_stream_frame(stream, 0, bytes, stream % 4 == 0));
}

static struct quic_ends connected(void)
{
    struct quic_ends ends = quic_ends_record(craft_quic_ends(NULL, "h3", 1), CRAFT_SECRETS_ALL);
    quic_send_handshake(&ends);
    return ends;
}

static void allow_table_of_100(struct quic_ends *ends)
{
    send_all(ends, QUIC_SERVER, SERVER_CONTROL,
             CONCAT(craft_hex("00"), frame(4, craft_hex("07 10  01 4064  21 00"))));
}

static void post_and_get_among_web_pages(void **state)
{
    (void)state;
    struct quic_ends ends = connected();
    const struct test_bytes path = text(GET_PATH);
    send_all(&ends, QUIC_CLIENT, 0,
             frame(1, CONCAT(craft_hex("0000 d1 51"), craft_number(path.size, 1, true), path)));
    send_all(&ends, QUIC_CLIENT, 4, with_body(POST, 1));
    send_all(&ends, QUIC_CLIENT, 8, headers("0000 d1 c1"));
    send_all(&ends, QUIC_SERVER, 8, with_body("0000 d9 f4", 9));
    send_all(&ends, QUIC_SERVER, 7, CONCAT(craft_hex("01 00"), with_body(OK, 9))); /* a push */
    send_all(&ends, QUIC_SERVER, 4, with_body(OK, 2));
    assert_quic_all_read(&ends);
    assert_int_equal(ends.recording->messages.count, 3);
    assert_recorded(ends.recording, 0, craft_hex(GET_QUERY), 3);
    assert_recorded(ends.recording, 1, craft_message(1, 60), 4);
    assert_recorded(ends.recording, 2, craft_message(2, 60), 8);
    assert_int_equal(ends.recording->messages.items[2].flow.transport, TRANSPORT_DOH);
    assert_int_equal(ends.recording->messages.items[2].flow.stream_id, 4);
}

static void frames_of_every_kind_cut_at_every_byte(void **state)
{
    (void)state;
    struct quic_ends ends = connected();
    const struct test_bytes body = craft_message(1, 100);
    const struct test_bytes all =
        CONCAT(frame(0x21 + 0x1f * 5000, text("grease")), headers("0000 d8"), headers(OK),
               frame(0, craft_slice(body, 0, 30)), craft_hex("00 00  21 00"),
               frame(0, craft_slice(body, 30, 100)), headers("0000 c2"));
    for (size_t i = 0; i < all.size; i++)
        quic_send_frames(&ends, QUIC_SERVER,
                         craft_stream_frame(0, i, craft_slice(all, i, i + 1), i + 1 == all.size));
    assert_quic_all_read(&ends);
    assert_int_equal(ends.recording->messages.count, 1);
    assert_recorded(ends.recording, 0, body, ends.recording->frame);
}

static void blocked_streams_are_read_when_their_entries_come(void **state)
{
    (void)state;
    struct quic_ends ends = connected();
    allow_table_of_100(&ends);
    send_all(&ends, QUIC_CLIENT, 0, with_body("0300 d4 80", 3)); /* needs two entries */
    send_all(&ends, QUIC_CLIENT, 4, with_body("0200 d4 80", 2));
    send_all(&ends, QUIC_CLIENT, 8, with_body(POST, 1));
    const struct test_bytes first = CONCAT(craft_hex("02" SET_CAPACITY_100), insert_type());
    send_all(&ends, QUIC_CLIENT, CLIENT_ENCODER, first);
    quic_send_frames(&ends, QUIC_CLIENT,
                     craft_stream_frame(CLIENT_ENCODER, first.size, insert_type(), false));
    assert_quic_all_read(&ends);
    assert_recorded_ids(ends.recording, 3);
    assert_recorded(ends.recording, 1, craft_message(2, 60), 7);
    assert_int_equal(ends.recording->messages.items[1].flow.stream_id, 4);
    assert_int_equal(ends.recording->messages.items[1].parts[0], 5);
}

/* With 100 bytes allowed, references wrap at 6. The settings come only after the first request. */
static void references_wrap_as_the_settings_say(void **state)
{
    (void)state;
    struct quic_ends ends = connected();
    send_all(&ends, QUIC_CLIENT, CLIENT_ENCODER, craft_hex("02" SET_CAPACITY_100));
    for (uint16_t count = 1; count <= 20; count++) {
        const struct test_bytes insert = insert_type();
        const struct test_bytes block =
            CONCAT(craft_number(count % 6U + 1, 1, true), craft_hex("00 d4 80"));
        const struct test_bytes request =
            CONCAT(frame(1, block), frame(0, craft_message(count, 60)));
        quic_send_frames(&ends, QUIC_CLIENT,
                         CONCAT(craft_stream_frame(CLIENT_ENCODER, 3 + (count - 1U) * insert.size,
                                                   insert, false),
                                craft_stream_frame(4U * count, 0, request, true)));
        if (count == 1)
            allow_table_of_100(&ends);
    }
    assert_quic_all_read(&ends);
    assert_recorded_ids(ends.recording, 20);
}

static void a_long_connection_keeps_decoding(void **state)
{
    (void)state;
    struct quic_ends ends = connected();
    allow_table_of_100(&ends);
    send_all(&ends, QUIC_CLIENT, CLIENT_ENCODER,
             CONCAT(craft_hex("02" SET_CAPACITY_100), insert_type()));
    for (uint16_t id = 1; id <= 2500;) {
        struct test_bytes frames = {0};
        for (size_t i = 0; i < 20; i++, id++)
            frames =
                CONCAT(frames, craft_stream_frame(4U * id, 0, with_body("0200 d4 80", id), true));
        quic_send_frames(&ends, QUIC_CLIENT, frames);
    }
    assert_quic_all_read(&ends);
    assert_recorded_ids(ends.recording, 2500);
}

static void what_cannot_be_read_is_counted(void **state)
{
    (void)state;
    const struct {
        uint64_t stream;
        struct test_bytes bytes;
        enum unread_cause cause;
    } rows[] = {
        {0, with_body("0200 d4 80", 9), UNREAD_GAP},     /* its entry never comes */
        {0, with_body("0000 ff 7f", 9), UNREAD_DAMAGED}, /* beyond the static table */
        {0, headers(""), UNREAD_DAMAGED},
        {0, craft_slice(with_body(POST, 9), 0, 50), UNREAD_DAMAGED},
        {0, CONCAT(craft_hex("01"), craft_varint(MAX_HTTP3_HEADERS + 1)), UNREAD_LIMIT},
        {CLIENT_ENCODER, craft_hex("02 05"), UNREAD_DAMAGED}, /* duplicates no entry */
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct quic_ends ends = connected();
        send_all(&ends, QUIC_CLIENT, rows[i].stream, rows[i].bytes);
        send_all(&ends, QUIC_SERVER, 4, with_body(OK, 1));
        assert_quic_unread(&ends, rows[i].cause);
        assert_recorded_ids(ends.recording, 1);
    }
}

static void blocked_streams_are_bounded(void **state)
{
    (void)state;
    struct quic_ends ends = connected();
    for (uint64_t id = 1; id <= MAX_BLOCKED_STREAMS + 1; id++)
        send_all(&ends, QUIC_CLIENT, 4 * id, with_body("0200 d4 80", (uint16_t)id));
    send_all(&ends, QUIC_CLIENT, CLIENT_ENCODER,
             CONCAT(craft_hex("02" SET_CAPACITY_100), insert_type()));
    assert_quic_unread(&ends, UNREAD_LIMIT);
    assert_recorded_ids(ends.recording, MAX_BLOCKED_STREAMS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(post_and_get_among_web_pages),
        cmocka_unit_test(frames_of_every_kind_cut_at_every_byte),
        cmocka_unit_test(blocked_streams_are_read_when_their_entries_come),
        cmocka_unit_test(references_wrap_as_the_settings_say),
        cmocka_unit_test(a_long_connection_keeps_decoding),
        cmocka_unit_test(what_cannot_be_read_is_counted),
        cmocka_unit_test(blocked_streams_are_bounded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
