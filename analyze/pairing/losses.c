#include "analyze/pairing/losses.h"

#include "base/hash.h"
#include "decode/message.h"
#include "decode/name.h"

static bool is_same(const void *item, const void *key)
{
    const struct loss *a = item;
    const struct loss *b = key;
    return a->type == b->type && name_equal(a->name, b->name);
}

static uint64_t hash_loss(const struct loss *loss)
{
    return hash_number(loss->type, name_hash(loss->name));
}

const struct loss *loss_table_find(const struct loss_table *table, const uint8_t *name,
                                   uint16_t type)
{
    const struct loss key = {.name = name, .type = type};
    return table->map.count > 0 ? map_find(&table->map, hash_loss(&key), is_same, &key) : NULL;
}

void loss_table_add(struct loss_table *table, const struct event *event)
{
    struct message_peek peek;
    if (!message_peek(&peek, event->data, event->size) || (peek.flags & FLAG_QR) == 0 ||
        peek.qname == NULL)
        return;
    if (peek.qtype != TYPE_DNSKEY && peek.qtype != TYPE_KEY && peek.qtype != TYPE_DS)
        return;
    if (table->map.count >= MAX_LOSSES || loss_table_find(table, peek.qname, peek.qtype) != NULL)
        return;
    struct loss *loss = arena_alloc(&table->arena, sizeof *loss);
    *loss =
        (struct loss){name_copy(&table->arena, peek.qname), peek.qtype, event->loss, event->frame};
    map_insert(&table->map, hash_loss(loss), loss);
}

void loss_table_free(struct loss_table *table)
{
    map_free(&table->map);
    arena_free(&table->arena);
}
