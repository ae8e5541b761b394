/* Tunnel headers, found by IP protocol or by UDP port. */
#pragma once

#include <stdint.h>

#include "capture/net/ip.h"
#include "capture/net/link.h"

enum {
    PORT_CAPWAP_DATA = 5247,
};

/* Both return NULL where there is no tunnel. */
header_reader *tunnel_for_protocol(uint8_t protocol);
header_reader *tunnel_for_ports(uint16_t source, uint16_t destination);

/* CAPWAP joins a Wi-Fi access point to its controller, and has fragments like IP's. So this reads
 * its header off the UDP payload, and leaves `packet` as if it were an IP header. False, having
 * done nothing, if there is no frame in the clear. */
bool tunnel_read_capwap(struct ip_packet *packet);
