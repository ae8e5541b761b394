#include "analyze/trace/traced_exchange.h"

#include "decode/dnssec.h"
#include "decode/edns.h"

void traced_exchange_begin(struct traced_exchange *exchange, const struct observation *message)
{
    const bool reply = observation_is_response(message);
    const bool paired = reply && message->pairing.query_frame != FRAME_NONE;
    const struct flow *flow = &message->event.flow;
    const uint16_t flags = paired ? message->exchange.query_flags : message->message.flags;
    const struct log_note note = event_log_note(&message->event);
    *exchange = (struct traced_exchange){
        .query_frame = reply ? message->pairing.query_frame : message->event.frame,
        .asked = paired ? message->pairing.query_time : message->event.time,
        .client = message->exchange.client,
        .server = message->exchange.server,
        .client_port = reply ? flow->destination_port : flow->source_port,
        .id = message->message.id,
        .server_port = reply ? flow->source_port : flow->destination_port,
        .transport = flow->transport,
        .recursive = (flags & FLAG_RD) != 0,
        .logged_upstream = log_role_is_upstream(note.role),
        .qtype = message->message.qtype,
        .ede = EDE_NONE,
        .zone_labels = note.has_zone ? note.zone_labels : ZONE_NOT_SHOWN,
    };
    name_lower(exchange->qname, message->message.qname);
}

/* Servers list a chain of CNAMEs in order, so one sweep follows it. */
static void read_answer(struct traced_exchange *exchange, const struct message *message)
{
    const uint8_t *name = exchange->qname;
    for (size_t i = 0; i < message->record_count; i++) {
        const struct record *record = &message->records[i];
        if (record->section != SECTION_ANSWER || (record->defects & DEFECT_RDATA) != 0)
            continue;
        if (record->type == exchange->qtype || exchange->qtype == TYPE_ANY) {
            if (exchange->record_count++ == 0)
                record_read_address(record, &exchange->address);
        } else if (record->type == TYPE_CNAME && record->rdata_size > 0 &&
                   name_equal(record->owner, name)) {
            name = record->rdata;
            name_lower(exchange->target, name);
            exchange->has_target = true;
        }
    }
}

static enum reply_kind kind_of(const struct traced_exchange *exchange,
                               const struct observation *reply)
{
    const struct message *message = &reply->message;
    if ((message->flags & FLAG_TC) != 0)
        return REPLY_TRUNCATED;
    if (message->rcode != RCODE_NOERROR)
        return message->rcode == RCODE_NXDOMAIN ? REPLY_NXDOMAIN : REPLY_ERROR;
    if (message->fault != NULL || reply->exchange.incomplete)
        return REPLY_UNREADABLE;
    if (exchange->record_count > 0)
        return REPLY_ANSWER;
    if (message_find(message, SECTION_AUTHORITY, TYPE_SOA, NULL) != NULL)
        return REPLY_NODATA;
    if (exchange->has_target)
        return REPLY_ALIAS;
    return !exchange->authoritative &&
                   message_find(message, SECTION_AUTHORITY, TYPE_NS, NULL) != NULL
               ? REPLY_REFERRAL
               : REPLY_NODATA;
}

/* The first signer or SOA. Later ones may belong to the target of an alias. */
static uint8_t zone_labels_of(const struct traced_exchange *exchange, const struct message *message)
{
    for (size_t i = 0; i < message->record_count; i++) {
        const struct record *record = &message->records[i];
        struct rrsig signature;
        const uint8_t *zone = rrsig_read(record, &signature) ? signature.signer
                              : record->type == TYPE_SOA     ? record->owner
                                                             : NULL;
        if (zone != NULL && record->section != SECTION_ADDITIONAL)
            return name_is_within(exchange->qname, zone) ? (uint8_t)name_labels(zone)
                                                         : ZONE_NOT_SHOWN;
    }
    return ZONE_NOT_SHOWN;
}

static void read_error(struct traced_exchange *exchange, const struct observation *reply,
                       struct arena *arena)
{
    const struct finding_list *findings = &reply->validation.findings;
    struct edns_option option;
    struct ede ede;
    if (edns_find(&reply->message.edns, EDNS_EDE, &option) && ede_read(&option, &ede))
        exchange->ede = ede.code;
    if (reply->upstream_count > 0)
        exchange->upstream_frame = reply->upstream[0];
    if (findings->count == 0 || findings->items[0]->severity != SEVERITY_ERROR)
        return;
    const struct finding *error = findings->items[0];
    exchange->error_brief = finding_kind(error->code)->brief;
    exchange->error = arena_copy_string(arena, error->message);
    exchange->error_frame = error->frame_count > 0 ? error->frames[0] : exchange->frame;
}

void traced_exchange_end(struct traced_exchange *exchange, const struct observation *reply,
                         struct arena *arena)
{
    const struct message *message = &reply->message;
    exchange->frame = reply->event.frame;
    exchange->replied = MAX_OF(reply->event.time, exchange->asked);
    exchange->verdict = reply->validation.verdict;
    exchange->rcode = message->rcode;
    exchange->authoritative = (message->flags & FLAG_AA) != 0;
    if (exchange->zone_labels == ZONE_NOT_SHOWN)
        exchange->zone_labels = zone_labels_of(exchange, message);
    read_answer(exchange, message);
    exchange->kind = kind_of(exchange, reply);
    if (exchange->kind == REPLY_REFERRAL) {
        name_lower(exchange->target,
                   message_find(message, SECTION_AUTHORITY, TYPE_NS, NULL)->owner);
        exchange->has_target = true;
    }
    read_error(exchange, reply, arena);
}

bool traced_exchange_asks(const struct traced_exchange *exchange, const uint8_t *name,
                          uint16_t type)
{
    return exchange->qtype == type && name_equal(exchange->qname, name);
}

bool traced_exchange_went_wrong(const struct traced_exchange *exchange)
{
    /* A referral to the root, or off to one side, leads no closer to the name. */
    if (exchange->kind == REPLY_REFERRAL)
        return *exchange->target == 0 || !name_is_within(exchange->qname, exchange->target);
    return !traced_exchange_is_final(exchange);
}

bool traced_exchange_is_final(const struct traced_exchange *exchange)
{
    return exchange->kind == REPLY_ANSWER || exchange->kind == REPLY_ALIAS ||
           exchange->kind == REPLY_NODATA || exchange->kind == REPLY_NXDOMAIN;
}
