#include "capture/net/fragments.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/util.h"

enum {
    MAX_DATAGRAM_SIZE = 65535,
    UNIT = 8, /* fragment offsets count in these */
    MAX_UNITS = (MAX_DATAGRAM_SIZE + UNIT - 1) / UNIT,
    MAX_COMPLETED = 256,
    MAX_COMPLETED_MEMORY = 1 << 20,
    COMPLETED_SECONDS = 2,
};

struct datagram {
    struct flow_entry entry;
    uint8_t *bytes;
    size_t capacity;
    size_t size;     /* the furthest end of any fragment */
    size_t claimed;  /* the size that its UDP header gives, or 0 */
    size_t captured; /* where the snap length first cut it */
    size_t units;    /* how many bits of `seen` are set */
    struct frame_list frames;
    frame_id last_frame;
    uint8_t protocol;
    bool has_last;
    bool repeat; /* it was whole once, and only copies of its fragments have come since */
    uint8_t seen[MAX_UNITS / 8];
};

struct fragment {
    const uint8_t *bytes;
    size_t start;
    size_t captured_end;
    size_t end;
    size_t claimed; /* by a first fragment's UDP header, for the whole datagram; or 0 */
    bool last;
};

static bool has_unit(const struct datagram *datagram, size_t unit)
{
    return datagram->seen[unit / 8] >> unit % 8 & 1;
}

static size_t units_in(size_t size)
{
    return (size + UNIT - 1) / UNIT;
}

static void hand_over(const struct fragments *fragments, const struct datagram *datagram,
                      enum datagram_fate fate)
{
    size_t known = 0;
    while (known < datagram->size && has_unit(datagram, known / UNIT))
        known += UNIT;
    known = MIN_OF(known, MIN_OF(datagram->size, datagram->captured));
    struct ip_packet packet = {
        .source = datagram->entry.key.addresses[0],
        .destination = datagram->entry.key.addresses[1],
        .protocol = datagram->protocol,
        .payload = {reader_over(datagram->bytes, known), datagram->size - known},
    };
    const struct arrival arrival = {datagram->last_frame, datagram->entry.time,
                                    frame_list_span(&datagram->frames), false};
    fragments->handler(fragments->context, &packet, &arrival, fate);
}

static void release(void *context, struct flow_entry *entry, bool evicted)
{
    struct datagram *datagram = (struct datagram *)entry;
    if (!datagram->repeat)
        hand_over(context, datagram, evicted ? DATAGRAM_EVICTED : DATAGRAM_LOST);
    free(datagram->frames.items);
    free(datagram->bytes);
    free(datagram);
}

void fragments_init(struct fragments *fragments, datagram_handler *handler, void *context)
{
    const struct flow_limits incomplete = {MAX_DATAGRAMS, MAX_DATAGRAM_MEMORY,
                                           DATAGRAM_IDLE_SECONDS * SECOND};
    const struct flow_limits completed = {MAX_COMPLETED, MAX_COMPLETED_MEMORY,
                                          COMPLETED_SECONDS * SECOND};
    *fragments = (struct fragments){
        .handler = handler,
        .context = context,
        .incomplete = {.limits = incomplete, .release = release, .context = fragments},
        .completed = {.limits = completed, .release = release, .context = fragments},
    };
}

/* Whether the fragment fits the datagram's size, and the bytes that both have. */
static bool agrees(const struct datagram *datagram, const struct fragment *fragment)
{
    if ((datagram->has_last && fragment->end > datagram->size) ||
        (fragment->last && fragment->end < datagram->size))
        return false;
    /* Fragments that do not overlap have nothing else to be told apart by. */
    if ((fragment->last && datagram->claimed != 0 && datagram->claimed != fragment->end) ||
        (datagram->has_last && fragment->claimed != 0 && fragment->claimed != datagram->size))
        return false;
    const size_t end = MIN_OF(fragment->captured_end, MIN_OF(datagram->size, datagram->captured));
    for (size_t at = fragment->start; at < end; at += UNIT) {
        if ((datagram->repeat || has_unit(datagram, at / UNIT)) &&
            memcmp(datagram->bytes + at, fragment->bytes + (at - fragment->start),
                   MIN_OF(UNIT, end - at)) != 0)
            return false;
    }
    return true;
}

/* The identification is in use again. Fragments that looked like copies may belong to the new
 * datagram; those that run on from its start are kept. */
static void end_repeat(struct datagram *datagram, const struct fragment *fragment)
{
    size_t kept = 0;
    while (kept < fragment->start / UNIT && has_unit(datagram, kept))
        kept++;
    for (size_t unit = kept; unit < units_in(datagram->size); unit++)
        datagram->seen[unit / 8] &= (uint8_t) ~(1U << unit % 8);
    if (kept == 0)
        datagram->frames.count = datagram->claimed = 0;
    if (datagram->captured >= kept * UNIT)
        datagram->captured = MAX_DATAGRAM_SIZE;
    datagram->units = kept;
    datagram->size = kept * UNIT;
    datagram->has_last = false;
    datagram->repeat = false;
}

