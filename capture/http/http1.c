#include "capture/http/http1.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "capture/http/doh.h"
#include "capture/http/http_text.h"

enum {
    STATUS_SWITCHING = 101,
    STATUS_OK = 200,
    STATUS_NO_CONTENT = 204,
    STATUS_NOT_MODIFIED = 304,
    PIPELINE_DEPTH = 64, /* of requests, for which it is remembered whether they were HEAD */
};

/* What comes next. */
enum part {
    PART_FIRST_LINE,
    PART_HEADER,
    PART_CHUNK_SIZE,
    PART_CHUNK_END,
    PART_TRAILER,
    /* Those above are lines. */
    PART_BODY,
    PART_CHUNK,
    PART_UNTIL_CLOSE,
};

struct direction {
    struct http1 *http;
    bool is_server;
    enum part part;
    struct text line;
    struct doh doh;
    uint64_t left; /* of the body or chunk */
    bool has_length;
    bool is_chunked;
    uint32_t exchange; /* responses come in the order of their requests, so both count alike */
};

struct http1 {
    struct direction directions[2];
    bool was_head[PIPELINE_DEPTH];
    bool is_tunnel; /* it has become another protocol */
};

static struct reader reader_of(const char *string)
{
    return reader_over((const uint8_t *)string, strlen(string));
}

/* The delivery for the present exchange. `flow` is filled in, and must outlive the result. */
static struct delivery of_exchange(const struct direction *direction, struct flow *flow,
                                   const struct delivery *delivery)
{
    struct delivery result = *delivery;
    *flow = *delivery->flow;
    flow->stream_id = direction->exchange;
    result.flow = flow;
    return result;
}

static void end_message(struct direction *direction, const struct delivery *delivery)
{
    doh_end(&direction->doh, delivery);
    direction->part = PART_FIRST_LINE;
    direction->exchange++;
}

static bool read_first_line(struct direction *direction, struct reader line,
                            const struct delivery *delivery)
{
    const struct reader first = http_split(&line, ' ');
    const struct reader second = http_split(&line, ' ');
    struct reader version = direction->is_server ? first : line;
    direction->part = PART_HEADER;
    direction->has_length = direction->is_chunked = false;
    if (direction->is_server) {
        doh_header(&direction->doh, reader_of(":status"), second, delivery);
    } else {
        doh_header(&direction->doh, reader_of(":method"), first, delivery);
        doh_header(&direction->doh, reader_of(":path"), second, delivery);
        direction->http->was_head[direction->exchange % PIPELINE_DEPTH] = http_equal(first, "HEAD");
        direction->http->is_tunnel |= http_equal(first, "CONNECT");
    }
    return http_equal(http_split(&version, '/'), "HTTP");
}

static bool read_header(struct direction *direction, struct reader line,
                        const struct delivery *delivery)
{
    const struct reader name = http_split(&line, ':');
    doh_header(&direction->doh, name, line, delivery);
    if (http_equal(name, "content-length")) {
        direction->has_length = true;
        return http_number(http_split(&line, ','), 10, &direction->left);
    }
    while (http_equal(name, "transfer-encoding") && reader_left(&line) > 0) {
        direction->is_chunked = http_equal(http_split(&line, ','), "chunked");
        direction->doh.is_unusable |= !direction->is_chunked;
    }
    return true;
}

/* RFC 9112 §6.3. PART_FIRST_LINE if there is no body. */
static enum part first_part_of_body(const struct direction *direction, uint16_t status)
{
    if (direction->is_server && (status == STATUS_NO_CONTENT || status == STATUS_NOT_MODIFIED ||
                                 direction->http->was_head[direction->exchange % PIPELINE_DEPTH]))
        return PART_FIRST_LINE;
    if (direction->is_chunked)
        return PART_CHUNK_SIZE;
    if (direction->has_length)
        return direction->left > 0 ? PART_BODY : PART_FIRST_LINE;
    return direction->is_server ? PART_UNTIL_CLOSE : PART_FIRST_LINE;
}

