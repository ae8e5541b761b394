/* The rules cited are those of docs/verdicts.md. */
#include "validate/chain/sighting.h"

#include "decode/name.h"
#include "validate/chain/chain.h"
#include "validate/chain/keyset.h"
#include "validate/chain/version.h"

enum end {
    END_FIRST,
    END_LAST,
};

static struct origin origin_at(const struct run *run, enum end end)
{
    const struct evidence_sighting *sighting = &run->sighting;
    return end == END_FIRST ? (struct origin){sighting->first_frame, sighting->first}
                            : (struct origin){sighting->last_frame, sighting->last};
}

static enum end nearer_end(const struct run *run, timestamp now)
{
    return now - run->sighting.first <= run->sighting.last - now ? END_FIRST : END_LAST;
}

timestamp run_distance(const struct run *run, timestamp now)
{
    return now < run->sighting.first ? run->sighting.first - now
                                     : MAX_OF(now - run->sighting.last, 0);
}

/* Rule 3c: the run's version, authenticated as of one end of the run. Whichever thread needs it
 * first works it out, and the result is the same for all. */
static const struct proof_link *link_at(struct judge *judge, const struct run *run, enum end end)
{
    if (run->sighting.first == run->sighting.last)
        end = END_FIRST;
    const shared_memo *memo = &run->memo[end];
    const struct proof_link *link = memo_read(memo);
    if (link != NULL)
        return link;
    struct judge then;
    judge_begin_sighting(&then, judge->validator, origin_at(run, end));
    link = version_judge(&then, run->version, then.origin);
    return workspace_publish(judge->validator->workspace, memo, link);
}

static bool hangs_on_a_change(const struct proof_link *link)
{
    for (link = link->above; link != NULL; link = link->above) {
        if (link->has_rivals)
            return true;
    }
    return false;
}

/* The run's version as of its sighting nearest to the judge's moment. */
static const struct proof_link *link_of(struct judge *judge, const struct run *run)
{
    const timestamp now = judge->origin.seen;
    const enum end end = nearer_end(run, now);
    const struct proof_link *link = link_at(judge, run, end);
    if (now <= run->sighting.first || now >= run->sighting.last)
        return link;
    /* Inside a run, its ends speak for the sightings between them, unless they differ or the chain
     * above has several versions. Then it is judged as of this very moment. */
    const struct proof_link *other = link_at(judge, run, end == END_FIRST ? END_LAST : END_FIRST);
    if (other->verdict == link->verdict && other->status == link->status &&
        other->stale == link->stale && !hangs_on_a_change(link))
        return link;
    judge->chain_steps++;
    return version_judge(judge, run->version, origin_at(run, end));
}

static struct candidate *sort_of(struct sightings *sightings, const struct proof_link *link)
{
    if (link_is_authentic(link))
        return &sightings->authentic;
    const bool own_fault = link->verdict == VERDICT_BOGUS &&
                           (link->above->verdict != VERDICT_BOGUS || chain_has_false_signer(link));
    return own_fault ? &sightings->broken : &sightings->unanchored;
}

static bool is_nearer(const struct candidate *candidate, timestamp distance, timestamp now)
{
    return candidate->link != NULL && run_distance(candidate->run, now) <= distance;
}

/* Rule 6c: anyone can make a self-signed key set and send it unasked. */
static bool is_unasked_anchor(const struct run *run, const struct proof_link *link)
{
    return run->eligible && !run->sighting.conclusive && link->anchor == ANCHOR_CAPTURED &&
           link->kind == LINK_KEYS && link->above->kind == LINK_ANCHOR;
}

/* Rule 5a without a chain: a broken version does not displace one that verifies under the same link
 * above. */
static bool outranks(const struct proof_link *link, const struct proof_link *other)
{
    return link->verdict == VERDICT_INDETERMINATE && other->verdict == VERDICT_INDETERMINATE &&
           link->status == LINK_UNTRUSTED && link->check.outcome == CHECK_VALID &&
           other->status == LINK_BROKEN && link->above->rrset == other->above->rrset;
}

/* Rule 3f. A resolver asks for keys just after the answer that needs them, which is why a sighting
 * is in force a little before it. A fetch is no such thing: its replies vouch early only for each
 * other.
 */
static bool is_fetched_later(const struct judge *judge, const struct run *run)
{
    return run->sighting.fetched && judge->origin.seen < run->sighting.first &&
           !(judge->is_sighting && judge->origin.frame == FRAME_NONE);
}

/* Whether one of the link's signatures may have failed by its bytes. Of several, only the most
 * telling outcome is known. */
