/* A whole file: pcapng or pcap, compressed or not. Read in batch and as a stream, it must give the
 * same packets. */
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/hash.h"
#include "capture/file/file_reader.h"

enum {
    MAX_PACKETS = 10000, /* a few compressed bytes can hold millions */
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static uint64_t digest_packets(const uint8_t *data, size_t size, enum input_kind kind)
{
    const struct input_origin origin = {
        .kind = kind, .descriptor = memfd_create("capture", 0), .end = size};
    if (pwrite(origin.descriptor, data, size, 0) != (ssize_t)size)
        abort();
    struct file_reader *reader = file_reader_open(origin, "capture", 0, SMALL_READ_BUFFER);
    struct packet packet;
    struct error error;
    uint64_t digest = 0;
    for (int i = 0; i < MAX_PACKETS && file_reader_next(reader, &packet, &error) == READ_OK; i++) {
        if (packet.size > packet.wire_size || packet.time < 0 || packet.time > TIMESTAMP_MAX)
            abort();
        digest = hash_bytes(packet.data, packet.size, digest ^ packet.frame);
    }
    file_reader_close(reader);
    return digest;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (digest_packets(data, size, INPUT_FILE) != digest_packets(data, size, INPUT_PIPE))
        abort();
    return 0;
}
