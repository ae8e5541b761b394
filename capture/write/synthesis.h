/* Makes raw IP packets for a message whose own are not at hand. */
#pragma once

#include "capture/net/dissector.h"
#include "capture/packet.h"

/* `last` is set for the packet that completes the message. */
typedef void packet_handler(void *context, const struct packet *packet, bool last);

/* Over TCP the message is a connection of its own, which starts at `*sequence`; that is advanced,
 * so that no later one looks like a retransmission. A cut message stays cut. One that was
 * decrypted or logged gets 53 as its server's port. */
void synthesis_run(const struct event *original, uint32_t *sequence, packet_handler *handler,
                   void *context);
