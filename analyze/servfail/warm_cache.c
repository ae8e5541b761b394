#include "analyze/servfail/warm_cache.h"

#include "analyze/checks/check.h"
#include "analyze/servfail/zone_at_fault.h"

/* How long a resolver holds a failure, or a change may lie before the first SERVFAIL. */
#define CLUE_LIFE (60 * SECOND)

struct clues {
    const struct failure_context *context;
    const struct lookup *servfail;
    const uint8_t *name;              /* that the aliases lead to */
    const struct good_answer *answer; /* the latest for that name, or NULL */
    struct finding_site site;
};

static bool came_from_upstream(const struct good_answer *answer, const struct lookup *servfail,
                               timestamp since)
{
    return answer != NULL &&
           (answer->first_hand >= since ||
            (answer->time >= since && answer->node != (uint32_t)node_key(&servfail->reply->node)));
}

/* A resolver may fail at a key set or a DS set, and never ask the question itself. */
static const struct good_answer *answer_on_the_way(const struct clues *clues, const uint8_t **name)
{
    static const uint16_t types[] = {TYPE_DNSKEY, TYPE_DS, TYPE_NS, TYPE_A};
    for (*name = clues->name; *name != NULL; *name = name_parent(*name)) {
        for (size_t i = 0; i < COUNT_OF(types); i++) {
            const struct good_answer *answer =
                good_answers_find(&clues->context->history->answers, name_key(*name), types[i]);
            if (came_from_upstream(answer, clues->servfail, clues->servfail->asked))
                return answer->secure ? NULL : answer;
        }
    }
    return NULL;
}

static struct finding *by_ede(const struct clues *clues)
{
    const struct reply *reply = clues->servfail->reply;
    if (reply->ede == EDE_NONE ||
        !came_from_upstream(clues->answer, clues->servfail, reply->time - CLUE_LIFE))
        return NULL;
    /* The capture does hold the keys, and proves that the answer needed no signature. */
    if (!clues->answer->is_signed && clues->answer->sound == clues->answer->time)
        return NULL;
    return finding_raise(clues->site, FINDING_RESOLVER_SAYS_BOGUS,
                         "the zone's answer came in %s, and %s rejects it with %s. That is the "
                         "resolver's claim: the capture lacks the keys to check it",
                         sentence_frame(reply->arena, clues->answer->frame),
                         node_string(reply->arena, &reply->node),
                         ede_string(reply->arena, reply->ede));
}

/* CD turns off validation and nothing else (RFC 4035 §3.2.2). */
static struct finding *by_checking_disabled(const struct clues *clues)
{
    const struct reply *reply = clues->servfail->reply;
    const struct good_answer *answer = clues->answer;
    if (answer == NULL || !answer->unchecked || answer->stale ||
        clues->servfail->attempt.checking_disabled || answer->time + CLUE_LIFE < reply->time ||
        answer->node != (uint32_t)node_key(&reply->node))
        return NULL;
    return finding_raise(clues->site, FINDING_RESOLVER_SAYS_BOGUS,
                         "%s fails this question, and answered it with CD set in %s, so it holds "
                         "the data to be bogus. The capture lacks the keys to check that",
                         node_string(reply->arena, &reply->node),
                         sentence_frame(reply->arena, answer->frame));
}

/* The key that began to sign last. */
static const struct key_use *newest_key(const struct zone_summary *zone)
{
    const struct key_use *newest = NULL;
    for (size_t i = 0; zone != NULL && i < zone->key_count; i++) {
        if (newest == NULL || key_use_total(&zone->keys[i]).first > key_use_total(newest).first)
            newest = &zone->keys[i];
    }
    return newest != NULL && key_use_total(newest).count > 0 ? newest : NULL;
}

/* The key that signed last before `key` began, if it has not signed since. */
static const struct key_use *key_replaced_by(const struct zone_summary *zone,
                                             const struct key_use *key)
{
    const struct key_use *old = NULL;
    for (size_t i = 0; i < zone->key_count; i++) {
        const struct tally use = key_use_total(&zone->keys[i]);
        if (use.count > 0 && use.first < key_use_total(key).first &&
            (old == NULL || use.last > key_use_total(old).last))
            old = &zone->keys[i];
    }
    return old;
}

static struct finding *by_change(const struct clues *clues)
{
    const struct lookup *servfail = clues->servfail;
    if (clues->site.zone == NULL || !came_from_upstream(clues->answer, servfail, servfail->asked))
        return NULL;
    const struct zone_summary *zone =
        tables_find_zone(clues->context->symptoms->tables, clues->site.zone);
    const struct key_use *key = newest_key(zone);
    if (key == NULL)
        return NULL;
    const sentence frame = sentence_frame(servfail->arena, clues->answer->frame);
    if (clues->answer->served_bare)
        return finding_raise(clues->site, FINDING_SIGNING_CHANGED,
                             "the zone's answers were signed by key %u, and the one in %s is not "
                             "signed. The capture lacks the DS that would prove this the cause",
                             key->tag, frame);
    const struct key_use *old = key_replaced_by(zone, key);
    if (old == NULL || key->passed.count > 0 ||
        key_use_total(key).first + CLUE_LIFE < servfail->asked)
        return NULL;
    return finding_raise(clues->site, FINDING_SIGNING_CHANGED,
                         "the zone's answers were signed by key %u, and the SERVFAILs begin with "
                         "those by key %u, as in %s. The capture lacks the keys that would prove "
                         "this the cause",
                         old->tag, key->tag, frame);
}

