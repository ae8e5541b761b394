#include "capture/file/format.h"

#include <inttypes.h>

enum read_status format_take_packet(struct input *input, size_t before, size_t after,
                                    struct packet *packet, struct error *error)
{
    if (packet->size > MAX_PACKET_SIZE) {
        error_set(error, "a packet claims %" PRIu32 " bytes, and the limit is %d", packet->size,
                  MAX_PACKET_SIZE);
        return READ_DAMAGED;
    }
    struct reader bytes;
    const size_t size = before + packet->size + after;
    const enum read_status status = format_peek(input, size, &bytes, "a packet", error);
    if (status != READ_OK)
        return status;
    reader_skip(&bytes, before);
    packet->data = reader_bytes(&bytes, packet->size);
    packet->options_size = 0;
    packet->frame++;
    input_skip(input, size);
    return READ_OK;
}
