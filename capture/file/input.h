/* The bytes of a file or a pipe, decompressed if they need it. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/block.h"
#include "base/error.h"
#include "base/reader.h"
#include "capture/file/file_mark.h"

enum {
    IDLE_MILLISECONDS = 100,
};

enum input_kind {
    INPUT_FILE,    /* a range of a regular file; never waits */
    INPUT_PIPE,    /* ends when its writer does */
    INPUT_GROWING, /* a regular file that never ends */
    INPUT_SOCKET,  /* its owner does the waiting, so READ_WAIT comes at once; never compressed */
};

/* Offsets matter to INPUT_FILE only, which leaves the descriptor's own position alone. */
struct input_origin {
    enum input_kind kind;
    int descriptor;
    uint64_t start;
    uint64_t end;
    struct file_mark mark; /* how a regular file must begin */
    const char *path;      /* if set, INPUT_FILE has no descriptor, and opens this for each read */
};

/* Also the result of reading a packet. */
enum read_status {
    READ_OK,
    READ_WAIT, /* nothing came for IDLE_MILLISECONDS; nothing is lost by trying again */
    READ_END,
    READ_DAMAGED,
    READ_REFUSED, /* no capture, or of a kind that cannot be read */
};

struct input;

/* Takes over the descriptor. */
struct input *input_open(struct input_origin origin, size_t buffer_size);
void input_close(struct input *input);

/* Shows the next `size` bytes or more, until the next call. With any other result than READ_OK,
 * `bytes` has the few that there are. */
enum read_status input_peek(struct input *input, size_t size, struct reader *bytes,
                            struct error *error);
/* What input_peek would show without reading. */
struct reader input_at_hand(const struct input *input);
/* The block that those bytes lie in. While someone holds it they stay, and later reads go to
 * another. */
struct block *input_block(const struct input *input);
/* Consumes bytes that have been shown. */
void input_skip(struct input *input, size_t size);

/* Whether a file was found cut or written anew. INPUT_FILE then gives READ_DAMAGED, and
 * INPUT_GROWING gives READ_WAIT for ever. */
bool input_was_rewritten(const struct input *input);
/* Whether it is compressed. Known once anything has been shown. */
bool input_is_packed(const struct input *input);
/* How much of the file has been read, before decompression. */
uint64_t input_position(const struct input *input);
