/* What the screens of incidents and of zones show: a row for each, and a page on the chosen one. */
#pragma once

#include "ui/view/viewer.h"

enum {
    OVERVIEW_NAME_WIDTH_MAX = 48, /* any room beyond it is for further columns */
};

struct overview_kind {
    const char *empty; /* said when there are no rows */
    size_t (*count)(const struct summary *summary);
    /* `name_width` is the room for the one column whose width varies. */
    void (*write_heading)(struct styled *line, int name_width);
    void (*write_row)(struct styled *line, const struct loader *loader, size_t row, int name_width);
    void (*write_page)(struct page *page, struct loader *loader, size_t row);
    void (*narrow)(struct viewer *viewer, size_t row);
};

extern const struct overview_kind overview_incidents;
extern const struct overview_kind overview_zones;

/* Ends a cell that began at `column`: cuts or pads it to `width`, and adds a space. */
void overview_end_cell(struct styled *line, int column, int width);
/* On the right of `width` columns, with a space after. */
void overview_put_count(struct styled *line, unsigned ink, uint64_t count, int width);
/* Each adds nothing if there are none. */
void overview_add_keys(struct page *page, const struct key_use *keys, size_t count);
/* Adds nothing unless its keys change. */
void overview_add_key_timeline(struct page *page, const struct summary *summary,
                               const struct zone_summary *zone);
void overview_add_servers(struct page *page, const struct server_use *servers, size_t count);
/* Incidents come first, then warnings. */
const struct incident *overview_incident(const struct summary *summary, size_t row);
/* Adds an incident's sentence to a line. */
void overview_put_message(struct styled *line, enum style style, const struct loader *loader,
                          const struct incident *incident);
