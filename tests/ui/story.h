/* The small capture that the tests of the command line share, and ways to read what comes out. */
#pragma once

#include <jansson.h>
#include <stddef.h>

#include "tests/support/program.h"
#include "tests/support/scenario.h"

/* The frames of its responses. Each follows its query by a millisecond. */
enum story_frame {
    STORY_ROOT_KEYS = 2,
    STORY_DS = 4,
    STORY_KEYS = 6,
    STORY_SECURE = 8,       /* www.example. A, with an NSID and an EDE */
    STORY_BOGUS = 10,       /* old.example. A: its signature has expired */
    STORY_BOGUS_AGAIN = 12, /* the same, ten minutes later */
    STORY_REFUSED = 14,     /* other.test. MX, over IPv6 */
};

struct story {
    struct test_zone *root;
    struct test_zone *zone; /* example. */
    struct scenario *scenario;
    const char *pcap;
    const char *anchor;
};

const struct story *story_get(void);

/* STORY("report", "--records"): with the story's anchor and capture. */
#define STORY(...) RRSIGHT(__VA_ARGS__, "--anchor", story_get()->anchor, story_get()->pcap)

/* JSON Lines as an array. Fails the test unless each line is one object. Needs no freeing. */
json_t *story_objects(const char *lines);
/* The text of one member of each object that has it, with spaces between them: "2 4 6". */
const char *story_column(const char *lines, const char *key);
/* Asserts that `object` has each member of `expected`, which is JSON with ' for ". */
void story_assert_members(const json_t *object, const char *expected);
size_t story_count(const char *text, const char *part);
