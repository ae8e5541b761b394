/* The table of servers, as text. */
#pragma once

#include "ui/summary/summary_text.h"

void servers_print_text(struct text *out, const struct server_summary *servers, size_t count,
                        const struct summary_style *style);
