#include "decode/wire_name.h"

#include <string.h>

static bool reject(struct reader *message, size_t offset, struct wire_name *name, const char *fault)
{
    name->fault_offset = offset;
    message->failed = true;
    name->fault = fault;
    return false;
}

NOT_INLINED bool wire_name_follow(struct reader *message, struct wire_name *name)
{
    struct reader at = *message;
    size_t run = at.offset; /* where the present run of labels began */
    size_t pointers = 0;
    size_t size = 1;
    size_t end = 0;
    *name = (struct wire_name){.start = at.data + run, .whole = at.data + run};
    for (;;) {
        const size_t place = at.offset;
        const uint8_t length = reader_u8(&at);
        const uint8_t *rest = reader_bytes(&at, length > LABEL_SIZE_MAX ? 1 : length);
        if (rest == NULL)
            return reject(message, place, name, NULL);
        if (length == 0)
            break;
        if (length <= LABEL_SIZE_MAX) {
            size += length + 1U;
            if (size > NAME_SIZE_MAX)
                return reject(message, place, name, "is longer than 255 octets");
            continue;
        }
        if (length < POINTER_MARK)
            return reject(message, place, name, "has a reserved label type");
        if (wire_name_target(rest - 1) >= run)
            return reject(message, place, name, "has a pointer that loops or leads forwards");
        if (++pointers > NAME_POINTERS_MAX)
            return reject(message, place, name, "has too many compression pointers");
        if (pointers == 1)
            end = at.offset;
        at.offset = run = wire_name_target(rest - 1);
        name->whole = size == 1 ? at.data + run : NULL;
    }
    message->offset = pointers == 0 ? at.offset : end;
    name->size = size;
    name->compressed = pointers > 0;
    return true;
}

NOT_INLINED void wire_name_expand(const uint8_t *start, const uint8_t *wire, uint8_t *out)
{
    for (const uint8_t *run = start;;) {
        size_t size = 0;
        while (run[size] != 0 && run[size] <= LABEL_SIZE_MAX)
            size += run[size] + 1U;
        memcpy(out, run, size + 1);
        if (run[size] == 0)
            return;
        out += size;
        run = wire + wire_name_target(run + size);
    }
}

const uint8_t *wire_name_read_plain(struct reader *reader)
{
    const size_t start = reader->offset;
    for (uint8_t length = reader_u8(reader); length != 0; length = reader_u8(reader)) {
        reader->failed |= length > LABEL_SIZE_MAX;
        reader_skip(reader, length);
    }
    reader->failed |= reader->offset - start > NAME_SIZE_MAX;
    return reader->failed ? NULL : reader->data + start;
}
