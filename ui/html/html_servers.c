/* The table of servers. */
#include "ui/html/html_parts.h"
#include "ui/summary/server_words.h"

static void print_rtt(struct markup *markup, const struct server_summary *server, uint32_t rtt)
{
    server_print_rtt(&markup->scratch, server, rtt);
    markup_print(markup, "<td class=n>%s", markup_take(markup));
}

static void print_server(struct markup *markup, const struct server_summary *server)
{
    address_print(&markup->scratch, &server->address);
    markup_print(markup, "<tr><td class=name><code>%s</code>", markup_take(markup));
    markup_count_cell(markup, server->queries, false);
    markup_count_cell(markup, server->timeouts, true);
    markup_count_cell(markup, server->in_flight, false);
    markup_count_cell(markup, server->truncated, false);
    print_rtt(markup, server, server->rtt_median);
    print_rtt(markup, server, server->rtt_p99);
    server_print_errors(&markup->scratch, server, SUMMARY_RCODES);
    markup_print(markup, "<td class=bogus>%s\n", markup_take(markup));
}

void html_print_servers(struct markup *markup, const struct summary *summary)
{
    const size_t count = MIN_OF(summary->server_count, HTML_SERVERS_MAX);
    markup_note_cut(markup, count, summary->server_count,
                    "servers: those with the most failures, then the slowest");
    markup_table_begin(markup, "Server|#Queries|#Timeouts|#In flight|#Truncated|#Median time|"
                               "#99th percentile|Errors|");
    for (size_t i = 0; i < count; i++)
        print_server(markup, &summary->servers[i]);
    markup_table_end(markup);
}
