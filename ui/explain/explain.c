/* The opening and the close of a lesson: what the message is, and the verdict. */
#include "ui/explain/explain.h"

#include "decode/edns.h"
#include "decode/mnemonic.h"
#include "decode/name.h"
#include "ui/explain/chain.h"

enum {
    WIDTH_DEFAULT = 80,
    WIDTH_MIN = 30,
    ASIDE_RRSETS_MAX = 6,
};

static const char *address_string(struct lesson *lesson, const struct address *address)
{
    address_print(&lesson->scratch, address);
    return lesson_take(lesson);
}

static void print_title(struct lesson *lesson)
{
    const struct observation *observation = lesson->observation;
    const struct message *message = &observation->message;
    const char *frame = lesson_frames(lesson, &observation->event.frame, 1);
    struct text *title = &lesson->scratch;
    text_put(title, observation_is_response(observation) ? "Response" : "Query");
    if (message->qname != NULL)
        text_printf(title, " for %s %s", name_string(&lesson->arena, message->qname),
                    lesson_type(lesson, message->qtype));
    text_printf(title, " in %s", frame);
    if (observation_is_response(observation)) {
        text_put(title, ": ");
        rcode_print(title, message->rcode);
        text_printf(title, ", %s", verdict_name(observation->validation.verdict));
    }
    lesson_heading(lesson, "%s", lesson_take(lesson));
}

static void explain_journey(struct lesson *lesson)
{
    const struct observation *observation = lesson->observation;
    const struct flow *flow = &observation->event.flow;
    const frame_id *query = &observation->pairing.query_frame;
    const bool answers = observation_is_response(observation) && *query != FRAME_NONE;
    timestamp_print(&lesson->scratch, observation->event.time, TIME_HUMAN);
    const char *time = lesson_take(lesson);
    lesson_say(lesson, "%s sent it to %s over %s at %s%s%s.", address_string(lesson, &flow->source),
               address_string(lesson, &flow->destination), transport_table[flow->transport].title,
               time, answers ? ", in reply to " : "",
               answers ? lesson_frames(lesson, query, 1) : "");
    const char *type = log_note_type(event_log_note(&observation->event));
    if (type != NULL)
        lesson_say(lesson, "dnstap logged it as %s.", type);
    const uint32_t file = frame_file(observation->event.frame);
    if (lesson->options.path_count > 1 && file < lesson->options.path_count)
        lesson_say(lesson, "It is in %s.", lesson->options.paths[file]);
}

static void explain_query(struct lesson *lesson)
{
    const struct message *message = &lesson->observation->message;
    lesson_say(lesson, "A query has no verdict: explain its response to see a validation.");
    lesson_say(lesson, "The DO bit is %s (RFC 4035 §3.2.1).",
               message->edns.dnssec_ok ? "set, which asks for signatures and proofs"
                                       : "clear, so no signatures will be sent");
    if (message->flags & FLAG_CD)
        lesson_say(lesson, "The CD bit is set, which asks a resolver for the data even if it does "
                           "not validate (RFC 4035 §3.2.2).");
}

static void explain_shape(struct lesson *lesson)
{
    const struct validation *validation = &lesson->observation->validation;
    if (validation->shape == SHAPE_TRANSFER)
        lesson_say(
            lesson,
            "It is part of a zone transfer. Each RRset is checked by itself, with the records and "
            "signatures that other messages of the transfer hold of it.");
    if (finding_list_find(&validation->findings, FINDING_SIGNATURES_BORROWED) != NULL)
        lesson_say(lesson, "The query did not set DO, so it has no signatures (RFC 4035 §3.2.1). "
                           "The same data was seen with them elsewhere, and the steps below check "
                           "that copy.");
    if (validation->final_name == NULL)
        return;
    const char *name = lesson_name(lesson, validation->final_name);
    if (validation->shape == SHAPE_NXDOMAIN)
        lesson_say(lesson, "It says that %s does not exist.", name);
    else if (validation->shape == SHAPE_NODATA)
        lesson_say(lesson, "It says that %s has no %s record.", name,
                   lesson_type(lesson, lesson->observation->message.qtype));
    else if (validation->shape == SHAPE_REFERRAL)
        lesson_say(
            lesson,
            "It is a referral to %s, whose NS records and glue are never signed by the parent. "
            "What counts is the DS, or the proof that there is none (RFC 4035 §5.2).",
            name);
}

/* What the sender says of its own validation. */
static void explain_claims(struct lesson *lesson)
{
    const struct message *message = &lesson->observation->message;
    if (message->flags & FLAG_AD)
        lesson_say(lesson, "The AD bit is set: the sender says that it validated the data (RFC "
                           "4035 §3.2.3). The steps below do not rely on that.");
    struct edns_option option;
    if (edns_find(&message->edns, EDNS_EDE, &option)) {
        edns_print_value(&lesson->scratch, &option);
        lesson_say(lesson, "The sender adds an Extended DNS Error (RFC 8914):");
        lesson_show(lesson, "", "%s", lesson_take(lesson));
    }
}

