/* All that is known of a capture once it has been read, as plain data.
 *
 * Strings are never NULL. Those of a run are printable ASCII, but those read from a file may hold
 * anything, so escape them. A time of 0 is no time. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "analyze/diagnosis.h"
#include "analyze/summary/distinct.h"
#include "analyze/summary/rtt_histogram.h"
#include "base/address.h"
#include "base/arena.h"
#include "base/frame.h"
#include "base/timestamp.h"
#include "validate/finding_table.h"
#include "validate/link_keys.h"
#include "validate/verdict.h"

enum {
    SUMMARY_BUCKETS_MAX = 240,
    SUMMARY_FRAMES_MAX = 4,
    SUMMARY_RCODES = 25,       /* the last one counts all that are higher, too */
    SYMPTOM_ERA_FLAG = 0x8000, /* see symptom_ids_dated */
};

/* How often something happened, and between which times. */
struct tally {
    uint64_t count;
    timestamp first;
    timestamp last;
};

/* A server, or one anycast node of it. */
struct node {
    struct address address; /* or none */
    bool recursive;         /* it answered as a resolver or forwarder */
    const char *nsid;       /* as edns_print_value gives it, or "" */
};

/* A node's responses about one zone. */
struct server_use {
    struct node node;
    struct tally passed;
    struct tally failed;
    timestamp recovered; /* its first pass since its last failure */
};

/* A key, and the signatures that name it. Keys that share tag and algorithm share a row. */
struct key_use {
    struct tally passed;
    struct tally failed;
    struct tally unchecked; /* for want of the key, or beside a better signature */
    uint16_t tag;
    uint16_t flags; /* if `published` */
    uint16_t bits;  /* if `published`; 0 if not known */
    uint8_t algorithm;
    bool published : 1; /* seen in the zone's key set */
    bool has_ds : 1;
};

struct zone_summary {
    const uint8_t *name; /* in lower case */
    uint64_t verdicts[VERDICT_COUNT];
    struct key_use *keys; /* by tag */
    struct server_use *servers;
    uint32_t key_count;
    uint32_t server_count;
    timestamp last_broken; /* when its key set last failed */
    timestamp recovered;   /* its first secure or insecure answer since then */
    timestamp last_sound;  /* and its last */
};

/* A span in which every sighting of a zone's key set, or of its DS set, had the same keys. */
struct key_period {
    timestamp first;
    timestamp last;
    struct key_mentions keys; /* by tag and algorithm alone; none if the set was denied */
    bool is_ds;
};

struct key_history {
    const uint8_t *zone;
    const struct key_period *periods; /* those of the key set first; each set's in order of time */
    size_t count;
};

/* A row of proof_tree. */
struct example_row {
    const char *title;
    struct link_detail detail;
    struct link_keys keys;
    sentence reason;     /* why it is broken, if that is by a fault of its own; else NULL */
    const uint8_t *zone; /* that answers for the link, or NULL */
    frame_id frame;
    enum link_kind kind;
    enum link_status status;
    uint16_t depth;
    bool last_child;
};

/* The first response that showed a fault. */
struct example {
    sentence message;     /* of its finding */
    const char *hint;     /* its finding's, if that is more exact than the code's; else NULL */
    const char *question; /* "www.example. A", or "" */
    timestamp time;
    const struct example_row *rows; /* its proof tree, which may be empty */
    size_t row_count;
};

/* Whom a fault reached. */
struct impact {
    struct tally responses; /* with the SERVFAILs and the timeouts */
    uint64_t servfails;
    uint64_t timeouts;        /* queries that got no response */
    uint64_t client_timeouts; /* those of them that were put to a resolver */
    uint64_t delayed;         /* lookups that got by all the same, but later */
    uint64_t delay_us;        /* of those, in all */
    struct distinct names;
    struct distinct clients;
    frame_id frames[SUMMARY_FRAMES_MAX]; /* of some of the first responses; then FRAME_NONE */
};

/* One finding about one zone, at one node. Incidents are folded from these, again after a merge. */
struct symptom {
    enum finding_code code;
    enum severity severity; /* info: it counts only as a part of a wider fault */
    const uint8_t *zone;    /* or NULL */
    struct node node;
    struct impact impact;
    struct example example;
    timestamp date;      /* as in the example's finding */
    timestamp recovered; /* when the question that failed last was next answered well */
    /* For a date fault: the least shift of the clock, in seconds, that would mend every one. */
    int64_t shift;
    uint64_t shared;     /* responses that count for another zone's symptom too */
    bool good_elsewhere; /* one of its questions got a good signed answer elsewhere at about that
                            time */
    bool whole_zone;     /* the fault lies in the zone's key set, which all its answers hang on */
    /* These mean nothing outside one run. */
    bool is_vacant; /* the table has dropped it, and will use the row again */
    uint16_t id;
    uint16_t era; /* of the table, when it took the id */
};

