#include "capture/source/message_source.h"

#include <stdlib.h>

#include "base/memory.h"

struct message_source {
    struct source *source;
    struct dissector *dissector;
};

struct message_source *message_source_create(struct source *source,
                                             const struct read_options *options,
                                             event_handler *handler, void *context)
{
    const struct message_source messages = {source, dissector_create(options, handler, context)};
    return memory_copy(&messages, sizeof messages);
}

void message_source_destroy(struct message_source *messages)
{
    if (messages == NULL)
        return;
    source_close(messages->source);
    dissector_destroy(messages->dissector);
    free(messages);
}

enum source_status message_source_next(struct message_source *messages, struct packet *frame,
                                       struct error *error)
{
    const enum source_status status = source_next(messages->source, frame, error);
    if (status == SOURCE_PACKET)
        dissector_feed(messages->dissector, frame);
    return status;
}

void message_source_finish(struct message_source *messages)
{
    dissector_finish(messages->dissector);
}

struct capture_counts message_source_counts(struct message_source *messages)
{
    struct capture_counts counts = dissector_counts(messages->dissector);
    counts.kernel_drops = source_drops(messages->source);
    return counts;
}

double message_source_progress(const struct message_source *messages)
{
    return source_progress(messages->source);
}
