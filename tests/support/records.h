/* Records for tests. Lists are values: no function here or in the signer changes one it is given.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/util.h"
#include "decode/zone_text.h"

/* In seconds. Scenarios start at TEST_NOW, 2026-03-01 10:00:00 UTC. */
#define TEST_NOW INT64_C(1772359200)
#define TEST_HOUR INT64_C(3600)
#define TEST_DAY INT64_C(86400)

enum {
    TEST_TTL = 3600,
};

/* The wire form of a name, with or without its final dot. */
const uint8_t *test_name(const char *name);

/* From zone text, one record a line: "www.example. A 192.0.2.1". The TTL defaults to TEST_TTL. */
struct record_list test_records(const char *format, ...) PRINTF_LIKE(1, 2);
/* One record of class IN, whose RDATA need not be well-formed. */
struct record_list test_record_raw(const char *owner, uint16_t type, uint32_t ttl,
                                   const void *rdata, size_t size);

/* Appends to a list that began empty or came from JOIN. */
void test_records_add(struct record_list *list, struct record record);

/* JOIN(soa, nsec, ...): a new list, whose items may be changed, with the records of each. */
#define JOIN(...)                                                                                  \
    test_records_join((const struct record_list[]){__VA_ARGS__},                                   \
                      COUNT_OF(((const struct record_list[]){__VA_ARGS__})))
struct record_list test_records_join(const struct record_list *lists, size_t count);

/* As a file for --anchor or --keys: returns the path of `name` in the temporary folder. */
const char *test_records_file(const char *name, struct record_list records);

/* Appends the record in wire form, without compression. */
void record_encode(struct text *out, const struct record *record);
