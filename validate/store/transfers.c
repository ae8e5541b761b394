#include "validate/store/transfers.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/reader.h"
#include "decode/dnssec.h"
#include "validate/bounds.h"
#include "validate/shape.h"

enum {
    /* The allocator's header, and for some a slot in a map. */
    BLOCK_OVERHEAD = 32,
    SOA_NUMBERS_SIZE = 20,
};

struct listed_record {
    struct listed_record *next;
    struct record record;
    frame_id frame;
    uint32_t serial;
    uint8_t rdata[];
};

/* The records of one owner and type, with their signatures. */
struct listed_rrset {
    struct listed_record *records; /* the latest first */
    uint32_t count;
    uint32_t last_message;
    uint16_t type;
    bool split; /* over several messages */
    uint8_t owner[];
};

struct rrset_key {
    const uint8_t *owner;
    uint16_t type;
};

static bool is_transfer(const void *item, const void *id)
{
    return ((const struct transfer *)item)->id == *(const uint64_t *)id;
}

static bool is_rrset(const void *item, const void *wanted)
{
    const struct listed_rrset *listed = item;
    const struct rrset_key *key = wanted;
    return listed->type == key->type && name_equal(listed->owner, key->owner);
}

static uint64_t rrset_hash(const uint8_t *owner, uint16_t type)
{
    return name_hash(owner) + type;
}

static struct listed_rrset *find_rrset(const struct transfer *transfer, const uint8_t *owner,
                                       uint16_t type)
{
    return map_find(&transfer->rrsets, rrset_hash(owner, type), is_rrset,
                    &(struct rrset_key){owner, type});
}

const struct transfer *transfers_find(const struct transfers *transfers, uint64_t id)
{
    const struct transfer *transfer = map_find(&transfers->by_id, id, is_transfer, &id);
    return transfer != NULL && !transfer->abandoned ? transfer : NULL;
}

static void *take_block(struct transfers *transfers, size_t size)
{
    transfers->bytes += size + BLOCK_OVERHEAD;
    return memory_zeroed(1, size);
}

static void free_block(struct transfers *transfers, void *block, size_t size)
{
    transfers->bytes -= size + BLOCK_OVERHEAD;
    free(block);
}

static void free_rrset(struct transfers *transfers, struct listed_rrset *listed)
{
    while (listed->records != NULL) {
        struct listed_record *first = listed->records;
        listed->records = first->next;
        free_block(transfers, first, sizeof *first + first->record.rdata_size);
    }
    free_block(transfers, listed, sizeof *listed + name_size(listed->owner));
}

/* Once a transfer has closed, most RRsets are known to be whole in their own message. Only the
 * others are kept, and the cuts, which other messages may have glue for. */
static void drop_rrsets(struct transfers *transfers, struct transfer *transfer)
{
    struct map old = transfer->rrsets;
    transfer->rrsets = (struct map){0};
    size_t cursor = 0;
    for (struct listed_rrset *listed; (listed = map_next(&old, &cursor)) != NULL;) {
        if (!transfer->abandoned &&
            (listed->split || listed->type == TYPE_NS || listed->type == TYPE_DNAME))
            map_insert(&transfer->rrsets, rrset_hash(listed->owner, listed->type), listed);
        else
            free_rrset(transfers, listed);
    }
    map_free(&old);
}

static void abandon(struct transfers *transfers, struct transfer *transfer)
{
    transfer->abandoned = true;
    drop_rrsets(transfers, transfer);
}

static void add_joined(struct rrset_list *list, const struct listed_rrset *listed, uint32_t serial,
                       struct arena *arena)
{
    struct record *records = arena_alloc(arena, listed->count * sizeof *records);
    size_t count = 0;
    for (const struct listed_record *each = listed->records; each != NULL; each = each->next) {
        if (each->serial == serial)
            records[count++] = each->record;
    }
    const struct rrset_list joined = rrsets_group(records, count, arena);
    for (size_t i = 0; i < joined.count; i++) {
        list->items = arena_extend(arena, list->items, list->count, sizeof *list->items);
        list->items[list->count++] = joined.items[i];
    }
}

