#include "capture/write/replay.h"

enum {
    FIRST_CLIENT_PORT = 10000,
    CLIENT_PORTS = 50000,
};

void replay_write(struct pcapng_writer *writer, struct text *out, const struct replay *replay,
                  size_t number)
{
    const struct address client = {.family = replay->server.family};
    const uint16_t port = (uint16_t)(FIRST_CLIENT_PORT + number % CLIENT_PORTS);
    struct event event = {
        .time = replay->time,
        .flow = {client, replay->server, port, PORT_DNS, .transport = TRANSPORT_UDP},
        .size = replay->query_size,
        .wire_size = replay->query_size,
        .data = replay->query};
    if (event.size > 0)
        pcapng_write_message(writer, out, &event, NULL);
    event.flow = (struct flow){replay->server, client, PORT_DNS, port, .transport = TRANSPORT_UDP};
    event.size = event.wire_size = replay->response_size;
    event.data = replay->response;
    pcapng_write_message(writer, out, &event, NULL);
}
