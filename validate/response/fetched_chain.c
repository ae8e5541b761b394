/* What the replies of `rrsight fetch` say of a response that is older than they are. They cannot
 * make it bogus, but they may show that its chain is broken now, or why it stays undecided. */
#include "decode/name.h"
#include "validate/chain/chain.h"
#include "validate/phrase.h"
#include "validate/response/judged_message.h"

static const struct run *fetched_after(const struct judge *judge, const uint8_t *name,
                                       enum role role)
{
    const struct sighting_log *log = store_log(judge->evidence, name, role);
    const struct run *run = log && log->run_count > 0 ? &log->runs[log->run_count - 1] : NULL;
    return run && run->sighting.fetched && run->sighting.first > judge->origin.seen ? run : NULL;
}

/* A fetch walks down and stops at the first broken link, so the lowest reply is the one to judge.
 * That is done at the last moment for which any sighting is in force, so that links above it which
 * were fetched after it count too. Returns NULL if nothing was fetched. */
static const struct proof_link *chain_as_fetched(const struct judge *judge, const uint8_t **name)
{
    for (; *name != NULL; *name = name_parent(*name)) {
        const struct run *run = fetched_after(judge, *name, ROLE_DNSKEY);
        run = run != NULL ? run : fetched_after(judge, *name, ROLE_CUT);
        if (run == NULL)
            continue;
        struct judge later;
        judge_begin(&later, judge->validator, judge->arena,
                    (struct origin){FRAME_NONE, run->sighting.first + FORCE_MARGIN});
        return chain_enter(&later, chain_locate(&later, *name));
    }
    return NULL;
}

static const struct finding *first_error(const struct proof_link *link)
{
    for (size_t i = 0; link->denial != NULL && i < link->denial->support_count; i++) {
        const struct finding *finding = first_error(link->denial->supports[i]);
        if (finding != NULL)
            return finding;
    }
    for (size_t i = 0; i < link->findings.count; i++) {
        if (link->findings.items[i]->severity == SEVERITY_ERROR)
            return link->findings.items[i];
    }
    return NULL;
}

/* The topmost fault of a bogus chain, worded as seen later; NULL if the capture itself shows it. */
static struct finding *later_fault(struct judge *judge, const struct proof_link *link)
{
    while (link->above != NULL && link->above->verdict == VERDICT_BOGUS)
        link = link->above;
    const struct finding *error = first_error(link);
    if (error == NULL || link->frame != FRAME_NONE)
        return NULL;
    struct finding *fault = arena_copy(judge->arena, error, sizeof *error);
    fault->message = arena_printf(judge->arena, "seen later, in a reply fetched at %s: %s",
                                  phrase_time(judge, link->seen), error->message);
    fault->frame_count = 0;
    finding_add_frame(fault, judge->origin.frame);
    return fault;
}

static void warn_of(struct judged_message *judged, struct finding *fault)
{
    fault->severity = SEVERITY_WARNING;
    fault->date = 0; /* it says nothing about the capture's clock */
    finding_list_insert(&judged->validation->findings, judged->judge->arena, fault);
}

/* Signatures that had not yet expired at the time of the SERVFAIL did not cause it. */
static void check_servfail(struct judged_message *judged)
{
    const uint8_t *name = judged->message->qname;
    const struct proof_link *chain = chain_as_fetched(judged->judge, &name);
    struct finding *fault =
        chain && chain->verdict == VERDICT_BOGUS ? later_fault(judged->judge, chain) : NULL;
    if (fault != NULL && fault->code == FINDING_RRSIG_EXPIRED && fault->date > judged->judge->date)
        warn_of(judged, fault);
    else
        judged->validation->later_fault = fault;
}

static void check_part(struct judged_message *judged, const struct proof_link *part)
{
    struct judge *judge = judged->judge;
    const uint8_t *name = part->zone != NULL ? part->zone : part->name;
    const struct proof_link *chain = chain_as_fetched(judge, &name);
    if (chain == NULL || chain->verdict == VERDICT_INDETERMINATE)
        return;
    if (chain->verdict == VERDICT_BOGUS) {
        struct finding *fault = later_fault(judge, chain);
        if (fault != NULL)
            warn_of(judged, fault);
    } else if (chain_enter(judge, chain_locate(judge, name))->verdict == VERDICT_INDETERMINATE) {
        struct finding_site site = on_message(judged, name);
        site.list = &judged->validation->findings;
        finding_raise(site, FINDING_EVIDENCE_TOO_NEW,
                      "the fetched chain of %s holds, but not as of %s, which is too old for "
                      "today's signatures",
                      phrase_name(judge, name), phrase_moment(judge));
    }
}

void fetched_chain_check(struct judged_message *judged)
{
    const struct validation *validation = judged->validation;
    const struct message *message = judged->message;
    if (message->rcode == RCODE_SERVFAIL && message->qname != NULL)
        check_servfail(judged);
    for (size_t i = 0; i < validation->part_count; i++) {
        if (validation->verdict == VERDICT_INDETERMINATE &&
            validation->parts[i]->verdict == VERDICT_INDETERMINATE)
            check_part(judged, validation->parts[i]);
    }
}
