#include "analyze/fetch/stub.h"

#define CARES_NO_DEPRECATED /* what replaces ares_send is newer than Debian 12's c-ares */
#include <ares.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/random.h>

#include "base/clock.h"
#include "base/memory.h"
#include "decode/message.h"
#include "decode/name.h"

/* Time that was not spent on asking is made up for, but only this much of it. */
#define BURST (20 * MILLISECOND)

enum {
    FIRST_TIMEOUT_MS = 1500, /* c-ares doubles it for each try: 10.5 s in all */
    TRIES = 3,
    WAIT_MS = 10,
    UDP_SIZE = 1232,
    RECEIVE_BUFFER_SIZE = 1 << 20,
    SOCKETS_MAX = 32,
    DEFAULT_PORT = 53,
};

struct flight {
    struct stub *stub; /* NULL while the slot is free */
    void *tag;
    uint16_t id;
    struct text query;
};

struct stub {
    ares_channel channel;
    stub_handler *handler;
    void *context;
    struct address address;
    struct text name;
    timestamp interval;
    timestamp next_turn;
    struct flight flights[STUB_IN_FLIGHT_MAX];
    size_t flight_count;
    struct pollfd sockets[SOCKETS_MAX];
    size_t socket_count;
};

static void watch_socket(void *context, ares_socket_t socket, int reads, int writes)
{
    struct stub *stub = context;
    size_t place = 0;
    while (place < stub->socket_count && stub->sockets[place].fd != socket)
        place++;
    if (place < stub->socket_count)
        stub->sockets[place] = stub->sockets[--stub->socket_count];
    if ((reads || writes) && stub->socket_count < SOCKETS_MAX)
        stub->sockets[stub->socket_count++] = (struct pollfd){
            .fd = socket, .events = (short)((reads ? POLLIN : 0) | (writes ? POLLOUT : 0))};
}

static int open_channel(struct stub *stub)
{
    /* An error code is an answer too: we must tell a refusal from silence. */
    struct ares_options options = {
        .flags = ARES_FLAG_EDNS | ARES_FLAG_NOCHECKRESP | ARES_FLAG_STAYOPEN,
        .timeout = FIRST_TIMEOUT_MS,
        .tries = TRIES,
        .ednspsz = UDP_SIZE,
        .socket_receive_buffer_size = RECEIVE_BUFFER_SIZE,
        .sock_state_cb = watch_socket,
        .sock_state_cb_data = stub,
    };
    return ares_init_options(&stub->channel, &options,
                             ARES_OPT_FLAGS | ARES_OPT_TIMEOUTMS | ARES_OPT_TRIES |
                                 ARES_OPT_EDNSPSZ | ARES_OPT_SOCK_RCVBUF | ARES_OPT_SOCK_STATE_CB);
}

static int choose_server(struct stub *stub, const struct endpoint *server)
{
    struct ares_addr_port_node node = {
        .family = server->address.family == ADDRESS_V4 ? AF_INET : AF_INET6,
        .udp_port = server->port,
        .tcp_port = server->port,
    };
    memcpy(&node.addr, server->address.bytes, sizeof node.addr);
    return ares_set_servers_ports(stub->channel, &node);
}

static int read_servers(struct stub *stub)
{
    struct ares_addr_port_node *nodes = NULL;
    const int status = ares_get_servers_ports(stub->channel, &nodes);
    for (const struct ares_addr_port_node *node = nodes; node != NULL; node = node->next) {
        const bool v4 = node->family == AF_INET;
        struct address address = {.family = v4 ? ADDRESS_V4 : ADDRESS_V6};
        memcpy(address.bytes, &node->addr, v4 ? sizeof node->addr.addr4 : sizeof node->addr.addr6);
        if (node == nodes)
            stub->address = address;
        else
            text_put(&stub->name, ", ");
        address_print(&stub->name, &address);
        if (node->udp_port != 0 && node->udp_port != DEFAULT_PORT)
            text_printf(&stub->name, "@%d", node->udp_port);
    }
    ares_free_data(nodes);
    (void)text_string(&stub->name);
    return status;
}

struct stub *stub_open(const struct endpoint *server, uint32_t rate, stub_handler *handler,
                       void *context, struct error *error)
{
    struct stub *stub = memory_zeroed(1, sizeof *stub);
    stub->handler = handler;
    stub->context = context;
    stub->interval = SECOND / rate;
    int status = open_channel(stub);
    if (status == ARES_SUCCESS && server->address.family != ADDRESS_NONE)
        status = choose_server(stub, server);
    if (status == ARES_SUCCESS)
        status = read_servers(stub);
    if (status == ARES_SUCCESS)
        return stub;
    error_set(error, "cannot set up a resolver to ask: %s", ares_strerror(status));
    stub_close(stub);
    return NULL;
}

