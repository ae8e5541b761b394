#include "capture/file/input.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/util.h"
#include "capture/file/decompressor.h"

enum {
    MAX_SPARE_BLOCKS = 64,
};

struct buffer {
    struct block *block;
    size_t start;
    size_t end;
    /* Earlier blocks that others still held when it moved on, to be used again. */
    struct block *spares[MAX_SPARE_BLOCKS];
};

struct input {
    struct input_origin origin;
    uint64_t position;
    bool rewritten;
    struct buffer plain;
    struct buffer packed;
    bool recognised; /* `decompressor` has been chosen */
    const struct decompressor *decompressor;
    void *member;                    /* the decompressor's state; NULL between members */
    bool drained;                    /* the decompressor has no output to give without more input */
    enum decompressor_status status; /* a fault waits here while the output before it is used */
};

static size_t buffered(const struct buffer *buffer)
{
    return buffer->end - buffer->start;
}

static uint8_t *first_byte(const struct buffer *buffer)
{
    return buffer->block->bytes + buffer->start;
}

/* The place of a spare that no one else holds; or else an empty one, if there is any. */
static struct block **find_spare(struct buffer *buffer)
{
    struct block **spare = buffer->spares;
    while (spare < &buffer->spares[MAX_SPARE_BLOCKS - 1] && *spare && block_is_shared(*spare))
        spare++;
    return spare;
}

/* Moves the content to the front of a block of at least `size` bytes, which no one else holds. */
static void make_room(struct buffer *buffer, size_t size)
{
    const uint8_t *content = first_byte(buffer);
    struct block *old = buffer->block;
    if (block_is_shared(old) || old->capacity < size) {
        struct block **spare = find_spare(buffer);
        size = size > old->capacity ? MAX_OF(size, 2 * old->capacity) : old->capacity;
        const bool fits = *spare && !block_is_shared(*spare) && (*spare)->capacity >= size;
        buffer->block = fits ? *spare : block_create(size);
        block_release(fits ? NULL : *spare);
        *spare = old;
    }
    if (content != buffer->block->bytes)
        memmove(buffer->block->bytes, content, buffered(buffer));
    buffer->end -= buffer->start;
    buffer->start = 0;
}

static void buffer_free(struct buffer *buffer)
{
    block_release(buffer->block);
    for (size_t i = 0; i < MAX_SPARE_BLOCKS; i++)
        block_release(buffer->spares[i]);
}

struct input *input_open(struct input_origin origin, size_t buffer_size)
{
    struct input *input = memory_zeroed(1, sizeof *input);
    input->origin = origin;
    input->recognised = origin.kind == INPUT_SOCKET;
    input->plain.block = block_create(buffer_size);
    return input;
}

void input_close(struct input *input)
{
    if (input->member != NULL)
        input->decompressor->destroy(input->member);
    if (input->origin.path == NULL)
        close(input->origin.descriptor);
    buffer_free(&input->plain);
    buffer_free(&input->packed);
    free(input);
}

/* The mark is checked after the read, so that no byte of a new file passes for one of the old. */
static ssize_t read_range(struct input *input, uint8_t *to, size_t size)
{
    struct input_origin *origin = &input->origin;
    const uint64_t offset = origin->start + input->position;
    if (offset == origin->end)
        return 0;
    const int descriptor = origin->path != NULL
                               ? open(origin->path, O_RDONLY | O_NONBLOCK | O_CLOEXEC)
                               : origin->descriptor;
    if (descriptor < 0)
        return -1;
    const ssize_t count =
        pread(descriptor, to, (size_t)MIN_OF(size, origin->end - offset), (off_t)offset);
    input->rewritten |= count == 0 || (count > 0 && !file_mark_renew(&origin->mark, descriptor));
    if (origin->path != NULL)
        close(descriptor);
    return input->rewritten ? -1 : count;
}

static ssize_t read_growing(struct input *input, uint8_t *to, size_t size)
{
    struct input_origin *origin = &input->origin;
    const ssize_t count = read(origin->descriptor, to, size);
    struct stat status;
    input->rewritten |= !file_mark_renew(&origin->mark, origin->descriptor) ||
                        (count == 0 && fstat(origin->descriptor, &status) == 0 &&
                         (uint64_t)status.st_size < input->position);
    if (count != 0 && !input->rewritten)
        return count;
    poll(NULL, 0, IDLE_MILLISECONDS);
    errno = EAGAIN;
    return -1;
}

/* As read(2), but gives EAGAIN after a short wait. */
static ssize_t read_descriptor(struct input *input, uint8_t *to, size_t size)
{
    const struct input_origin *origin = &input->origin;
    if (origin->kind == INPUT_FILE)
        return read_range(input, to, size);
    if (origin->kind == INPUT_GROWING)
        return read_growing(input, to, size);
    if (origin->kind == INPUT_SOCKET) {
        /* A writer that leaves without reading our last answer resets the connection. */
        const ssize_t count = read(origin->descriptor, to, size);
        return count < 0 && errno == ECONNRESET ? 0 : count;
    }
    struct pollfd wanted = {.fd = origin->descriptor, .events = POLLIN};
    if (poll(&wanted, 1, IDLE_MILLISECONDS) > 0)
        return read(origin->descriptor, to, size);
    errno = EAGAIN;
    return -1;
}

