#include "analyze/diagnosis/trail.h"

#include "base/hash.h"
#include "base/prefetch.h"

/* A resolution that is under way uses a record whatever its TTL. */
#define LINK_LIFE_MIN (60 * SECOND)

static struct trail_link *start_link(struct trail *trail, const struct record *record,
                                     timestamp now)
{
    const uint64_t question = question_key(name_key(record->owner), record->type);
    struct trail_link *link = &trail->links[question % TRAIL_LINKS];
    trail->dropped += link->question != question && link->until > now;
    link->question = question;
    link->time = now;
    link->until = now + MAX_OF(record->ttl * SECOND, LINK_LIFE_MIN);
    link->size = 0;
    return link;
}

static void add_name(struct trail_link *link, const struct record *record)
{
    if (record->rdata_size <= sizeof link->names - link->size) {
        memcpy(link->names + link->size, record->rdata, record->rdata_size);
        link->size += record->rdata_size;
    }
}

static void note_links(struct trail *trail, const struct reply *reply)
{
    const struct message *message = &reply->observation->message;
    const bool referral = reply->observation->validation.shape == SHAPE_REFERRAL;
    struct trail_link *delegation = NULL;
    for (size_t i = 0; i < message->record_count; i++) {
        const struct record *record = &message->records[i];
        if (record->section > (referral ? SECTION_AUTHORITY : SECTION_ANSWER))
            break;
        if (record->rdata_size == 0 || (record->defects & DEFECT_RDATA))
            continue;
        if (record->type == TYPE_CNAME && record->section == SECTION_ANSWER) {
            add_name(start_link(trail, record, reply->time), record);
        } else if (record->type == TYPE_NS && record->section == SECTION_AUTHORITY) {
            delegation = delegation ? delegation : start_link(trail, record, reply->time);
            add_name(delegation, record);
        }
    }
}

void trail_prefetch(const struct trail *trail, const struct reply *reply)
{
    const uint64_t question = question_key(reply->name, reply->observation->message.qtype);
    prefetch_to_write(&trail->answers[question % TRAIL_ANSWERS], sizeof(struct good_answer));
}

void trail_note_reply(struct trail *trail, const struct reply *reply)
{
    const struct observation *observation = reply->observation;
    const struct validation *validation = &observation->validation;
    note_links(trail, reply);
    if (!reply->answers || reply->has_error)
        return;
    const uint64_t question = question_key(reply->name, observation->message.qtype);
    trail->answers[question % TRAIL_ANSWERS] =
        (struct good_answer){.question = question,
                             .time = reply->time,
                             .frame = observation->event.frame,
                             .node = (uint32_t)node_key(&reply->node),
                             .secure = validation->verdict == VERDICT_SECURE,
                             .is_signed = validation->signatures != SIGNATURES_ABSENT};
}

/* The same in both directions. */
static uint64_t pair_key(const struct address *a, const struct address *b)
{
    return hash_stable(a, sizeof *a) + hash_stable(b, sizeof *b);
}

void trail_note_tcp(struct trail *trail, const struct event *event)
{
    const uint64_t pair = pair_key(&event->flow.source, &event->flow.destination);
    struct handshake *handshake = &trail->handshakes[pair % TRAIL_HANDSHAKES];
    if (handshake->pair != pair)
        *handshake = (struct handshake){.pair = pair};
    if (event->kind == EVENT_TCP_SYN)
        handshake->opened = event->time;
    else if (event->kind == EVENT_TCP_ACCEPT)
        handshake->accepted = event->time;
    else
        handshake->reset = event->time;
}

const struct trail_link *trail_link(const struct trail *trail, const uint8_t *name, uint16_t type,
                                    timestamp now)
{
    const uint64_t question = question_key(name_key(name), type);
    const struct trail_link *link = &trail->links[question % TRAIL_LINKS];
    return link->question == question && link->until >= now && link->size > 0 ? link : NULL;
}

const struct good_answer *trail_answer(const struct trail *trail, uint64_t name, uint16_t type)
{
    const uint64_t question = question_key(name, type);
    const struct good_answer *answer = &trail->answers[question % TRAIL_ANSWERS];
    return answer->question == question ? answer : NULL;
}

const struct handshake *trail_handshake(const struct trail *trail, const struct address *client,
                                        const struct address *server)
{
    const uint64_t pair = pair_key(client, server);
    const struct handshake *handshake = &trail->handshakes[pair % TRAIL_HANDSHAKES];
    return handshake->pair == pair ? handshake : NULL;
}
