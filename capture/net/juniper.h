/* What `monitor traffic write-file` writes on Juniper's routers. Each kind of interface has a link
 * type, and all begin with the same header. */
#pragma once

#include "capture/net/link.h"

header_reader juniper_read_ethernet;
header_reader juniper_read_serial;
/* For ATM, Frame Relay, multilink and service interfaces. */
header_reader juniper_read_other;
