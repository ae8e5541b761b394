/* Walks from a name up to its anchor (RFC 4035 §5). The rules are those of docs/verdicts.md. */
#include "validate/chain/chain.h"

#include "decode/name.h"
#include "validate/chain/captured_anchor.h"
#include "validate/chain/chain_cache.h"
#include "validate/chain/keyset.h"
#include "validate/chain/spans.h"
#include "validate/chain/version.h"
#include "validate/phrase.h"

enum {
    /* Any label may be a delegation. Asking for the first few says enough. */
    UNKNOWN_CUTS_NAMED = 3,
};

static uint16_t key_type(enum role role)
{
    return role == ROLE_KEY ? TYPE_KEY : TYPE_DNSKEY;
}

/* Of a DS set or a key set. */
static enum role role_of(const struct proof_link *link)
{
    return link->kind == LINK_DS ? ROLE_CUT : keyset_signer(link->rrset).role;
}

static const struct proof_link *over_limit(struct judge *judge, enum link_kind kind,
                                           const uint8_t *name, uint16_t type, uint32_t limit,
                                           const char *what)
{
    struct proof_link *link = link_create(judge, kind, name, type, NULL, (struct origin){0});
    link->zone = name;
    link_hit_limit(judge, link, limit, what);
    return link;
}

/* Rule 5b: what hangs on a broken version is bogus. But if some sightings were never weighed, one
 * of them may have been authentic. */
static const struct proof_link *broken_link(struct judge *judge, const struct sightings *sightings)
{
    const struct proof_link *link = sightings->broken.link;
    if (!sightings->too_many)
        return link;
    return over_limit(judge, link->kind, link->name, link->type, LIMIT_SIGHTINGS_WEIGHED,
                      "sightings to be weighed");
}

/* Rule 3d comes before rule 5b. */
static const struct proof_link *broken_unless_mended(struct judge *judge,
                                                     const struct sightings *sightings)
{
    const struct proof_link *mended = sighting_mended(judge, &sightings->broken);
    return mended != NULL ? mended : broken_link(judge, sightings);
}

static const struct proof_link *no_anchor(struct judge *judge)
{
    struct proof_link *link = link_missing(judge, LINK_ANCHOR, name_root, TYPE_DS, NULL);
    const char *message = judge->evidence->anchors.era_count > 0
                              ? "the packet is older than the root's first key, of July 2010"
                              : "no anchor that was given lies at or above the name";
    finding_raise(on_link(judge, link), FINDING_NO_ANCHOR, "%s", message);
    return link;
}

/* Rule 4: nothing says whether the name is a delegation, so its DS is what the capture lacks. That
 * does not matter below a key set that is insecure or bogus. */
static const struct proof_link *missing_cut(struct judge *judge, const uint8_t *name,
                                            const struct proof_link *parent)
{
    if (parent->kind == LINK_ANCHOR && parent->status == LINK_MISSING)
        return parent;
    size_t unknown = 0;
    for (const struct proof_link *link = parent; link != NULL; link = link->above)
        unknown += link->kind == LINK_DS && link->status == LINK_MISSING;
    if (unknown >= UNKNOWN_CUTS_NAMED)
        return parent;
    const struct proof_link *above = chain_enter(judge, parent);
    if (above->verdict == VERDICT_BOGUS || above->verdict == VERDICT_INSECURE)
        return above;
    return link_missing(judge, LINK_DS, name, TYPE_DS, above);
}

/* For a name with no authentic sighting in force of its DS, or of the lack of one. The sources are
 * tried from the strongest to the weakest; all that is in force comes before all that is not. */
