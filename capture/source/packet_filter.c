#include "capture/source/packet_filter.h"

#include <endian.h>
#include <pcap/pcap.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/util.h"
#include "capture/dnstap/log_entry.h"
#include "capture/net/exported_pdu.h"
#include "capture/net/ip.h"
#include "capture/net/link.h"
#include "capture/net/mislabel.h"
#include "capture/write/synthesis.h"

struct program {
    uint32_t link_type;
    struct bpf_program code;
};

struct packet_filter {
    char *expression;
    struct program *programs;
    size_t count;
    size_t capacity;
};

/* An empty file, where pcap_open_dead would seem to do: so libpcap translates the link type, and
 * allows for the address families of other systems. */
static pcap_t *open_empty_capture(struct pcap_file_header *header)
{
    char message[PCAP_ERRBUF_SIZE];
    FILE *stream = fmemopen(header, sizeof *header, "r");
    pcap_t *handle = stream != NULL ? pcap_fopen_offline(stream, message) : NULL;
    if (handle == NULL)
        memory_exhausted();
    return handle;
}

static const struct program *compile(struct packet_filter *filter, uint32_t link_type,
                                     bool optimise, struct error *error)
{
    /* Little-endian on every machine, since that decides how libpcap reads DLT_NULL. */
    struct pcap_file_header header = {.magic = htole32(0xa1b2c3d4),
                                      .version_major = htole16(PCAP_VERSION_MAJOR),
                                      .version_minor = htole16(PCAP_VERSION_MINOR),
                                      .snaplen = htole32(MAX_PACKET_SIZE),
                                      .linktype = htole32(link_type)};
    pcap_t *handle = open_empty_capture(&header);
    filter->programs = memory_grow(filter->programs, &filter->capacity, filter->count + 1,
                                   sizeof *filter->programs);
    struct program *program = &filter->programs[filter->count];
    program->link_type = link_type;
    if (pcap_compile(handle, &program->code, filter->expression, optimise, PCAP_NETMASK_UNKNOWN) ==
        0) {
        filter->count++;
    } else {
        error_set(error, "--filter '%s': %s", filter->expression, pcap_geterr(handle));
        program = NULL;
    }
    pcap_close(handle);
    return program;
}

struct packet_filter *packet_filter_create(const char *expression, struct error *error)
{
    /* Between them, these links allow every keyword. The last gives the error. */
    static const uint32_t trial_links[] = {LINK_RADIOTAP, LINK_SLL2, LINK_ETHERNET};
    struct packet_filter *filter = memory_zeroed(1, sizeof *filter);
    filter->expression = memory_copy_string(expression);
    for (size_t i = 0; i < COUNT_OF(trial_links); i++) {
        if (compile(filter, trial_links[i], true, error) != NULL)
            return filter;
    }
    packet_filter_destroy(filter);
    return NULL;
}

void packet_filter_destroy(struct packet_filter *filter)
{
    if (filter == NULL)
        return;
    for (size_t i = 0; i < filter->count; i++)
        pcap_freecode(&filter->programs[i].code);
    free(filter->programs);
    free(filter->expression);
    free(filter);
}

static const struct program *program_for(struct packet_filter *filter, uint32_t link_type,
                                         struct error *error)
{
    for (size_t i = 0; i < filter->count; i++) {
        if (filter->programs[i].link_type == link_type)
            return &filter->programs[i];
    }
    /* The optimiser refuses what can match nothing, such as `ip6` on a link of IPv4 alone. Another
     * link of the same capture may still match it. */
    const struct program *program = compile(filter, link_type, true, error);
    return program != NULL ? program : compile(filter, link_type, false, error);
}

/* DLT_NULL gives the address family in its writer's byte order. Big-endian, it is DLT_LOOP. */
static uint32_t link_to_compile_for(const struct packet *packet)
{
    const bool big_endian_null =
        packet->link_type == DLT_NULL && packet->size > 0 && packet->data[0] == 0;
    return big_endian_null ? DLT_LOOP : packet->link_type;
}

static enum filter_result apply_to_packet(struct packet_filter *filter, const struct packet *packet,
                                          struct error *error)
{
    const struct program *program = program_for(filter, link_to_compile_for(packet), error);
    if (program == NULL)
        return FILTER_FAILED;
    const struct pcap_pkthdr header = {.caplen = packet->size, .len = packet->wire_size};
    return pcap_offline_filter(&program->code, &header, packet->data) ? FILTER_PASS : FILTER_REJECT;
}

struct trial {
    struct packet_filter *filter;
    struct error *error;
    enum filter_result result;
};

static void try_packet(void *context, const struct packet *packet, bool last)
{
    struct trial *trial = context;
    if (last)
        trial->result = apply_to_packet(trial->filter, packet, trial->error);
}

/* A message that has no packet is judged by one that would have carried it, on its own ports. */
static enum filter_result apply_to_message(struct packet_filter *filter, struct event event,
                                           struct error *error)
{
    struct trial trial = {filter, error, FILTER_PASS};
    uint32_t sequence = 0;
    event.origin = ORIGIN_PACKETS;
    synthesis_run(&event, &sequence, try_packet, &trial);
    return trial.result;
}

/* Returns whether the link's header hides the IP packet from libpcap, and gives that as `inner`. */
static bool find_hidden_ip(const struct packet *packet, header_reader *read_link,
                           struct packet *inner)
{
    struct reader whole = reader_over(packet->data, packet->size);
    struct reader bytes = whole;
    const uint16_t type = link_skip_to_ip(&bytes, read_link(&bytes));
    const bool is_ip = ip_read(&(struct ip_packet){.payload.bytes = bytes}, type);
    if (!is_ip && mislabel_repair(&whole, packet->link_type) != MISLABEL_NONE)
        bytes = whole;
    else if (!link_is_opaque(packet->link_type))
        return false;
    else if (!is_ip)
        bytes.offset = bytes.size;
    *inner = (struct packet){.link_type = LINK_RAW,
                             .size = packet->size - (uint32_t)bytes.offset,
                             .wire_size = packet->wire_size - (uint32_t)bytes.offset,
                             .data = packet->data + bytes.offset};
    return true;
}

enum filter_result packet_filter_apply(struct packet_filter *filter, const struct packet *packet,
                                       struct error *error)
{
    struct event event;
    if (packet->link_type == LINK_LOG_ENTRY && log_entry_event(packet, &event))
        return apply_to_message(filter, event, error);
    struct exported_pdu pdu;
    if (packet->link_type == LINK_EXPORTED_PDU &&
        exported_pdu_read(reader_over(packet->data, packet->size), &pdu))
        return apply_to_message(filter, exported_pdu_first_message(&pdu), error);
    /* These go on to be counted as unread. */
    header_reader *read_link = link_reader(packet->link_type);
    if (read_link == NULL)
        return FILTER_PASS;
    struct packet inner;
    if (find_hidden_ip(packet, read_link, &inner)) {
        /* One stray packet must not fail an expression that is about the file's own link. */
        const enum filter_result result = apply_to_packet(filter, &inner, error);
        if (result != FILTER_FAILED || link_is_opaque(packet->link_type))
            return result;
    }
    return apply_to_packet(filter, packet, error);
}