static bool may_be_corrupt(const struct proof_link *link)
{
    for (size_t i = 0; link->denial != NULL && i < link->denial->support_count; i++) {
        if (may_be_corrupt(link->denial->supports[i]))
            return true;
    }
    const enum check_outcome outcome = link->check.outcome;
    return outcome == CHECK_INVALID ||
           (outcome > CHECK_INVALID && outcome != CHECK_VALID && link->rrset->signature_count > 1);
}

/* Keeps the run if it is in force (rule 3a) and the nearest of its sort so far (rule 3b). */
static void weigh(struct judge *judge, const struct run *run, struct sightings *sightings)
{
    const timestamp now = judge->origin.seen;
    const timestamp distance = run_distance(run, now);
    if (now > run_until(run, UINT32_MAX) || is_fetched_later(judge, run) ||
        is_nearer(&sightings->authentic, distance, now))
        return;
    const struct proof_link *link = link_of(judge, run);
    /* Only now is it known which signature verified, and so how far that one caps the TTL. */
    if (link_is_authentic(link) &&
        (now > run_until(run, link->lifetime) || is_unasked_anchor(run, link)))
        return;
    struct candidate *nearest = sort_of(sightings, link);
    if (nearest == &sightings->broken && !run->sighting.conclusive) /* rule 5c */
        return;
    /* A signature that fails says nothing of the others that the run stands for. */
    sightings->too_many |= run->thinned && nearest == &sightings->broken && may_be_corrupt(link);
    if (nearest->link == NULL || outranks(link, nearest->link) ||
        (!is_nearer(nearest, distance, now) && !outranks(nearest->link, link)))
        *nearest = (struct candidate){link, run};
}

static void drop_if_further(struct candidate *candidate, const struct candidate *authentic,
                            timestamp now)
{
    if (candidate->link != NULL && is_nearer(authentic, run_distance(candidate->run, now), now))
        candidate->link = NULL;
}

struct sightings sightings_weigh(struct judge *judge, const struct sighting_log *log)
{
    struct sightings sightings = {.log = log};
    if (log == NULL)
        return sightings;
    log_note_use(judge->evidence, log);
    const timestamp now = judge->origin.seen;
    const size_t rank = log_rank(log, now);
    const struct candidate *authentic = &sightings.authentic;

    /* Backwards, until no earlier run could be in force or nearer. */
    for (size_t i = rank; i-- > 0;) {
        const timestamp at_least = now - log->runs[i].sighting.first - log->longest_run;
        if (at_least > log->longest_ttl || is_nearer(authentic, MAX_OF(at_least, 0), now))
            break;
        if (rank - i > LIMIT_SIGHTINGS_WEIGHED) {
            sightings.too_many = true;
            break;
        }
        weigh(judge, &log->runs[i], &sightings);
    }
    /* Rule 2: forwards too, since a resolver fetches keys after the answer that needs them. */
    for (size_t i = rank; i < log->run_count; i++) {
        const timestamp distance = log->runs[i].sighting.first - now;
        if (distance > FORCE_MARGIN || is_nearer(authentic, distance, now))
            break;
        if (i - rank >= LIMIT_SIGHTINGS_WEIGHED) {
            sightings.too_many = true;
            break;
        }
        weigh(judge, &log->runs[i], &sightings);
    }
    drop_if_further(&sightings.broken, authentic, now);
    drop_if_further(&sightings.unanchored, authentic, now);

    /* The sighting that would have decided may be one that was not looked at, or not kept. */
    const bool in_doubt = log_is_in_doubt(log, now);
    if (in_doubt && authentic->link != NULL)
        sightings.authentic.link = link_out_of_force(judge, authentic->link);
    sightings.too_many |= in_doubt;
    return sightings;
}

timestamp sightings_steady_until(const struct sightings *sightings, timestamp now)
{
    const struct sighting_log *log = sightings->log;
    const struct run *run = sightings->authentic.run;
    const struct proof_link *link = sightings->authentic.link;
    if (link == NULL || sightings->broken.link != NULL || sightings->unanchored.link != NULL ||
        sightings->too_many || now < log->doubt_until || now <= run->sighting.first ||
        (link != run->memo[END_FIRST] && link != run->memo[END_LAST]))
        return 0;
    const struct run *next = run + 1;
    const timestamp rival = next < log->runs + log->run_count ? next->sighting.first : INT64_MAX;
    const timestamp last = run->sighting.last;
    if (rival <= now)
        return 0;
    /* Inside a run nothing is nearer, but the nearer end supplies the link. */
    if (now < last)
        return MIN_OF(rival, nearer_end(run, now) == END_FIRST
                                 ? last - (last - run->sighting.first) / 2 - 1
                                 : last);
    /* After the run, an earlier one that lasts longer may be nearer, and so may the next one once
     * it comes into force. */
    if (run > log->runs && run[-1].sighting.first + log->longest_run > now)
        return 0;
    return MIN_OF(rival - FORCE_MARGIN, run_until(run, link->lifetime));
}