struct rrset_list transfer_join(const struct transfer *transfer, const uint8_t *owner,
                                uint16_t type, frame_id frame, struct arena *arena)
{
    struct rrset_list list = {0};
    const struct listed_rrset *listed = find_rrset(transfer, owner, type);
    const struct listed_record *joined = NULL;
    for (const struct listed_record *each = listed ? listed->records : NULL; each != NULL;
         each = each->next) {
        if (each->frame != frame || (joined != NULL && joined->serial == each->serial))
            continue;
        add_joined(&list, listed, each->serial, arena);
        joined = each;
    }
    return list;
}

const struct rrset *transfer_cut_at(const struct transfer *transfer, const uint8_t *owner,
                                    uint16_t type, struct arena *arena)
{
    struct rrset_list list = {0};
    const struct listed_rrset *listed = find_rrset(transfer, owner, type);
    if (listed != NULL)
        add_joined(&list, listed, listed->records->serial, arena);
    return list.items;
}

/* In an IXFR a SOA stands before what was deleted from its version, or added to it. Both are parts
 * of that version's RRsets, so the serial is what keeps old and new apart. */
static void note_soa(struct transfer *transfer, const struct record *soa, uint16_t transfer_type)
{
    if (transfer_type == TYPE_AXFR || soa->rdata_size < SOA_NUMBERS_SIZE)
        return;
    struct reader numbers =
        reader_over(soa->rdata + soa->rdata_size - SOA_NUMBERS_SIZE, SOA_NUMBERS_SIZE);
    transfer->serial = reader_u32(&numbers);
}

/* Returns where it went, or NULL if there is no room. */
static struct listed_rrset *list_record(struct transfers *transfers, struct transfer *transfer,
                                        const struct record *record, frame_id frame)
{
    struct rrsig sig;
    const uint16_t type = rrsig_read(record, &sig) ? sig.covered : record->type;
    struct listed_rrset *listed = find_rrset(transfer, record->owner, type);
    if (transfers->bytes >= LIMIT_TRANSFER_BYTES ||
        (listed != NULL && listed->count >= LIMIT_TRANSFER_RRSET_RECORDS))
        return NULL;
    if (listed == NULL) {
        listed = take_block(transfers, sizeof *listed + name_size(record->owner));
        memcpy(listed->owner, record->owner, name_size(record->owner));
        listed->type = type;
        listed->last_message = transfer->message_count;
        map_insert(&transfer->rrsets, rrset_hash(record->owner, type), listed);
    }
    struct listed_record *copy = take_block(transfers, sizeof *copy + record->rdata_size);
    *copy = (struct listed_record){listed->records, *record, frame, transfer->serial};
    if (record->rdata_size > 0)
        memcpy(copy->rdata, record->rdata, record->rdata_size);
    copy->record.owner = listed->owner;
    copy->record.rdata = copy->rdata;
    listed->records = copy;
    listed->count++;
    transfer->is_signed |= type == TYPE_SOA && record->type != TYPE_SOA;
    return listed;
}

/* A transfer opens with the zone's SOA, and a full one closes with it (RFC 5936 §2.2). An IXFR is
 * a full one if its second record is no SOA (RFC 1995 §4). */
static void follow_progress(struct transfer *transfer, const struct record *record,
                            uint16_t transfer_type)
{
    const bool soa = record->type == TYPE_SOA;
    if (soa)
        note_soa(transfer, record, transfer_type);
    if (transfer->record_count == 0)
        transfer->unbroken &=
            soa && transfer->has_zone && name_equal(record->owner, transfer->zone);
    if (transfer->record_count == 1 && transfer_type == TYPE_IXFR)
        transfer->full = transfer->unbroken && !soa;
    transfer->closed = soa && transfer->record_count > 0 && transfer->full && transfer->unbroken;
    transfer->record_count++;
    memcpy(transfer->last_owner, record->owner, name_size(record->owner));
}

