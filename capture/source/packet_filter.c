#include "capture/source/packet_filter.h"

#include <endian.h>
#include <pcap/pcap.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/util.h"
#include "capture/dnstap/log_entry.h"
#include "capture/net/link.h"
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
    /* These go on to be counted as unread. */
    if (link_reader(packet->link_type) == NULL)
        return FILTER_PASS;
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

/* An entry of a log is judged by a packet that would have carried it, on its own ports. */
static enum filter_result apply_to_entry(struct packet_filter *filter, const struct packet *frame,
                                         struct error *error)
{
    struct trial trial = {filter, error, FILTER_PASS};
    struct event event;
    uint32_t sequence = 0;
    if (log_entry_event(frame, &event)) {
        event.origin = ORIGIN_PACKETS;
        synthesis_run(&event, &sequence, try_packet, &trial);
    }
    return trial.result;
}

enum filter_result packet_filter_apply(struct packet_filter *filter, const struct packet *packet,
                                       struct error *error)
{
    return packet->link_type == LINK_LOG_ENTRY ? apply_to_entry(filter, packet, error)
                                               : apply_to_packet(filter, packet, error);
}
