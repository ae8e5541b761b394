/* Referrals, and what the network does to packets, for the tests of failed lookups. */
#pragma once

#include "tests/analyze/world.h"

#define WWW "www.shop.test."
#define MAIL "mail.shop.test."
#define SERVER "192.0.2.53"
#define PARENT_SERVER "192.0.2.2"

void world_pause(const struct world *world, int64_t milliseconds);
/* Lets time pass, which the diagnosis sees only by a packet. */
void world_tick(const struct world *world, int64_t seconds);

/* The parent's referral, with these NS records and, unless it is NULL, this glue. */
frame_id world_delegate(const struct world *world, const char *zone, const char *ns,
                        const char *glue);
/* shop.test. at SERVER, or at WORLD_OTHER_SERVER too. */
void world_delegate_shop(const struct world *world, bool two_servers);

/* A query for an address that gets no reply, and then a pause. */
frame_id world_lose(const struct world *world, const char *name, const char *server,
                    int64_t milliseconds);
/* An answer with an address and no signature. */
frame_id world_answer(const struct world *world, const char *name, const char *server);

/* An ICMP error from the server that quotes `payload` bytes, past the UDP header, of this query. */
frame_id world_icmp(const struct world *world, frame_id query, uint8_t type, uint8_t code,
                    size_t payload);
/* Makes the last packet, over IPv4, the first fragment of its datagram. */
void world_keep_first_fragment(const struct world *world);
/* A SYN from `client` to `server` that gets no reply. */
void world_syn(const struct world *world, const char *client, const char *server);

/* Fails the test unless there is such a warning. */
const struct incident *world_warning(const struct outcome *outcome, enum finding_code code);
void assert_no_fault(const struct outcome *outcome);
