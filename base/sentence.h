/* A sentence that holds values whose words depend on where it is shown.
 *
 * Frame 9 of the second input is "frame 2:9", and "this packet" beside its own message, so it
 * cannot be put into words by the layer that finds it. A sentence is a string, which printf can
 * join to others, with such values set into it between marks. Show one only through sentence_print.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/address.h"
#include "base/arena.h"
#include "base/frame.h"
#include "base/text.h"

typedef const char *sentence;

/* Where a sentence is shown. */
struct wording {
    size_t input_count;
    const char *const *inputs; /* to name the inputs rather than number them; or NULL */
    frame_id here;             /* the message that it stands beside, or FRAME_NONE */
};

/* "frame 12". */
sentence sentence_frame(struct arena *arena, frame_id frame);
/* The packet whose time a date was held against: "this packet" beside it, or else its frame. */
sentence sentence_moment(struct arena *arena, frame_id frame);
sentence sentence_address(struct arena *arena, const struct address *address);

void sentence_print(struct text *out, sentence words, const struct wording *wording);
const char *sentence_string(struct arena *arena, sentence words, const struct wording *wording);
/* Undoes sentence_print, as far as frames go, for a sentence that was saved in a file with its
 * inputs numbered. */
sentence sentence_read(struct arena *arena, const char *printed, size_t input_count);
/* A copy, for a list of inputs in which its own begin at `first_file`. */
sentence sentence_moved(struct arena *arena, sentence words, uint32_t first_file);
