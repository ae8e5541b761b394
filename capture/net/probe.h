/* Guesses whether bytes are the start of a DNS message: to find the next message in a TCP stream
 * after a gap, and to notice DNS on other ports. The work for one guess is bounded. */
#pragma once

#include <stddef.h>

#include "base/reader.h"

enum {
    PROBE_HEADER_SIZE = 12,
    TCP_PREFIX_SIZE = 2,
};

/* In order of growing confidence. */
enum probe_result {
    PROBE_NO,
    PROBE_TOO_SHORT, /* the bytes end within the header */
    PROBE_HEADER,    /* the header fits, and the bytes end soon after it */
    PROBE_YES,
};

/* `bytes` holds as much as is known of a message of `size` bytes. */
enum probe_result probe_message(struct reader bytes, size_t size);
/* `bytes` begins with TCP's length prefix, and may go on beyond the message. */
enum probe_result probe_prefixed(struct reader bytes);

/* The QR bit of the message that begins here. */
static inline bool probe_is_response(struct reader message)
{
    return (reader_u32(&message) & 0x8000) != 0;
}
