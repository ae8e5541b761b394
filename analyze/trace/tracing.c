/* The two readings of the messages that traces are made from. */
#include <stdlib.h>

#include "analyze/history/reply.h"
#include "analyze/trace/ladder.h"
#include "base/memory.h"

enum {
    /* Messages before the chosen one from which cached aliases and delegations are learnt, and
     * messages after it in which any upstream traffic is looked for. */
    LOOK_AROUND = 50000,
    /* Open lookups that are tried, to find the one that an upstream exchange was for. */
    OWNERS_MAX = 16,
};

struct search {
    struct trace_request *request;
    uint64_t position; /* of its message, among all */
    /* That message's own exchange, and then the lookups that it may have been made for. */
    struct collector *collectors[1 + OWNERS_MAX];
    size_t count;
};

struct tracing {
    struct search *searches;
    size_t count;
    struct open_lookups lookups;
    uint64_t position; /* of the next message */
};

/* Takes the next message. Returns false once no more are needed. */
typedef bool reading(struct tracing *tracing, const struct observation *message);

static bool is_requested(const struct trace_request *request, const struct observation *message)
{
    return event_has_frame(&message->event, request->frame) && is_lookup(message) &&
           (request->id == TRACE_ANY_ID || request->id == message->message.id);
}

/* The lookups that share the most labels with the exchange are the likeliest, then the latest. */
static void add_owners(struct search *search, const struct open_lookups *lookups)
{
    const struct traced_exchange *exchange = &search->collectors[0]->subject;
    for (size_t labels = name_labels(exchange->qname) + 1; labels-- > 0;) {
        const struct open_lookup *open;
        TAILQ_FOREACH_REVERSE(open, &lookups->list, open_lookup_list, link)
        {
            const struct traced_exchange *lookup = &open->exchange;
            const timestamp waited = exchange->asked - lookup->asked;
            if (search->count == COUNT_OF(search->collectors))
                return;
            if (waited >= 0 && waited < LOOKUP_LIFE &&
                name_common_labels(lookup->qname, exchange->qname) == labels)
                search->collectors[search->count++] = collector_create(lookup);
        }
    }
}

static void begin_search(struct tracing *tracing, struct search *search,
                         const struct observation *message)
{
    struct traced_exchange subject;
    traced_exchange_begin(&subject, message);
    if (message->pairing.state == PAIRING_RETRY) {
        subject.query_frame = message->pairing.query_frame;
        subject.asked = message->pairing.query_time;
    }
    search->position = tracing->position;
    search->collectors[search->count++] = collector_create(&subject);
    if (!subject.recursive)
        add_owners(search, &tracing->lookups);
}

static bool find_subjects(struct tracing *tracing, const struct observation *message)
{
    bool goes_on = false;
    for (struct search *search = tracing->searches; search < tracing->searches + tracing->count;
         search++) {
        if (search->count == 0 && is_requested(search->request, message))
            begin_search(tracing, search, message);
        goes_on |= search->count == 0 && search->request->frame != FRAME_NONE;
        for (size_t i = 0; i < search->count; i++)
            goes_on |= collector_await_reply(search->collectors[i], message);
    }
    return goes_on;
}

static bool is_before(const struct search *search, const struct collector *collector,
                      uint64_t position, timestamp time)
{
    return position + LOOK_AROUND < search->position && time < collector->subject.asked;
}

static bool is_after(const struct search *search, const struct collector *collector,
                     uint64_t position, timestamp time)
{
    return position > search->position && !collector_wants(collector, time) &&
           (collector->shows_upstream || position > search->position + LOOK_AROUND);
}

static bool collect(struct tracing *tracing, const struct observation *message)
{
    const timestamp time = message->event.time;
    bool goes_on = false;
    for (struct search *search = tracing->searches; search < tracing->searches + tracing->count;
         search++) {
        for (size_t i = 0; i < search->count; i++) {
            struct collector *collector = search->collectors[i];
            if (is_after(search, collector, tracing->position, time))
                continue;
            goes_on = true;
            if (!is_before(search, collector, tracing->position, time))
                collector_add(collector, message, &tracing->lookups);
        }
    }
    return goes_on;
}

static bool take(struct tracing *tracing, reading *read, const struct observation *message)
{
    const bool goes_on = read(tracing, message);
    open_lookups_note(&tracing->lookups, message);
    tracing->position++;
    return goes_on;
}

