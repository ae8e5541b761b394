/* The findings of a message, and then its circumstances. */
#include "decode/edns.h"
#include "decode/mnemonic.h"
#include "decode/name.h"
#include "ui/format.h"
#include "ui/view/pane/panes.h"

enum {
    INDENT = 2,
    VALUE_COLUMN = 13,
};

static void put_outcome(struct styled *draft, const struct observation *observation)
{
    const enum verdict verdict = observation->validation.verdict;
    format_question(&draft->text, &observation->message);
    if (!observation_is_response(observation)) {
        text_put(&draft->text, ", query");
        return;
    }
    text_put(&draft->text, ", ");
    rcode_print(&draft->text, observation->message.rcode);
    if (verdict != VERDICT_NONE) {
        text_put(&draft->text, ", ");
        styled_put(draft, style_of_verdict(verdict), verdict_name(verdict));
    }
}

void pane_add_frame_link(struct page *page, struct loader *loader, int depth, const char *label,
                         frame_id frame)
{
    struct styled *draft = &page->draft;
    styled_pad(draft, depth * INDENT);
    text_printf(&draft->text, "→ %s ", label);
    format_frame(&draft->text, frame, loader->options.path_count);
    styled_paint(draft, STYLE_NOTE);
    uint64_t row = 0;
    struct observation there;
    if (index_find(loader->index, frame, &row) &&
        index_read(loader->index, row, &there, &page->arena) && there.event.frame == frame) {
        text_put(&draft->text, ": ");
        put_outcome(draft, &there);
        text_put(&draft->text, observation_is_response(&there) ? ", from " : " to ");
        address_print(&draft->text, &there.exchange.server);
    }
    page_add(page, depth, (depth + 1) * INDENT)->target.frame = frame;
}

static void put_culprit(struct styled *draft, const struct finding *finding)
{
    if (finding->zone != NULL) {
        text_put(&draft->text, "  zone ");
        name_print(&draft->text, finding->zone);
    }
    if (finding->server.family != ADDRESS_NONE) {
        text_put(&draft->text, "  server ");
        address_print(&draft->text, &finding->server);
    }
}

static void put_sources(struct styled *draft, const struct finding_kind *kind)
{
    if (kind->rfc != NULL && kind->rfc[0] != '\0')
        styled_printf(draft, STYLE_FAINT, " (%s)", kind->rfc);
    if (kind->ede != EDE_NONE)
        styled_printf(draft, STYLE_FAINT, " (EDE %d)", kind->ede);
}

static bool is_upstream(const struct observation *observation, frame_id frame)
{
    for (size_t i = 0; i < observation->upstream_count; i++) {
        if (observation->upstream[i] == frame)
            return true;
    }
    return false;
}

const char *pane_words(struct page *page, const struct detail *detail, sentence words)
{
    return sentence_string(&page->arena, words,
                           &(struct wording){.input_count = detail->loader->options.path_count,
                                             .here = detail->seen.event.frame});
}

static void add_finding(struct page *page, const struct detail *detail,
                        const struct finding *finding)
{
    struct styled *draft = &page->draft;
    styled_printf(draft, style_of_severity(finding->severity), "%s %s",
                  severity_name(finding->severity), finding_kind(finding->code)->code);
    put_culprit(draft, finding);
    page_add(page, 0, INDENT);
    styled_printf(draft, STYLE_PLAIN, "  %s", pane_words(page, detail, finding->message));
    put_sources(draft, finding_kind(finding->code));
    page_add(page, 1, INDENT);
    if (finding->hint != NULL && finding->hint[0] != '\0') {
        styled_put(draft, STYLE_STRONG, "  Hint: ");
        styled_put(draft, STYLE_PLAIN, finding->hint);
        page_continue(page, INDENT);
    }
    for (size_t i = 0; i < finding->frame_count; i++) {
        const frame_id frame = finding->frames[i];
        if (frame != detail->seen.event.frame && !is_upstream(&detail->seen, frame))
            pane_add_frame_link(page, detail->loader, 1, "frame", frame);
    }
}