static enum read_status read_raw(struct input *input, uint8_t *to, size_t *size,
                                 struct error *error)
{
    const ssize_t count = read_descriptor(input, to, *size);
    *size = (size_t)MAX_OF(count, 0);
    input->position += *size;
    if (count >= 0)
        return count > 0 ? READ_OK : READ_END;
    if (input->origin.kind != INPUT_FILE && (errno == EAGAIN || errno == EINTR))
        return READ_WAIT;
    error_set(error, "%s",
              input->rewritten ? "the file was cut or rewritten while it was being read"
                               : strerror(errno));
    return READ_DAMAGED;
}

static enum read_status refill(struct input *input, struct buffer *buffer, struct error *error)
{
    make_room(buffer, 0);
    size_t size = buffer->block->capacity - buffer->end;
    const enum read_status status =
        read_raw(input, buffer->block->bytes + buffer->end, &size, error);
    buffer->end += size;
    return status;
}

static enum read_status recognise(struct input *input, struct error *error)
{
    while (buffered(&input->plain) < DECOMPRESSOR_MAGIC_SIZE) {
        const enum read_status status = refill(input, &input->plain, error);
        if (status != READ_OK)
            return status;
    }
    input->recognised = true;
    input->decompressor =
        decompressor_recognise(first_byte(&input->plain), buffered(&input->plain));
    if (input->decompressor != NULL) {
        input->packed = input->plain;
        input->plain = (struct buffer){.block = block_create(input->packed.block->capacity)};
    }
    return READ_OK;
}

static bool is_within_member(const struct input *input)
{
    const struct decompressor *decompressor = input->decompressor;
    return input->member != NULL &&
           (decompressor->may_end == NULL || !decompressor->may_end(input->member));
}

/* Makes sure that the decompressor has something to work on. */
static enum read_status prepare_step(struct input *input, struct error *error)
{
    struct buffer *packed = &input->packed;
    for (;;) {
        /* Zeros may pad a member. */
        while (input->member == NULL && buffered(packed) > 0 && *first_byte(packed) == 0)
            packed->start++;
        if (buffered(packed) > 0 || (input->member != NULL && !input->drained))
            break;
        const enum read_status status = refill(input, packed, error);
        if (status == READ_END && is_within_member(input)) {
            error_set(error, "the %s data ends early", input->decompressor->name);
            return READ_DAMAGED;
        }
        if (status != READ_OK)
            return status;
    }
    if (input->member == NULL)
        input->member = input->decompressor->create();
    return READ_OK;
}

static void step(struct input *input, struct decompressor_buffers *buffers)
{
    buffers->in = first_byte(&input->packed);
    buffers->in_size = buffered(&input->packed);
    input->status = input->decompressor->step(input->member, buffers);
    input->packed.start = input->packed.end - buffers->in_size;
    input->drained = buffers->out_size > 0;
    if (input->status == DECOMPRESSOR_END) {
        input->decompressor->destroy(input->member);
        input->member = NULL;
    }
}

static enum read_status report_fault(const struct input *input, struct error *error)
{
    if (input->status == DECOMPRESSOR_CORRUPT) {
        error_set(error, "the %s data is corrupt", input->decompressor->name);
        return READ_DAMAGED;
    }
    error_set(error, "the %s data needs a window of more than %d MiB; unpack it first",
              input->decompressor->name, 1 << (MAX_CODEC_WINDOW_BITS - 20));
    return READ_REFUSED;
}

/* Reads past the plain buffer. */
static enum read_status produce(struct input *input, uint8_t *to, size_t *size, struct error *error)
{
    if (input->decompressor == NULL)
        return read_raw(input, to, size, error);
    struct decompressor_buffers buffers = {.out = to, .out_size = *size};
    for (*size = 0; *size == 0; *size = (size_t)(buffers.out - to)) {
        if (input->status == DECOMPRESSOR_CORRUPT || input->status == DECOMPRESSOR_TOO_LARGE)
            return report_fault(input, error);
        const enum read_status status = prepare_step(input, error);
        if (status != READ_OK)
            return status;
        step(input, &buffers);
    }
    return READ_OK;
}

NOT_INLINED static enum read_status fill(struct input *input, size_t size, struct error *error)
{
    struct buffer *plain = &input->plain;
    enum read_status status = input->recognised ? READ_OK : recognise(input, error);
    while (status == READ_OK && buffered(plain) < size) {
        make_room(plain, size);
        size_t count = plain->block->capacity - plain->end;
        status = produce(input, plain->block->bytes + plain->end, &count, error);
        plain->end += count;
    }
    return status;
}

enum read_status input_peek(struct input *input, size_t size, struct reader *bytes,
                            struct error *error)
{
    const struct buffer *plain = &input->plain;
    const enum read_status status =
        input->recognised && buffered(plain) >= size ? READ_OK : fill(input, size, error);
    *bytes = input_at_hand(input);
    return status;
}

struct reader input_at_hand(const struct input *input)
{
    return reader_over(first_byte(&input->plain), buffered(&input->plain));
}

struct block *input_block(const struct input *input)
{
    return input->plain.block;
}

void input_skip(struct input *input, size_t size)
{
    input->plain.start += size;
}

uint64_t input_position(const struct input *input)
{
    return input->position;
}

bool input_was_rewritten(const struct input *input)
{
    return input->rewritten;
}

bool input_is_packed(const struct input *input)
{
    return input->decompressor != NULL;
}
