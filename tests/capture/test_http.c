/* DoH in HTTP/1.1 and HTTP/2, below the TLS. The query is that of RFC 8484 §4.1.1. */
#include "capture/http/http1.h"
#include "capture/http/http2.h"
#include "tests/capture/craft.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

#define QUERY_HEX "00000100 00010000 00000000 03777777 076578616d706c65 03636f6d00 0001 0001"
#define QUERY_PATH "/dns-query?dns=AAABAAABAAAAAAAAA3d3dwdleGFtcGxlA2NvbQAAAQAB"
#define DNS_TYPE "application/dns-message"
#define TYPE_LINE "Content-Type: " DNS_TYPE "\r\n"
#define OK "HTTP/1.1 200 OK\r\n"
#define ABC_RESPONSE OK TYPE_LINE "Content-Length: 3\r\n\r\nabc"

/* What was reported, as "STREAM:MESSAGE ", with "query" for the RFC's. */
struct outcome {
    struct text seen;
    struct http1 *http1;
    struct http2 *http2;
    enum unread_cause cause;
};

static void note(void *context, const struct event *event)
{
    struct outcome *outcome = context;
    const struct test_bytes query = craft_hex(QUERY_HEX);
    text_printf(&outcome->seen, "%u:", event->flow.stream_id);
    if (event->size == query.size && memcmp(event->data, query.data, query.size) == 0)
        text_put(&outcome->seen, "query ");
    else
        text_printf(&outcome->seen, "%.*s ", (int)event->size, (const char *)event->data);
}

static struct test_bytes bytes_of(const char *text)
{
    return (struct test_bytes){(uint8_t *)text, strlen(text)};
}

/* Gives the same whether the bytes come at once, or in pieces of any of these sizes. */
static void assert_read(int version, struct test_bytes client, struct test_bytes server,
                        const char *seen, enum unread_cause cause)
{
    static const size_t steps[] = {1, 7, SIZE_MAX};
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        struct outcome outcome = {0};
        struct outlet outlet = {.handler = note, .context = &outcome};
        const struct delivery delivery = {.outlet = &outlet,
                                          .flow = &(struct flow){.transport = TRANSPORT_DOH},
                                          .arrival = &(struct arrival){.frame = 1}};
        struct reader sides[] = {reader_over(client.data, client.size),
                                 reader_over(server.data, server.size)};
        for (size_t k = 0; k < COUNT_OF(sides); k++) {
            while (reader_left(&sides[k]) > 0 && outcome.cause == UNREAD_NONE) {
                const struct reader piece =
                    reader_slice(&sides[k], MIN_OF(steps[i], reader_left(&sides[k])));
                outcome.cause = version == 1 ? http1_feed(&outcome.http1, k, piece, &delivery)
                                             : http2_feed(&outcome.http2, k, piece, &delivery);
            }
        }
        http1_destroy(outcome.http1);
        http2_destroy(outcome.http2);
        assert_string_equal(scratch_keep(&outcome.seen), seen);
        assert_int_equal(outcome.cause, cause);
    }
}

