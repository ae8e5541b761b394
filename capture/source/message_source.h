/* The DNS messages of a source, whatever its frames hold. */
#pragma once

#include "base/error.h"
#include "capture/net/dissector.h"
#include "capture/read_options.h"
#include "capture/source/source.h"

struct message_source;

/* Takes over `source`. `options` must outlive the result. */
struct message_source *message_source_create(struct source *source,
                                             const struct read_options *options,
                                             event_handler *handler, void *context);
/* Reports nothing more. */
void message_source_destroy(struct message_source *messages);

/* As source_next, and gives the handler each event that the frame sets free. */
enum source_status message_source_next(struct message_source *messages, struct packet *frame,
                                       struct error *error);
/* As source_next_run. Each packet of the run must then be read by one of the two functions below,
 * in order. */
void message_source_next_run(struct message_source *messages, size_t most, struct packet_run *run);
/* As dissector_read_plain; false if it is not read. */
bool message_source_read_plain(struct message_source *messages, const struct packet *packet,
                               struct event *event);
/* Gives its events to the handler. */
void message_source_read(struct message_source *messages, const struct packet *frame);
/* After the last frame that is wanted: reports what is still held. */
void message_source_finish(struct message_source *messages);

struct capture_counts message_source_counts(struct message_source *messages);
/* As source_progress. */
double message_source_progress(const struct message_source *messages);
