/* Records in presentation format. All output is printable ASCII, with tabs and newlines only from
 * record_print_multiline.
 *
 * `near` is the packet's time, which settles the century of signature dates. */
#pragma once

#include "base/text.h"
#include "base/timestamp.h"
#include "decode/record.h"

/* One line, with single spaces and no comment or newline, as `dig +nosplit` has it. */
void record_print(struct text *out, const struct record *record, timestamp near);
void record_print_rdata(struct text *out, const struct record *record, timestamp near);
/* As `dig +multi` has it, with the comment; each line starts with `indent` and ends in a newline.
 */
void record_print_multiline(struct text *out, const struct record *record, timestamp near,
                            const char *indent);
/* What a key is, without the semicolon: its tag, KSK or ZSK, algorithm and bits, and the fields of
 * an indirect, private or Diffie-Hellman key. Appends nothing for other types. */
void record_print_comment(struct text *out, const struct record *record);
