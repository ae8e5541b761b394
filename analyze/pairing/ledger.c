#include "analyze/pairing/ledger.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/prefetch.h"

struct entry {
    timestamp time;
    frame_id frame;
    uint32_t flow; /* the bits that do not choose its chain */
    uint32_t question;
    uint32_t older; /* the number of the next in its chain */
    uint16_t flags;
    uint8_t dnssec; /* enum asked_dnssec */
};

/* Runs from newer to older, and ends where it leaves the ring. Entries are numbered from 1. */
struct chain {
    uint32_t newest;
    uint32_t reply_bits; /* a Bloom filter of its replies, which spares most queries a walk */
};

struct ledger_tables {
    struct chain chains[LEDGER_ENTRIES];
    struct entry ring[LEDGER_ENTRIES];
};

/* Goes back through the entries that could be of one exchange with `own`. */
struct walk {
    const struct ledger *ledger;
    struct entry own;
    uint32_t next;
    uint32_t least_age;
    uint32_t alike;
};

bool ledger_takes(const struct event *event, const struct message_peek *peek)
{
    const uint16_t type = peek->qtype;
    return !transport_is_stream(event->flow.transport) && event->origin != ORIGIN_LOG &&
           event->size >= MESSAGE_HEADER_SIZE && type != TYPE_DS && type != TYPE_DNSKEY &&
           type != TYPE_KEY && type != TYPE_AXFR && type != TYPE_IXFR &&
           !message_is_multicast(event, peek);
}

static struct chain *chain_of(const struct ledger *ledger, const struct message_key *key)
{
    return &ledger->tables->chains[key->flow % LEDGER_ENTRIES];
}

static uint32_t bit_of(const struct message_key *key)
{
    return UINT32_C(1) << (key->flow >> 59);
}

static struct entry entry_of(const struct event *event, const struct message_peek *peek,
                             const struct message_key *key)
{
    return (struct entry){.time = event->time,
                          .frame = event->frame,
                          .flow = (uint32_t)(key->flow >> 32),
                          .question = (uint32_t)key->question,
                          .flags = peek->flags,
                          .dnssec = (uint8_t)asked_dnssec(event, peek)};
}

static bool is_in_ring(const struct ledger *ledger, uint32_t number)
{
    return number != 0 && ledger->count - number < LEDGER_ENTRIES;
}

static bool is_reply(const struct entry *entry)
{
    return (entry->flags & FLAG_QR) != 0;
}

static struct walk walk_from(const struct ledger *ledger, const struct message_key *key,
                             struct entry own)
{
    return (struct walk){.ledger = ledger, .own = own, .next = chain_of(ledger, key)->newest};
}

/* NULL at the end. Each step must lead to an older entry: numbers wrap, so a stale one may not. */
static const struct entry *walk_on(struct walk *walk)
{
    const struct ledger *ledger = walk->ledger;
    const struct entry *own = &walk->own;
    while (is_in_ring(ledger, walk->next) && ledger->count - walk->next >= walk->least_age &&
           walk->alike < MAX_QUERIES_ALIKE) {
        const struct entry *entry = &ledger->tables->ring[walk->next % LEDGER_ENTRIES];
        walk->least_age = ledger->count - walk->next + 1;
        walk->next = entry->older;
        if (entry->flow != own->flow)
            continue;
        walk->alike++;
        if (llabs(own->time - entry->time) <= QUERY_TIMEOUT &&
            (entry->question == own->question || entry->question == QUESTION_UNKNOWN ||
             own->question == QUESTION_UNKNOWN))
            return entry;
    }
    return NULL;
}

void ledger_prefetch(const struct ledger *ledger, const struct message_key *key)
{
    if (ledger->tables != NULL)
        prefetch_to_write(chain_of(ledger, key), sizeof(struct chain));
}

void ledger_match(const struct ledger *ledger, const struct event *event,
                  const struct message_peek *peek, const struct message_key *key,
                  struct exchange *exchange)
{
    if (ledger->tables == NULL)
        return;
    struct walk walk = walk_from(ledger, key, entry_of(event, peek, key));
    const struct entry *query = walk_on(&walk);
    while (query != NULL && is_reply(query))
        query = walk_on(&walk);
    if (query == NULL)
        return;
    /* It may be a retry, and the reply be to any of the tries. */
    enum asked_dnssec dnssec = query->dnssec;
    for (const struct entry *earlier; (earlier = walk_on(&walk)) && !is_reply(earlier);) {
        dnssec = earlier->dnssec == dnssec ? dnssec : ASKED_UNKNOWN;
        query = earlier;
    }
    exchange->matched = true;
    exchange->query_flags = query->flags;
    exchange->query_dnssec_ok = asked_with_do(dnssec, walk.own.dnssec);
}

/* A reply that is stored before this query, but was not captured before it, is its reply, unless it
 * had a query already. */
RARE static void find_early_replies(const struct walk *start, uint16_t id,
                                    struct early_replies *early)
{
    const struct entry *query = &start->own;
    struct walk walk = *start;
    for (const struct entry *entry; (entry = walk_on(&walk)) != NULL;) {
        if (!is_reply(entry))
            return;
    }
    walk = *start;
    for (const struct entry *reply; (reply = walk_on(&walk)) != NULL;) {
        if (query->time <= reply->time + QUEUE_SKEW && reply->time <= query->time + QUERY_LINGER)
            early_replies_add(early, &(struct early_reply){
                                         reply->frame, query->frame, query->time, id, query->flags,
                                         asked_with_do(query->dnssec, reply->dnssec)});
    }
}

void ledger_enter(struct ledger *ledger, const struct event *event, const struct message_peek *peek,
                  const struct message_key *key, struct early_replies *early)
{
    if (ledger->tables == NULL)
        ledger->tables = memory_zeroed(1, sizeof *ledger->tables);
    struct chain *chain = chain_of(ledger, key);
    struct entry entry = entry_of(event, peek, key);
    uint32_t bits = is_in_ring(ledger, chain->newest) ? chain->reply_bits : 0;
    if (is_reply(&entry)) {
        bits |= bit_of(key);
        ledger->latest_reply = MAX_OF(ledger->latest_reply, entry.time);
    } else if (entry.time <= ledger->latest_reply + QUEUE_SKEW && (bits & bit_of(key)) != 0) {
        const struct walk walk = walk_from(ledger, key, entry);
        find_early_replies(&walk, peek->id, early);
    }
    entry.older = chain->newest;
    ledger->tables->ring[++ledger->count % LEDGER_ENTRIES] = entry;
    *chain = (struct chain){ledger->count, bits};
}

void ledger_free(struct ledger *ledger)
{
    free(ledger->tables);
    *ledger = (struct ledger){0};
}
