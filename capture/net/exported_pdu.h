/* What Wireshark's "Export PDUs to File" writes: tags that name a protocol and the addresses, then
 * that protocol's bytes. */
#pragma once

#include <stdbool.h>

#include "capture/net/link.h"
#include "capture/net/outlet.h"

/* A payload of UDP or TCP, with no headers of theirs. */
struct exported_pdu {
    struct flow flow; /* what is not given is zero */
    bool is_dns;      /* by name, whatever its ports */
    struct reader payload;
};

/* For a PDU that is a whole IP packet or Ethernet frame. */
header_reader exported_pdu_read_link;

/* False for any other PDU than such a payload. */
bool exported_pdu_read(struct reader bytes, struct exported_pdu *pdu);
/* As far as the payload has it. */
struct event exported_pdu_first_message(const struct exported_pdu *pdu);
/* Reports the DNS messages in it. Wireshark has already joined the segments of each. */
void exported_pdu_emit(const struct exported_pdu *pdu, struct outlet *outlet,
                       const struct arrival *arrival);