static const struct trace_step *step_of(const struct trace *trace,
                                        const struct traced_exchange *wanted)
{
    for (size_t i = 0; i < trace->step_count; i++) {
        const struct traced_exchange *exchange = trace->steps[i].exchange;
        if (wanted->frame != FRAME_NONE ? exchange->frame == wanted->frame
                                        : exchange->query_frame == wanted->query_frame)
            return &trace->steps[i];
    }
    return NULL;
}

/* A lookup that surely has the exchange among its steps; or the likeliest that may have it; or else
 * the exchange's own walk. Of several clients that asked alike, it is the first. */
static const struct trace *choose_trace(const struct search *search, struct arena *arena)
{
    const struct trace *chosen = NULL;
    bool sure = false;
    for (size_t i = 1; i < search->count; i++) {
        const struct trace *trace = ladder_build(search->collectors[i], arena);
        const struct trace_step *step = step_of(trace, &search->collectors[0]->subject);
        if (step == NULL)
            continue;
        if (chosen == NULL || (!step->doubtful && (!sure || trace->start < chosen->start))) {
            chosen = trace;
            sure = !step->doubtful;
        }
    }
    return chosen != NULL ? chosen : ladder_build(search->collectors[0], arena);
}

static void finish_search(struct search *search, struct arena *arena)
{
    search->request->trace = search->count > 0 ? choose_trace(search, arena) : NULL;
    for (size_t i = 0; i < search->count; i++)
        collector_destroy(search->collectors[i]);
}

struct replay {
    struct tracing *tracing;
    reading *read;
};

static bool observe(void *context, const struct observation *observation, uint64_t *note)
{
    const struct replay *replay = context;
    *note = 0;
    return take(replay->tracing, replay->read, observation);
}

static void read_capture(struct tracing *tracing, reading *read, struct analysis *analysis)
{
    struct replay replay = {tracing, read};
    tracing->position = 0;
    open_lookups_init(&tracing->lookups);
    analysis_replay(analysis, &(struct sink){.context = &replay, .observe = observe});
    open_lookups_free(&tracing->lookups);
}

void trace_capture(struct analysis *analysis, struct trace_request *requests, size_t count,
                   struct arena *arena)
{
    if (count == 0)
        return;
    struct tracing tracing = {.searches = memory_zeroed(count, sizeof(struct search)),
                              .count = count};
    for (size_t i = 0; i < count; i++)
        tracing.searches[i].request = &requests[i];
    read_capture(&tracing, find_subjects, analysis);
    read_capture(&tracing, collect, analysis);
    for (size_t i = 0; i < count; i++)
        finish_search(&tracing.searches[i], arena);
    free(tracing.searches);
}

static void read_index(struct tracing *tracing, reading *read, struct index *index, uint64_t from)
{
    struct arena arena = {0};
    struct observation message;
    tracing->position = from;
    open_lookups_init(&tracing->lookups);
    while (index_read(index, tracing->position, &message, &arena) && take(tracing, read, &message))
        arena_reset(&arena);
    open_lookups_free(&tracing->lookups);
    arena_free(&arena);
}

/* The first row that some collector of the search wants. */
static uint64_t first_wanted(const struct search *search, struct index *index, uint64_t row)
{
    struct index_row before;
    for (size_t i = 0; i < search->count; i++) {
        while (row > 0 && index_row(index, row - 1, &before) &&
               !is_before(search, search->collectors[i], row - 1, before.time))
            row--;
    }
    return row;
}

const struct trace *trace_row(struct index *index, uint64_t row, struct arena *arena)
{
    struct observation message;
    if (!index_read(index, row, &message, arena) || !is_lookup(&message))
        return NULL;
    struct trace_request request = {message.event.frame, message.message.id, NULL};
    struct search search = {.request = &request};
    struct tracing tracing = {.searches = &search, .count = 1};
    /* Only an upstream exchange needs the lookups that were open before it. */
    const uint64_t back = (message.message.flags & FLAG_RD) != 0 ? 0 : MIN_OF(row, LOOK_AROUND);
    read_index(&tracing, find_subjects, index, MAX_OF(row - back, index_span(index).first));
    read_index(&tracing, collect, index, first_wanted(&search, index, row));
    finish_search(&search, arena);
    return request.trace;
}