static const struct proof_link *locate_from_above(struct judge *judge, const uint8_t *name,
                                                  const struct sightings *sightings,
                                                  const struct proof_link *open)
{
    const struct proof_link *parent = chain_locate(judge, name_parent(name));
    /* Insecure and bogus pass down (RFC 4035 §4.3), and no zone begins below a name that does not
     * exist or has a DNAME. */
    if (parent->verdict == VERDICT_INSECURE || parent->verdict == VERDICT_BOGUS ||
        (parent->closed && !parent->stale))
        return parent;
    const struct proof_link *link = spans_locate(judge, name, parent, false); /* rule 2 */
    if (link == NULL && sightings->broken.link != NULL)
        link = broken_unless_mended(judge, sightings);
    if (link == NULL)
        link = sightings_fall_back(judge, sightings->log, &open); /* rule 3e */
    if (link == NULL)
        link = parent->closed ? parent : spans_locate(judge, name, parent, true);
    if (link == NULL)
        link = open != NULL ? open : missing_cut(judge, name, parent);
    /* Rule 6c: --trust-captured fills a gap, and never overrules a DS that fails under its parent's
     * trusted keys. */
    const bool refuted = link->status == LINK_BROKEN && link->above->verdict == VERDICT_SECURE;
    const struct proof_link *captured =
        link->verdict == VERDICT_INDETERMINATE && !refuted ? captured_anchor(judge, name) : NULL;
    return captured != NULL ? captured : link;
}

/* Rule 3c: whether `above` proves that a zone is unsigned, so that `link` below it no longer
 * counts. A proof that has run out still does, if it came after the link was seen. */
static bool ends_trust_in(const struct judge *judge, const struct proof_link *above,
                          const struct proof_link *link)
{
    return above->verdict == VERDICT_INSECURE &&
           (!above->stale || (link->seen < above->seen && above->seen <= judge->origin.seen));
}

/* An unsigned cut above a name comes before the name's own evidence, as for a resolver that walks
 * down. There may be one if a DS above has changed, or if `link` says that the name is no
 * delegation, since a zone may still list names below a cut. */
static const struct proof_link *unless_unsigned_above(struct judge *judge, const uint8_t *name,
                                                      const struct proof_link *link)
{
    if (link->verdict == VERDICT_INSECURE || (link->kind != LINK_NO_CUT && !link->ds_changes_above))
        return link;
    const struct proof_link *parent = chain_locate(judge, name_parent(name));
    return ends_trust_in(judge, parent, link) ? parent : link;
}

static const struct proof_link *locate_anchor(struct judge *judge, const struct proof_link *anchor)
{
    /* Rule 6c: a captured root may stand in for the built-in anchors, but not for --anchor. */
    const bool replaceable = anchor == NULL || anchor->anchor == ANCHOR_BUILT_IN;
    const struct proof_link *captured = replaceable ? captured_anchor(judge, name_root) : NULL;
    if (captured != NULL)
        return captured;
    return anchor != NULL ? entry_apply_policy(judge, anchor) : no_anchor(judge);
}

const struct proof_link *chain_locate(struct judge *judge, const uint8_t *name)
{
    const struct proof_link *anchor = anchors_closest(&judge->evidence->anchors, name, judge->date);
    if (anchor != NULL && anchor->kind == LINK_NEGATIVE_ANCHOR)
        return anchor;
    /* With no anchor above the name, the walk is only of use if a captured one may turn up. */
    const bool at_anchor = anchor != NULL
                               ? name_equal(anchor->name, name)
                               : name[0] == 0 || !judge->evidence->settings.trust_captured;
    if (at_anchor)
        return locate_anchor(judge, anchor);
    const struct proof_link *link = judge_recall(judge, name, ROLE_CUT);
    if (link != NULL)
        return link;
    if (judge->chain_steps++ >= LIMIT_CHAIN_STEPS)
        return over_limit(judge, LINK_DS, name, TYPE_DS, LIMIT_CHAIN_STEPS, "steps up the chain");

    const struct sightings sightings = sightings_for(judge, name, ROLE_CUT);
    const struct proof_link *open = NULL;
    link = sightings_decide(judge, &sightings, &open);
    link = link != NULL ? unless_unsigned_above(judge, name, link)
                        : locate_from_above(judge, name, &sightings, open);
    return judge_remember(judge, name, ROLE_CUT, link);
}

