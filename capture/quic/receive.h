/* Does with a packet what its receiver did: opens it, and acts on its header and its frames. */
#pragma once

#include "capture/quic/connection.h"

/* A packet that does not open as this connection's is left to the caller. */
enum quic_opening quic_receive(struct quic_connection *connection, const struct sent_packet *sent);
