#include "analyze/fetch/fetch.h"

#include "analyze/fetch/targets.h"
#include "analyze/pass/state.h"
#include "base/clock.h"
#include "decode/mnemonic.h"
#include "decode/name.h"

enum reply_kind {
    REPLY_SIGNED,
    REPLY_UNSIGNED,
    REPLY_FAILED, /* SERVFAIL and the like, which speak of the zone */
    REPLY_REFUSED,
    REPLY_NONE,
};

struct fetch {
    struct analysis *analysis;
    struct plan *plan;
    const struct fetch_sink *sink;
    struct fetch_counts *counts;
    struct stub *stub;
    struct arena arena; /* for one reply */
    uint64_t in_flight;

    /* One bad reply may be the zone's doing. To tell, the server is asked a control question: the
     * anchor's keys, which any working resolver has at hand with their signatures. */
    struct question *control; /* NULL unless one is pending */
    struct question *held;    /* unsigned replies to be asked again once the control has passed */
    bool has_replied;
    bool passes_signatures;

    bool faulty; /* `error` says how */
    bool gave_up;
    struct error *error;
};

static enum reply_kind kind_of(const struct message *reply)
{
    const bool recursed = (reply->flags & (FLAG_RA | FLAG_AA)) != 0;
    if (reply->rcode == RCODE_REFUSED || (reply->rcode == RCODE_NOERROR && !recursed))
        return REPLY_REFUSED;
    if (reply->fault != NULL || (reply->flags & FLAG_TC) != 0 ||
        (reply->rcode != RCODE_NOERROR && reply->rcode != RCODE_NXDOMAIN))
        return REPLY_FAILED;
    return message_has_type(reply, TYPE_RRSIG) ? REPLY_SIGNED : REPLY_UNSIGNED;
}

static void blame_server(struct fetch *fetch, const struct question *question, enum reply_kind kind,
                         const char *failure)
{
    struct text asked = {0};
    name_print(&asked, question->name);
    text_char(&asked, ' ');
    type_print(&asked, question->type);
    const char *server = stub_name(fetch->stub);
    if (kind == REPLY_NONE)
        error_set(fetch->error, "%s does not answer (%s: %s); name another resolver with --server",
                  server, text_string(&asked), failure);
    else if (kind == REPLY_REFUSED)
        error_set(fetch->error,
                  "%s refuses to resolve %s; name a resolver that serves this host with --server",
                  server, text_string(&asked));
    else if (kind == REPLY_UNSIGNED)
        error_set(fetch->error,
                  "%s strips DNSSEC records: it answered %s without signatures; name another "
                  "resolver with --server",
                  server, text_string(&asked));
    else
        error_set(fetch->error, "%s fails to resolve even %s; name another resolver with --server",
                  server, text_string(&asked));
    text_free(&asked);
    fetch->faulty = true;
}

static void keep(struct fetch *fetch, const struct stub_result *result, const struct message *reply)
{
    const struct address server = stub_address(fetch->stub);
    const struct exchange exchange = {.time = clock_date(),
                                      .server = server,
                                      .client = {.family = server.family},
                                      .matched = true,
                                      .query_dnssec_ok = true,
                                      .query_flags = FLAG_RD | FLAG_CD};
    evidence_add_message(fetch->analysis->evidence, reply, &exchange);
    const struct replay replay = {.time = exchange.time,
                                  .server = server,
                                  .query_size = (uint32_t)result->query_size,
                                  .response_size = (uint32_t)result->reply_size,
                                  .query = result->query,
                                  .response = result->reply};
    fetch->sink->keep(fetch->sink->context, &replay, fetch->counts->kept++);
}

static bool is_anchor_keys(const struct question *question)
{
    return question->type == TYPE_DNSKEY && question->anchor != NULL &&
           name_equal(question->name, question->anchor);
}

static void ask_control(struct fetch *fetch, const struct question *cause)
{
    /* A control that names no anchor shows only that the server is alive. */
    if (fetch->control != NULL && (fetch->control->anchor != NULL || cause->anchor == NULL))
        return;
    const uint8_t *anchor = cause->anchor != NULL ? cause->anchor : name_root;
    fetch->control =
        arena_zeroed(&fetch->plan->arena, 1, sizeof(struct question) + name_size(anchor));
    name_lower(fetch->control->name, anchor);
    fetch->control->anchor = cause->anchor;
    fetch->control->type = TYPE_DNSKEY;
    plan_enqueue_first(fetch->plan, fetch->control);
}

static void release_held(struct fetch *fetch)
{
    while (fetch->held != NULL) {
        struct question *question = fetch->held;
        fetch->held = question->next;
        plan_enqueue(fetch->plan, question);
    }
}

/* Returns false if the reply cannot be told from the work of a server that strips signatures. Such
 * a one would pass for proof that the zone is broken. */
