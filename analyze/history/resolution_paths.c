#include "analyze/history/resolution_paths.h"

#include "analyze/history/failed_exchanges.h"
#include "base/hash.h"
#include "base/prefetch.h"

/* A resolution that is under way uses a record whatever its TTL. */
#define LINK_LIFE_MIN (60 * SECOND)

static struct paths_link *start_link(struct resolution_paths *paths, const struct record *record,
                                     timestamp now)
{
    const uint64_t question = question_key(name_key(record->owner), record->type);
    struct paths_link *link = &paths->links[question % PATHS_LINKS];
    paths->dropped += link->question != question && link->until > now;
    link->question = question;
    link->time = now;
    link->until = now + MAX_OF(record->ttl * SECOND, LINK_LIFE_MIN);
    link->glue_count = 0;
    link->size = 0;
    return link;
}

static void add_name(struct paths_link *link, const struct record *record)
{
    if (record->rdata_size <= sizeof link->names - link->size) {
        memcpy(link->names + link->size, record->rdata, record->rdata_size);
        link->size += record->rdata_size;
    }
}

static uint32_t tail_of(const uint8_t *address, size_t size)
{
    uint32_t tail;
    memcpy(&tail, address + size - sizeof tail, sizeof tail);
    return tail;
}

static size_t size_of(const struct address *address)
{
    return address->family == ADDRESS_V4 ? 4 : sizeof address->bytes;
}

static bool is_glue(const struct record *record)
{
    return record->section == SECTION_ADDITIONAL &&
           ((record->type == TYPE_A && record->rdata_size == 4) ||
            (record->type == TYPE_AAAA && record->rdata_size == 16));
}

bool paths_link_has_glue(const struct paths_link *link, const struct address *server)
{
    for (size_t i = 0; i < link->glue_count; i++) {
        if (link->glue[i] == tail_of(server->bytes, size_of(server)))
            return true;
    }
    return false;
}

static void note_links(struct resolution_paths *paths, const struct reply *reply)
{
    const struct message *message = &reply->observation->message;
    const bool referral = reply->observation->validation.shape == SHAPE_REFERRAL;
    struct paths_link *delegation = NULL;
    for (size_t i = 0; i < message->record_count; i++) {
        const struct record *record = &message->records[i];
        if (!referral && record->section > SECTION_ANSWER)
            break;
        if (record->rdata_size == 0 || (record->defects & DEFECT_RDATA))
            continue;
        if ((record->type == TYPE_CNAME || record->type == TYPE_DNAME) &&
            record->section == SECTION_ANSWER) {
            add_name(start_link(paths, record, reply->time), record);
        } else if (record->type == TYPE_NS && record->section == SECTION_AUTHORITY) {
            delegation = delegation ? delegation : start_link(paths, record, reply->time);
            add_name(delegation, record);
        } else if (delegation != NULL && delegation->glue_count < PATHS_GLUE && is_glue(record)) {
            delegation->glue[delegation->glue_count++] = tail_of(record->rdata, record->rdata_size);
        }
    }
    if (delegation != NULL && message->qname != NULL)
        delegation->asked =
            question_key(attempt_of(reply->observation, reply->name).name, message->qtype);
}

/* A referral to a zone at or above one that the sender itself was named for. */
static bool refers_back(const struct resolution_paths *paths, const struct reply *reply)
{
    const uint8_t *qname = reply->observation->message.qname;
    const size_t labels = name_labels(reply->observation->validation.final_name);
    if (labels == 0)
        return true;
    for (size_t depth = name_labels(qname); depth >= labels; depth--) {
        const struct paths_link *link =
            paths_link(paths, name_suffix(qname, depth), TYPE_NS, reply->time);
        if (link != NULL)
            return paths_link_has_glue(link, &reply->node.address);
    }
    return false;
}

