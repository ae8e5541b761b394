/* The cells of the table of servers, for text and HTML. */
#pragma once

#include "analyze/summary/summary.h"

/* One of its round-trip times, to about the precision that they have: "0.42 ms", "31 ms", "1.2 s".
 * "-" if none was measured. */
void server_print_rtt(struct text *out, const struct server_summary *server, uint32_t microseconds);
/* "12 REFUSED, 1 SERVFAIL": the commonest `most` codes, and then "3 other". */
void server_print_errors(struct text *out, const struct server_summary *server, size_t most);