static bool weigh_server(struct fetch *fetch, const struct question *question, enum reply_kind kind,
                         const char *failure)
{
    const bool stripped =
        kind == REPLY_UNSIGNED && question->anchor != NULL && !fetch->passes_signatures;
    const bool decides = (question == fetch->control && kind >= REPLY_REFUSED) ||
                         (!fetch->has_replied && kind == REPLY_NONE) ||
                         (is_anchor_keys(question) && !fetch->passes_signatures);
    if (kind == REPLY_SIGNED) {
        fetch->passes_signatures = true;
        release_held(fetch);
    } else if (decides) {
        blame_server(fetch, question, kind, failure);
        fetch->gave_up = true;
    } else if (stripped || kind >= REPLY_REFUSED) {
        if (kind == REPLY_REFUSED && !fetch->faulty)
            blame_server(fetch, question, kind, failure);
        ask_control(fetch, question);
    }
    fetch->has_replied |= kind != REPLY_NONE;
    fetch->control = question == fetch->control ? NULL : fetch->control;
    return !stripped;
}

static void take_result(void *context, void *tag, const struct stub_result *result)
{
    struct fetch *fetch = context;
    struct question *question = tag;
    struct message reply;
    enum reply_kind kind = REPLY_NONE;
    fetch->in_flight--;
    arena_reset(&fetch->arena);
    if (result->reply != NULL) {
        message_parse(&reply, result->reply, result->reply_size, &fetch->arena);
        kind = kind_of(&reply);
    }
    if (!fetch->gave_up && !weigh_server(fetch, question, kind, result->failure)) {
        question->next = fetch->held;
        fetch->held = question;
        return;
    }
    /* An unsigned answer to a client's question has nothing to lend. */
    if (kind == REPLY_SIGNED ||
        (kind == REPLY_UNSIGNED && question->anchor != NULL && fetch->passes_signatures))
        keep(fetch, result, &reply);
    if (kind == REPLY_SIGNED && question->asked != 0)
        targets_add_signers(fetch->plan, &reply, question->asked);
    fetch->counts->failed += kind >= REPLY_FAILED;
    plan_settle(fetch->plan, question);
}

static void advance(struct fetch *fetch, struct validator *validator)
{
    if (fetch->plan->ready == NULL)
        return;
    state_seal(fetch->analysis);
    plan_advance(fetch->plan, validator, clock_date());
}

static void ask_queued(struct fetch *fetch)
{
    while (fetch->plan->queue != NULL && !fetch->gave_up && stub_may_ask(fetch->stub)) {
        struct question *question = plan_dequeue(fetch->plan);
        if (fetch->counts->asked++ == 0)
            fetch->sink->begin(fetch->sink->context, stub_name(fetch->stub));
        fetch->in_flight++;
        stub_ask(fetch->stub, question->name, question->type, question);
    }
}

/* Each name that is not finished will need at least one more question. */
static double share_done(const struct fetch *fetch)
{
    const struct plan *plan = fetch->plan;
    const uint64_t done = fetch->counts->asked - fetch->in_flight;
    return (double)done / (double)(MAX_OF(plan->questions.count, done) + plan->unfinished + 1);
}

static bool has_work(const struct fetch *fetch)
{
    return !fetch->gave_up && (fetch->plan->queue != NULL || fetch->in_flight > 0);
}

enum analysis_status fetch_run(struct analysis *analysis, struct plan *plan,
                               const struct fetch_options *options, const struct fetch_sink *sink,
                               struct fetch_counts *counts, struct error *error)
{
    *counts = (struct fetch_counts){0};
    struct fetch fetch = {
        .analysis = analysis, .plan = plan, .sink = sink, .counts = counts, .error = error};
    const uint32_t rate = options->rate != 0 ? options->rate : FETCH_DEFAULT_RATE;
    fetch.stub = stub_open(&options->server, rate, take_result, &fetch, error);
    if (fetch.stub == NULL)
        return ANALYSIS_FAILED;
    struct validator *validator = validator_create(analysis->evidence);
    advance(&fetch, validator);
    while (has_work(&fetch) && !state_is_stopping(analysis)) {
        ask_queued(&fetch);
        stub_wait(fetch.stub);
        advance(&fetch, validator);
        sink->progress(sink->context, share_done(&fetch));
    }
    const bool stopped = has_work(&fetch);
    counts->chains = plan->counts;
    validator_destroy(validator);
    stub_close(fetch.stub);
    arena_free(&fetch.arena);
    if (fetch.faulty)
        return ANALYSIS_FAILED;
    return stopped ? ANALYSIS_STOPPED : ANALYSIS_COMPLETE;
}

void fetch_foresee(struct analysis *analysis, struct plan *plan)
{
    struct validator *validator = validator_create(analysis->evidence);
    plan_foresee(plan, validator, analysis->evidence, clock_date());
    validator_destroy(validator);
}
