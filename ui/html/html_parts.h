/* The parts of the HTML page. */
#pragma once

#include <stdbool.h>

#include "analyze/summary/summary.h"
#include "analyze/trace/trace.h"
#include "ui/html/html.h"
#include "ui/html/html_markup.h"

enum {
    HTML_INCIDENTS_MAX = 100, /* and as many warnings */
    HTML_CHAINS_MAX = 8,      /* drawn for one incident */
    HTML_KEY_TIMELINES_MAX = 20,
    HTML_ZONES_MAX = 500,
    HTML_SERVERS_MAX = 500,
};

extern const char html_style[];
extern const char html_script[];
/* In base64, for the Content-Security-Policy, which lets no other script run. */
extern const char html_script_sha256[];

/* All up to the body's content, and all after it. */
void html_print_head(struct markup *markup, const char *title);
void html_print_foot(struct markup *markup, bool with_script);

void html_print_key_timeline(struct markup *markup, const struct summary *summary,
                             const struct zone_summary *zone);
/* Of the zones whose keys change. */
void html_print_key_timelines(struct markup *markup, const struct summary *summary);
void html_print_timeline(struct markup *markup, const struct summary *summary);
void html_print_chain(struct markup *markup, const struct example *example);
void html_print_ladder(struct markup *markup, const struct trace *trace);
/* Who is at fault, and how, as plain text. */
const char *html_incident_title(struct markup *markup, const struct incident *incident);
void html_print_incidents(struct markup *markup, const struct html_page *page);
void html_print_warnings(struct markup *markup, const struct summary *summary);
void html_print_servers(struct markup *markup, const struct summary *summary);
void html_print_zones(struct markup *markup, const struct summary *summary);
void html_print_rows(struct markup *markup, const struct html_rows *rows,
                     const struct summary *summary);
