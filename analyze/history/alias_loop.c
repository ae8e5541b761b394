#include "analyze/history/alias_loop.h"

#include "decode/dnssec.h"

enum {
    NAMES_SHOWN = 4,
};

/* Where the response itself leads from `name`, or NULL. A DNAME whose target lies at or below its
 * owner applies again to every name that it makes, so that counts as leading straight back. */
static const uint8_t *follow_in(const struct reply *reply, const uint8_t *name)
{
    const struct message *message = &reply->observation->message;
    const struct record *end = message->records + message->record_count;
    for (const struct record *each = message->records;
         each < end && each->section == SECTION_ANSWER; each++) {
        if (each->type == TYPE_CNAME && record_has_data(each) && name_equal(each->owner, name))
            return each->rdata;
        if (each->type == TYPE_DNAME && record_has_data(each) && name_is_below(name, each->owner))
            return name_is_within(each->rdata, each->owner)
                       ? name
                       : name_substitute(reply->arena, name, each->owner, each->rdata);
    }
    return NULL;
}

/* Keeps the part of `walk` from `first` on. */
static void close_loop(struct alias_loop *loop, const struct alias_loop *walk, size_t first)
{
    size_t least = first;
    for (size_t i = first + 1; i < walk->count; i++)
        least = name_compare(walk->names[i], walk->names[least]) < 0 ? i : least;
    loop->count = walk->count - first;
    for (size_t i = 0; i < loop->count; i++) {
        const size_t from = first + (least - first + i) % loop->count;
        loop->names[i] = walk->names[from];
        loop->frames[i] = walk->frames[from];
    }
}

bool alias_loop_find(struct alias_loop *loop, const struct aliases *aliases,
                     const struct reply *reply)
{
    struct alias_loop walk;
    const uint8_t *name = reply->observation->message.qname;
    for (walk.count = 0; name != NULL && walk.count < LIMIT_ALIASES; walk.count++) {
        for (size_t i = 0; i < walk.count; i++) {
            if (name_equal(walk.names[i], name)) {
                close_loop(loop, &walk, i);
                return true;
            }
        }
        frame_id *frame = &walk.frames[walk.count];
        const uint8_t *target = follow_in(reply, name);
        walk.names[walk.count] = name;
        *frame = reply->observation->event.frame;
        name = target ? target : aliases_follow(aliases, name, reply->time, reply->arena, frame);
    }
    return false;
}

/* The zone that signed the alias at `name` in this response, or NULL. */
static const uint8_t *signer_of(const struct reply *reply, const uint8_t *name)
{
    const struct message *message = &reply->observation->message;
    for (size_t i = 0; i < message->record_count; i++) {
        const struct record *record = &message->records[i];
        struct rrsig sig;
        if (record->type == TYPE_RRSIG && name_equal(record->owner, name) &&
            rrsig_read(record, &sig) && sig.covered == TYPE_CNAME &&
            name_is_within(name, sig.signer))
            return sig.signer;
    }
    return NULL;
}

/* The closest zone known to hold the name; failing that, its parent. */
static const uint8_t *zone_holding(const struct history *history, const struct reply *reply,
                                   const uint8_t *name)
{
    const uint8_t *zone = signer_of(reply, name);
    if (zone == NULL && reply->zone != NULL && name_is_within(name, reply->zone))
        zone = reply->zone;
    for (enum zone_side side = SIDE_PARENT; side <= SIDE_CHILD; side++) {
        const struct ns_set *set =
            delegations_closest(&history->delegations, side, name, reply->time);
        if (set != NULL && (zone == NULL || name_is_below(set->zone, zone)))
            zone = set->zone;
    }
    return zone != NULL ? zone : name_parent(name);
}

struct finding *alias_loop_raise(const struct alias_loop *loop, const struct history *history,
                                 const struct reply *reply)
{
    struct text way = {0};
    for (size_t i = 1; i < MIN_OF(loop->count, NAMES_SHOWN); i++) {
        text_put(&way, i == 1 ? "to " : "then to ");
        name_print(&way, loop->names[i]);
        text_put(&way, ", ");
    }
    if (loop->count > NAMES_SHOWN)
        text_printf(&way, "then to %zu more, ", loop->count - NAMES_SHOWN);
    text_put(&way, loop->count > 1 ? "and so " : "");
    struct finding_site site = on_reply(reply, zone_holding(history, reply, loop->names[0]));
    site.server = NULL;
    site.frame = FRAME_NONE;
    struct finding *finding =
        finding_raise(site, FINDING_ALIAS_LOOP, "the alias at %s leads %sback to itself",
                      name_string(site.arena, loop->names[0]), arena_finish_text(site.arena, &way));
    for (size_t i = 0; i < loop->count; i++)
        finding_add_frame(finding, loop->frames[i]);
    return finding;
}