const struct proof_link *chain_entry(struct judge *judge, const uint8_t *zone)
{
    const struct proof_link *place = chain_locate(judge, zone);
    /* The walk stopped naming gaps further up, but a signer is known to need a DS. */
    if (place->verdict == VERDICT_INDETERMINATE && place->kind != LINK_ANCHOR &&
        !name_equal(place->name, zone))
        return link_missing(judge, LINK_DS, zone, TYPE_DS, place);
    if (place->verdict != VERDICT_SECURE || place->kind != LINK_NO_CUT)
        return place;
    /* RFC 4035 §5.3.1: a signer must be a zone, and its parent proves that this is none. */
    struct proof_link *link = link_create(judge, LINK_DS, zone, TYPE_DS, place,
                                          (struct origin){place->frame, place->seen});
    link->zone = zone;
    link_break(link);
    finding_raise(on_link(judge, link), FINDING_RRSIG_BAD_SIGNER,
                  "%s signs as a zone, but %s proves in %s that it is not delegated",
                  phrase_name(judge, zone), phrase_name(judge, place->zone),
                  phrase_frame(judge, place->frame));
    return link;
}

/* Whether `link` has the same records as the link of that name above `keys`. It is then the real
 * data with a signature gone bad, and not a forger's replacement (rule 5a). */
static bool repeats_a_link_above(const struct proof_link *link, const struct proof_link *keys)
{
    for (const struct proof_link *old = keys->above; old != NULL; old = old->above) {
        if (old->kind == link->kind && name_equal(old->name, link->name))
            return old->rrset != NULL && link->rrset != NULL &&
                   unpacked_from(old->rrset)->content == unpacked_from(link->rrset)->content;
    }
    return false;
}

/* Rule 3c: a key set stays trusted for its own TTL, unless a resolver has fetched the chain above
 * it again and found it unsigned or broken. */
static const struct proof_link *keys_in_force(struct judge *judge, const struct proof_link *entry,
                                              const struct sightings *sightings,
                                              const struct proof_link *keys)
{
    const struct candidate *authentic = &sightings->authentic;
    if (ends_trust_in(judge, entry, keys))
        return entry;
    if (keys != authentic->link)
        return keys;
    const timestamp now = judge->origin.seen;
    /* The same DS came again, under keys that have since broken. */
    const bool broken_above = entry->verdict == VERDICT_BOGUS && entry->above != NULL &&
                              entry->above->verdict == VERDICT_BOGUS &&
                              !chain_has_false_signer(entry) && repeats_a_link_above(entry, keys);
    if (broken_above && time_apart(entry->seen, now) < run_distance(authentic->run, now))
        return entry;
    /* The parent has a new DS, which fits neither the nearer key set nor this one. So the nearer
     * set is no forgery: the DS is what changed. */
    if (sightings->broken.link != NULL && entry->verdict == VERDICT_SECURE &&
        entry->rrset != keys->above->rrset &&
        sighting_rejudge(judge, authentic)->verdict == VERDICT_BOGUS)
        return broken_link(judge, sightings);
    return keys;
}

static const struct proof_link *find_keys(struct judge *judge, struct signer signer)
{
    const struct proof_link *entry = chain_entry(judge, signer.name);
    /* Rule 3c: no key is trusted once its zone is proved unsigned. */
    if (entry->verdict == VERDICT_INSECURE && !entry->stale)
        return entry;
    const struct sightings sightings = sightings_for(judge, signer.name, signer.role);
    const struct proof_link *open = NULL;
    const struct proof_link *keys = sightings_decide(judge, &sightings, &open);
    if (keys != NULL) {
        keys = keys_in_force(judge, entry, &sightings, keys);
        if (signer.role == ROLE_DNSKEY && entry->kind == LINK_DS &&
            entry->verdict == VERDICT_SECURE && !entry->ds_changes_above)
            chain_cache_settle(judge, signer.name, (struct settled_zone){entry, keys});
        return keys;
    }
    /* No key set in force is authentic. In order: the chain above decides; a broken set in force
     * does (rule 5b); one out of force serves (rule 3e); or the keys are lacking (rule 4). */
    if (entry->verdict == VERDICT_INSECURE || entry->verdict == VERDICT_BOGUS)
        return entry;
    if (sightings.broken.link != NULL)
        return broken_unless_mended(judge, &sightings);
    keys = sightings_fall_back(judge, sightings.log, &open);
    if (keys != NULL || open != NULL)
        return keys != NULL ? keys : open;
    struct proof_link *missing =
        link_missing(judge, LINK_KEYS, signer.name, key_type(signer.role), entry);
    missing->zone = signer.name;
    return missing;
}

