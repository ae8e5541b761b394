/* An interface, through libpcap. */
#include <pcap/pcap.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "base/util.h"
#include "capture/file/input.h"
#include "capture/net/link.h"
#include "capture/source/live_filter.h"
#include "capture/source/privilege.h"
#include "capture/source/source_kind.h"

enum {
    KERNEL_BUFFER_SIZE = 64 << 20,  /* a second of 200,000 messages */
    KERNEL_DELAY_MILLISECONDS = 50, /* how long the kernel may gather packets before it wakes us */
};

struct live {
    pcap_t *handle;
    char *name;
    uint32_t link_type;
    int64_t tick; /* the unit of the timestamps' fractions */
    frame_id frame;
    uint64_t kernel_drops;
    uint64_t interface_drops;
};

/* libpcap's own timeout need not run out while no packet comes, so the wait is ours. It may ask for
 * a shorter one, as while an interface is down. Returns how much of `milliseconds` is left. */
static int wait_for_packet(pcap_t *handle, int milliseconds)
{
    const struct timeval *required = pcap_get_required_select_timeout(handle);
    int64_t wait = milliseconds;
    if (required != NULL)
        wait = MIN_OF(wait, MAX_OF(required->tv_sec * 1000 + required->tv_usec / 1000, 1));
    struct pollfd wanted = {.fd = pcap_get_selectable_fd(handle), .events = POLLIN};
    return poll(&wanted, 1, (int)wait) == 0 ? milliseconds - (int)wait : 0;
}

static enum source_status next_packet(void *state, struct packet *packet, struct error *error)
{
    struct live *live = state;
    struct pcap_pkthdr *header = NULL;
    int result = pcap_next_ex(live->handle, &header, &packet->data);
    for (int left = IDLE_MILLISECONDS; result == 0 && left > 0;) {
        left = wait_for_packet(live->handle, left);
        result = pcap_next_ex(live->handle, &header, &packet->data);
    }
    if (result == 0)
        return SOURCE_IDLE;
    if (result < 0) {
        error_set(error, "%s: %s", live->name, pcap_geterr(live->handle));
        return SOURCE_DAMAGED;
    }
    packet->frame = ++live->frame;
    packet->time = timestamp_make(header->ts.tv_sec, header->ts.tv_usec * live->tick);
    packet->link_type = live->link_type;
    packet->size = header->caplen;
    packet->wire_size = header->len;
    packet->options_size = 0;
    return SOURCE_PACKET;
}

static void close_live(void *state)
{
    struct live *live = state;
    if (live->handle != NULL)
        pcap_close(live->handle);
    free(live->name);
    free(live);
}

static void count_drops(void *state, struct capture_counts *counts)
{
    struct live *live = state;
    struct pcap_stat statistics;
    /* libpcap's counters wrap at 32 bits. */
    if (pcap_stats(live->handle, &statistics) == 0) {
        live->kernel_drops += statistics.ps_drop - (uint32_t)live->kernel_drops;
        live->interface_drops += statistics.ps_ifdrop - (uint32_t)live->interface_drops;
    }
    counts->kernel_drops = live->kernel_drops;
    counts->interface_drops = live->interface_drops;
}

static bool explain_activation(pcap_t *handle, int status, struct error *error)
{
    if (status == PCAP_ERROR_PERM_DENIED || status == PCAP_ERROR_PROMISC_PERM_DENIED)
        return error_set(error, "no permission to capture; use sudo, or pipe in `tcpdump -U -w -` "
                                "with --follow");
    if (status == PCAP_ERROR_NO_SUCH_DEVICE)
        return error_set(error, "no such interface; `ip link` lists them");
    return error_set(error, "%s",
                     status == PCAP_ERROR ? pcap_geterr(handle) : pcap_statustostr(status));
}

static bool activate(struct live *live, struct error *error)
{
    char message[PCAP_ERRBUF_SIZE];
    pcap_t *handle = pcap_create(live->name, message);
    if (handle == NULL)
        return error_set(error, "%s", message);
    live->handle = handle;
    /* These fail only on a handle that is already active. */
    pcap_set_snaplen(handle, MAX_PACKET_SIZE);
    pcap_set_promisc(handle, strcmp(live->name, "any") != 0);
    pcap_set_timeout(handle, KERNEL_DELAY_MILLISECONDS);
    pcap_set_buffer_size(handle, KERNEL_BUFFER_SIZE);
    live->tick = pcap_set_tstamp_precision(handle, PCAP_TSTAMP_PRECISION_NANO) == 0 ? 1 : 1000;
    const int status = pcap_activate(handle);
    if (status < 0)
        return explain_activation(handle, status, error);
    if (pcap_setnonblock(handle, 1, message) != 0)
        return error_set(error, "%s", message);
    /* Of the links that Linux has, only raw IP has another number in files. */
    const int link = pcap_datalink(handle);
    live->link_type = link == DLT_RAW ? LINK_RAW : (uint32_t)link;
    return link_reader(live->link_type) != NULL || link_refuse(live->link_type, error);
}

static bool set_filter(pcap_t *handle, const char *expression, struct error *error)
{
    struct bpf_program code;
    int status = pcap_compile(handle, &code, expression, 1, PCAP_NETMASK_UNKNOWN);
    if (status == 0) {
        status = pcap_setfilter(handle, &code);
        pcap_freecode(&code);
    }
    return status == 0 || error_set(error, "--filter '%s': %s", expression, pcap_geterr(handle));
}

struct source *source_open_live(const char *interface, const struct read_options *options,
                                struct error *error)
{
    static const struct source_kind kind = {
        .next = next_packet, .close = close_live, .count = count_drops};
    struct live *live = memory_zeroed(1, sizeof *live);
    live->name = memory_copy_string(interface);
    bool ready = activate(live, error);
    if (ready) {
        struct text usual = {0};
        live_filter_print(&usual, options, live->link_type == LINK_ETHERNET);
        const char *filter = options->filter != NULL ? options->filter : text_string(&usual);
        ready = (link_is_opaque(live->link_type) || set_filter(live->handle, filter, error)) &&
                privilege_drop(error);
        text_free(&usual);
    }
    /* Where the kernel cannot filter, as on NFLOG, that is done as for a file. */
    if (ready)
        return source_create(&kind, live, link_is_opaque(live->link_type) ? options->filter : NULL,
                             error);
    error_prefix(error, "%s", interface);
    close_live(live);
    return NULL;
}
