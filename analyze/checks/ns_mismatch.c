/* ns-mismatch: a zone and its parent name different servers (RFC 1034 §4.2.2). Which of them a
 * resolver uses then depends on its make and on its cache. */

#include "analyze/checks/check.h"
#include "analyze/history/sender_zone.h"

static bool rrset_has_name(const struct rrset *ns, const uint8_t *name)
{
    for (size_t i = 0; i < ns->record_count; i++) {
        if (record_has_data(ns->records[i]) && name_equal(ns->records[i]->rdata, name))
            return true;
    }
    return false;
}

static const uint8_t *only_in_parent(const struct ns_set *parent, const struct rrset *child)
{
    for (size_t i = 0; i < parent->name_count; i++) {
        if (!rrset_has_name(child, parent->names[i]))
            return parent->names[i];
    }
    return NULL;
}

static const uint8_t *only_in_child(const struct ns_set *parent, const struct rrset *child)
{
    for (size_t i = 0; i < child->record_count && !parent->partial; i++) {
        if (record_has_data(child->records[i]) &&
            !ns_set_has_name(parent, child->records[i]->rdata))
            return child->records[i]->rdata;
    }
    return NULL;
}

void check_ns_mismatch(struct reply *reply, struct history *history)
{
    const struct rrset *child = reply_ns_set(reply);
    const struct ns_set *parent =
        child != NULL ? history_fresh_delegation(history, reply, child->owner) : NULL;
    if (parent == NULL)
        return;
    const uint8_t *lacked = only_in_parent(parent, child);
    const bool all_shared = lacked == NULL && child->record_count == parent->name_count;
    const uint8_t *added = all_shared ? NULL : only_in_child(parent, child);
    if (lacked == NULL && added == NULL)
        return;
    struct arena *arena = reply->arena;
    struct finding_site site = on_reply(reply, parent->zone);
    site.server = NULL;
    finding_add_frame(
        finding_raise(site, FINDING_NS_MISMATCH,
                      "the NS set of %s differs from its parent's in %s: it %s%s%s%s%s",
                      name_string(arena, parent->zone), sentence_frame(arena, parent->frame),
                      added ? "adds " : "", added ? name_string(arena, added) : "",
                      added && lacked ? " and " : "", lacked ? "lacks " : "",
                      lacked ? name_string(arena, lacked) : ""),
        parent->frame);
}
