/* DNS messages, from wire format. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/arena.h"
#include "decode/record.h"

enum {
    MESSAGE_HEADER_SIZE = 12,
    MESSAGE_SIZE_MAX = 65535,
    EDNS_FLAG_DO = 0x8000,
};

enum header_flag {
    FLAG_QR = 0x8000,
    FLAG_AA = 0x0400,
    FLAG_TC = 0x0200,
    FLAG_RD = 0x0100,
    FLAG_RA = 0x0080,
    FLAG_Z = 0x0040,
    FLAG_AD = 0x0020,
    FLAG_CD = 0x0010,
};

enum opcode {
    OPCODE_QUERY = 0,
    OPCODE_NOTIFY = 4,
    OPCODE_UPDATE = 5,
};

enum rcode {
    RCODE_NOERROR = 0,
    RCODE_FORMERR = 1,
    RCODE_SERVFAIL = 2,
    RCODE_NXDOMAIN = 3,
    RCODE_NOTIMP = 4,
    RCODE_REFUSED = 5,
    RCODE_NOTAUTH = 9,
    RCODE_BADVERS = 16,
    RCODE_BADCOOKIE = 23,
};

struct edns {
    bool present;
    bool dnssec_ok;
    uint8_t version;
    uint16_t flags;
    uint16_t udp_size;
    uint16_t options_size;
    const uint8_t *options;
};

struct message {
    const uint8_t *wire;
    size_t size;

    uint16_t id;
    uint16_t flags; /* the header's second word: enum header_flag */
    uint16_t rcode; /* with the bits from EDNS */
    uint8_t opcode;

    uint16_t question_count;
    const uint8_t *qname; /* of the first question; NULL if there is none */
    uint16_t qtype;
    uint16_t qclass;
    uint8_t qname_size;
    uint64_t types; /* as in struct message_peek */

    const struct record *records; /* in wire order, without the OPT record; never NULL */
    size_t record_count;
    struct edns edns;

    /* Not NULL if the message is malformed: what is wrong, and in which field. All that could be
     * read is still above. */
    const char *fault;
    size_t fault_offset;
    size_t trailing_size; /* bytes after the last record, which are no fault */
};

/* Returns false if it is malformed. The result points into `wire` and `arena`. */
bool message_parse(struct message *message, const uint8_t *wire, size_t size, struct arena *arena);

/* In any section. `type` must be below 64. */
static inline bool message_has_type(const struct message *message, enum rr_type type)
{
    return (message->types >> type & 1) != 0;
}

/* The first record of this section and type at or above `name`, or anywhere if that is NULL; or
 * NULL. */
const struct record *message_find(const struct message *message, enum section section,
                                  uint16_t type, const uint8_t *name);

/* "answer" and so on, or "prerequisite" and "update" in an UPDATE. */
const char *message_section_name(const struct message *message, enum section section);

/* What pairing and the search for evidence need, at a fraction of the cost of parsing. */
struct message_peek {
    uint16_t id;
    uint16_t flags;
    uint16_t qtype;
    bool has_answers;
    uint8_t qname_size;
    const uint8_t *qname; /* in the wire; NULL if absent, cut short or compressed */
    struct edns edns;     /* without its options, if they are cut short */
    /* Bit n is set if a record of type n, below 64, is in any section; but not for the OPT record.
     */
    uint64_t types;
};

/* Returns false if there is no whole header. */
bool message_peek(struct message_peek *peek, const uint8_t *wire, size_t size);

/* The same, at less cost still, of a message that has been parsed. */
void message_peek_parsed(struct message_peek *peek, const struct message *message);

static inline bool peek_is_response(const struct message_peek *peek)
{
    return (peek->flags & FLAG_QR) != 0;
}

static inline bool peek_has_type(const struct message_peek *peek, enum rr_type type)
{
    return type < 64 && (peek->types >> type & 1) != 0;
}
