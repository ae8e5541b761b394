/* The packets of one file or pipe, in whichever format it is. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"
#include "base/util.h"
#include "capture/file/input.h"
#include "capture/packet.h"
#include "capture/tls/secrets.h"

enum {
    LARGE_READ_BUFFER = READ_BUFFER_SIZE(128 << 10),
    /* When many files are open, or only the start is wanted. */
    SMALL_READ_BUFFER = READ_BUFFER_SIZE(8 << 10),
};

struct file_reader;

/* Takes over the descriptor. `name` is for errors, and must outlive the reader. `index` goes into
 * the frame ids. */
struct file_reader *file_reader_open(struct input_origin origin, const char *name, uint32_t index,
                                     size_t buffer_size);
/* Before the first read: where to put the TLS secrets that the file holds. */
void file_reader_keep_secrets(struct file_reader *reader, struct secrets *secrets);
void file_reader_close(struct file_reader *reader);

/* Errors name the file and the place. Only READ_OK and READ_WAIT allow another call. */
enum read_status file_reader_next(struct file_reader *reader, struct packet *packet,
                                  struct error *error);
/* After READ_OK: gives the packets that follow, as far as they need no reading and are no later or
 * more than the two bounds allow. There may be none, and then file_reader_next goes on. */
void file_reader_next_run(struct file_reader *reader, timestamp before, size_t most,
                          struct packet_run *run);
/* Reads nothing, and gives a frame that was held back, if there is one. */
bool file_reader_drain(struct file_reader *reader, struct packet *packet);
/* How many packets the file says were lost in capturing, so far. `reader` may be NULL. */
uint64_t file_reader_drops(const struct file_reader *reader);
uint64_t file_reader_position(const struct file_reader *reader);
/* As input_was_rewritten. */
bool file_reader_was_rewritten(const struct file_reader *reader);
/* As input_is_packed. */
bool file_reader_is_packed(const struct file_reader *reader);
