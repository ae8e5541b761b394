/* The ways in which a DNS message travels. Code asks the table what a transport is like, and names
 * one only where it reads that one from the wire. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum transport {
    TRANSPORT_UDP,
    TRANSPORT_TCP,
    TRANSPORT_DOT,
    TRANSPORT_DOH, /* over any version of HTTP */
    TRANSPORT_DOQ,
    TRANSPORT_COUNT,
};

struct transport_info {
    const char *name;  /* in JSON, CSV and columns */
    const char *title; /* in sentences */
    uint8_t ip_protocol;
    /* Messages of any size arrive whole, and one packet may hold several. So EDNS's size and
     * truncation do not apply, and a zone transfer may take many messages. */
    bool is_stream;
    bool is_encrypted;
};

extern const struct transport_info transport_table[TRANSPORT_COUNT];

static inline bool transport_is_stream(enum transport transport)
{
    return transport_table[transport].is_stream;
}
