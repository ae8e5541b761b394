#include "capture/quic/offload.h"

#include <string.h>

enum {
    MIN_PATH_SIZE = 1200, /* every path carries this much (RFC 9000 §14) */
    MAX_PATH_SIZE = 1500,
};

/* Whether a short header with the packet's own connection ID stands at `offset`. */
static bool has_header_at(const struct quic_packet *packet, size_t offset)
{
    struct reader first = packet->bytes;
    struct reader second = packet->bytes;
    reader_skip(&second, offset);
    if (reader_left(&second) < MIN_QUIC_PACKET_SIZE || reader_u8(&second) & QUIC_LONG_HEADER)
        return false;
    const size_t id_size = packet->number_offset - 1;
    reader_skip(&first, 1);
    const uint8_t *id = reader_bytes(&first, id_size);
    const uint8_t *again = reader_bytes(&second, id_size);
    return id != NULL && again != NULL && memcmp(id, again, id_size) == 0;
}

bool offload_seems_joined(const struct offload *offload, const struct quic_packet *packet)
{
    return offload->segment_size > 0 && has_header_at(packet, offload->segment_size);
}

size_t offload_search(struct offload *offload, const struct quic_packet *packet,
                      offload_trial *trial, void *context)
{
    const bool has_telling_id = packet->number_offset > TELLING_QUIC_ID_SIZE;
    if (offload->failed_searches == MAX_FAILED_SEARCHES ||
        (!has_telling_id && packet->bytes.size <= MIN_PATH_SIZE))
        return 0;
    bool tried = false;
    /* From the largest usual size downwards, since full segments are the most common; then upwards,
     * for jumbo frames, where an ID makes that cheap. */
    const size_t steps = has_telling_id ? MAX_OF(packet->bytes.size, MAX_PATH_SIZE) : MAX_PATH_SIZE;
    for (size_t step = 0; step < steps; step++) {
        const size_t size = step < MAX_PATH_SIZE ? MAX_PATH_SIZE - step : step + 1;
        if (!has_header_at(packet, size))
            continue;
        if (trial(context, size))
            return offload->segment_size = size;
        tried = true;
    }
    offload->failed_searches += tried;
    return 0;
}
