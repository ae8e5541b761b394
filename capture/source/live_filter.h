/* The filter of a live capture for which none was given. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/text.h"

/* Port 53, `ports`, and the packets whose ports a filter cannot see. `tagged`: under VLAN tags too,
 * which only Ethernet allows. */
void live_filter_print(struct text *out, const uint16_t *ports, size_t port_count, bool tagged);
