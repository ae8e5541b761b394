#include "ui/summary/totals.h"

#include "ui/format.h"
#include "ui/style.h"

#define KEYLOG_HINT "to read encrypted DNS, give its TLS secrets with --keylog FILE"

enum {
    LABEL_WIDTH = 12,
    LINE_WIDTH = 100,
};

struct item {
    uint64_t count;
    const char *one;
    const char *many; /* NULL if it is the same */
    enum style style;
};

static void print_item(struct text *out, const struct item *item, bool color)
{
    style_begin(out, color, item->style);
    format_count(out, item->count);
    text_char(out, ' ');
    text_put(out, item->count == 1 || item->many == NULL ? item->one : item->many);
    style_end(out, color, item->style);
}

/* Leaves out the items that are 0, and the whole line if all are. */
static void print_line(struct text *out, const char *label, const struct item *items, size_t count,
                       bool color)
{
    size_t column = 0;
    struct text plain = {0};
    for (size_t i = 0; i < count; i++) {
        if (items[i].count == 0)
            continue;
        text_clear(&plain);
        print_item(&plain, &items[i], false);
        if (column == 0 || column + plain.size + 2 >= LINE_WIDTH) {
            text_printf(out, "%s%-*s", column > 0 ? ",\n" : "", LABEL_WIDTH,
                        column > 0 ? "" : label);
            column = LABEL_WIDTH + plain.size;
        } else {
            text_put(out, ", ");
            column += plain.size + 2;
        }
        print_item(out, &items[i], color);
    }
    if (column > 0)
        text_char(out, '\n');
    text_free(&plain);
}

void totals_print_shown(struct text *out, const struct totals *totals, uint64_t shown)
{
    text_printf(out, "%-*s", LABEL_WIDTH, "Shown");
    format_count(out, shown);
    text_put(out, " of ");
    print_item(out, &(struct item){totals->responses, "response", .many = "responses"}, false);
    text_put(out, "; the totals count them all\n");
}

void totals_print_counts(struct text *out, const struct totals *totals, bool color)
{
    static const enum verdict order[VERDICT_COUNT] = {
        VERDICT_SECURE, VERDICT_INSECURE, VERDICT_BOGUS, VERDICT_INDETERMINATE, VERDICT_NONE};
    const struct pairing_counts *pairing = &totals->run.pairing;
    const struct item messages[] = {
        {totals->responses, "response", "responses", STYLE_PLAIN},
        {totals->messages - totals->responses, "query", "queries", STYLE_PLAIN},
        {pairing->unanswered, "unanswered", NULL, STYLE_PLAIN},
        {pairing->retries, "retry", "retries", STYLE_PLAIN},
    };
    print_line(out, "Messages", messages, COUNT_OF(messages), color);

    struct item items[VERDICT_COUNT];
    for (size_t i = 0; i < VERDICT_COUNT; i++)
        items[i] = (struct item){totals->verdicts[order[i]], verdict_name(order[i]), NULL,
                                 style_of_verdict(order[i])};
    print_line(out, "Verdicts", items, VERDICT_COUNT, color);
    for (size_t i = 0; i < SIGNATURES_COUNT; i++) {
        const enum signatures each = (enum signatures)((i + SIGNATURES_VALID) % SIGNATURES_COUNT);
        items[i] =
            (struct item){totals->signatures[each], signatures_name(each), NULL, STYLE_PLAIN};
    }
    print_line(out, "Signatures", items, SIGNATURES_COUNT, color);
}

void totals_print_pairing(struct text *out, const struct pairing_counts *pairing)
{
    const struct {
        uint64_t count;
        const char *words;
    } extras[] = {
        {pairing->tcp_after_truncation, "asked again over TCP"},
        {pairing->rival_replies, "with a rival reply"},
    };
    if (pairing->answered == 0)
        return;
    text_printf(out, "%-*s", LABEL_WIDTH, "Queries");
    format_count(out, pairing->answered);
    const uint64_t mean_us = MIN_OF(pairing->rtt_total_us / pairing->answered, UINT32_MAX);
    text_put(out, " answered (in ");
    format_milliseconds(out, (timestamp)mean_us * (MILLISECOND / 1000));
    text_put(out, " ms on average)");
    for (size_t i = 0; i < COUNT_OF(extras); i++) {
        if (extras[i].count > 0) {
            text_put(out, ", ");
            format_count(out, extras[i].count);
            text_printf(out, " %s", extras[i].words);
        }
    }
    text_char(out, '\n');
}

static void print_port_hint(struct text *out, const struct capture_counts *counts)
{
    const struct item item = {counts->likely_port_packets, "packet looks", "packets look",
                              STYLE_PLAIN};
    print_item(out, &item, false);
    text_printf(out, " like DNS on port %u: add --port %u", counts->likely_port,
                counts->likely_port);
}