/* Spares the work of judging again under a chain that is as unknown as it was. */
static bool is_still_unknown(struct judge *judge, const struct proof_link *link)
{
    const struct proof_link *above = link->above;
    if (link->verdict != VERDICT_INDETERMINATE || above == NULL ||
        above->verdict != VERDICT_INDETERMINATE)
        return false;
    if (link->kind == LINK_KEYS) {
        const struct proof_link *entry = chain_entry(judge, link->name);
        return entry->verdict == VERDICT_INDETERMINATE &&
               (link->status != LINK_BROKEN || entry->rrset == above->rrset);
    }
    const struct signer signer = {above->name, above->type == TYPE_KEY ? ROLE_KEY : ROLE_DNSKEY};
    return above->kind == LINK_KEYS && chain_keys(judge, signer)->verdict == VERDICT_INDETERMINATE;
}

const struct proof_link *sighting_rejudge(struct judge *judge, const struct candidate *candidate)
{
    if (is_still_unknown(judge, candidate->link))
        return candidate->link;
    judge->chain_steps++;
    return version_judge(judge, candidate->run->version,
                         (struct origin){candidate->link->frame, candidate->link->seen});
}

static bool is_broken(const struct proof_link *link)
{
    for (size_t i = 0; link->denial != NULL && i < link->denial->support_count; i++) {
        if (link->denial->supports[i]->status == LINK_BROKEN)
            return true;
    }
    return link->status == LINK_BROKEN;
}

/* Whether the link is worth showing in place of a missing one. */
static bool is_open(const struct proof_link *link, bool may_be_broken)
{
    const bool is_signed = link->check.signature != NULL || link->denial != NULL;
    if (link->verdict != VERDICT_INDETERMINATE)
        return false;
    return is_broken(link) ? may_be_broken && (is_signed || link->kind == LINK_KEYS) : is_signed;
}

/* The end of rule 3c: whether a nearer sighting, made after the chain above ended or broke,
 * overrules the authentic one. Anyone can send one that names a signer whose chain has (rule 5a).
 * So the authentic version must fare no better now, and a broken one must hold the same records. */
static bool supersedes(struct judge *judge, const struct sightings *sightings,
                       const struct proof_link *again)
{
    const struct candidate *authentic = &sightings->authentic;
    const bool same =
        sightings->unanchored.run->version->content == authentic->run->version->content;
    return !again->stale && (again->verdict == VERDICT_INSECURE || same) &&
           sighting_rejudge(judge, authentic)->verdict == again->verdict;
}

const struct proof_link *sightings_decide(struct judge *judge, const struct sightings *sightings,
                                          const struct proof_link **open)
{
    const struct candidate *unanchored = &sightings->unanchored;
    const struct proof_link *authentic = sightings->authentic.link;
    if (unanchored->link == NULL)
        return authentic;
    /* The chain that it lacked when it was seen may be in force by now (rule 2). */
    const struct proof_link *again = sighting_rejudge(judge, unanchored);
    if (link_is_authentic(again))
        return log_is_in_doubt(sightings->log, judge->origin.seen) ? link_out_of_force(judge, again)
                                                                   : again;
    /* Insecure or bogus through the chain above, and not by a fault of its own. */
    const bool inherited = again->above != NULL && again->above->verdict == again->verdict &&
                           again->verdict != VERDICT_INDETERMINATE;
    if (inherited && unanchored->run->sighting.conclusive &&
        (authentic == NULL || supersedes(judge, sightings, again)))
        return again;
    /* Rule 9: a sighting has the faults that it had when it was seen, and gains none by waiting. */
    const bool aged = is_broken(again) && !link_signatures_in_date(again, judge->date) &&
                      link_signatures_in_date(again, unanchored->link->date);
    const struct proof_link *shown = aged ? unanchored->link : again;
    if (is_open(shown, unanchored->run->sighting.conclusive))
        *open = shown;
    return authentic;
}

const struct proof_link *sighting_mended(struct judge *judge, const struct candidate *broken)
{
    const struct proof_link *link = broken->link;
    const struct proof_link *above = link->above;
    if (link->kind == LINK_KEYS)
        above = chain_entry(judge, link->name);
    else if (above->kind == LINK_KEYS)
        above = chain_keys(judge, keyset_signer(above->rrset));
    /* Rule 3d. Judging again is of use only under another link above, or inside the dates. */
    const bool came_into_date =
        !link_signatures_in_date(link, link->date) && link_signatures_in_date(link, judge->date);
    if (above->verdict != VERDICT_SECURE || (above->rrset == link->above->rrset && !came_into_date))
        return NULL;
    const struct proof_link *again = sighting_rejudge(judge, broken);
    return link_is_authentic(again) ? again : NULL;
}