static void http1_messages_are_found_and_the_rest_passed_over(void **state)
{
    (void)state;
    static const struct {
        const char *client;
        const char *server;
        const char *seen;
    } cases[] = {
        {"GET " QUERY_PATH " HTTP/1.1\r\n\r\n", ABC_RESPONSE, "0:query 0:abc "},
        {"GET /?ct&x=1&dns=AAABAAABAAAAAAAAA3d3dwdleGFtcGxlA2NvbQAAAQAB&y HTTP/1.1\n\n", "",
         "0:query "},
        {"GET /?dns=fn5-Pz8_YQ%3D%3D HTTP/1.1\r\nAccept: " DNS_TYPE "\r\n\r\n", "", "0:~~~???a "},
        {"GET /search?dns=whatisarecursiveresolver HTTP/1.1\r\n\r\n", "", ""},
        {"POST / HTTP/1.1\r\ncontent-type:APPLICATION/DNS-MESSAGE; "
         "a=b\r\ncontent-length:2\r\n\r\nab",
         "HTTP/1.1 100 Continue\r\n\r\n" ABC_RESPONSE, "0:ab 0:abc "},
        {"",
         OK TYPE_LINE
         "Transfer-Encoding: chunked\r\n\r\n2;x\r\nab\r\nA\r\n0123456789\r\n0\r\nA: b\r\n"
         "\r\n" ABC_RESPONSE,
         "0:ab0123456789 1:abc "},
        {"", OK "Content-Type: text/html\r\nContent-Length: 4\r\n\r\n\r\n\r\n" ABC_RESPONSE,
         "1:abc "},
        {"HEAD / HTTP/1.1\r\n\r\n", OK TYPE_LINE "Content-Length: 9\r\n\r\n" ABC_RESPONSE,
         "1:abc "},
        {"", "HTTP/1.1 304 Not Modified\r\nContent-Length: 9\r\n\r\n" ABC_RESPONSE, "1:abc "},
        {"", "HTTP/1.1 400 Bad\r\n" TYPE_LINE "Content-Length: 1\r\n\r\nx" ABC_RESPONSE, "1:abc "},
        {"", OK TYPE_LINE "Content-Encoding: gzip\r\nContent-Length: 1\r\n\r\nx", ""},
        {"", OK TYPE_LINE "Content-Length: 4\r\n\r\nabc", ""},
        {"", "HTTP/1.1 101 Switching Protocols\r\n\r\n\x81\n" ABC_RESPONSE, ""},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_read(1, bytes_of(cases[i].client), bytes_of(cases[i].server), cases[i].seen,
                    UNREAD_NONE);
}

static void http1_stops_at_damage_and_at_its_bounds(void **state)
{
    (void)state;
    static const char *const damaged[] = {
        ABC_RESPONSE "SPDY 200\r\n",
        ABC_RESPONSE OK "Content-Length: -1\r\n",
        ABC_RESPONSE OK "Transfer-Encoding: chunked\r\n\r\nffffffffffffffff\r\n",
        ABC_RESPONSE OK TYPE_LINE "Transfer-Encoding: chunked\r\n\r\n1\r\nab\r\n0\r\n\r\n",
    };
    const struct test_bytes none = bytes_of("");
    for (size_t i = 0; i < COUNT_OF(damaged); i++)
        assert_read(1, none, bytes_of(damaged[i]), "0:abc ", UNREAD_DAMAGED);
    assert_read(1, craft_hex("41*99999"), none, "", UNREAD_LIMIT);
    assert_read(1, none,
                CONCAT(bytes_of(OK TYPE_LINE "Content-Length: 65536\r\n\r\n"),
                       craft_hex("41*65536"), bytes_of(ABC_RESPONSE)),
                "1:abc ", UNREAD_NONE);
}

enum {
    DATA = 0,
    HEADERS = 1,
    RST_STREAM = 3,
    PUSH_PROMISE = 5,
    CONTINUATION = 9,
    END_STREAM = 0x01,
    END_HEADERS = 0x04,
    PADDED = 0x08,
    PRIORITY = 0x20,
};

static struct test_bytes frame(uint8_t type, uint8_t flags, uint32_t stream,
                               struct test_bytes payload)
{
    return CONCAT(craft_number(payload.size << 16 | (size_t)type << 8 | flags, 5, true),
                  craft_number(stream, 4, true), payload);
}

/* HPACK's bytes, and then a value (RFC 7541 §6.2). In the static table, 2 is GET, 3 is POST, 4 is a
 * path, 8 is status 200, 28 is a length and 31 a content type; 62 is the newest field added. */
static struct test_bytes field(const char *hex, const char *value)
{
    return CONCAT(craft_hex(hex), craft_number(strlen(value), 1, true), bytes_of(value));
}

static struct test_bytes dns_response_headers(uint32_t stream)
{
    return frame(HEADERS, END_HEADERS, stream, field("88 5f", DNS_TYPE));
}

static void http2_requests_are_read_through_padding_and_continuation(void **state)
{
    (void)state;
    const struct test_bytes get = field("82 44", QUERY_PATH);
    const struct test_bytes client = CONCAT(
        bytes_of("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"),
        frame(HEADERS, END_STREAM | PADDED | PRIORITY, 1,
              CONCAT(craft_hex("02 00000000 10"), craft_slice(get, 0, 20), craft_hex("0000"))),
        frame(CONTINUATION, END_HEADERS, 1, craft_slice(get, 20, get.size)),
        frame(HEADERS, END_STREAM | END_HEADERS, 3, craft_hex("82 be")),
        frame(HEADERS, END_HEADERS, 5, field("83 5f", DNS_TYPE)),
        frame(DATA, END_STREAM | PADDED, 5, CONCAT(craft_hex("01"), craft_hex(QUERY_HEX " 00"))));
    assert_read(2, client, bytes_of(""), "1:query 3:query 5:query ", UNREAD_NONE);
}

static void http2_streams_are_kept_apart(void **state)
{
    (void)state;
    const struct test_bytes server = CONCAT(
        /* A larger table, and a field that only a promise adds to it. */
        frame(PUSH_PROMISE, END_HEADERS, 1, field("00000002 3fe1ff03 5f", DNS_TYPE)),
        frame(HEADERS, END_HEADERS, 1, craft_hex("88 be")),
        frame(HEADERS, END_HEADERS, 3, field("08", "103")), dns_response_headers(3),
        frame(HEADERS, END_HEADERS, 5, craft_hex("88")), dns_response_headers(7),
        frame(HEADERS, END_HEADERS, 9, field("88 be 0f0d", "5")), frame(DATA, 0, 1, bytes_of("o")),
        frame(DATA, 0, 7, bytes_of("reset")), frame(DATA, END_STREAM, 5, bytes_of("page")),
        frame(DATA, 0, 3, bytes_of("three")), frame(RST_STREAM, 0, 7, craft_hex("00000008")),
        frame(DATA, END_STREAM, 7, bytes_of("x")),
        frame(HEADERS, END_HEADERS | END_STREAM, 3, field("5f", "a trailer")),
        frame(DATA, END_STREAM, 1, bytes_of("ne")), frame(DATA, 0, 9, bytes_of("whole")));
    assert_read(2, bytes_of(""), server, "3:three 1:one 9:whole ", UNREAD_NONE);
}

static void http2_stops_at_damage_and_at_its_bounds(void **state)
{
    (void)state;
    const struct test_bytes none = bytes_of("");
    const struct test_bytes damaged[] = {
        frame(HEADERS, END_HEADERS, 1, craft_hex("ff7f")),
        frame(DATA, PADDED, 1, craft_hex("02 00")),
        frame(CONTINUATION, END_HEADERS, 1, craft_hex("88")),
        CONCAT(frame(HEADERS, 0, 1, none), frame(CONTINUATION, END_HEADERS, 3, none)),
    };
    for (size_t i = 0; i < COUNT_OF(damaged); i++)
        assert_read(2, none, damaged[i], "", UNREAD_DAMAGED);
    assert_read(2, craft_hex("50*24"), none, "", UNREAD_DAMAGED);
    assert_read(2, none, craft_hex("100001 00 00 00000001"), "", UNREAD_LIMIT);

    struct test_bytes streams[MAX_HTTP2_STREAMS + 2] = {dns_response_headers(1)};
    for (uint32_t i = 1; i < COUNT_OF(streams); i++)
        streams[i] = frame(HEADERS, END_HEADERS, 2 * i + 1, craft_hex("88 be"));
    assert_read(2, none, craft_concat(streams, COUNT_OF(streams)), "", UNREAD_LIMIT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(http1_messages_are_found_and_the_rest_passed_over),
        cmocka_unit_test(http1_stops_at_damage_and_at_its_bounds),
        cmocka_unit_test(http2_requests_are_read_through_padding_and_continuation),
        cmocka_unit_test(http2_streams_are_kept_apart),
        cmocka_unit_test(http2_stops_at_damage_and_at_its_bounds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
