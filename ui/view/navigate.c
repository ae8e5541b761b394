#include "ui/view/navigate.h"

#include "ui/format.h"
#include "ui/view/pane/panes.h"

void navigate_settle(struct viewer *viewer)
{
    const struct shortlist *shortlist = &viewer->shortlist;
    if (shortlist->count == 0) {
        detail_forget(&viewer->detail);
        return;
    }
    if (viewer->following)
        viewer->place.row = shortlist_row(shortlist, shortlist->count - 1);
    viewer->table.cursor =
        MIN_OF(shortlist_position(shortlist, viewer->place.row), shortlist->count - 1);
    detail_choose(&viewer->detail, shortlist_row(shortlist, viewer->table.cursor));
}

void navigate_to_row(struct viewer *viewer, uint64_t row)
{
    viewer->screen = &screen_messages;
    viewer->following = false;
    viewer->place.row = row;
    viewer->listed_end = MAX_OF(viewer->listed_end, row + 1);
    shortlist_admit(&viewer->shortlist, viewer->loader.index, row);
    table_jump(&viewer->table, shortlist_position(&viewer->shortlist, row));
    detail_choose(&viewer->detail, row);
}

static void remember(struct viewer *viewer)
{
    if (!viewer->detail.present)
        return;
    if (viewer->history_count == HISTORY_MAX)
        memmove(viewer->history, viewer->history + 1,
                --viewer->history_count * sizeof *viewer->history);
    const struct page *page = detail_page(&viewer->detail, viewer->place.pane);
    struct visit *visit = &viewer->history[viewer->history_count++];
    *visit = (struct visit){.place = viewer->place, .screen = viewer->screen};
    visit->place.row = viewer->detail.row;
    visit->item = page_item(page) ? (size_t)(page_item(page) - page->items) : 0;
}

bool navigate_back(struct viewer *viewer)
{
    if (viewer->history_count == 0)
        return false;
    const struct visit *visit = &viewer->history[--viewer->history_count];
    viewer->place = visit->place;
    navigate_to_row(viewer, visit->place.row);
    page_select(detail_page(&viewer->detail, visit->place.pane), visit->item);
    viewer->screen = visit->screen;
    return true;
}

static bool holds_rrset(const struct message *message, const struct target *target)
{
    for (size_t i = 0; i < message->record_count; i++) {
        const struct record *record = &message->records[i];
        if (record->type == target->type && name_equal(record->owner, target->owner))
            return true;
    }
    return message->qname != NULL && message->qtype == target->type &&
           name_equal(message->qname, target->owner);
}

/* One frame may complete many messages over TCP: finds the one that holds the target's RRset. */
static uint64_t row_with_rrset(struct index *index, uint64_t first, const struct target *target)
{
    struct arena arena = {0};
    struct observation there;
    uint64_t found = first;
    for (uint64_t row = first;
         index_read(index, row, &there, &arena) && there.event.frame == target->frame; row++) {
        if (holds_rrset(&there.message, target)) {
            found = row;
            break;
        }
    }
    arena_free(&arena);
    return found;
}

static bool go_to(struct viewer *viewer, const struct target *target)
{
    struct index *index = viewer->loader.index;
    uint64_t row = 0;
    struct index_row brief = {0};
    const bool found = index_find(index, target->frame, &row) && index_row(index, row, &brief);
    struct text frame = {0};
    format_frame(&frame, target->frame, viewer->loader.options.path_count);
    const bool forgotten =
        found && brief.frame != target->frame && row > 0 && row == index_span(index).first;
    if (forgotten)
        viewer_notify(viewer, STYLE_WARNING, "Frame %s is no longer kept", text_string(&frame));
    else if (!found)
        viewer_notify(viewer, STYLE_WARNING, "No DNS message at or after frame %s%s",
                      text_string(&frame), viewer->loader.running ? " so far" : "");
    else if (brief.frame != target->frame)
        viewer_notify(viewer, STYLE_PLAIN, "Frame %s completes no DNS message; this is the next",
                      text_string(&frame));
    text_free(&frame);
    if (!found || forgotten)
        return false;
    remember(viewer);
    navigate_to_row(viewer, target->owner ? row_with_rrset(index, row, target) : row);
    return true;
}

void navigate_to_frame(struct viewer *viewer, frame_id frame)
{
    go_to(viewer, &(struct target){.frame = frame});
}

static void show_rrset(struct viewer *viewer, const struct target *target)
{
    struct page *page = detail_page(&viewer->detail, PANE_RECORDS);
    viewer->place.pane = PANE_RECORDS;
    for (size_t i = 0; i < page->item_count; i++) {
        const struct target *here = &page->items[i].target;
        if (here->owner && here->type == target->type && name_equal(here->owner, target->owner)) {
            page_select(page, i);
            page->top = page->cursor;
            return;
        }
    }
}