static void end_headers(struct direction *direction, const struct delivery *delivery)
{
    const uint16_t status = direction->doh.status;
    doh_headers_end(&direction->doh, delivery);
    direction->http->is_tunnel |= status == STATUS_SWITCHING;
    const bool is_interim = direction->is_server && status < STATUS_OK;
    direction->part = is_interim ? PART_FIRST_LINE : first_part_of_body(direction, status);
    if (direction->part == PART_FIRST_LINE && !is_interim)
        end_message(direction, delivery);
}

static bool read_chunk_size(struct direction *direction, struct reader line)
{
    const bool is_number = http_number(http_split(&line, ';'), 16, &direction->left);
    direction->part = direction->left > 0 ? PART_CHUNK : PART_TRAILER;
    return is_number;
}

/* False if it is malformed. */
static bool read_line(struct direction *direction, struct reader line,
                      const struct delivery *delivery)
{
    const bool is_empty = line.size == 0;
    switch (direction->part) {
    case PART_FIRST_LINE:
        return is_empty || read_first_line(direction, line, delivery);
    case PART_HEADER:
        if (is_empty)
            end_headers(direction, delivery);
        return is_empty || read_header(direction, line, delivery);
    case PART_CHUNK_SIZE:
        return read_chunk_size(direction, line);
    case PART_CHUNK_END:
        direction->part = PART_CHUNK_SIZE;
        return is_empty;
    default:
        if (is_empty)
            end_message(direction, delivery);
        return true;
    }
}

static enum unread_cause feed_line(struct direction *direction, struct reader *bytes,
                                   const struct delivery *delivery)
{
    const size_t before = reader_left(bytes);
    const struct reader more = http_split(bytes, '\n');
    struct text *line = &direction->line;
    if (line->size + more.size > MAX_HTTP_LINE)
        return UNREAD_LIMIT;
    text_append(line, more.data, more.size);
    if (more.size == before)
        return UNREAD_NONE;
    const struct reader whole = http_trim(reader_over((const uint8_t *)line->data, line->size));
    text_clear(line);
    return read_line(direction, whole, delivery) ? UNREAD_NONE : UNREAD_DAMAGED;
}

static void feed_body(struct direction *direction, struct reader *bytes,
                      const struct delivery *delivery)
{
    if (direction->part == PART_UNTIL_CLOSE)
        direction->left = UINT64_MAX;
    const size_t size = (size_t)MIN_OF(direction->left, reader_left(bytes));
    doh_body(&direction->doh, reader_slice(bytes, size), delivery);
    direction->left -= size;
    if (direction->left == 0 && direction->part == PART_CHUNK)
        direction->part = PART_CHUNK_END;
    else if (direction->left == 0)
        end_message(direction, delivery);
}

static struct http1 *create(void)
{
    struct http1 *http = memory_zeroed(1, sizeof *http);
    http->directions[0].http = http->directions[1].http = http;
    http->directions[1].is_server = true;
    return http;
}

enum unread_cause http1_feed(struct http1 **http, bool from_server, struct reader bytes,
                             const struct delivery *delivery)
{
    if (*http == NULL)
        *http = create();
    struct direction *direction = &(*http)->directions[from_server];
    enum unread_cause cause = UNREAD_NONE;
    while (cause == UNREAD_NONE && reader_left(&bytes) > 0 && !(*http)->is_tunnel) {
        struct flow flow;
        const struct delivery present = of_exchange(direction, &flow, delivery);
        if (direction->part < PART_BODY)
            cause = feed_line(direction, &bytes, &present);
        else
            feed_body(direction, &bytes, &present);
    }
    return cause;
}

void http1_end(struct http1 *http, bool from_server, const struct delivery *delivery)
{
    struct direction *direction = &http->directions[from_server];
    struct flow flow;
    const struct delivery present = of_exchange(direction, &flow, delivery);
    if (direction->part == PART_UNTIL_CLOSE)
        end_message(direction, &present);
}

void http1_destroy(struct http1 *http)
{
    for (size_t i = 0; http != NULL && i < COUNT_OF(http->directions); i++) {
        text_free(&http->directions[i].line);
        doh_clear(&http->directions[i].doh);
    }
    free(http);
}

size_t http1_memory(const struct http1 *http)
{
    if (http == NULL)
        return 0;
    size_t memory = sizeof *http;
    for (size_t i = 0; i < COUNT_OF(http->directions); i++)
        memory += http->directions[i].line.capacity + doh_memory(&http->directions[i].doh);
    return memory;
}