bool paths_shows_lame(const struct resolution_paths *paths, const struct reply *reply)
{
    const struct message *message = &reply->observation->message;
    const struct validation *validation = &reply->observation->validation;
    if (validation->shape == SHAPE_REFERRAL)
        return message->qname != NULL && refers_back(paths, reply);
    return validation->shape == SHAPE_NODATA && validation->rrset_count == 0 &&
           !(message->flags & (FLAG_AA | FLAG_RD));
}

void paths_prefetch(const struct resolution_paths *paths, const struct reply *reply)
{
    const uint64_t question = question_key(reply->name, reply->observation->message.qtype);
    prefetch_to_write(&paths->answers[question % PATHS_ANSWERS], sizeof(struct good_answer));
}

void paths_note_reply(struct resolution_paths *paths, const struct reply *reply)
{
    const struct observation *observation = reply->observation;
    const struct validation *validation = &observation->validation;
    note_links(paths, reply);
    if (!reply->answers || reply->has_error)
        return;
    const uint64_t question = question_key(reply->name, observation->message.qtype);
    struct good_answer *answer = &paths->answers[question % PATHS_ANSWERS];
    if (answer->question != question)
        *answer = (struct good_answer){.question = question};
    answer->time = reply->time;
    answer->frame = observation->event.frame;
    answer->node = (uint32_t)node_key(&reply->node);
    answer->keys = reply->keys;
    answer->secure = validation->verdict == VERDICT_SECURE;
    answer->is_signed = validation->signatures != SIGNATURES_ABSENT;
    if (answer->is_signed || validation->verdict == VERDICT_INSECURE)
        answer->sound = reply->time;
    if (!reply->node.recursive || (observation->message.flags & FLAG_AA)) {
        answer->first_hand = reply->time;
        answer->served_bare = !answer->is_signed && !reply->node.recursive && reply_had_do(reply);
    }
}

/* The same in both directions. */
static uint64_t pair_key(const struct address *a, const struct address *b)
{
    return hash_stable(a, sizeof *a) + hash_stable(b, sizeof *b);
}

void paths_note_tcp(struct resolution_paths *paths, const struct event *event)
{
    const uint64_t pair = pair_key(&event->flow.source, &event->flow.destination);
    struct handshake *handshake = &paths->handshakes[pair % PATHS_HANDSHAKES];
    if (handshake->pair != pair)
        *handshake = (struct handshake){.pair = pair};
    if (event->kind == EVENT_TCP_SYN)
        handshake->opened = event->time;
    else if (event->kind == EVENT_TCP_ACCEPT)
        handshake->accepted = event->time;
    else
        handshake->reset = event->time;
}

const struct paths_link *paths_link(const struct resolution_paths *paths, const uint8_t *name,
                                    uint16_t type, timestamp now)
{
    const uint64_t question = question_key(name_key(name), type);
    const struct paths_link *link = &paths->links[question % PATHS_LINKS];
    return link->question == question && link->until >= now && link->size > 0 ? link : NULL;
}

const struct paths_link *paths_closest_link(const struct resolution_paths *paths,
                                            const uint8_t *name, uint16_t type, timestamp now,
                                            const uint8_t **owner)
{
    for (*owner = name; *owner != NULL; *owner = name_parent(*owner)) {
        const struct paths_link *link = paths_link(paths, *owner, type, now);
        if (link != NULL)
            return link;
    }
    return NULL;
}

const struct good_answer *paths_answer(const struct resolution_paths *paths, uint64_t name,
                                       uint16_t type)
{
    const uint64_t question = question_key(name, type);
    const struct good_answer *answer = &paths->answers[question % PATHS_ANSWERS];
    return answer->question == question ? answer : NULL;
}

const struct handshake *paths_handshake(const struct resolution_paths *paths,
                                        const struct address *client, const struct address *server)
{
    const uint64_t pair = pair_key(client, server);
    const struct handshake *handshake = &paths->handshakes[pair % PATHS_HANDSHAKES];
    return handshake->pair == pair ? handshake : NULL;
}
