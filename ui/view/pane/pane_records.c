/* The records of a message, by section and RRset, each RRset with its own status. */
#include "decode/mnemonic.h"
#include "decode/name.h"
#include "decode/print.h"
#include "ui/view/pane/panes.h"

enum {
    RRSET_INDENT = 1,
    RECORD_INDENT = 3,
    WRAP_INDENT = 7,
};

struct listing {
    struct page *page;
    const struct observation *judged;
    bool *listed; /* for each record of the message */
};

static void add_record(struct listing *listing, const struct record *record, int depth,
                       unsigned ink)
{
    const struct message *message = &listing->judged->message;
    struct page *page = listing->page;
    struct text comment = {0};
    record_print_comment(&comment, record);
    styled_pad(&page->draft, RECORD_INDENT);
    record_print(&page->draft.text, record, listing->judged->event.time);
    styled_paint(&page->draft, ink);
    struct target *target = &page_add(page, depth, WRAP_INDENT)->target;
    target->points = true;
    target->pointer = record->offset;
    if (comment.size > 0) {
        styled_pad(&page->draft, WRAP_INDENT);
        styled_printf(&page->draft, STYLE_NOTE, "; %s", text_string(&comment));
        page_continue(page, WRAP_INDENT);
    }
    text_free(&comment);
    if (record >= message->records && record < message->records + message->record_count)
        listing->listed[record - message->records] = true;
}

static void put_status(struct styled *draft, const struct rrset_status *status)
{
    const struct proof_link *link = status->link;
    if (link != NULL)
        styled_printf(draft, style_of_verdict(link->verdict), "  %s", verdict_name(link->verdict));
    else
        styled_put(draft, STYLE_FAINT, "  not part of the verdict");
    if (link != NULL && link->verdict == VERDICT_BOGUS && link->status != LINK_BROKEN)
        styled_put(draft, STYLE_PLAIN, ", by a link above it");
    if (status->check.signature == NULL) {
        const bool elsewhere = link != NULL && link->check.signature != NULL;
        styled_put(draft, STYLE_PLAIN, elsewhere ? "; signed elsewhere" : "; unsigned");
        return;
    }
    styled_put(draft, STYLE_PLAIN, "; signature: ");
    styled_put(draft, status->signatures == SIGNATURES_INVALID ? STYLE_BAD : STYLE_PLAIN,
               check_outcome_name(status->check.outcome));
}

static void add_rrset(struct listing *listing, const struct rrset_status *status)
{
    const struct rrset *rrset = status->rrset;
    struct page *page = listing->page;
    styled_pad(&page->draft, RRSET_INDENT);
    name_print(&page->draft.text, rrset->owner);
    text_char(&page->draft.text, ' ');
    type_print(&page->draft.text, rrset->type);
    styled_paint(&page->draft, STYLE_STRONG);
    put_status(&page->draft, status);
    struct target *target = &page_add(page, 1, RECORD_INDENT)->target;
    target->owner = name_copy(&page->arena, rrset->owner);
    target->type = rrset->type;
    for (size_t i = 0; i < rrset->record_count; i++)
        add_record(listing, rrset->records[i], 2, STYLE_PLAIN);
    for (size_t i = 0; i < rrset->signature_count; i++) {
        const bool failed = status->signatures == SIGNATURES_INVALID;
        add_record(listing, rrset->signatures[i], 2, failed ? STYLE_BAD : STYLE_PLAIN);
    }
}

static void add_section(struct listing *listing, enum section section)
{
    const struct message *message = &listing->judged->message;
    const struct validation *validation = &listing->judged->validation;
    struct page *page = listing->page;
    bool any = false;
    for (size_t i = 0; i < message->record_count; i++)
        any |= message->records[i].section == section;
    if (!any)
        return;
    styled_printf(&page->draft, STYLE_FAINT, ";; %s", message_section_name(message, section));
    page_add(page, 0, 0);
    for (size_t i = 0; i < validation->rrset_count; i++) {
        if (validation->rrsets[i].rrset->section == section)
            add_rrset(listing, &validation->rrsets[i]);
    }
    /* Duplicates, signatures that cover nothing here, and all of a message with no verdict. */
    for (size_t i = 0; i < message->record_count; i++) {
        if (message->records[i].section == section && !listing->listed[i])
            add_record(listing, &message->records[i], 1, STYLE_PLAIN);
    }
}

void pane_write_records(struct page *page, const struct detail *detail,
                        const struct observation *judged)
{
    (void)detail;
    const struct message *message = &judged->message;
    struct listing listing = {page, judged,
                              arena_zeroed(&page->arena, message->record_count, sizeof(bool))};
    for (enum section section = 0; section < SECTION_COUNT; section++)
        add_section(&listing, section);
    if (message->fault != NULL) {
        styled_printf(&page->draft, STYLE_BAD, "Unreadable from byte %zu: %s",
                      message->fault_offset, message->fault);
        page_add(page, 0, 0)->target =
            (struct target){.points = true, .pointer = (uint32_t)message->fault_offset};
    } else if (message->record_count == 0) {
        styled_put(&page->draft, STYLE_PLAIN, "This message holds no records");
        page_add(page, 0, 0);
    }
}
