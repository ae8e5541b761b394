#include "capture/write/copier.h"

#include <stdlib.h>

#include "base/memory.h"
#include "capture/source/message_source.h"

struct copier {
    struct message_source *messages;
    struct frame_choice choice;
    struct pcapng_writer *writer;
    struct text *out;
    bool rewritten;  /* no packet shows its message as it is to be written */
    frame_id remade; /* the last frame whose message was made up */
};

static bool is_wanted(const struct copier *copier, frame_id frame, const char **comment)
{
    *comment = NULL;
    return copier->choice.wants(copier->choice.context, frame, comment) || copier->choice.keeps_all;
}

static void take_event(void *context, const struct event *event)
{
    struct copier *copier = context;
    const char *comment = NULL;
    if ((event->origin == ORIGIN_PACKETS && !copier->rewritten) || event->kind != EVENT_MESSAGE ||
        !is_wanted(copier, event->frame, &comment))
        return;
    pcapng_write_message(copier->writer, copier->out, event, comment);
    copier->remade = event->frame;
}

struct copier *copier_open(const struct capture_files *files, const struct read_options *options,
                           struct frame_choice choice, struct pcapng_writer *writer,
                           struct text *out, struct error *error)
{
    struct source *source = source_open_files(files, options, error);
    if (source == NULL)
        return NULL;
    struct copier *copier = memory_alloc(sizeof *copier);
    *copier = (struct copier){
        .choice = choice, .writer = writer, .out = out, .rewritten = options->rewrite != NULL};
    copier->messages = message_source_create(source, options, take_event, copier);
    return copier;
}

void copier_close(struct copier *copier)
{
    if (copier == NULL)
        return;
    message_source_destroy(copier->messages);
    free(copier);
}

/* Whether the frame's own bytes may go into a capture. */
static bool may_copy(const struct copier *copier, const struct packet *packet)
{
    return !copier->rewritten && packet->link_type != LINK_LOG_ENTRY &&
           (packet->frame != copier->remade || copier->choice.keeps_all);
}

enum source_status copier_step(struct copier *copier, struct packet *packet, struct error *error)
{
    const enum source_status status = message_source_next(copier->messages, packet, error);
    if (status != SOURCE_PACKET) {
        message_source_finish(copier->messages);
        return status;
    }
    const char *comment = NULL;
    /* A comment goes with the message, so that a filter on it finds each message once. */
    if (may_copy(copier, packet) && is_wanted(copier, packet->frame, &comment))
        pcapng_write_packet(copier->writer, copier->out, packet,
                            packet->frame != copier->remade ? comment : NULL);
    return SOURCE_PACKET;
}

double copier_progress(const struct copier *copier)
{
    return message_source_progress(copier->messages);
}