static void follow_frame(struct viewer *viewer, struct target target)
{
    /* A copy, since the page that owns the name is freed when another message is chosen. */
    uint8_t owner[NAME_SIZE_MAX];
    if (target.owner != NULL) {
        name_lower(owner, target.owner);
        target.owner = owner;
    }
    const bool here = viewer->screen == &screen_messages && viewer->detail.present &&
                      target.frame == viewer->detail.seen.event.frame &&
                      (!target.owner || holds_rrset(&viewer->detail.seen.message, &target));
    if (here)
        remember(viewer);
    else if (!go_to(viewer, &target))
        return;
    if (target.owner != NULL)
        show_rrset(viewer, &target);
    else if (!observation_is_response(&viewer->detail.seen) ||
             (here && viewer->place.pane == PANE_LOOKUP))
        viewer->place.pane = PANE_FINDINGS;
}

static void follow_pointer(struct viewer *viewer, uint32_t offset)
{
    remember(viewer);
    struct page *wire = detail_page(&viewer->detail, PANE_WIRE);
    /* Coming from the records pane, select the whole record; from a compression pointer, the label.
     */
    page_select(wire, pane_wire_field_at(wire, offset, viewer->place.pane != PANE_WIRE));
    if (viewer->place.pane != PANE_WIRE)
        wire->top = wire->cursor;
    viewer->place.pane = PANE_WIRE;
}

void navigate_follow(struct viewer *viewer, struct page *page)
{
    const struct item *item = page_item(page);
    if (item == NULL)
        return;
    if (item->target.frame != FRAME_NONE)
        follow_frame(viewer, item->target);
    else if (item->target.points)
        follow_pointer(viewer, item->target.pointer);
    else if (item->target.owner != NULL && page == &viewer->detail.pages[PANE_CHAIN])
        viewer_notify(viewer, STYLE_PLAIN, "No frame of the capture supplied this link");
    else
        page_toggle(page);
}

void navigate_widen(struct viewer *viewer)
{
    if (viewer->detail.present)
        viewer->place.row = viewer->detail.row;
    viewer->narrowing.origin = NULL;
    viewer->shortlist.incident = NULL;
    viewer->shortlist.zone = NULL;
    shortlist_restart(&viewer->shortlist);
}

static void narrow(struct viewer *viewer)
{
    navigate_widen(viewer);
    text_clear(&viewer->narrowing.label);
    viewer->narrowing.origin = viewer->screen;
    viewer->screen = &screen_messages;
    viewer->place = (struct place){.pane = viewer->place.pane};
    viewer->history_count = 0;
    viewer->following = false;
}

static void print_label(struct text *out, const struct incident *incident)
{
    text_printf(out, "%s %s: ", incident->severity == SEVERITY_ERROR ? "incident" : "warning",
                finding_kind(incident->code)->code);
    incident_print_subject(out, incident);
}

void navigate_narrow_to_incident(struct viewer *viewer, const struct incident *incident)
{
    narrow(viewer);
    print_label(&viewer->narrowing.label, incident);
    viewer->narrowing.symptom_count = incident->symptom_count;
    viewer->shortlist.incident = incident;
}

void navigate_narrow_to_zone(struct viewer *viewer, const uint8_t *zone)
{
    narrow(viewer);
    text_put(&viewer->narrowing.label, "zone ");
    name_print(&viewer->narrowing.label, zone);
    name_lower(viewer->narrowing.zone, zone);
    viewer->shortlist.zone = viewer->narrowing.zone;
}

static const struct incident *find_by_label(const struct incident *incidents, size_t count,
                                            const char *label)
{
    struct text other = {0};
    const struct incident *found = NULL;
    for (size_t i = 0; i < count && found == NULL; i++) {
        text_clear(&other);
        print_label(&other, &incidents[i]);
        if (strcmp(text_string(&other), label) == 0)
            found = &incidents[i];
    }
    text_free(&other);
    return found;
}

void navigate_renew_narrowing(struct viewer *viewer)
{
    if (viewer->shortlist.incident == NULL)
        return;
    const struct summary *summary = viewer->loader.summary;
    const char *label = text_string(&viewer->narrowing.label);
    const struct incident *incident =
        find_by_label(summary->incidents, summary->incident_count, label);
    if (incident == NULL)
        incident = find_by_label(summary->warnings, summary->warning_count, label);
    viewer->shortlist.incident = incident;
    if (incident == NULL) {
        viewer_notify(viewer, STYLE_WARNING, "No longer seen as one: %s", label);
        navigate_widen(viewer);
    } else if (incident->symptom_count != viewer->narrowing.symptom_count) {
        viewer->narrowing.symptom_count = incident->symptom_count;
        shortlist_restart(&viewer->shortlist);
    }
}
