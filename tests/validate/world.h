/* The setting of most validator tests: an anchored root, and `example.` below it. */
#pragma once

#include "decode/name.h"
#include "tests/support/outcome.h"
#include "tests/support/program.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

struct world {
    struct test_zone *root;
    struct test_zone *zone;
    struct scenario *scenario;
};

/* With an empty capture. */
struct world world_bare(void);
/* With the whole chain of `example.` captured. */
struct world world_chained(void);

/* The A record of www.example., unsigned. */
struct record_list www_address(void);
/* Asks for that name, and gets `answer`. */
frame_id ask_www(const struct world *world, struct record_list answer);
/* Gets it signed by the zone's ZSK. */
frame_id ask_signed_www(const struct world *world);
/* A DS question, denied by the parent's NSEC with these types. */
frame_id deny_ds(const struct world *world, const struct test_zone *parent, const char *name,
                 const char *types);

#define assert_blames(finding, name) assert_true(name_equal((finding)->zone, test_name(name)))
#define assert_bogus(outcome, frame, code)                                                         \
    (assert_verdict(outcome, frame, VERDICT_BOGUS), assert_finding(outcome, frame, code))