static struct transfer *open_transfer(struct transfers *transfers, uint64_t id,
                                      const struct message *message,
                                      const struct exchange *exchange)
{
    struct transfer *transfer = take_block(transfers, sizeof *transfer);
    transfer->id = id;
    transfer->full = exchange->transfer_type == TYPE_AXFR;
    transfer->unbroken = true;
    transfer->has_zone = message->qname != NULL;
    if (transfer->has_zone)
        memcpy(transfer->zone, message->qname, name_size(message->qname));
    map_insert(&transfers->by_id, transfer->id, transfer);
    return transfer;
}

/* Two transfers that the capture cannot tell apart must not lend each other records. */
static bool is_another(const struct transfer *transfer, const struct message *message)
{
    const struct record *records = message->records;
    return transfer->closed ||
           (transfer->full && transfer->record_count > 0 && message->record_count > 1 &&
            records[0].type == TYPE_SOA && records[1].section == SECTION_ANSWER);
}

/* Returns false if there is no room. */
static bool list_message(struct transfers *transfers, struct transfer *transfer,
                         const struct message *message, const struct exchange *exchange,
                         struct listed_rrset **shared, size_t *shared_count)
{
    for (size_t i = 0; i < message->record_count; i++) {
        const struct record *record = &message->records[i];
        if (record->section != SECTION_ANSWER || record->rclass != CLASS_IN)
            continue;
        follow_progress(transfer, record, exchange->transfer_type);
        struct listed_rrset *listed = list_record(transfers, transfer, record, exchange->frame);
        if (listed == NULL)
            return false;
        if (listed->last_message != transfer->message_count) {
            listed->last_message = transfer->message_count;
            listed->split = true;
            shared[(*shared_count)++] = listed;
        }
    }
    return true;
}

struct rrset_list transfers_add(struct transfers *transfers, const struct message *message,
                                const struct exchange *exchange, struct arena *arena)
{
    struct rrset_list joined = {0};
    /* The capture itself may be given with --keys too. */
    const uint64_t id = exchange->transfer_id + (exchange->frame == FRAME_NONE);
    struct transfer *transfer = map_find(&transfers->by_id, id, is_transfer, &id);
    if (transfer == NULL && transfers->bytes >= LIMIT_TRANSFER_BYTES) {
        transfers->dropped++;
        return joined;
    }
    if (transfer == NULL)
        transfer = open_transfer(transfers, id, message, exchange);
    else if (is_another(transfer, message))
        abandon(transfers, transfer);
    transfer->last_time = exchange->time;
    transfer->message_count++;
    const bool readable = response_has_substance(message, exchange);
    transfer->unbroken &= readable && !exchange->after_gap;
    if (transfer->abandoned || !readable)
        return joined;

    struct listed_rrset **shared = arena_alloc(arena, message->record_count * sizeof(void *));
    size_t shared_count = 0;
    if (!list_message(transfers, transfer, message, exchange, shared, &shared_count)) {
        transfers->dropped++;
        abandon(transfers, transfer);
        return joined;
    }
    for (size_t i = 0; i < shared_count; i++)
        add_joined(&joined, shared[i], shared[i]->records->serial, arena);
    if (transfer->closed)
        drop_rrsets(transfers, transfer);
    return joined;
}

void transfers_forget(struct transfers *transfers, timestamp before)
{
    struct map old = transfers->by_id;
    transfers->by_id = (struct map){0};
    size_t cursor = 0;
    for (struct transfer *transfer; (transfer = map_next(&old, &cursor)) != NULL;) {
        if (transfer->last_time >= before) {
            map_insert(&transfers->by_id, transfer->id, transfer);
            continue;
        }
        abandon(transfers, transfer);
        free_block(transfers, transfer, sizeof *transfer);
    }
    map_free(&old);
}

void transfers_free(struct transfers *transfers)
{
    transfers_forget(transfers, INT64_MAX);
}
