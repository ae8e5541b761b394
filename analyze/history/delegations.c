#include "analyze/history/delegations.h"

#include "analyze/history/attempt.h"
#include "decode/name.h"

/* Many servers repeat the NS set with every answer. It is read again only this often. */
#define CHILD_SET_REFRESH SECOND

/* An NS set as it lies in a message. */
struct ns_records {
    const uint8_t *names[NS_SET_NAMES_MAX];
    struct glue glue[NS_SET_GLUE_MAX];
    size_t name_bytes;
    uint8_t name_count;
    uint8_t glue_count;
    bool has_ds;
    bool partial;
};

bool record_address(const struct record *record, struct address *address)
{
    const bool is_v4 = record->type == TYPE_A && record->rdata_size == 4;
    if (!is_v4 && !(record->type == TYPE_AAAA && record->rdata_size == sizeof address->bytes))
        return false;
    *address = (struct address){.family = is_v4 ? ADDRESS_V4 : ADDRESS_V6};
    memcpy(address->bytes, record->rdata, record->rdata_size);
    return true;
}

static void read_name(struct ns_records *found, const uint8_t *name)
{
    const size_t size = name_size(name);
    if (found->name_count == NS_SET_NAMES_MAX || found->name_bytes + size > NS_SET_NAME_BYTES) {
        found->partial = true;
        return;
    }
    found->names[found->name_count++] = name;
    found->name_bytes += size;
}

static void read_glue(struct ns_records *found, const struct record *record)
{
    struct glue glue = {0};
    if (!record_address(record, &glue.address))
        return;
    while (glue.server < found->name_count && !name_equal(found->names[glue.server], record->owner))
        glue.server++;
    if (glue.server == found->name_count)
        return;
    if (found->glue_count == NS_SET_GLUE_MAX)
        found->partial = true;
    else
        found->glue[found->glue_count++] = glue;
}

static void read_records(struct ns_records *found, const struct reply *reply,
                         const struct record *first)
{
    const struct message *message = &reply->observation->message;
    found->name_bytes = found->name_count = found->glue_count = 0;
    found->has_ds = false;
    found->partial = message->fault != NULL || (message->flags & FLAG_TC) ||
                     reply->observation->exchange.incomplete;
    for (const struct record *each = first; each < message->records + message->record_count;
         each++) {
        found->has_ds |= each->type == TYPE_DS;
        if (each->section == SECTION_ADDITIONAL)
            read_glue(found, each);
        else if (each->type == TYPE_NS && each->section == first->section &&
                 record_has_data(each) && name_equal(each->owner, first->owner))
            read_name(found, each->rdata);
    }
}

static const uint8_t *append_name(uint8_t **room, const uint8_t *name)
{
    const size_t size = name_size(name);
    *room += size;
    return memcpy(*room - size, name, size);
}

static void keep_records(struct ns_set *set, const uint8_t *zone, const struct ns_records *found)
{
    const size_t list_size = found->name_count * sizeof(const uint8_t *);
    const size_t glue_size = found->glue_count * sizeof(struct glue);
    const uint8_t **names = (const uint8_t **)recent_extra(
        &set->row, list_size + glue_size + found->name_bytes + name_size(zone));
    uint8_t *room = (uint8_t *)(names + found->name_count);
    set->glue = memcpy(room, found->glue, glue_size);
    room += glue_size;
    for (size_t i = 0; i < found->name_count; i++)
        names[i] = append_name(&room, found->names[i]);
    set->zone = append_name(&room, zone);
    set->names = names;
    set->name_count = found->name_count;
    set->glue_count = found->glue_count;
    set->has_ds = found->has_ds;
    set->partial = found->partial;
}

/* `first` is the set's first record, or a child's SOA. */
static void note_set(struct delegations *delegations, enum zone_side side,
                     const struct reply *reply, const struct record *first)
{
    struct ns_set *set = recent_put(&delegations->sets[side], name_key(first->owner));
    if (side == SIDE_CHILD && set->until >= reply->time &&
        (first->type == TYPE_SOA ||
         (set->name_count > 0 && set->time + CHILD_SET_REFRESH > reply->time)))
        return;
    struct ns_records found;
    read_records(&found, reply, first);
    keep_records(set, first->owner, &found);
    set->time = reply->time;
    set->until = in_use_until(reply->time, first->ttl);
    set->frame = reply->observation->event.frame;
    const struct message *message = &reply->observation->message;
    set->asked = question_key(attempt_key(message->qname, reply->name), message->qtype);
    set->sender = reply->node.address;
    for (size_t i = 0; i < set->name_count; i++) {
        struct host *host = recent_put(&delegations->hosts, name_key(set->names[i]));
        host->zone = recent_keep_name(&host->row, set->zone);
    }
}

static bool host_has_address(const struct host *host, const struct address *address)
{
    for (size_t i = 0; host != NULL && i < host->address_count; i++) {
        if (address_equal(&host->addresses[i], address))
            return true;
    }
    return false;
}