/* One item for each cause, after that of the connections which were read. */
static void list_connections(struct item items[UNREAD_CAUSE_COUNT],
                             const struct capture_counts *capture)
{
#define CONNECTIONS(words) .one = "connection " words, .many = "connections " words
    static const struct item kinds[UNREAD_CAUSE_COUNT] = {
        [UNREAD_NONE] = {CONNECTIONS("decrypted")},
        [UNREAD_NO_SECRET] = {CONNECTIONS("with no secret in the key log")},
        [UNREAD_WRONG_SECRET] = {CONNECTIONS("with a wrong secret")},
        [UNREAD_NO_HANDSHAKE] = {CONNECTIONS("whose handshake was not captured")},
        [UNREAD_GAP] = {CONNECTIONS("not read past a gap")},
        [UNREAD_CIPHER] = {CONNECTIONS("with a cipher that is not implemented")},
        [UNREAD_DAMAGED] = {CONNECTIONS("not read past damaged data")},
        [UNREAD_LIMIT] = {CONNECTIONS("not read past a limit")},
    };
    for (size_t i = 0; i < UNREAD_CAUSE_COUNT; i++) {
        items[i] = kinds[i];
        items[i].count =
            i == UNREAD_NONE ? capture->decrypted_connections : capture->unread_connections[i];
    }
}

/* One item for each kind that is listed, and one for the rest. The words are kept in `arena`. */
static void list_skipped(struct item items[SKIPPED_KINDS_LISTED + 1],
                         const struct capture_counts *capture, struct arena *arena)
{
    uint64_t listed = 0;
    struct text words = {0};
    for (size_t i = 0; i < SKIPPED_KINDS_LISTED; i++) {
        const struct skipped_kind kind = capture->skipped.kinds[i];
        skipped_kind_print(&words, kind);
        items[i] = (struct item){.count = kind.packets, arena_take_text(arena, &words)};
        listed += kind.packets;
    }
    text_free(&words);
    const uint64_t rest = capture->other_packets - MIN_OF(listed, capture->other_packets);
    items[SKIPPED_KINDS_LISTED] = (struct item){.count = listed > 0 ? rest : 0, "of other kinds"};
}

static void print_skipped(struct text *out, const struct capture_counts *capture)
{
    struct arena arena = {0};
    struct item items[SKIPPED_KINDS_LISTED + 1];
    list_skipped(items, capture, &arena);
    print_line(out, "Other", items, COUNT_OF(items), false);
    arena_free(&arena);
}

static void print_mislabelled(struct text *out, const struct capture_counts *capture)
{
#define PACKETS(words) .one = "packet " words, .many = "packets " words
    const uint64_t *counts = capture->mislabelled_packets;
    const struct item items[] = {
        {counts[MISLABEL_RAW_IP], PACKETS("read as raw IP, against the file's link type")},
        {counts[MISLABEL_WIFI], PACKETS("read as Wi-Fi, against the file's link type")},
        {counts[MISLABEL_ETHERNET], PACKETS("read as Ethernet, against the file's link type")},
        {counts[MISLABEL_STRAY_TAG],
         PACKETS("read past a tag that the link header does not announce")},
    };
    print_line(out, "Mislabelled", items, COUNT_OF(items), false);
}

static void print_asides(struct text *out, const struct item *items, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (items[i].count > 0) {
            text_put(out, "; ");
            print_item(out, &items[i], false);
        }
    }
}

