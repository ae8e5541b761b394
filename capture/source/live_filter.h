/* The filter of a live capture for which none was given. */
#pragma once

#include <stdbool.h>

#include "base/text.h"
#include "capture/read_options.h"

/* The ports of DNS, the encrypted ones if there are secrets, and the packets whose ports a filter
 * cannot see. `tagged`: under VLAN tags too, which only Ethernet allows. */
void live_filter_print(struct text *out, const struct read_options *options, bool tagged);
