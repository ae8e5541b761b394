/* One message under judgement, and the steps that it goes through. */
#pragma once

#include "validate/judge.h"
#include "validate/validator.h"

struct judged_message {
    struct judge *judge;
    const struct message *message;
    const struct exchange *exchange;
    struct rrset_list rrsets;
    struct rrset_status *statuses; /* one for each of `rrsets` */
    struct validation *validation;
    struct finding_list remarks; /* findings that belong to no link */

    /* For borrow/borrow.c. */
    struct lent *lent;
    size_t lent_count;
    bool has_borrowed;
};

/* `rrset` must be one of the message's. */
static inline struct rrset_status *judged_status(const struct judged_message *judged,
                                                 const struct rrset *rrset)
{
    return &judged->statuses[rrset - judged->rrsets.items];
}

/* Makes `link` one of the things that the verdict is the worst of. */
void judged_add_part(struct judged_message *judged, const struct proof_link *link);
/* Judges one RRset of the message, without a wildcard's proof and without adding it. */
struct proof_link *judged_judge_rrset(struct judged_message *judged, const struct rrset *rrset);
/* The same for an RRset from anywhere, be it a key set or other data. */
struct proof_link *any_rrset_judge(struct judge *judge, const struct rrset *rrset,
                                   struct origin origin);
/* For a finding that cites this message, and blames `zone` or, if that is NULL, the sender. */
struct finding_site on_message(struct judged_message *judged, const uint8_t *zone);

/* Each of these is one file. */
void answer_judge(struct judged_message *judged);
void transfer_judge(struct judged_message *judged);
void accounting_check(struct judged_message *judged);
void local_answer_check(struct judged_message *judged);
/* Sets `secure_when_cached`. */
void cached_answer_check(struct judged_message *judged);
/* Whether a record of this TTL may be one that a resolver serves past its time. */
bool cached_answer_may_be_stale(const struct message *message, uint32_t ttl);
void conformance_check(struct judged_message *judged);
void cds_check(struct judged_message *judged, const struct rrset *rrset);
void dname_check(struct judged_message *judged, const struct rrset *dname);
void signature_health_check(struct judged_message *judged);
void echo_check(struct judged_message *judged);
void sig0_check(struct judged_message *judged);
/* Fills in the verdict, `signatures`, the findings and what is lacking. */
void conclusion_draw(struct judged_message *judged);
/* After the conclusion. */
void fetched_chain_check(struct judged_message *judged);
/* Whether local_answer_check would take the part for a resolver's own. */
bool local_answer_covers(struct judged_message *judged, const struct proof_link *part);
