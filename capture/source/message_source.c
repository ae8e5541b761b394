#include "capture/source/message_source.h"

#include <stdlib.h>

#include "base/memory.h"
#include "capture/dnstap/log_entry.h"

struct message_source {
    struct source *source;
    struct dissector *dissector;
    event_handler *handler; /* the caller's, or rewrite_event */
    void *context;
    struct rewriting {
        const struct read_options *options;
        event_handler *handler;
        void *context;
        struct text data;
    } rewriting;
    uint64_t log_entries;
    uint64_t empty_log_entries;
};

static void rewrite_event(void *context, const struct event *event)
{
    struct rewriting *rewriting = context;
    uint8_t *data = (uint8_t *)text_room(&rewriting->data, event->size);
    if (event->size > 0)
        memcpy(data, event->data, event->size);
    struct event copy = *event;
    copy.data = data;
    rewriting->options->rewrite(rewriting->options->rewrite_context, &copy, data);
    rewriting->handler(rewriting->context, &copy);
}

struct message_source *message_source_create(struct source *source,
                                             const struct read_options *options,
                                             event_handler *handler, void *context)
{
    struct message_source *messages = memory_zeroed(1, sizeof *messages);
    const bool rewrites = options->rewrite != NULL;
    messages->source = source;
    messages->rewriting =
        (struct rewriting){.options = options, .handler = handler, .context = context};
    messages->handler = rewrites ? rewrite_event : handler;
    messages->context = rewrites ? &messages->rewriting : context;
    messages->dissector = dissector_create(options, messages->handler, messages->context);
    return messages;
}

void message_source_destroy(struct message_source *messages)
{
    if (messages == NULL)
        return;
    source_close(messages->source);
    dissector_destroy(messages->dissector);
    text_free(&messages->rewriting.data);
    free(messages);
}

NOT_INLINED static void read_log_entry(struct message_source *messages, const struct packet *frame)
{
    struct event event;
    messages->log_entries++;
    if (log_entry_event(frame, &event))
        messages->handler(messages->context, &event);
    else
        messages->empty_log_entries++;
}

NOT_INLINED void message_source_read(struct message_source *messages, const struct packet *frame)
{
    if (frame->link_type == LINK_LOG_ENTRY)
        read_log_entry(messages, frame);
    else
        dissector_feed(messages->dissector, frame);
}

enum source_status message_source_next(struct message_source *messages, struct packet *frame,
                                       struct error *error)
{
    const enum source_status status = source_next(messages->source, frame, error);
    if (status == SOURCE_PACKET)
        message_source_read(messages, frame);
    return status;
}

NOT_INLINED void message_source_next_run(struct message_source *messages, size_t most,
                                         struct packet_run *run)
{
    /* Rewriting needs a copy of each message. */
    if (messages->rewriting.options->rewrite != NULL)
        run->count = 0;
    else
        source_next_run(messages->source, most, run);
}

bool message_source_read_plain(struct message_source *messages, const struct packet *packet,
                               struct event *event)
{
    return dissector_read_plain(messages->dissector, packet, event);
}

void message_source_finish(struct message_source *messages)
{
    for (struct packet frame; source_drain(messages->source, &frame);)
        message_source_read(messages, &frame);
    dissector_finish(messages->dissector);
}

struct capture_counts message_source_counts(struct message_source *messages)
{
    struct capture_counts counts = dissector_counts(messages->dissector);
    counts.packets += messages->log_entries;
    counts.empty_dnstap_frames = messages->empty_log_entries;
    source_count(messages->source, &counts);
    return counts;
}

double message_source_progress(const struct message_source *messages)
{
    return source_progress(messages->source);
}