static struct text *begin_fact(struct page *page, const char *label)
{
    styled_printf(&page->draft, STYLE_FAINT, "  %s ", label);
    styled_pad(&page->draft, VALUE_COLUMN);
    return &page->draft.text;
}

static void add_log_note(struct page *page, const struct observation *observation)
{
    const char *type = log_note_type(event_log_note(&observation->event));
    const uint8_t *zone = observation_logged_zone(observation);
    if (type == NULL)
        return;
    struct text *out = begin_fact(page, "dnstap");
    text_put(out, type);
    if (zone != NULL) {
        text_put(out, ", in the zone ");
        name_print(out, zone);
    }
    page_add(page, 1, VALUE_COLUMN);
}

static void add_path(struct page *page, const struct observation *observation)
{
    const struct event *event = &observation->event;
    struct text *out = begin_fact(page, "path");
    format_endpoint(out, &event->flow.source, event->flow.source_port);
    text_put(out, " → ");
    format_endpoint(out, &event->flow.destination, event->flow.destination_port);
    text_printf(out, ", %s, %u bytes", format_transport(event->flow.transport), event->size);
    page_add(page, 1, VALUE_COLUMN);
    add_log_note(page, observation);

    timestamp_print(begin_fact(page, "time"), event->time, TIME_ISO);
    if (observation_is_response(observation) && observation->pairing.query_frame != FRAME_NONE) {
        text_put(out, ", ");
        format_milliseconds(out, event->time - observation->pairing.query_time);
        text_put(out, " ms after the query");
    }
    page_add(page, 1, VALUE_COLUMN);
}

static void add_header(struct page *page, const struct message *message)
{
    struct text *out = begin_fact(page, "header");
    opcode_print(out, message->opcode);
    text_printf(out, ", id %u, flags %s", message->id, message->flags & FLAG_QR ? "qr " : "");
    format_flags(out, message, " ");
    page_add(page, 1, VALUE_COLUMN);

    struct edns_option option;
    for (size_t cursor = 0; edns_next(&message->edns, &cursor, &option);) {
        edns_print_name(begin_fact(page, "EDNS"), option.code);
        text_put(out, " ");
        edns_print_value(out, &option);
        page_add(page, 1, VALUE_COLUMN);
    }
}

static void add_circumstances(struct page *page, const struct detail *detail)
{
    const struct observation *seen = &detail->seen;
    const struct validation *validation = &seen->validation;
    if (page->item_count > 0)
        page_continue(page, 0);
    put_outcome(&page->draft, seen);
    styled_put(&page->draft, STYLE_FAINT, validation->findings.count == 0 ? "; no findings" : "");
    page_add(page, 0, INDENT);
    if (validation->verdict != VERDICT_NONE) {
        text_put(begin_fact(page, "signatures"), signatures_name(validation->signatures));
        if (validation->anchor != ANCHOR_NONE)
            text_printf(&page->draft.text, "; anchor: %s", anchor_source_name(validation->anchor));
        page_add(page, 1, VALUE_COLUMN);
    }
    add_path(page, seen);
    add_header(page, &seen->message);
    if (seen->pairing.query_frame != FRAME_NONE && seen->pairing.query_frame != seen->event.frame)
        pane_add_frame_link(page, detail->loader, 1, "frame", seen->pairing.query_frame);
}

void pane_write_findings(struct page *page, const struct detail *detail,
                         const struct observation *judged)
{
    const struct finding_list *findings = &judged->validation.findings;
    for (size_t i = 0; i < findings->count; i++)
        add_finding(page, detail, findings->items[i]);
    const size_t first_upstream = page->item_count;
    for (size_t i = 0; i < judged->upstream_count; i++)
        pane_add_frame_link(page, detail->loader, 1, "upstream frame", judged->upstream[i]);
    page_select(page, first_upstream);
    add_circumstances(page, detail);
}
