#include "analyze/pairing/copies.h"

#include <stdlib.h>

static uint32_t fold_address(const struct address *address)
{
    uint32_t words[4];
    memcpy(words, address->bytes, sizeof words);
    return words[0] ^ words[1] ^ words[2] ^ words[3];
}

/* A NAT changes the address at one end, so the other end is enough. The ID is what tells the
 * answers to two clients apart, and DoH and DoQ always send 0 (RFC 8484 §4.1, RFC 9250 §4.2.1). */
bool recent_responses_note(struct recent_responses *recent, const struct event *event, uint16_t id,
                           uint64_t hash)
{
    struct recent_response *last = &recent->slots[id % COPY_SLOTS];
    struct recent_response now = {hash, event->time, fold_address(&event->flow.source),
                                  fold_address(&event->flow.destination), 0};
    if (last->hash == hash && id != 0 && llabs(now.time - last->time) <= COPY_WINDOW &&
        (last->source == now.source || last->destination == now.destination) &&
        last->copies < COPIES_MAX) {
        now.copies = last->copies + 1;
        now.time = last->time;
    }
    *last = now;
    return now.copies > 0;
}
