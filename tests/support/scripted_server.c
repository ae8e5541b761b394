#include "tests/support/scripted_server.h"

#include <netinet/in.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "decode/mnemonic.h"
#include "decode/name.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

enum {
    SCRIPT_MAX = 64,
    QUERY_SIZE_MAX = 512,
    POLL_MS = 5,
};

struct scripted_reply {
    const uint8_t *name;
    uint16_t type;
    enum scripted_manner manner;
    struct test_bytes wire;
};

struct scripted_server {
    int udp;
    int listener;
    int connection; /* or -1 */
    const char *name;
    const char *pid_path;
    pthread_t thread;
    atomic_bool stops;

    pthread_mutex_t lock; /* guards the rest */
    struct scripted_reply script[SCRIPT_MAX];
    size_t count;
    struct text questions;
    struct text reply;
};

static void interrupt_client(const struct scripted_server *server)
{
    char line[32] = "";
    FILE *file = fopen(server->pid_path, "r");
    if (file == NULL)
        return;
    const long pid = fgets(line, sizeof line, file) != NULL ? strtol(line, NULL, 10) : 0;
    (void)fclose(file);
    if (pid > 0)
        kill((pid_t)pid, SIGINT);
}

static struct scripted_reply *note_question(struct scripted_server *server,
                                            const struct message_peek *query, bool tcp)
{
    const uint16_t wanted = FLAG_RD | FLAG_CD;
    name_print(&server->questions, query->qname);
    text_char(&server->questions, ' ');
    type_print(&server->questions, query->qtype);
    text_printf(&server->questions, "%s%s\n", tcp ? " tcp" : "",
                (query->flags & wanted) == wanted && query->edns.dnssec_ok ? "" : " bare");
    for (size_t i = server->count; i-- > 0;) {
        if (server->script[i].type == query->qtype &&
            name_equal(server->script[i].name, query->qname))
            return &server->script[i];
    }
    return NULL;
}

/* Leaves `server->reply` empty if there is to be none. */
static void make_reply(struct scripted_server *server, const uint8_t *wire, ssize_t size, bool tcp)
{
    struct text *reply = &server->reply;
    struct message_peek query;
    text_clear(reply);
    if (size <= 0 || !message_peek(&query, wire, (size_t)size) || query.qname == NULL)
        return;
    struct scripted_reply *entry = note_question(server, &query, tcp);
    text_wire_u16(reply, query.id);
    if (entry == NULL || (entry->manner == SCRIPTED_TCP_ONLY && !tcp)) {
        text_wire_u16(reply, FLAG_QR | FLAG_RA | (entry != NULL ? FLAG_TC : RCODE_SERVFAIL));
        text_append(reply, wire + 4, (size_t)size - 4);
    } else if (entry->manner == SCRIPTED_LOSE_FIRST) {
        entry->manner = SCRIPTED_PLAIN;
        text_clear(reply);
    } else if (entry->manner == SCRIPTED_INTERRUPT) {
        entry->manner = SCRIPTED_LOSE_FIRST;
        interrupt_client(server);
        text_clear(reply);
    } else {
        text_append(reply, entry->wire.data + 2, entry->wire.size - 2);
    }
}

static void serve_udp(struct scripted_server *server)
{
    uint8_t query[QUERY_SIZE_MAX];
    struct sockaddr_in client;
    socklen_t client_size = sizeof client;
    const ssize_t size =
        recvfrom(server->udp, query, sizeof query, 0, (struct sockaddr *)&client, &client_size);
    make_reply(server, query, size, false);
    if (server->reply.size > 0)
        sendto(server->udp, server->reply.data, server->reply.size, 0, (struct sockaddr *)&client,
               client_size);
}

static void serve_tcp(struct scripted_server *server)
{
    uint8_t query[QUERY_SIZE_MAX];
    uint16_t length = 0;
    if (recv(server->connection, &length, sizeof length, MSG_WAITALL) != sizeof length) {
        close(server->connection);
        server->connection = -1;
        return;
    }
    const size_t size = MIN_OF(ntohs(length), sizeof query);
    make_reply(server, query, recv(server->connection, query, size, MSG_WAITALL), true);
    length = htons((uint16_t)server->reply.size);
    send(server->connection, &length, sizeof length, MSG_NOSIGNAL);
    send(server->connection, server->reply.data, server->reply.size, MSG_NOSIGNAL);
}

static void *serve(void *context)
{
    struct scripted_server *server = context;
    while (!server->stops) {
        const bool connected = server->connection >= 0;
        struct pollfd sockets[] = {{server->udp, POLLIN, 0},
                                   {connected ? server->connection : server->listener, POLLIN, 0}};
        poll(sockets, COUNT_OF(sockets), POLL_MS);
        pthread_mutex_lock(&server->lock);
        if (sockets[0].revents != 0)
            serve_udp(server);
        if (sockets[1].revents != 0 && connected)
            serve_tcp(server);
        else if (sockets[1].revents != 0)
            server->connection = accept4(server->listener, NULL, NULL, SOCK_CLOEXEC);
        pthread_mutex_unlock(&server->lock);
    }
    return NULL;
}

/* False if the port that UDP was given is taken for TCP. */
static bool open_sockets(struct scripted_server *server)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    server->udp = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    server->listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    assert_int_equal(bind(server->udp, (struct sockaddr *)&address, size), 0);
    assert_int_equal(getsockname(server->udp, (struct sockaddr *)&address, &size), 0);
    server->name = arena_printf(scratch_arena(), "127.0.0.1@%d", ntohs(address.sin_port));
    if (bind(server->listener, (struct sockaddr *)&address, size) == 0)
        return listen(server->listener, 1) == 0;
    close(server->udp);
    close(server->listener);
    return false;
}

struct scripted_server *scripted_server_start(void)
{
    struct scripted_server *server = arena_zeroed(scratch_arena(), 1, sizeof *server);
    server->connection = -1;
    server->pid_path = scratch_path("pid");
    while (!open_sockets(server))
        continue;
    pthread_mutex_init(&server->lock, NULL);
    assert_int_equal(pthread_create(&server->thread, NULL, serve, server), 0);
    return server;
}

void scripted_server_stop(struct scripted_server *server)
{
    server->stops = true;
    pthread_join(server->thread, NULL);
    close(server->udp);
    close(server->listener);
    if (server->connection >= 0)
        close(server->connection);
    text_free(&server->questions);
    text_free(&server->reply);
}

const char *scripted_server_name(const struct scripted_server *server)
{
    return server->name;
}

void scripted_server_add(struct scripted_server *server, enum scripted_manner manner,
                         struct test_message reply)
{
    reply.flags |= FLAG_QR | FLAG_RD | FLAG_RA | FLAG_CD;
    const struct scripted_reply entry = {test_name(reply.qname), reply.qtype, manner,
                                         test_message_encode(reply)};
    assert_true(server->count < SCRIPT_MAX);
    pthread_mutex_lock(&server->lock);
    server->script[server->count++] = entry;
    pthread_mutex_unlock(&server->lock);
}

const char *scripted_server_questions(struct scripted_server *server)
{
    pthread_mutex_lock(&server->lock);
    const char *questions = scratch_keep(&server->questions);
    pthread_mutex_unlock(&server->lock);
    return questions;
}
