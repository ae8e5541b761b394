#include "analyze/mask/client_mask.h"

#include <pthread.h>
#include <stdlib.h>

#include "analyze/mask/message_mask.h"
#include "base/address_set.h"
#include "base/memory.h"
#include "capture/net/icmp.h"
#include "capture/net/probe.h"
#include "capture/source/message_source.h"

struct client_mask {
    struct read_options plain; /* as they were without the mask */
    struct arena arena;
    pthread_mutex_t lock; /* guards the rest */
    struct pseudonyms *pseudonyms;
    /* A resolver is a client upstream, and must keep one address there and towards its clients. */
    struct address_set servers;
    bool knows_servers;
};

enum end {
    END_UNKNOWN,
    END_SOURCE,
    END_DESTINATION,
};

static bool is_dns_port(const struct client_mask *mask, uint16_t port)
{
    bool found = port == PORT_DNS;
    for (size_t i = 0; i < mask->plain.port_count; i++)
        found |= port == mask->plain.ports[i];
    return found;
}

static bool is_group(const struct address *address)
{
    return address->family == ADDRESS_V4 ? address->bytes[0] >> 4 == 0xe
                                         : address->bytes[0] == 0xff;
}

/* The ports come first: what is sent to port 53 need not be DNS, and then its QR bit is chance. In
 * multicast DNS those who answer are the clients of any other kind. */
static enum end server_end(const struct client_mask *mask, const struct event *event)
{
    const struct flow *flow = &event->flow;
    const bool from_port = is_dns_port(mask, flow->source_port);
    if (is_group(&flow->destination) || event->kind == EVENT_TCP_SYN ||
        event->kind == EVENT_ICMP_ERROR)
        return END_DESTINATION;
    if (event->origin == ORIGIN_PACKETS && from_port != is_dns_port(mask, flow->destination_port))
        return from_port ? END_SOURCE : END_DESTINATION;
    if (event->kind == EVENT_TCP_ACCEPT)
        return END_SOURCE;
    if (event->size < MESSAGE_HEADER_SIZE)
        return END_UNKNOWN;
    return probe_is_response(reader_over(event->data, event->size)) ? END_SOURCE : END_DESTINATION;
}

/* Returns whether it was masked. */
static bool mask_unless_server(struct client_mask *mask, struct address *address)
{
    const bool masks = address_is_known(address) && !address_set_has(&mask->servers, address);
    if (masks)
        pseudonym_of_address(mask->pseudonyms, address);
    return masks;
}

/* The router that turns a client's packet back tells where that client is. */
static void mask_reporter(struct client_mask *mask, const struct flow *flow, uint8_t *data)
{
    struct icmp_error error;
    memcpy(&error, data, sizeof error);
    if (!address_equal(&error.reporter, &flow->destination))
        mask_unless_server(mask, &error.reporter);
    memcpy(data, &error, sizeof error);
}

static void mask_event(void *context, struct event *event, uint8_t *data)
{
    struct client_mask *mask = context;
    struct flow *flow = &event->flow;
    const enum end end = server_end(mask, event);
    pthread_mutex_lock(&mask->lock);
    if (!mask->knows_servers && end != END_UNKNOWN)
        address_set_add(&mask->servers, end == END_SOURCE ? &flow->source : &flow->destination,
                        MASK_SERVERS_MAX);
    const bool from_client = end != END_SOURCE && mask_unless_server(mask, &flow->source);
    if (end != END_DESTINATION)
        mask_unless_server(mask, &flow->destination);
    if (event->kind != EVENT_ICMP_ERROR)
        message_mask(mask->pseudonyms, data, event->size);
    else if (from_client)
        mask_reporter(mask, flow, data);
    pthread_mutex_unlock(&mask->lock);
}

bool client_mask_install(struct analysis_options *input, struct error *error)
{
    struct pseudonyms *pseudonyms = pseudonyms_create(input->mask_key_path, error);
    if (pseudonyms == NULL)
        return false;
    struct client_mask *mask = memory_zeroed(1, sizeof *mask);
    mask->plain = input->reading;
    mask->pseudonyms = pseudonyms;
    pthread_mutex_init(&mask->lock, NULL);
    input->mask = mask;
    input->reading.rewrite = mask_event;
    input->reading.rewrite_context = mask;
    return true;
}

void client_mask_destroy(struct client_mask *mask)
{
    if (mask == NULL)
        return;
    pseudonyms_destroy(mask->pseudonyms);
    pthread_mutex_destroy(&mask->lock);
    address_set_free(&mask->servers);
    arena_free(&mask->arena);
    free(mask);
}

/* Being asked is not enough, or one scan of port 53 would unmask every client. */
static void note_responder(void *context, const struct event *event)
{
    struct client_mask *mask = context;
    if (event->kind == EVENT_MESSAGE && server_end(mask, event) == END_SOURCE)
        address_set_add(&mask->servers, &event->flow.source, MASK_SERVERS_MAX);
}

bool client_mask_find_servers(struct client_mask *mask, const struct capture_files *files,
                              struct error *error)
{
    struct source *source = source_open_files(files, &mask->plain, error);
    if (source == NULL)
        return false;
    address_set_free(&mask->servers);
    mask->knows_servers = true;
    struct message_source *messages =
        message_source_create(source, &mask->plain, note_responder, mask);
    struct packet frame;
    struct error later; /* the run itself meets any damage again, and reports it */
    while (message_source_next(messages, &frame, &later) == SOURCE_PACKET)
        continue;
    message_source_finish(messages);
    message_source_destroy(messages);
    return true;
}

struct address client_mask_address(struct client_mask *mask, const struct address *address)
{
    struct address masked = *address;
    pthread_mutex_lock(&mask->lock);
    pseudonym_of_address(mask->pseudonyms, &masked);
    pthread_mutex_unlock(&mask->lock);
    return masked;
}

static const char *const *file_names(struct arena *arena, const char *const *paths, size_t count)
{
    const char **names = (const char **)arena_zeroed(arena, count, sizeof(const char *));
    for (size_t i = 0; i < count; i++) {
        const char *slash = strrchr(paths[i], '/');
        names[i] = slash != NULL ? slash + 1 : paths[i];
    }
    return names;
}

void client_mask_shorten_paths(struct analysis_options *input)
{
    if (input->mask == NULL)
        return;
    struct arena *arena = &input->mask->arena;
    input->paths = file_names(arena, input->paths, input->path_count);
    input->anchor_paths = file_names(arena, input->anchor_paths, input->anchor_path_count);
    input->key_paths = file_names(arena, input->key_paths, input->key_path_count);
    input->keylog_paths = file_names(arena, input->keylog_paths, input->keylog_path_count);
}