static const struct proof_link *fall_back_on_run(struct judge *judge, const struct run *run)
{
    const enum end end = nearer_end(run, judge->origin.seen);
    const struct candidate then = {link_at(judge, run, end), run};
    const struct proof_link *again = sighting_rejudge(judge, &then);
    /* Rule 3c: the chain above may have run out, which does not undo what it vouched for. */
    const bool unreached = again->verdict == VERDICT_INDETERMINATE && again->status != LINK_BROKEN;
    const bool stands =
        link_is_authentic(then.link) && link_signatures_in_date(then.link, judge->date);
    return unreached && stands ? then.link : again;
}

struct fallback {
    const struct version *tried[LIMIT_FALLBACK_VERSIONS];
    size_t count;
    const struct proof_link **open;
    const struct proof_link *failed; /* that the version must vouch for; or NULL */
};

static bool vouches_for(struct judge *judge, const struct proof_link *link,
                        const struct proof_link *failed)
{
    if (link->verdict != VERDICT_SECURE || link->kind != failed->above->kind)
        return false;
    if (link->kind == LINK_DS)
        return keyset_matches(judge, failed->rrset, failed->keys, link);
    return signatures_check(judge, failed->rrset, keyset_signer(link->rrset), link->keys).outcome ==
           CHECK_VALID;
}

static const struct proof_link *try_version(struct judge *judge, struct fallback *fallback,
                                            const struct version *version, const struct run *run)
{
    for (size_t i = 0; i < fallback->count && run != NULL; i++) {
        if (fallback->tried[i] == version)
            return NULL;
    }
    if (fallback->count == LIMIT_FALLBACK_VERSIONS || version->rrset_count == 0)
        return NULL;
    fallback->tried[fallback->count++] = version;
    if (fallback->failed != NULL &&
        judge_unpack(judge, version, 0) == fallback->failed->above->rrset)
        return NULL;
    judge->chain_steps += run == NULL;
    const struct proof_link *link = run != NULL ? fall_back_on_run(judge, run)
                                                : version_judge(judge, version, (struct origin){0});
    if (fallback->failed ? vouches_for(judge, link, fallback->failed) : link_is_authentic(link))
        return link_out_of_force(judge, link);
    if (*fallback->open == NULL && is_open(link, false))
        *fallback->open = link;
    return NULL;
}

/* Rule 3e: tries each version once, from the nearest sighting outwards, and then those that came as
 * text. */
static const struct proof_link *fall_back(struct judge *judge, const struct sighting_log *log,
                                          struct fallback fallback)
{
    if (log == NULL)
        return NULL;

    log_note_use(judge->evidence, log);
    const struct proof_link *link = NULL;
    const timestamp now = judge->origin.seen;
    const struct run *runs = log->runs;
    size_t before = log_rank(log, now);
    size_t after = before;
    while (link == NULL && after - before < MIN_OF(log->run_count, LIMIT_SIGHTINGS_WEIGHED) &&
           fallback.count < MIN_OF(log->version_count, LIMIT_FALLBACK_VERSIONS)) {
        const bool back =
            after == log->run_count ||
            (before > 0 && run_distance(&runs[before - 1], now) <= run_distance(&runs[after], now));
        const struct run *run = back ? &runs[--before] : &runs[after++];
        link = try_version(judge, &fallback, run->version, run);
    }
    fallback.count = 0;
    const struct version *version = log->timeless ? log->versions : NULL;
    for (; link == NULL && version != NULL; version = version->next) {
        if (version->timeless)
            link = try_version(judge, &fallback, version, NULL);
    }
    return link;
}

const struct proof_link *sightings_fall_back(struct judge *judge, const struct sighting_log *log,
                                             const struct proof_link **open)
{
    return fall_back(judge, log, (struct fallback){.open = open});
}

const struct proof_link *sightings_fall_back_for(struct judge *judge,
                                                 const struct sighting_log *log,
                                                 const struct proof_link *failed)
{
    const struct proof_link *open = NULL;
    return fall_back(judge, log, (struct fallback){.open = &open, .failed = failed});
}

const struct proof_link *sighting_still_cached(struct judge *judge, const struct run *run,
                                               timestamp *until)
{
    const timestamp now = judge->origin.seen;
    if (run->sighting.first > now || now >= run->sighting.last + run->sighting.ttl * SECOND)
        return NULL;
    const struct proof_link *link = link_at(judge, run, END_LAST);
    *until = run->sighting.last + MIN_OF(run->sighting.ttl, link->lifetime) * SECOND;
    return link_is_authentic(link) && now < *until ? link : NULL;
}
