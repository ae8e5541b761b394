#include "tests/capture/recording.h"

#include <stdlib.h>

#include "base/memory.h"
#include "capture/net/link.h"
#include "capture/tls/secrets.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

static void *keep(const void *bytes, size_t size)
{
    return CONCAT((struct test_bytes){(uint8_t *)bytes, size}).data;
}

static void append(struct event_list *list, struct event event)
{
    if (list->count == list->capacity) {
        list->capacity = 2 * list->capacity + 4;
        struct event *items = arena_alloc(scratch_arena(), list->capacity * sizeof event);
        for (size_t i = 0; i < list->count; i++)
            items[i] = list->items[i];
        list->items = items;
    }
    frame_id *parts = arena_alloc(scratch_arena(), event.part_count * sizeof *parts);
    for (size_t i = 0; i < event.part_count; i++)
        parts[i] = event.parts[i];
    event.parts = parts;
    event.data = keep(event.data, event.size);
    list->items[list->count++] = event;
}

static void record(void *context, const struct event *event)
{
    struct recording *recording = context;
    if (event->kind == EVENT_MESSAGE)
        append(&recording->messages, *event);
    else
        append(event->kind == EVENT_LOSS ? &recording->losses : &recording->controls, *event);
}

static const uint16_t extra_port = RECORDING_PORT;
static const struct read_options options = {.ports = &extra_port, .port_count = 1};

static struct recording *begin_with(struct secrets *secrets)
{
    struct recording *recording = arena_alloc(scratch_arena(), sizeof *recording);
    *recording = (struct recording){.link_type = LINK_RAW, .options = options};
    recording->options.secrets = secrets;
    recording->dissector = dissector_create(&recording->options, record, recording);
    return recording;
}

struct recording *recording_begin(void)
{
    return begin_with(NULL);
}

struct recording *recording_with_secrets(const char *keylog)
{
    struct secrets *secrets = secrets_create();
    secrets_add_text(secrets, reader_over((const uint8_t *)keylog, strlen(keylog)));
    return begin_with(secrets);
}

struct recording *recording_from(struct source *source)
{
    assert_non_null(source);
    struct recording *recording = arena_zeroed(scratch_arena(), 1, sizeof *recording);
    recording->source = message_source_create(source, &options, record, recording);
    return recording;
}

void recording_feed(struct recording *recording, struct test_bytes packet)
{
    const size_t snap_length = recording->snap_length;
    const size_t size = snap_length > 0 ? MIN_OF(snap_length, packet.size) : packet.size;
    /* In a block of its own, so that ASan sees any read beyond it or after the call. */
    uint8_t *data = memory_copy(packet.data, size);
    dissector_feed(recording->dissector, &(struct packet){.frame = ++recording->frame,
                                                          .time = recording->time,
                                                          .link_type = recording->link_type,
                                                          .size = (uint32_t)size,
                                                          .wire_size = (uint32_t)packet.size,
                                                          .data = data});
    free(data);
}

void recording_end(struct recording *recording)
{
    if (recording->source != NULL) {
        message_source_finish(recording->source);
        recording->counts = message_source_counts(recording->source);
        message_source_destroy(recording->source);
        recording->source = NULL;
        return;
    }
    dissector_finish(recording->dissector);
    recording->counts = dissector_counts(recording->dissector);
    dissector_destroy(recording->dissector);
    recording->dissector = NULL;
    secrets_destroy(recording->options.secrets);
}

static void read_runs(struct recording *recording)
{
    struct packet_run run;
    do {
        message_source_next_run(recording->source, MAX_RUN_PACKETS, &run);
        for (size_t i = 0; i < run.count; i++) {
            struct event event = {0};
            if (message_source_read_plain(recording->source, &run.packets[i], &event))
                record(recording, &event);
            else
                message_source_read(recording->source, &run.packets[i]);
        }
    } while (run.count > 0);
}

/* In the two ways that a pass takes turns with. */
enum source_status recording_drain(struct recording *recording)
{
    struct packet packet;
    while ((recording->status = message_source_next(recording->source, &packet,
                                                    &recording->error)) == SOURCE_PACKET)
        read_runs(recording);
    return recording->status;
}

struct recording *recording_of_packet(uint32_t link_type, struct test_bytes packet)
{
    struct recording *recording = recording_begin();
    recording->link_type = link_type;
    recording_feed(recording, packet);
    recording_end(recording);
    return recording;
}

struct recording *recording_of_files(const char *const *paths, size_t count, const char *filter)
{
    struct recording failed = {.status = SOURCE_FAILED};
    struct capture_files *files = capture_files_open(paths, count, &failed.error);
    struct source *source =
        files ? source_open_files(files, READING(.filter = filter), &failed.error) : NULL;
    struct recording *recording =
        source ? recording_from(source) : arena_copy(scratch_arena(), &failed, sizeof failed);
    if (source != NULL) {
        recording_drain(recording);
        recording_end(recording);
    }
    capture_files_close(files);
    return recording;
}

struct recording *recording_of_content(struct test_bytes content)
{
    const char *path = craft_file("capture", content);
    return recording_of_files(&path, 1, NULL);
}

uint16_t recorded_id(const struct event *event)
{
    struct reader bytes = reader_over(event->data, event->size);
    return reader_u16(&bytes);
}

void assert_recorded(const struct recording *recording, size_t index, struct test_bytes expected,
                     frame_id frame)
{
    assert_true(index < recording->messages.count);
    const struct event *event = &recording->messages.items[index];
    assert_int_equal(event->loss, LOSS_NONE);
    assert_int_equal(event->size, expected.size);
    assert_int_equal(event->wire_size, expected.size);
    assert_memory_equal(event->data, expected.data, expected.size);
    assert_int_equal(event->frame, frame);
}

void assert_recorded_ids(const struct recording *recording, size_t count)
{
    assert_int_equal(recording->messages.count, count);
    assert_int_equal(recording->losses.count, 0);
    for (size_t i = 0; i < count; i++) {
        assert_int_equal(recorded_id(&recording->messages.items[i]), i + 1);
        assert_int_equal(recording->messages.items[i].loss, LOSS_NONE);
    }
}
