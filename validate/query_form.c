#include "validate/query_form.h"

#include "base/reader.h"
#include "decode/name.h"

enum {
    COOKIE_SERVER_SIZE_MIN = 8,
    COOKIE_SERVER_SIZE_MAX = 32,
};

/* Eight octets at a time, since every message pays for it. Bit 5 of an octet is its case. */
uint32_t name_case_digest(const uint8_t *name, size_t size)
{
    const uint64_t case_bits = UINT64_C(0x2020202020202020);
    uint64_t digest = 0;
    uint64_t octets = 0;
    for (size_t at = 0; at + sizeof octets < size; at += sizeof octets) {
        memcpy(&octets, name + at, sizeof octets);
        digest = (digest ^ (octets & case_bits)) * UINT64_C(0x9e3779b97f4a7c15);
        digest ^= digest >> 32;
    }
    if (size >= sizeof octets)
        memcpy(&octets, name + size - sizeof octets, sizeof octets);
    for (size_t at = 0; size < sizeof octets && at < size; at++)
        octets = octets << 8 | name[at];
    return (uint32_t)((digest ^ (octets & case_bits)) * UINT64_C(0x9e3779b97f4a7c15) >> 32);
}

bool cookie_has_lawful_size(const struct edns_option *cookie)
{
    return cookie->size == COOKIE_CLIENT_SIZE ||
           (cookie->size >= COOKIE_CLIENT_SIZE + COOKIE_SERVER_SIZE_MIN &&
            cookie->size <= COOKIE_CLIENT_SIZE + COOKIE_SERVER_SIZE_MAX);
}

uint32_t cookie_digest(const struct edns_option *cookie)
{
    struct reader reader = reader_over(cookie->data, cookie->size);
    const uint32_t first = reader_u32(&reader);
    return first * 0x9e3779b1U + reader_u32(&reader);
}

struct query_form query_form_read(const struct message_peek *query)
{
    const struct edns *edns = &query->edns;
    if (query->qname == NULL)
        return (struct query_form){0};
    struct query_form form = {.letter_case = name_case_digest(query->qname, query->qname_size),
                              .udp_size = edns->udp_size,
                              .version = edns->version,
                              .known = true,
                              .edns = edns->present,
                              .has_options = edns->options_size > 0};
    struct edns_option cookie;
    if (form.has_options && edns_find(edns, EDNS_COOKIE, &cookie)) {
        form.has_cookie = true;
        form.bad_cookie = !cookie_has_lawful_size(&cookie);
        form.cookie = cookie_digest(&cookie);
    }
    return form;
}

bool query_form_equal(const struct query_form *a, const struct query_form *b)
{
    return a->cookie == b->cookie && a->letter_case == b->letter_case &&
           a->udp_size == b->udp_size && a->version == b->version && a->known == b->known &&
           a->edns == b->edns && a->has_options == b->has_options &&
           a->has_cookie == b->has_cookie && a->bad_cookie == b->bad_cookie;
}
