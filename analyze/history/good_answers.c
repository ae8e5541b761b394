#include "analyze/history/good_answers.h"

#include "base/prefetch.h"
#include "decode/edns.h"
#include "decode/name.h"

void good_answers_prefetch(const struct good_answers *answers, const struct reply *reply)
{
    prefetch_to_write(&answers->rows[reply_question(reply) % GOOD_ANSWERS_MAX],
                      sizeof(struct good_answer));
}

void good_answers_note_reply(struct good_answers *answers, const struct reply *reply)
{
    const struct observation *observation = reply->observation;
    const struct validation *validation = &observation->validation;
    if (!reply->answers || reply->has_error)
        return;
    const uint64_t question = reply_question(reply);
    struct good_answer *answer = &answers->rows[question % GOOD_ANSWERS_MAX];
    if (answer->question != question)
        *answer = (struct good_answer){.question = question, .apex_labels = APEX_UNKNOWN};
    answer->time = reply->time;
    answer->frame = observation->event.frame;
    answer->node = (uint32_t)node_key(&reply->node);
    answer->addresses = reply_address_sum(reply);
    answer->shape = (uint8_t)validation->shape;
    answer->keys = reply->keys;
    answer->secure = validation->verdict == VERDICT_SECURE;
    answer->is_signed = validation->signatures != SIGNATURES_ABSENT;
    answer->is_local = !answer->is_signed && reply_find(reply, FINDING_LOCAL_ANSWER) != NULL;
    answer->nxdomain = validation->shape == SHAPE_NXDOMAIN;
    answer->vouched = reply->node.recursive && (reply->traits & TRAIT_AD);
    answer->unchecked = reply->node.recursive && (observation->message.flags & FLAG_CD);
    answer->stale = ede_tells_of_staleness((uint16_t)reply->reason);
    if (answer->is_signed || validation->verdict == VERDICT_INSECURE)
        answer->sound = reply->time;
    if (!reply->node.recursive || (observation->message.flags & FLAG_AA)) {
        answer->first_hand = reply->time;
        answer->without_do = !reply_had_do(reply);
        answer->served_bare = !answer->is_signed && !reply->node.recursive && reply_had_do(reply);
    }
    const uint8_t *apex = answer->apex_labels == APEX_UNKNOWN ? reply_apex(reply) : NULL;
    if (apex != NULL)
        answer->apex_labels = (uint8_t)name_labels(apex);
}

const struct good_answer *good_answers_find(const struct good_answers *answers, uint64_t name,
                                            uint16_t type)
{
    const uint64_t question = question_key(name, type);
    const struct good_answer *answer = &answers->rows[question % GOOD_ANSWERS_MAX];
    return answer->question == question ? answer : NULL;
}
