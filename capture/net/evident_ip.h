/* Finds an IP packet by its own fields, where no header says for sure that one follows. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/reader.h"
#include "capture/net/link.h"

/* Whether an IP packet begins here beyond doubt: its length is that of the bytes, or its header
 * checksum is right. */
bool ip_is_evident(struct reader bytes);
/* Whether the header that begins here leads to such a packet. If so, moves `bytes` to that. */
bool ip_is_evident_after(struct reader *bytes, header_reader *read_header);
/* For headers whose size is not written down: moves `bytes` to the first such packet within
 * `reach` bytes. Returns ETHER_ANY_IP, or ETHER_NONE if there is none. */
uint16_t ip_search(struct reader *bytes, size_t reach);
