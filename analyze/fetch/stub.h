/* A stub resolver on c-ares, which asks with RD, CD and DO, retries, and turns to TCP after TC. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/address.h"
#include "base/error.h"
#include "base/timestamp.h"

enum {
    STUB_IN_FLIGHT_MAX = 128,
};

struct endpoint {
    struct address address;
    uint16_t port;
};

/* Valid during the call only. */
struct stub_result {
    const uint8_t *query;
    size_t query_size;
    const uint8_t *reply; /* NULL if none came */
    size_t reply_size;
    const char *failure; /* why none came */
};

/* `tag` is what was given to stub_ask. */
typedef void stub_handler(void *context, void *tag, const struct stub_result *result);

struct stub;

/* A `server` with no address stands for the system's resolvers. `rate` is in questions a second. */
struct stub *stub_open(const struct endpoint *server, uint32_t rate, stub_handler *handler,
                       void *context, struct error *error);
/* Questions still in flight are dropped without a call. */
void stub_close(struct stub *stub);

/* The first server. */
struct address stub_address(const struct stub *stub);
/* All of them, for messages: "192.0.2.53, 2001:db8::53@5353". */
const char *stub_name(const struct stub *stub);

/* False while the bound on questions in flight, or the rate, forbids another. */
bool stub_may_ask(const struct stub *stub);
void stub_ask(struct stub *stub, const uint8_t *name, uint16_t type, void *tag);
/* Handles what arrives within a moment, or until a signal. */
void stub_wait(struct stub *stub);

const char *stub_library_version(void);
