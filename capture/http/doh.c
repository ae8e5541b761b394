#include "capture/http/doh.h"

#include "base/encoding.h"
#include "capture/http/http_text.h"

enum {
    MAX_MESSAGE_SIZE = 65535, /* RFC 8484 §6 */
    STATUS_OK = 200,
    STATUS_REDIRECT = 300,
    MAX_STATUS = 999,
};

/* The second type is that of the drafts, which some clients still send. */
static bool is_dns_type(struct reader value)
{
    const struct reader type = http_split(&value, ';');
    return http_equal(type, "application/dns-message") ||
           http_equal(type, "application/dns-udpwireformat");
}

/* RFC 4648 §5. Padding is forbidden (RFC 8484 §4.1), but is sent, and at times as "%3D". */
static bool decode_base64url(struct text *out, struct reader digits)
{
    digits = http_split(&digits, '=');
    digits = http_split(&digits, '%');
    struct text standard = {0};
    while (reader_left(&digits) > 0) {
        const uint8_t digit = reader_u8(&digits);
        text_char(&standard, (char)(digit == '-' ? '+' : digit == '_' ? '/' : digit));
    }
    text_repeat(&standard, '=', -standard.size % 4);
    const bool done = base64_decode(out, standard.data, standard.size);
    text_free(&standard);
    return done;
}

static void hold(struct doh *doh, struct reader bytes, const struct delivery *delivery)
{
    doh->is_unusable |= held_bytes_size(doh->message) + reader_left(&bytes) > MAX_MESSAGE_SIZE;
    if (doh->is_unusable)
        held_bytes_drop(&doh->message);
    else
        held_bytes_append(&doh->message, bytes, delivery->arrival->frames, delivery->arrival->time);
}

static void read_path(struct doh *doh, struct reader path, const struct delivery *delivery)
{
    http_split(&path, '?');
    while (reader_left(&path) > 0 && doh->message == NULL) {
        struct reader parameter = http_split(&path, '&');
        struct text query = {0};
        if (http_equal(http_split(&parameter, '='), "dns") && decode_base64url(&query, parameter))
            hold(doh, reader_over((const uint8_t *)query.data, query.size), delivery);
        text_free(&query);
    }
}

void doh_header(struct doh *doh, struct reader name, struct reader value,
                const struct delivery *delivery)
{
    uint64_t status = 0;
    if (doh->in_body)
        return;
    if (http_equal(name, ":method"))
        doh->is_get = http_equal(value, "GET");
    else if (http_equal(name, ":path"))
        read_path(doh, value, delivery);
    else if (http_equal(name, ":status"))
        doh->status =
            http_number(value, 10, &status) ? (uint16_t)MIN_OF(status, MAX_STATUS) : MAX_STATUS;
    else if (http_equal(name, "content-type"))
        doh->has_dns_type = is_dns_type(value);
    else if (http_equal(name, "content-length"))
        doh->is_unusable |= !http_number(value, 10, &doh->length);
    else if (http_equal(name, "accept"))
        doh->accepts_dns |= is_dns_type(value);
    else if (http_equal(name, "content-encoding"))
        doh->is_unusable |= !http_equal(value, "identity");
}

static void report(const struct doh *doh, const struct delivery *delivery)
{
    const struct held_bytes *message = doh->message;
    struct event event = {.flow = *delivery->flow,
                          .size = (uint32_t)message->size,
                          .wire_size = (uint32_t)message->size,
                          .data = message->data};
    const struct arrival arrival =
        arrival_with_frames(delivery->arrival, frame_list_span(&message->frames));
    outlet_emit(delivery->outlet, &event, &arrival);
}

/* Any web page may have a parameter named "dns", so that alone is not enough. */
static bool holds_query(const struct doh *doh)
{
    return doh->is_get && doh->message != NULL &&
           (doh->accepts_dns ||
            probe_message(held_bytes_reader(doh->message), doh->message->size) != PROBE_NO);
}

void doh_headers_end(struct doh *doh, const struct delivery *delivery)
{
    if (doh->in_body)
        return;
    if (doh->status != 0 && doh->status < STATUS_OK) {
        doh_clear(doh);
        return;
    }
    if (holds_query(doh))
        report(doh, delivery);
    held_bytes_drop(&doh->message);
    doh->in_body = true;
}

void doh_body(struct doh *doh, struct reader bytes, const struct delivery *delivery)
{
    /* Only a success holds a DNS response (RFC 8484 §4.2.1). */
    if (doh->in_body && doh->has_dns_type && !doh->is_get && doh->status < STATUS_REDIRECT)
        hold(doh, bytes, delivery);
    /* The end of the stream may come packets later. */
    if (doh->in_body && doh->message != NULL && doh->message->size == doh->length) {
        report(doh, delivery);
        held_bytes_drop(&doh->message);
        doh->is_unusable = true;
    }
}

void doh_end(struct doh *doh, const struct delivery *delivery)
{
    if (doh->in_body && doh->message != NULL && doh->length == 0)
        report(doh, delivery);
    doh_clear(doh);
}

void doh_clear(struct doh *doh)
{
    held_bytes_drop(&doh->message);
    *doh = (struct doh){0};
}
