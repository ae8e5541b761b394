#include "analyze/summary/counters.h"

#define AT(field) offsetof(struct totals, field)
#define RUN(group, field) #group, #field, AT(run.group.field)
#define UNREAD(name, cause) "encrypted", name, AT(run.capture.unread_connections[cause])

const struct counter counters[] = {
    {NULL, "messages", AT(messages), false},
    {NULL, "responses", AT(responses), false},
    {NULL, "indeterminate_but_valid", AT(indeterminate_but_valid), false},
    {RUN(capture, packets), false},
    {RUN(capture, other_packets), false},
    {RUN(capture, encrypted_packets), false},
    {RUN(capture, unknown_link_packets), false},
    {RUN(capture, too_deep_packets), false},
    {RUN(capture, cut_messages), false},
    {RUN(capture, lost_datagrams), false},
    {RUN(capture, tcp_gaps), false},
    {RUN(capture, lost_bytes), false},
    {RUN(capture, dropped_flows), false},
    {RUN(capture, dropped_datagrams), false},
    {RUN(capture, kernel_drops), false},
    {RUN(capture, interface_drops), false},
    {RUN(capture, empty_dnstap_frames), false},
    {RUN(capture, broken_dnstap_writers), false},
    {RUN(capture, recorded_drops), false},
    {RUN(capture, dropped_proxied_clients), false},
    {RUN(capture, likely_port_packets), true},
    {"encrypted", "decrypted", AT(run.capture.decrypted_connections), false},
    {UNREAD("no_secret", UNREAD_NO_SECRET), false},
    {UNREAD("wrong_secret", UNREAD_WRONG_SECRET), false},
    {UNREAD("no_handshake", UNREAD_NO_HANDSHAKE), false},
    {UNREAD("gap", UNREAD_GAP), false},
    {UNREAD("unknown_cipher", UNREAD_CIPHER), false},
    {UNREAD("damaged", UNREAD_DAMAGED), false},
    {UNREAD("over_limit", UNREAD_LIMIT), false},
    {"mislabelled", "raw_ip", AT(run.capture.mislabelled_packets[MISLABEL_RAW_IP]), false},
    {"mislabelled", "wifi", AT(run.capture.mislabelled_packets[MISLABEL_WIFI]), false},
    {"mislabelled", "ethernet", AT(run.capture.mislabelled_packets[MISLABEL_ETHERNET]), false},
    {"mislabelled", "stray_tag", AT(run.capture.mislabelled_packets[MISLABEL_STRAY_TAG]), false},
    {RUN(pairing, answered), false},
    {RUN(pairing, unanswered), false},
    {RUN(pairing, retries), false},
    {RUN(pairing, duplicate_replies), false},
    {RUN(pairing, rival_replies), false},
    {RUN(pairing, unsolicited_replies), false},
    {RUN(pairing, tcp_after_truncation), false},
    {RUN(pairing, dropped_queries), false},
    {RUN(pairing, rtt_total_us), false},
    {RUN(pairing, rtt_max_us), true},
    {RUN(evidence, versions), true},
    {RUN(evidence, dropped), true},
    {"evidence", "judged_early", AT(run.judged_early), false},
    {"dropped", "lenders", AT(run.dropped_lenders), false},
    {"dropped", "zones", AT(dropped_zones), false},
    {"dropped", "details", AT(dropped_details), false},
    {"dropped", "symptoms", AT(dropped_symptoms), false},
    {"dropped", "servers", AT(dropped_servers), false},
    {"dropped", "history", AT(dropped_history), false},
};

const size_t counter_count = COUNT_OF(counters);

uint64_t counter_get(const struct counter *counter, const struct totals *totals)
{
    uint64_t value = 0;
    memcpy(&value, (const uint8_t *)totals + counter->offset, sizeof value);
    return value;
}

void counter_set(const struct counter *counter, struct totals *totals, uint64_t value)
{
    memcpy((uint8_t *)totals + counter->offset, &value, sizeof value);
}

void counts_add(uint64_t *counts, const uint64_t *more, size_t count)
{
    for (size_t i = 0; i < count; i++)
        counts[i] += more[i];
}

void counters_merge(struct totals *totals, const struct totals *part)
{
    if (part->messages > 0) {
        totals->first = totals->messages > 0 ? MIN_OF(totals->first, part->first) : part->first;
        totals->last = MAX_OF(totals->last, part->last);
    }
    if (part->run.capture.likely_port_packets > totals->run.capture.likely_port_packets)
        totals->run.capture.likely_port = part->run.capture.likely_port;
    for (size_t i = 0; i < counter_count; i++) {
        const uint64_t held = counter_get(&counters[i], totals);
        const uint64_t more = counter_get(&counters[i], part);
        counter_set(&counters[i], totals, counters[i].greatest ? MAX_OF(held, more) : held + more);
    }
    skipped_list_merge(&totals->run.capture.skipped, &part->run.capture.skipped);
    counts_add(totals->verdicts, part->verdicts, VERDICT_COUNT);
    counts_add(totals->signatures, part->signatures, SIGNATURES_COUNT);
    counts_add(totals->rcodes, part->rcodes, SUMMARY_RCODES);
    counts_add(totals->findings, part->findings, FINDING_CODE_COUNT);
    counts_add(totals->indeterminate, part->indeterminate, FINDING_CODE_COUNT);
}
