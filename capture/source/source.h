/* Where frames come from: files, pipes, an interface or a socket. message_source.h gives their
 * messages. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"
#include "base/text.h"
#include "capture/packet.h"
#include "capture/read_options.h"

/* Files that are read as one capture, any number of times. */
struct capture_files;

/* `-` is standard input. Pipes are spooled to an unlinked temporary file. Fails on a file that is
 * missing, empty or no capture. */
struct capture_files *capture_files_open(const char *const *paths, size_t count,
                                         struct error *error);
void capture_files_close(struct capture_files *files);
/* Whether any of them is compressed. */
bool capture_files_are_packed(const struct capture_files *files);
/* Whether a file that starts with these bytes is a capture, or compressed. */
bool capture_recognise(const uint8_t *start, size_t size);

/* A line for each library that this layer uses, with the version that is loaded. */
void capture_print_library_versions(struct text *out);

struct source;
struct capture_counts;

/* The packets of all the files, in time order. Several sources may read `files` at once, from
 * different threads. */
struct source *source_open_files(const struct capture_files *files,
                                 const struct read_options *options, struct error *error);
/* A pipe that may never end, or a file that may grow, read once as its packets arrive. */
struct source *source_open_stream(const char *path, const struct read_options *options,
                                  struct error *error);
/* An interface; root is given up once it is open. With no filter, takes the DNS ports and all
 * later fragments. */
struct source *source_open_live(const char *interface, const struct read_options *options,
                                struct error *error);
/* A Unix socket that is made at `path`, for servers to write dnstap to. Closing removes it. */
struct source *source_open_dnstap(const char *path, const struct read_options *options,
                                  struct error *error);
void source_close(struct source *source);

enum source_status {
    SOURCE_PACKET,
    SOURCE_IDLE, /* when live: no frame for now, after a wait of up to about 100 ms */
    SOURCE_END,
    SOURCE_DAMAGED, /* the end, and a file was cut short or damaged; the others were read whole */
    SOURCE_FAILED,  /* the end: unreadable input, such as a link type that is not known */
};

/* `packet->data` is valid until the next call. The last two statuses set `error`. */
enum source_status source_next(struct source *source, struct packet *packet, struct error *error);
/* Gives up to `most` packets that need no reading, at a fraction of the cost of source_next. There
 * may be none, and then that goes on. */
void source_next_run(struct source *source, size_t most, struct packet_run *run);
/* For a live run that is told to end: reads nothing, and gives a frame that was held back. */
bool source_drain(struct source *source, struct packet *packet);

/* From 0 to 1; 0 where the size is not known. */
double source_progress(const struct source *source);
/* Sets the counts of what was lost before it became a frame, such as the kernel's drops. */
void source_count(struct source *source, struct capture_counts *counts);