static const char *why_no_verdict(const struct observation *observation)
{
    const struct message *message = &observation->message;
    if (observation->exchange.incomplete)
        return "Only a part of it was captured";
    if (message->fault != NULL)
        return "It is malformed";
    if (message->flags & FLAG_TC)
        return "The TC bit says that it was cut to fit, so the client should ask again over TCP "
               "(RFC 7766 §4)";
    if (message->opcode != OPCODE_QUERY)
        return "It is not the reply to an ordinary query";
    if (message->rcode == RCODE_SERVFAIL)
        return "SERVFAIL carries no signed data. A validating resolver sends it in place of data "
               "that is bogus (RFC 4035 §5.5), but also when it gets no answer at all";
    if (message->rcode != RCODE_NOERROR && message->rcode != RCODE_NXDOMAIN)
        return "An error carries no signed data";
    if (observation->exchange.multicast)
        return "Multicast DNS has no chain of trust";
    if (message->qname != NULL && message->qclass != CLASS_IN)
        return "Only class IN has a chain of trust";
    if (message->qtype == TYPE_RRSIG || message->qtype == TYPE_SIG)
        return "Signatures are not themselves signed (RFC 4035 §2.2)";
    const enum response_shape shape = observation->validation.shape;
    if (shape != SHAPE_OTHER && shape != SHAPE_TRANSFER)
        return "It comes from a resolver's own policy or a private zone, so no public zone owes it "
               "a signature";
    return "It neither answers a question, nor denies one, nor refers to another zone";
}

static void explain_verdict(struct lesson *lesson)
{
    static const struct {
        const char *at_step;
        const char *meaning;
    } verdicts[] = {
        [VERDICT_SECURE] =
            {"", "Every link holds, from the anchor down, so this is what the zone's owner signed"},
        [VERDICT_INSECURE] = {"Trust ends",
                              "Below that nothing can vouch for the data or count against it, so a "
                              "validating resolver passes it on without the AD bit"},
        [VERDICT_INDETERMINATE] =
            {"The chain has a gap",
             "The capture does not hold enough to call the data either good or bad"},
        [VERDICT_BOGUS] =
            {"The chain breaks",
             "The data should validate and does not, so a validating resolver answers SERVFAIL"},
    };
    const enum verdict verdict = lesson->observation->validation.verdict;
    const size_t step = explain_deciding_step(lesson);
    if (step > 0)
        text_printf(&lesson->scratch, "%s at step %zu. ", verdicts[verdict].at_step, step);
    lesson_say(lesson, "%s%s (RFC 4035 §4.3%s).", lesson_take(lesson), verdicts[verdict].meaning,
               verdict == VERDICT_BOGUS ? ", §5.5" : "");
}

static void explain_rrsets_aside(struct lesson *lesson)
{
    const struct validation *validation = &lesson->observation->validation;
    size_t count = 0;
    for (size_t i = 0; i < validation->rrset_count; i++) {
        const struct rrset *rrset = validation->rrsets[i].rrset;
        if (validation->rrsets[i].link != NULL || ++count > ASIDE_RRSETS_MAX)
            continue;
        text_printf(&lesson->scratch, "%s%s %s", count > 1 ? ", " : "",
                    name_string(&lesson->arena, rrset->owner), lesson_type(lesson, rrset->type));
    }
    if (count > ASIDE_RRSETS_MAX)
        text_printf(&lesson->scratch, " and %zu more", count - ASIDE_RRSETS_MAX);
    if (count > 0)
        lesson_say(lesson, "The verdict does not rest on the other RRset%s: %s.",
                   lesson_plural(count), lesson_take(lesson));
}

static void explain_outcome(struct lesson *lesson)
{
    const struct observation *observation = lesson->observation;

    lesson_heading(lesson, "Verdict: %s", verdict_name(observation->validation.verdict));
    if (observation->validation.verdict == VERDICT_NONE) {
        lesson_say(lesson, "There is nothing to validate. %s.", why_no_verdict(observation));
    } else {
        explain_verdict(lesson);
        if (observation->validation.shape != SHAPE_TRANSFER)
            explain_rrsets_aside(lesson);
    }
}

static void explain_upstream(struct lesson *lesson)
{
    const struct observation *observation = lesson->observation;
    if (observation->upstream_count == 0)
        return;
    lesson_space(lesson);
    const bool validated =
        finding_list_find(&observation->validation.findings, FINDING_UPSTREAM_BOGUS) != NULL;
    lesson_say(lesson, "What the resolver met upstream is in %s%s.",
               lesson_frames(lesson, observation->upstream, observation->upstream_count),
               validated ? ": explain that next" : "");
}

void explain_observation(struct text *out, const struct observation *observation,
                         const struct explain_options *options)
{
    const struct validation *validation = &observation->validation;
    struct lesson lesson = {
        .out = out, .observation = observation, .options = *options, .spaced_size = out->size};
    lesson.options.width = options->width == 0 ? WIDTH_DEFAULT : MAX_OF(options->width, WIDTH_MIN);
    lesson.steps =
        proof_tree(validation->parts, validation->part_count, &lesson.arena, &lesson.step_count);

    print_title(&lesson);
    explain_journey(&lesson);
    if (observation_is_response(observation)) {
        explain_shape(&lesson);
        explain_claims(&lesson);
        explain_chain(&lesson);
        explain_outcome(&lesson);
    } else {
        explain_query(&lesson);
    }
    lesson_show_findings(&lesson, &validation->findings);
    explain_upstream(&lesson);

    text_free(&lesson.scratch);
    arena_free(&lesson.arena);
}