static struct datagram *datagram_for(struct fragments *fragments, const struct flow_key *key,
                                     const struct fragment *fragment, timestamp now)
{
    struct flow_entry *entry = flow_table_take(&fragments->incomplete, key, now);
    if (entry == NULL)
        entry = flow_table_take(&fragments->completed, key, now);
    struct datagram *datagram = (struct datagram *)entry;
    if (datagram != NULL) {
        if (agrees(datagram, fragment))
            return datagram;
        if (datagram->repeat) {
            end_repeat(datagram, fragment);
            return datagram;
        }
        /* A blend of two datagrams would look like a zone's bad signature. */
        release(fragments, entry, false);
    }
    datagram = memory_zeroed(1, sizeof *datagram);
    datagram->entry.key = *key;
    datagram->captured = MAX_DATAGRAM_SIZE;
    return datagram;
}

static void store(struct datagram *datagram, const struct fragment *fragment,
                  const struct arrival *arrival)
{
    const size_t units_before = datagram->units;
    for (size_t unit = fragment->start / UNIT; unit < units_in(fragment->end); unit++) {
        datagram->units += !has_unit(datagram, unit);
        datagram->seen[unit / 8] |= (uint8_t)(1U << unit % 8);
    }
    datagram->bytes = memory_grow(datagram->bytes, &datagram->capacity, fragment->end, 1);
    memcpy(datagram->bytes + fragment->start, fragment->bytes,
           fragment->captured_end - fragment->start);
    datagram->size = MAX_OF(datagram->size, fragment->end);
    if (fragment->start == 0)
        datagram->claimed = fragment->claimed;
    datagram->has_last |= fragment->last;
    datagram->last_frame = arrival->frame;
    datagram->entry.time = arrival->time;
    if (datagram->units == units_before)
        return;
    frame_list_add(&datagram->frames, arrival->frames);
    if (fragment->captured_end < fragment->end)
        datagram->captured = MIN_OF(datagram->captured, fragment->captured_end);
}

static void begin_repeat(struct datagram *datagram)
{
    memset(datagram->seen, 0, sizeof datagram->seen);
    datagram->units = 0;
    datagram->frames.count = 0;
    datagram->repeat = true;
}

static struct fragment fragment_of(const struct ip_packet *packet)
{
    struct reader bytes = packet->payload.bytes;
    size_t size = payload_wire_size(&packet->payload);
    if (packet->more_fragments)
        size -= size % UNIT;
    const size_t captured = MIN_OF(size, reader_left(&bytes));
    const size_t start = packet->fragment_offset;
    struct reader udp = bytes;
    reader_skip(&udp, 4);
    const size_t claimed = start == 0 && packet->protocol == PROTOCOL_UDP ? reader_u16(&udp) : 0;
    return (struct fragment){
        reader_bytes(&bytes, captured), start, start + captured, start + size, claimed,
        !packet->more_fragments};
}

bool fragments_add(struct fragments *fragments, const struct ip_packet *packet,
                   const struct arrival *arrival)
{
    const struct fragment fragment = fragment_of(packet);
    if (fragment.bytes == NULL || fragment.end == 0 || fragment.end > MAX_DATAGRAM_SIZE)
        return false;
    /* In IPv6 only the first fragment's protocol counts (RFC 8200 §4.5). */
    const struct flow_key key = {{packet->source, packet->destination},
                                 packet->source.family == ADDRESS_V4 ? packet->protocol : 0,
                                 packet->fragment_id};
    struct datagram *datagram = datagram_for(fragments, &key, &fragment, arrival->time);
    if (fragment.start == 0 || datagram->units == 0)
        datagram->protocol = packet->protocol;
    store(datagram, &fragment, arrival);
    if (datagram->has_last && datagram->units == units_in(datagram->size)) {
        hand_over(fragments, datagram, DATAGRAM_WHOLE);
        begin_repeat(datagram);
    }
    datagram->entry.memory =
        sizeof *datagram + datagram->capacity + datagram->frames.capacity * sizeof(frame_id);
    flow_table_put(datagram->repeat ? &fragments->completed : &fragments->incomplete,
                   &datagram->entry);
    return true;
}

void fragments_expire(struct fragments *fragments, timestamp now)
{
    flow_table_expire(&fragments->incomplete, now);
    flow_table_expire(&fragments->completed, now);
}

void fragments_clear(struct fragments *fragments)
{
    flow_table_clear(&fragments->incomplete);
    flow_table_clear(&fragments->completed);
}
