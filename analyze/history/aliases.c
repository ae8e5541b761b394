#include "analyze/history/aliases.h"

#include "decode/name.h"

void aliases_note_reply(struct aliases *aliases, const struct reply *reply)
{
    const struct message *message = &reply->observation->message;
    if (!message_has_type(message, TYPE_CNAME) && !message_has_type(message, TYPE_DNAME))
        return;
    const struct record *end = message->records + message->record_count;
    for (const struct record *record = message->records;
         record < end && record->section <= SECTION_ANSWER; record++) {
        if ((record->type != TYPE_CNAME && record->type != TYPE_DNAME) || !record_has_data(record))
            continue;
        struct alias *alias =
            recent_put(&aliases->table, question_key(name_key(record->owner), record->type));
        alias->target = recent_keep_name(&alias->row, record->rdata);
        alias->until = in_use_until(reply->time, record->ttl);
        alias->frame = reply->observation->event.frame;
        if (record->type == TYPE_DNAME)
            aliases->dnames_until = MAX_OF(aliases->dnames_until, alias->until);
    }
}

static const struct alias *find(const struct aliases *aliases, const uint8_t *owner, uint16_t type,
                                timestamp now)
{
    const struct alias *alias = recent_find(&aliases->table, question_key(name_key(owner), type));
    return alias != NULL && alias->until >= now ? alias : NULL;
}

const uint8_t *aliases_follow(const struct aliases *aliases, const uint8_t *name, timestamp now,
                              struct arena *arena, frame_id *frame)
{
    const struct alias *alias = find(aliases, name, TYPE_CNAME, now);
    if (alias != NULL) {
        *frame = alias->frame;
        return alias->target;
    }
    for (const uint8_t *owner = name_parent(name); owner != NULL && aliases->dnames_until >= now;
         owner = name_parent(owner)) {
        alias = find(aliases, owner, TYPE_DNAME, now);
        if (alias != NULL) {
            *frame = alias->frame;
            return name_substitute(arena, name, owner, alias->target);
        }
    }
    return NULL;
}
