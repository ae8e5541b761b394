/* Tunnel headers, found by IP protocol or by UDP port. */
#pragma once

#include <stdint.h>

#include "capture/net/link.h"

/* Both return NULL where there is no tunnel. */
header_reader *tunnel_for_protocol(uint8_t protocol);
header_reader *tunnel_for_port(uint16_t port);
