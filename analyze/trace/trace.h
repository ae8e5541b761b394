/* One lookup, with every exchange that the resolver made for it. */
#pragma once

#include "analyze/analysis.h"
#include "analyze/index/index.h"
#include "analyze/trace/traced_exchange.h"

/* What an exchange was for. Where exchanges overlap, the time counts for the later one here. */
enum step_purpose {
    PURPOSE_PRIMING,        /* the root's servers (RFC 8109) */
    PURPOSE_KEYS,           /* DNSKEY and DS sets */
    PURPOSE_SERVER_ADDRESS, /* of a zone's servers */
    PURPOSE_ALIAS,          /* the target of a CNAME */
    PURPOSE_NAME,           /* the name that was asked for */
    PURPOSE_COUNT,
};

enum step_attempt {
    ATTEMPT_FIRST,
    ATTEMPT_RETRY,    /* the same question went wrong before */
    ATTEMPT_FALLBACK, /* over a stream, after a truncated reply */
};

struct trace_step {
    const struct traced_exchange *exchange;
    const uint8_t *zone; /* that the server spoke for; NULL if not known, and for a resolver */
    enum step_purpose purpose;
    enum step_attempt attempt;
    uint8_t hop;    /* 0 for the client's resolver, 1 for one that it forwards to, and so on */
    bool minimised; /* it asks for less than the resolver wants (RFC 9156) */
    bool doubtful;  /* it may have been made for another lookup */
    frame_id other_lookup; /* the query of that lookup, if it is known */
};

/* One line of the ladder: a step, or the heading of a group of steps. */
struct trace_rung {
    const struct trace_step *step; /* NULL for a heading */
    enum step_purpose purpose;
    const uint8_t *name; /* of a heading: what is looked up, or the zone whose servers are */
    uint16_t depth;
};

/* Where the client's answer came from. */
enum answer_source {
    ANSWER_UPSTREAM, /* the steps */
    ANSWER_CACHE,
    ANSWER_OWN_DATA,     /* the server is authoritative, or answers by policy */
    ANSWER_OTHER_LOOKUP, /* it waited for `under_way` */
    ANSWER_NOT_CAPTURED, /* the capture shows no upstream traffic at all */
    ANSWER_UNKNOWN,      /* too slow for a cache hit, but no exchange can be tied to it */
};

/* The parts add up to `total`. */
struct time_spent {
    timestamp total;
    timestamp on[PURPOSE_COUNT]; /* waiting for replies that came */
    timestamp in_vain;           /* waiting for replies that did not */
    timestamp in_resolver;       /* with no query outstanding */
};

struct trace {
    const struct traced_exchange *client;  /* NULL if the capture shows only the upstream side */
    const struct traced_exchange *subject; /* `client`, or else the exchange that was chosen */
    timestamp start;
    timestamp end;

    struct trace_step *steps; /* by the time of their query */
    size_t step_count;
    struct trace_rung *rungs; /* the same steps, in groups */
    size_t rung_count;

    enum answer_source source;
    bool failed;
    const struct trace_step *failed_step; /* or NULL */
    struct time_spent time;
    frame_id under_way; /* a query sent before the client asked, which it waited for too */
    uint64_t left_out;  /* upstream queries of the same time that are not among the steps */
    bool cut;           /* a bound was reached, so steps may be missing */
};

enum {
    TRACE_ANY_ID = -1,
};

/* A message of the lookup: the client's query or its response, or one made upstream for it. */
struct trace_request {
    frame_id frame;
    int32_t id;                /* tells the messages of one frame apart; or TRACE_ANY_ID */
    const struct trace *trace; /* the result; NULL if the frame holds no lookup */
};

/* Reads the files twice more, whatever the number of requests. A live capture gives no results. */
void trace_capture(struct analysis *analysis, struct trace_request *requests, size_t count,
                   struct arena *arena);
/* The same for one row of an index. */
const struct trace *trace_row(struct index *index, uint64_t row, struct arena *arena);