/* What find_keys would give for a settled zone, and at the same count of steps; else NULL. */
static const struct proof_link *settled_keys(struct judge *judge, struct signer signer)
{
    if (signer.role != ROLE_DNSKEY || judge->chain_steps >= LIMIT_CHAIN_STEPS)
        return NULL;
    const struct settled_zone zone = chain_cache_settled(judge, signer.name);
    if (zone.keys == NULL)
        return NULL;
    const struct proof_link *recalled = judge_recall(judge, signer.name, ROLE_CUT);
    if (recalled == NULL) {
        judge->chain_steps++;
        recalled = judge_remember(judge, signer.name, ROLE_CUT, zone.ds);
    }
    return recalled == zone.ds ? zone.keys : NULL;
}

const struct proof_link *chain_keys(struct judge *judge, struct signer signer)
{
    const struct proof_link *link = judge_recall(judge, signer.name, signer.role);
    if (link != NULL)
        return link;
    if (judge->chain_steps++ >= LIMIT_CHAIN_STEPS)
        return over_limit(judge, LINK_KEYS, signer.name, key_type(signer.role), LIMIT_CHAIN_STEPS,
                          "steps up the chain");
    link = settled_keys(judge, signer);
    return judge_remember(judge, signer.name, signer.role,
                          link != NULL ? link : find_keys(judge, signer));
}

const struct proof_link *chain_fit(struct judge *judge, const struct proof_link *link)
{
    const struct proof_link *above = link->above;
    if (link->status == LINK_HOLDS || !above->out_of_force || !above->has_rivals ||
        above->verdict != VERDICT_SECURE || judge->chain_steps++ >= LIMIT_CHAIN_STEPS)
        return NULL;
    return sightings_fall_back_for(judge, store_log(judge->evidence, above->name, role_of(above)),
                                   link);
}

bool chain_is_presumed(struct judge *judge, const struct proof_link *link)
{
    if (link->verdict != VERDICT_INDETERMINATE || link->status != LINK_UNTRUSTED ||
        link->check.signature == NULL || (link->kind != LINK_DS && link->kind != LINK_KEYS))
        return false;
    const struct candidate nearest = sightings_for(judge, link->name, role_of(link)).unanchored;
    return nearest.link != NULL && nearest.link->rrset == link->rrset &&
           nearest.run->sighting.conclusive;
}

bool chain_expects_keys(struct judge *judge, const struct proof_link *entry)
{
    return entry->verdict == VERDICT_SECURE ||
           (entry->kind == LINK_DS && chain_is_presumed(judge, entry) &&
            entry_is_supported(judge, entry->rrset));
}

const struct proof_link *chain_enter(struct judge *judge, const struct proof_link *place)
{
    if (place->kind != LINK_ANCHOR && place->kind != LINK_DS)
        return place;
    const struct proof_link *keys = chain_keys(judge, (struct signer){place->name, ROLE_DNSKEY});
    if (keys->verdict == VERDICT_SECURE || judge->evidence->settings.policy != POLICY_LEGACY ||
        store_log(judge->evidence, place->name, ROLE_KEY) == NULL)
        return keys;
    /* A zone of RFC 3658 signs with KEY records, but a modern one may hold them as plain data. */
    const struct proof_link *old = chain_keys(judge, (struct signer){place->name, ROLE_KEY});
    const bool in_use = keys->rrset == NULL && keyset_is_in_use(judge, old);
    return old->verdict == VERDICT_SECURE || in_use ? old : keys;
}

bool chain_has_closer_anchor(const struct judge *judge, const uint8_t *name, const uint8_t *signer)
{
    const struct proof_link *anchor = anchors_closest(&judge->evidence->anchors, name, judge->date);
    return anchor != NULL && name_is_below(anchor->name, signer);
}
