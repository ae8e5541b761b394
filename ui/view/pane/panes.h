/* What writes each pane. */
#pragma once

#include "analyze/summary/summary.h"
#include "ui/view/pane/detail.h"

/* `judged` is the message with its proof, which lasts for the call only. */
typedef void pane_writer(struct page *page, const struct detail *detail,
                         const struct observation *judged);

pane_writer pane_write_findings;
pane_writer pane_write_chain;
pane_writer pane_write_records;
pane_writer pane_write_wire;
pane_writer pane_write_lookup;
pane_writer pane_write_lesson;

/* The share of the wire pane that the bytes take, which is 0 if it is narrow. */
int pane_bytes_width(int pane_width);
/* In a box of that width, with the field's bytes lit. */
void pane_draw_bytes(struct detail *detail, struct box box, const struct target *field);
/* The innermost field that holds this byte, or the `record` that does. */
size_t pane_wire_field_at(const struct page *page, uint32_t offset, bool record);

/* An item that leads to a frame, and says what is there. */
void pane_add_frame_link(struct page *page, struct loader *loader, int depth, const char *label,
                         frame_id frame);
/* One link of a proof tree. `guides` carries the tree's lines from row to row, and starts at 0. */
void pane_add_proof_row(struct page *page, const struct loader *loader,
                        const struct example_row *row, uint64_t *guides);
/* A finding's sentence, as it stands beside the chosen message. It lives as long as the page. */
const char *pane_words(struct page *page, const struct detail *detail, sentence words);