void totals_print_unread(struct text *out, const struct totals *totals)
{
    const struct capture_counts *capture = &totals->run.capture;
    const struct item unread[] = {
        {capture->other_packets, "packet of other traffic", .many = "packets of other traffic"},
        {capture->encrypted_packets, "packet of encrypted DNS (port 853)",
         .many = "packets of encrypted DNS (port 853)"},
        {capture->unknown_link_packets, "packet of an unknown link type",
         .many = "packets of an unknown link type"},
        {capture->too_deep_packets, "packet in too deep a tunnel",
         .many = "packets in too deep a tunnel"},
        {capture->empty_dnstap_frames, "dnstap frame with no readable message",
         .many = "dnstap frames with no readable message"},
    };
    const struct item lost[] = {
        {capture->kernel_drops, "packet dropped by the kernel",
         .many = "packets dropped by the kernel"},
        {capture->interface_drops, "packet dropped by the interface",
         .many = "packets dropped by the interface"},
        {capture->recorded_drops, "packet dropped in capturing, as the file says",
         .many = "packets dropped in capturing, as the file says"},
        {capture->broken_dnstap_writers, "dnstap connection that broke off or was refused",
         .many = "dnstap connections that broke off or were refused"},
        {capture->cut_messages, "message cut by the snap length",
         .many = "messages cut by the snap length"},
        {capture->lost_datagrams, "datagram short of a fragment",
         .many = "datagrams short of a fragment"},
        {capture->tcp_gaps, "gap in TCP", .many = "gaps in TCP"},
        {capture->lost_bytes, "byte of DNS", .many = "bytes of DNS"},
    };
    const struct item dropped[] = {
        {capture->dropped_flows, "TCP flow", .many = "TCP flows"},
        {capture->dropped_datagrams, "fragmented datagram", .many = "fragmented datagrams"},
        {capture->dropped_proxied_clients, "client of a proxy", .many = "clients of a proxy"},
        {totals->run.pairing.dropped_queries, "open query", .many = "open queries"},
        {totals->run.evidence.dropped, "sighting of evidence", .many = "sightings of evidence"},
        {totals->run.dropped_lenders, "signed RRset to borrow from",
         .many = "signed RRsets to borrow from"},
        {totals->dropped_zones, "zone tally", .many = "zone tallies"},
        {totals->dropped_details, "key or server tally", .many = "key or server tallies"},
        {totals->dropped_servers, "server", .many = "servers"},
        {totals->dropped_symptoms, "symptom", .many = "symptoms"},
        {totals->dropped_history, "SERVFAIL's history, so its cause may be missed",
         .many = "SERVFAILs' history, so their causes may be missed"},
    };
    const struct item early = {
        totals->run.judged_early, "response was judged early, with no room to wait for its keys",
        .many = "responses were judged early, with no room to wait for their keys"};
    struct item connections[UNREAD_CAUSE_COUNT];
    list_connections(connections, capture);
    print_line(out, "Encrypted", connections, COUNT_OF(connections), false);
    print_line(out, "Not read", unread, COUNT_OF(unread), false);
    print_skipped(out, capture);
    print_mislabelled(out, capture);
    print_line(out, "Lost", lost, COUNT_OF(lost), false);
    print_line(out, "No room for", dropped, COUNT_OF(dropped), false);
    print_line(out, "Hurried", &early, 1, false);
    if (capture->encrypted_packets > 0)
        text_printf(out, "%-*s" KEYLOG_HINT "\n", LABEL_WIDTH, "Hint");
    if (capture->likely_port != 0) {
        text_printf(out, "%-*s", LABEL_WIDTH, "Hint");
        print_port_hint(out, capture);
        text_char(out, '\n');
    }
}

void totals_print_no_dns(struct text *out, const struct totals *totals, bool filtered)
{
    const struct capture_counts *capture = &totals->run.capture;
    const struct item asides[] = {
        {capture->encrypted_packets, "is encrypted DNS (port 853)",
         .many = "are encrypted DNS (port 853)"},
        {capture->unknown_link_packets, "has an unknown link type",
         .many = "have an unknown link type"},
        {capture->too_deep_packets, "is in too deep a tunnel", .many = "are in too deep a tunnel"},
        {capture->lost_bytes, "byte of DNS was not captured",
         .many = "bytes of DNS were not captured"},
        {capture->kernel_drops, "was dropped by the kernel", .many = "were dropped by the kernel"},
        {capture->interface_drops, "was dropped by the interface",
         .many = "were dropped by the interface"},
        {capture->recorded_drops, "was dropped in capturing", .many = "were dropped in capturing"},
        {capture->empty_dnstap_frames, "is a dnstap frame with no readable message",
         .many = "are dnstap frames with no readable message"},
        {capture->broken_dnstap_writers, "dnstap connection broke off or was refused",
         .many = "dnstap connections broke off or were refused"},
    };
    text_put(out, "no DNS messages in ");
    print_item(out, &(struct item){capture->packets, "packet", .many = "packets"}, false);
    text_put(out, filtered ? " that passed --filter" : "");
    struct item connections[UNREAD_CAUSE_COUNT];
    list_connections(connections, capture);
    struct arena arena = {0};
    struct item skipped[SKIPPED_KINDS_LISTED + 1];
    list_skipped(skipped, capture, &arena);
    const size_t size = out->size;
    print_asides(out, asides, COUNT_OF(asides));
    print_asides(out, connections, COUNT_OF(connections));
    print_asides(out, skipped, COUNT_OF(skipped));
    arena_free(&arena);
    if (out->size == size && capture->packets > capture->other_packets)
        text_put(out, "; those on DNS ports carry no data");
    text_put(out, capture->encrypted_packets > 0 ? "; " KEYLOG_HINT : "");
    if (capture->likely_port != 0) {
        text_put(out, "; ");
        print_port_hint(out, capture);
    }
}
