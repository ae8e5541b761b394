/* What a reply must repeat or respect of its query, small enough to keep for every query. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "decode/edns.h"

enum {
    COOKIE_CLIENT_SIZE = 8, /* RFC 7873 §4 */
};

/* A zeroed one says nothing: the query was not seen whole, or its retries differ. */
struct query_form {
    uint32_t cookie;      /* cookie_digest of the client cookie */
    uint32_t letter_case; /* name_case_digest of the question */
    uint16_t udp_size;
    uint8_t version;
    bool known : 1;
    bool edns : 1;
    bool has_options : 1;
    bool has_cookie : 1;
    bool bad_cookie : 1; /* of a length that earns FORMERR (RFC 7873 §5.2.2) */
};

struct query_form query_form_read(const struct message_peek *query);
bool query_form_equal(const struct query_form *a, const struct query_form *b);

/* Tells apart names that differ only in the case of their letters. */
uint32_t name_case_digest(const uint8_t *name, size_t size);
/* The client's 8 octets, alone or with 8 to 32 of the server's (RFC 7873 §4). */
bool cookie_has_lawful_size(const struct edns_option *cookie);
/* Of the client's part of a cookie that has a lawful size. */
uint32_t cookie_digest(const struct edns_option *cookie);
