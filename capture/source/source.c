#include "capture/source/source.h"

#include <stdlib.h>

#include "base/memory.h"
#include "capture/source/packet_filter.h"
#include "capture/source/source_kind.h"

enum {
    /* A busy pipe of which the filter takes nothing must still let its reader look up. */
    REJECTS_BEFORE_IDLE = 1024,
};

struct source {
    const struct source_kind *kind;
    void *state;
    struct packet_filter *filter;
};

struct source *source_create(const struct source_kind *kind, void *state, const char *filter,
                             struct error *error)
{
    const struct source source = {kind, state,
                                  filter != NULL ? packet_filter_create(filter, error) : NULL};
    if (filter == NULL || source.filter != NULL)
        return memory_copy(&source, sizeof source);
    kind->close(state);
    return NULL;
}

void source_close(struct source *source)
{
    if (source == NULL)
        return;
    source->kind->close(source->state);
    packet_filter_destroy(source->filter);
    free(source);
}

NOT_INLINED static enum source_status next_filtered(struct source *source, struct packet *packet,
                                                    struct error *error)
{
    const bool endless = source->kind->progress == NULL;
    for (size_t rejects = 0; !endless || rejects < REJECTS_BEFORE_IDLE; rejects++) {
        const enum source_status status = source->kind->next(source->state, packet, error);
        if (status != SOURCE_PACKET)
            return status;
        const enum filter_result result = packet_filter_apply(source->filter, packet, error);
        if (result != FILTER_REJECT)
            return result == FILTER_PASS ? SOURCE_PACKET : SOURCE_FAILED;
    }
    return SOURCE_IDLE;
}

enum source_status source_next(struct source *source, struct packet *packet, struct error *error)
{
    if (source->filter != NULL)
        return next_filtered(source, packet, error);
    return source->kind->next(source->state, packet, error);
}

void source_next_run(struct source *source, size_t most, struct packet_run *run)
{
    run->count = 0;
    if (source->filter == NULL && source->kind->next_run != NULL)
        source->kind->next_run(source->state, most, run);
}

bool source_drain(struct source *source, struct packet *packet)
{
    struct error error;
    while (source->kind->drain != NULL && source->kind->drain(source->state, packet)) {
        if (source->filter == NULL ||
            packet_filter_apply(source->filter, packet, &error) == FILTER_PASS)
            return true;
    }
    return false;
}

double source_progress(const struct source *source)
{
    return source->kind->progress != NULL ? source->kind->progress(source->state) : 0;
}

void source_count(struct source *source, struct capture_counts *counts)
{
    if (source->kind->count != NULL)
        source->kind->count(source->state, counts);
}