static const struct failed_exchange *earlier_distrust(const struct clues *clues)
{
    struct failure_list list;
    for (const uint8_t *zone = clues->name; zone != NULL; zone = name_parent(zone)) {
        failed_exchanges_list(&clues->context->history->failures, name_key(zone), &list);
        for (size_t i = 0; i < list.count; i++) {
            const struct failed_exchange *each = list.items[i];
            if (each->kind == FAILURE_DISTRUSTED && each->last + CLUE_LIFE > clues->servfail->now &&
                address_equal(&each->attempt.server, &clues->servfail->attempt.server))
                return each;
        }
    }
    return NULL;
}

/* A resolver fails the zone's next names from its cache, and often no longer says why. */
static struct finding *by_earlier_servfail(const struct clues *clues)
{
    const struct failed_exchange *earlier = earlier_distrust(clues);
    if (earlier == NULL)
        return NULL;
    const struct reply *reply = clues->servfail->reply;
    struct finding_site site = on_lookup(clues->servfail, earlier->symptom->zone, NULL);
    site.frame = earlier->frames[0];
    return finding_raise(site, earlier->symptom->code,
                         "%s has been failing this zone since %s (%s). The capture lacks the keys "
                         "to check that",
                         node_string(reply->arena, &reply->node),
                         sentence_frame(reply->arena, earlier->frames[0]),
                         finding_kind(earlier->symptom->code)->brief);
}

static void remember_distrust(struct history *history, const struct lookup *servfail,
                              struct symptom *symptom)
{
    struct failed_exchange failure = failure_of(servfail, FAILURE_DISTRUSTED);
    failure.attempt.client = failure.attempt.server; /* it holds for every client */
    failure.symptom = symptom;
    if (symptom->zone != NULL)
        failed_exchanges_add_for_zone(&history->failures, &failure, symptom->zone);
}

static struct clues gather(const struct failure_context *context,
                           const struct servfail_search *search, const struct lookup *servfail)
{
    struct clues clues = {context, servfail, search->final_name, NULL, {0}};
    clues.answer =
        good_answers_find(&context->history->answers, name_key(clues.name), servfail->attempt.type);
    const uint8_t *answered = clues.name;
    if (clues.answer == NULL || clues.answer->time + CLUE_LIFE < servfail->now)
        clues.answer = answer_on_the_way(&clues, &answered);
    const uint8_t *zone = clues.answer != NULL && clues.answer->apex_labels != APEX_UNKNOWN
                              ? name_suffix(answered, clues.answer->apex_labels)
                              : zone_seen_above(context, clues.name, servfail->now);
    clues.site = on_lookup(servfail, zone, zone == NULL ? &servfail->attempt.server : NULL);
    clues.site.frame = clues.answer != NULL ? clues.answer->frame : FRAME_NONE;
    return clues;
}

/* A forwarder that rejects what the resolver behind it has just validated is more likely wrong
 * itself. */
static bool was_vouched_for(const struct failure_context *context, const struct lookup *servfail)
{
    const struct good_answer *answer = good_answers_find(
        &context->history->answers, servfail->reply->name, servfail->attempt.type);
    return answer != NULL && answer->vouched && answer->time >= servfail->asked;
}

struct symptom *warm_cache_explain(const struct failure_context *context,
                                   const struct servfail_search *search,
                                   const struct lookup *servfail)
{
    static struct finding *(*const signs[])(const struct clues *) = {
        by_ede, by_checking_disabled, by_change, by_earlier_servfail};
    const struct clues clues = gather(context, search, servfail);
    if ((clues.answer != NULL && clues.answer->secure) || was_vouched_for(context, servfail))
        return NULL;
    struct finding *finding = NULL;
    for (size_t i = 0; finding == NULL && i < COUNT_OF(signs); i++)
        finding = signs[i](&clues);
    if (finding == NULL)
        return NULL;
    const struct reply *reply = servfail->reply;
    finding_list_insert(&reply->observation->validation.findings, reply->arena, finding);
    reply_point_upstream(reply, finding, finding->frames[0]);
    struct symptom *symptom = charge_symptom(context, finding, true);
    charge_lookup(context, symptom, servfail, finding);
    remember_distrust(context->history, servfail, symptom);
    return symptom;
}

void warm_cache_note_retry(const struct failure_context *context, const struct reply *reply)
{
    const struct wanted wanted = {.all = TRAIT_RESOLVER | TRAIT_ANSWERS,
                                  .none = TRAIT_SECURE | TRAIT_AD | TRAIT_HAS_ERROR |
                                          TRAIT_BLOCKED | TRAIT_DOUBTFUL};
    const struct failed_exchanges *failures = &context->history->failures;
    if (failures->latest[FAILURE_ERROR] + CLUE_LIFE < reply->time ||
        !reply_is_wanted(reply, wanted))
        return;
    const struct attempt attempt = attempt_of_reply(reply);
    const struct failed_exchange *failure =
        attempt.checking_disabled ? failed_exchanges_find(failures, &attempt, FAILURE_ERROR) : NULL;
    if (failure == NULL || failure->rcode != RCODE_SERVFAIL || failure->attempt.checking_disabled ||
        failure->symptom != NULL || failure->overcome || failure->last + CLUE_LIFE < reply->time)
        return;
    const uint8_t *name = reply->observation->message.qname;
    const uint8_t *apex = reply_apex(reply);
    struct finding_site site =
        on_reply(reply, apex != NULL ? apex : zone_seen_above(context, name, reply->time));
    /* It cites the SERVFAIL first, since it is not this response that is at fault. */
    site.frame = failure_last_frame(failure);
    finding_raise(site, FINDING_RESOLVER_SAYS_BOGUS,
                  "%s failed %s in %s, and answers it with CD set, so it holds the data to be "
                  "bogus. The capture lacks the keys to check that",
                  node_string(reply->arena, &reply->node),
                  question_string(reply->arena, name, attempt.type),
                  sentence_frame(reply->arena, site.frame));
}