static void add_address(struct host *host, const struct address *address)
{
    if (host_has_address(host, address))
        return;
    if (host->address_count == HOST_ADDRESSES_MAX)
        host->partial = true;
    else
        host->addresses[host->address_count++] = *address;
}

static void note_host(struct host *host, const struct reply *reply)
{
    const struct message *message = &reply->observation->message;
    const enum response_shape shape = reply->observation->validation.shape;
    if (host->until < reply->time || shape == SHAPE_NXDOMAIN)
        *host = (struct host){.row = host->row, .zone = host->zone};
    host->frame = reply->observation->event.frame;
    host->nxdomain = shape == SHAPE_NXDOMAIN;
    *(message->qtype == TYPE_A ? &host->no_a : &host->no_aaaa) = shape == SHAPE_NODATA;
    host->until = MAX_OF(host->until, in_use_until(reply->time, 0));
    for (size_t i = 0; i < message->record_count; i++) {
        const struct record *record = &message->records[i];
        struct address address;
        host->until = MAX_OF(host->until, in_use_until(reply->time, record->ttl));
        if (record->section > SECTION_ANSWER)
            break;
        host->is_alias |= record->type == TYPE_CNAME;
        if (record_address(record, &address))
            add_address(host, &address);
    }
}

void delegations_note_reply(struct delegations *delegations, const struct reply *reply)
{
    const struct message *message = &reply->observation->message;
    const bool is_referral = reply->observation->validation.shape == SHAPE_REFERRAL;
    if (reply->node.recursive || !(reply->traits & TRAIT_LOOKUP) ||
        !(is_referral || (reply->answers && (reply->traits & TRAIT_AA))))
        return;
    const struct record *apex = reply_apex_record(reply);
    if (apex != NULL && (apex->type == TYPE_NS || !is_referral))
        note_set(delegations, is_referral ? SIDE_PARENT : SIDE_CHILD, reply, apex);
    if (!is_referral && (message->qtype == TYPE_A || message->qtype == TYPE_AAAA)) {
        struct host *host = recent_find(&delegations->hosts, reply->name);
        if (host != NULL)
            note_host(host, reply);
    }
}

const struct ns_set *delegations_find(const struct delegations *delegations, enum zone_side side,
                                      const uint8_t *zone, timestamp now)
{
    const struct ns_set *set = recent_find(&delegations->sets[side], name_key(zone));
    return set != NULL && set->until >= now ? set : NULL;
}

const struct ns_set *delegations_closest(const struct delegations *delegations, enum zone_side side,
                                         const uint8_t *name, timestamp now)
{
    for (; name != NULL && delegations->sets[side].count > 0; name = name_parent(name)) {
        const struct ns_set *set = delegations_find(delegations, side, name, now);
        if (set != NULL)
            return set;
    }
    return NULL;
}

const struct host *delegations_host(const struct delegations *delegations, uint64_t name)
{
    return recent_find(&delegations->hosts, name);
}

const uint8_t *delegations_name_of(const struct delegations *delegations, const struct ns_set *set,
                                   const struct address *server)
{
    for (size_t i = 0; i < set->glue_count; i++) {
        if (address_equal(&set->glue[i].address, server))
            return set->names[set->glue[i].server];
    }
    for (size_t i = 0; i < set->name_count; i++) {
        if (host_has_address(delegations_host(delegations, name_key(set->names[i])), server))
            return set->names[i];
    }
    return NULL;
}

/* A referral to a zone at or above one that the sender itself was named for. */
static bool refers_back(const struct delegations *delegations, const struct reply *reply)
{
    const size_t labels = name_labels(reply->observation->validation.final_name);
    if (labels == 0)
        return true;
    const struct ns_set *set = delegations_closest(delegations, SIDE_PARENT,
                                                   reply->observation->message.qname, reply->time);
    return set != NULL && name_labels(set->zone) >= labels &&
           delegations_name_of(delegations, set, &reply->node.address) != NULL;
}

bool delegations_shows_lame(const struct delegations *delegations, const struct reply *reply)
{
    const struct message *message = &reply->observation->message;
    const struct validation *validation = &reply->observation->validation;
    if (validation->shape == SHAPE_REFERRAL)
        return message->qname != NULL && refers_back(delegations, reply);
    return validation->shape == SHAPE_NODATA && validation->rrset_count == 0 &&
           !(message->flags & (FLAG_AA | FLAG_RD));
}

bool ns_set_has_name(const struct ns_set *set, const uint8_t *name)
{
    for (size_t i = 0; i < set->name_count; i++) {
        if (name_equal(set->names[i], name))
            return true;
    }
    return false;
}

bool ns_set_has_glue_for(const struct ns_set *set, size_t server)
{
    for (size_t i = 0; i < set->glue_count; i++) {
        if (set->glue[i].server == server)
            return true;
    }
    return false;
}

bool ns_set_gives_glue(const struct ns_set *set, const uint8_t *name, const struct address *address)
{
    for (size_t i = 0; i < set->glue_count; i++) {
        if (address_equal(&set->glue[i].address, address) &&
            name_equal(set->names[set->glue[i].server], name))
            return true;
    }
    return false;
}