void stub_close(struct stub *stub)
{
    if (stub->channel != NULL)
        ares_destroy(stub->channel);
    for (size_t i = 0; i < STUB_IN_FLIGHT_MAX; i++)
        text_free(&stub->flights[i].query);
    text_free(&stub->name);
    free(stub);
}

struct address stub_address(const struct stub *stub)
{
    return stub->address;
}

const char *stub_name(const struct stub *stub)
{
    return stub->name.data;
}

bool stub_may_ask(const struct stub *stub)
{
    return stub->flight_count < STUB_IN_FLIGHT_MAX && clock_now() >= stub->next_turn;
}

static bool id_is_in_flight(const struct stub *stub, uint16_t id)
{
    for (size_t i = 0; i < STUB_IN_FLIGHT_MAX; i++) {
        if (stub->flights[i].stub != NULL && stub->flights[i].id == id)
            return true;
    }
    return false;
}

/* Unpredictable (RFC 5452 §9.2), and unique, since c-ares finds a query by its ID alone. */
static uint16_t choose_id(const struct stub *stub)
{
    uint16_t id = 0;
    (void)!getrandom(&id, sizeof id, 0);
    while (id_is_in_flight(stub, id))
        id++;
    return id;
}

/* With CD, so that a validating resolver hands over broken records too (RFC 4035 §3.2.2). */
static void encode_query(struct text *out, uint16_t id, const uint8_t *name, uint16_t type)
{
    const uint16_t header[] = {id, FLAG_RD | FLAG_CD, 1, 0, 0, 1};
    const uint16_t opt[] = {TYPE_OPT, UDP_SIZE, 0, EDNS_FLAG_DO, 0};
    text_clear(out);
    for (size_t i = 0; i < COUNT_OF(header); i++)
        text_wire_u16(out, header[i]);
    text_append(out, name, name_size(name));
    text_wire_u16(out, type);
    text_wire_u16(out, CLASS_IN);
    text_append(out, name_root, sizeof name_root);
    for (size_t i = 0; i < COUNT_OF(opt); i++)
        text_wire_u16(out, opt[i]);
}

static const char *failure_of(int status)
{
    if (status == ARES_ETIMEOUT)
        return "timed out";
    return status == ARES_ECONNREFUSED ? "it cannot be reached, or nothing listens there"
                                       : ares_strerror(status);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): c-ares fixes the prototype */
static void land(void *context, int status, int timeouts, unsigned char *reply, int size)
{
    struct flight *flight = context;
    struct stub *stub = flight->stub;
    (void)timeouts;
    if (status != ARES_EDESTRUCTION) {
        const struct stub_result result = {.query = (const uint8_t *)flight->query.data,
                                           .query_size = flight->query.size,
                                           .reply = reply,
                                           .reply_size = reply != NULL ? (size_t)size : 0,
                                           .failure = failure_of(status)};
        stub->handler(stub->context, flight->tag, &result);
    }
    flight->stub = NULL;
    stub->flight_count--;
}

void stub_ask(struct stub *stub, const uint8_t *name, uint16_t type, void *tag)
{
    struct flight *flight = stub->flights;
    while (flight->stub != NULL)
        flight++;
    flight->id = choose_id(stub);
    flight->stub = stub;
    flight->tag = tag;
    stub->flight_count++;
    const timestamp earliest = clock_now() - BURST;
    stub->next_turn = MAX_OF(stub->next_turn, earliest) + stub->interval;
    encode_query(&flight->query, flight->id, name, type);
    ares_send(stub->channel, (const unsigned char *)flight->query.data, (int)flight->query.size,
              land, flight);
}

void stub_wait(struct stub *stub)
{
    /* A copy, since c-ares opens and closes sockets while it works. */
    struct pollfd sockets[SOCKETS_MAX];
    const size_t count = stub->socket_count;
    memcpy(sockets, stub->sockets, sizeof sockets);
    const bool any = poll(sockets, count, WAIT_MS) > 0;
    for (size_t i = 0; any && i < count; i++) {
        const bool reads = (sockets[i].revents & (POLLIN | POLLERR | POLLHUP)) != 0;
        const bool writes = (sockets[i].revents & POLLOUT) != 0;
        if (reads || writes)
            ares_process_fd(stub->channel, reads ? sockets[i].fd : ARES_SOCKET_BAD,
                            writes ? sockets[i].fd : ARES_SOCKET_BAD);
    }
    ares_process_fd(stub->channel, ARES_SOCKET_BAD, ARES_SOCKET_BAD); /* the timeouts */
}

const char *stub_library_version(void)
{
    return ares_version(NULL);
}
