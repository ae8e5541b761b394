#include "analyze/pairing/outlook.h"

#include "analyze/history/paths.h"
#include "analyze/history/reply.h"

/* Queries further apart are no retries. */
#define RETRY_GAP_MAX (15 * SECOND)
/* A client turns to TCP within this time of a truncated reply. */
#define FALLBACK_MAX (5 * SECOND)
/* A younger connection may simply be on its way: the first SYN is sent again after a second. */
#define CONNECTING_MIN SECOND

struct tcp_attempts {
    struct recent_row row;
    timestamp first; /* SYN since the last answer, or 0 */
    timestamp last;
    timestamp answered;
    timestamp refused;
};

void outlook_free(struct outlook *outlook)
{
    recent_free(&outlook->keys);
    recent_free(&outlook->paths);
}

static uint64_t keys_key(const uint8_t *name, uint16_t type, bool recursive)
{
    return question_key(name_key(name), type) + recursive;
}

static void note_keys(struct outlook *outlook, const struct event *event,
                      const struct message_peek *peek)
{
    if (outlook->keys.rows == NULL)
        recent_init(&outlook->keys, sizeof(struct awaited_keys), OUTLOOK_KEYS_MAX);
    struct awaited_keys *keys =
        recent_put(&outlook->keys, keys_key(peek->qname, peek->qtype, peek->flags & FLAG_RD));
    if ((peek->flags & (FLAG_QR | FLAG_TC)) == FLAG_QR) {
        recent_remove(&outlook->keys, &keys->row);
        return;
    }
    if (keys->last + RETRY_GAP_MAX < event->time || (peek->flags & FLAG_QR))
        *keys = (struct awaited_keys){.row = keys->row};
    if (peek->flags & FLAG_QR)
        return;
    if (keys->unanswered++ == 0) {
        keys->first = event->time;
        keys->frame = event->frame;
        keys->server = event->flow.destination;
    }
    keys->last = event->time;
}

static void note_tcp(struct outlook *outlook, const struct event *event, bool is_answer)
{
    if (outlook->paths.rows == NULL)
        recent_init(&outlook->paths, sizeof(struct tcp_attempts), OUTLOOK_PATHS_MAX);
    struct tcp_attempts *tcp =
        recent_put(&outlook->paths, path_key(&event->flow.source, &event->flow.destination));
    if (is_answer) {
        tcp->first = 0;
        tcp->answered = MAX_OF(tcp->answered, event->time);
    } else if (event->kind == EVENT_TCP_SYN) {
        tcp->first = tcp->first != 0 ? tcp->first : event->time;
        tcp->last = event->time;
    } else if (event->kind == EVENT_TCP_RESET || event->kind == EVENT_ICMP_ERROR) {
        tcp->refused = event->time;
    }
}

void outlook_note(struct outlook *outlook, const struct event *event,
                  const struct message_peek *peek)
{
    outlook->end = MAX_OF(outlook->end, event->time);
    /* A filter on ports leaves out later fragments, so a reply that began may well have arrived. */
    struct message_peek start;
    if (event->kind == EVENT_FIRST_FRAGMENT && message_peek(&start, event->data, event->size))
        peek = &start;
    const uint16_t flags = peek != NULL ? peek->flags : 0;
    outlook->has_truncation |= (flags & FLAG_TC) != 0;
    if (outlook->has_truncation && transport_is_stream(event->flow.transport))
        note_tcp(outlook, event, (flags & FLAG_QR) || event->kind == EVENT_LOSS);
    if (peek != NULL && peek->qname != NULL && event->origin != ORIGIN_LOG &&
        (peek->qtype == TYPE_DNSKEY || peek->qtype == TYPE_DS))
        note_keys(outlook, event, peek);
}

const struct awaited_keys *outlook_awaited_keys(const struct outlook *outlook, const uint8_t *name,
                                                uint16_t type, bool recursive)
{
    return outlook->keys.count > 0 ? recent_find(&outlook->keys, keys_key(name, type, recursive))
                                   : NULL;
}

bool outlook_tcp_fails(const struct outlook *outlook, const struct event *truncated)
{
    const struct flow *flow = &truncated->flow;
    const timestamp time = truncated->time;
    const struct tcp_attempts *tcp =
        recent_find(&outlook->paths, path_key(&flow->source, &flow->destination));
    return tcp != NULL && tcp->answered < time && tcp->last >= time && tcp->first != 0 &&
           tcp->first <= time + FALLBACK_MAX &&
           (tcp->refused >= time || MAX_OF(tcp->first, time) + CONNECTING_MIN <= outlook->end);
}
