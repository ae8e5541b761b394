/* Feeds a dissector or reads a source, and keeps what it reports. Everything lives in scratch
 * memory. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "capture/net/dissector.h"
#include "capture/source/message_source.h"
#include "tests/capture/craft.h"

#define READING(...) (&(const struct read_options){__VA_ARGS__})

struct event_list {
    struct event *items;
    size_t count;
    size_t capacity;
};

struct recording {
    struct dissector *dissector;
    struct message_source *source; /* in its place, after recording_from */
    struct read_options options;
    /* For the next packets. */
    uint32_t link_type; /* raw IP at first */
    timestamp time;
    size_t snap_length; /* 0: none */
    frame_id frame;     /* of the last packet */

    struct event_list messages;
    struct event_list losses;
    struct event_list controls;
    struct capture_counts counts; /* set by recording_end */
    enum source_status status;    /* of the source, if there was one */
    struct error error;
};

/* DNS is also looked for on RECORDING_PORT. */
enum {
    RECORDING_PORT = 5300,
};
struct recording *recording_begin(void);
/* Likewise, with the secrets in the text of a key log. */
struct recording *recording_with_secrets(const char *keylog);
void recording_feed(struct recording *recording, struct test_bytes packet);
void recording_end(struct recording *recording);
/* Takes over the source, which recording_end closes. */
struct recording *recording_from(struct source *source);
/* Reads frames until the source gives something else. */
enum source_status recording_drain(struct recording *recording);

/* Each gives an ended recording. Files that fail to open give SOURCE_FAILED. */
struct recording *recording_of_packet(uint32_t link_type, struct test_bytes packet);
struct recording *recording_of_files(const char *const *paths, size_t count, const char *filter);
struct recording *recording_of_content(struct test_bytes content);

uint16_t recorded_id(const struct event *event);
/* The message at `index` is whole, is `expected`, and was completed by `frame`. */
void assert_recorded(const struct recording *recording, size_t index, struct test_bytes expected,
                     frame_id frame);
/* The messages have the ids 1 to `count`, in order, and nothing was lost. */
void assert_recorded_ids(const struct recording *recording, size_t count);
