/* Links, tunnels and reassembly. The input is a series of packets, each after six bytes: its link
 * type and its size in two each, the seconds since the last, and how much the snap length cut. */
#include <stdint.h>
#include <stdlib.h>

#include "base/hash.h"
#include "base/memory.h"
#include "base/reader.h"
#include "base/util.h"
#include "capture/net/dissector.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check_event(void *context, const struct event *event)
{
    const struct packet *current = context;
    if (event->size > event->wire_size || event->frame == FRAME_NONE ||
        event->frame > current->frame)
        abort();
    if (event->kind == EVENT_MESSAGE &&
        (event->frame != current->frame ||
         (event->loss == LOSS_NONE) != (event->size == event->wire_size)))
        abort();
    /* Reads every byte, for the sanitizers to see. */
    hash_bytes(event->data, event->size, 0);
    for (size_t i = 0; i < event->part_count; i++) {
        if (event->parts[i] == event->frame || event->parts[i] > current->frame)
            abort();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct reader input = reader_over(data, size);
    struct packet packet = {0};
    static const struct read_options options = {0};
    struct dissector *dissector = dissector_create(&options, check_event, &packet);
    for (;;) {
        packet.link_type = reader_u16(&input);
        const size_t claimed = reader_u16(&input);
        packet.time += reader_u8(&input) * SECOND;
        const uint8_t cut = reader_u8(&input);
        if (input.failed)
            break;
        packet.frame++;
        packet.size = (uint32_t)MIN_OF(claimed, reader_left(&input));
        packet.wire_size = packet.size + cut;
        uint8_t *copy = memory_copy(reader_bytes(&input, packet.size), packet.size);
        packet.data = copy;
        dissector_feed(dissector, &packet);
        free(copy);
    }
    dissector_finish(dissector);
    dissector_destroy(dissector);
    return 0;
}