/* One root cause, or one warning. */
struct incident {
    enum finding_code code;
    enum severity severity;
    const uint8_t *zone; /* at fault, or NULL */
    struct node node;    /* at fault, or none */
    sentence message;    /* one sentence on the cause, with no full stop */
    const char *hint;    /* the fix */
    struct impact impact;
    timestamp ended; /* when it was seen to be over */
    timestamp date;  /* when the signatures ran out or run out, or when a cache hazard ends */
    struct example example;

    const uint8_t *const *zones; /* whose symptoms it folds, in canonical order */
    size_t zone_count;
    /* Passes and failures, over the whole capture. Both are empty for a warning. */
    const struct server_use *servers;
    size_t server_count;
    const struct key_use *keys;
    size_t key_count;

    const struct symptom *const *symptoms;
    size_t symptom_count;
};

/* An RRset that indeterminate responses needed. */
struct lacking_use {
    const uint8_t *name;
    uint16_t type;
    uint64_t responses;
};

/* All the queries to one address. A query that is repeated under its ID counts once, and so does
 * its reply. */
struct server_summary {
    struct address address;
    uint64_t queries;
    uint64_t responses;
    uint64_t timeouts;  /* queries that got no reply, though the capture went on long enough */
    uint64_t in_flight; /* queries that had none yet when it ended */
    uint64_t truncated;
    uint64_t rcodes[SUMMARY_RCODES];
    uint32_t rtt_median; /* both follow from `rtt` */
    uint32_t rtt_p99;
    struct rtt_histogram rtt;
};

/* Bucket n holds the responses from `start` + n * `width` on. `start` is a multiple of `width`. */
struct verdict_timeline {
    timestamp start;
    timestamp width;
    size_t count;
    uint64_t buckets[SUMMARY_BUCKETS_MAX][VERDICT_COUNT];
};

struct totals {
    uint64_t messages;
    uint64_t responses;
    timestamp first;
    timestamp last;
    uint64_t verdicts[VERDICT_COUNT];
    uint64_t signatures[SIGNATURES_COUNT];
    uint64_t rcodes[SUMMARY_RCODES];
    uint64_t findings[FINDING_CODE_COUNT]; /* messages with each code */
    /* Indeterminate responses, by the finding that says why. */
    uint64_t indeterminate[FINDING_CODE_COUNT];
    uint64_t indeterminate_but_valid; /* those of them whose signatures are valid */
    struct run_counts run;
    /* What found no room in a table of the diagnosis. */
    uint64_t dropped_zones;
    uint64_t dropped_details; /* keys and servers of a zone, and lacking RRsets */
    uint64_t dropped_symptoms;
    uint64_t dropped_servers;
    uint64_t dropped_history; /* exchanges forgotten while they could still explain another */
};

struct summary {
    struct totals totals;
    struct verdict_timeline timeline;

    /* Those that did clients the most harm come first. */
    const struct incident *incidents;
    size_t incident_count;
    const struct incident *warnings;
    size_t warning_count;

    const struct zone_summary *zones; /* in canonical order */
    size_t zone_count;
    const struct key_history *key_histories; /* likewise */
    size_t key_history_count;
    const struct server_summary *servers; /* the worst first */
    size_t server_count;
    const struct lacking_use *lacking; /* the most needed first */
    size_t lacking_count;
    const struct symptom *symptoms;
    size_t symptom_count;

    /* The inputs, by frame_file. The diagnosis does not know them: to have them printed, set these
     * in a copy of this struct. */
    const char *const *files;
    size_t file_count;

    struct arena arena; /* holds all of the above */
};

/* One summary from many, which share no memory with it. The caller frees it with summary_destroy.
 * Of each part it reads all but the incidents and warnings, which it folds anew. */
struct summary *summary_merge(const struct summary *const *parts, size_t count);

/* NULL if it has no such zone. */
const struct zone_summary *summary_find_zone(const struct summary *summary, const uint8_t *name);

/* An observation's `symptom_ids`, made to say in which era of the symptom table they were given. */
uint64_t symptom_ids_dated(uint64_t symptom_ids, uint16_t era);
/* Whether an observation with these `symptom_ids` belongs to an incident or warning of the same
 * run. */
bool incident_includes(const struct incident *incident, uint64_t symptom_ids);

/* Who is at fault: "example.", "192.0.2.1 (NSID fra1)", "example. at 192.0.2.1", "the clock". */
void incident_print_subject(struct text *out, const struct incident *incident);
/* "192.0.2.1", or "192.0.2.1 (NSID fra1)". */
void node_print(struct text *out, const struct node *node);
/* The same, for a sentence. */
sentence node_string(struct arena *arena, const struct node *node);
/* The signatures all together: the key's first and last use. */
struct tally key_use_total(const struct key_use *key);
/* "KSK", "ZSK", "revoked", or "not seen" in any key set. */
const char *key_use_role(const struct key_use *key);
/* Its responses with any code but NOERROR and NXDOMAIN. */
uint64_t server_errors(const struct server_summary *server);
/* Its errors and timeouts. */
uint64_t server_failures(const struct server_summary *server);
