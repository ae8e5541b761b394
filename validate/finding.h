/* One thing worth saying about a message, with the actual values. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/address.h"
#include "base/arena.h"
#include "base/frame.h"
#include "base/sentence.h"
#include "base/timestamp.h"
#include "validate/finding_table.h"

enum {
    FINDING_FRAMES_MAX = 4,
    KEY_TAG_NONE = -1,
};

struct finding {
    enum finding_code code;
    enum severity severity;
    sentence message; /* in printable ASCII, with no full stop */
    const char *hint;
    const uint8_t *zone;   /* the zone at fault, or NULL */
    struct address server; /* the server at fault, or none */
    frame_id frames[FINDING_FRAMES_MAX];
    uint8_t frame_count;

    /* What it is about, where that applies. */
    uint16_t type;
    int32_t key_tag;
    const uint8_t *owner;
    /* The date that matters, or 0: the expiration or inception that was missed or is near, or when
     * a cache hazard ends. */
    timestamp date;
};

/* A zeroed list is empty. */
struct finding_list {
    const struct finding **items;
    size_t count;
};

/* Where a finding goes, and what it says beside its sentence. on_link, on_message and on_reply make
 * the usual ones. A finding keeps `zone` and `owner` themselves, not copies. */
struct finding_site {
    struct arena *arena;
    struct finding_list *list; /* or NULL, for a finding that the caller keeps */
    const uint8_t *zone;
    const struct address *server; /* or NULL */
    frame_id frame;
    const uint8_t *owner;
    uint16_t type;
    bool harmless; /* no verdict can rest on it, so an error is only a warning */
    bool stale;    /* it hangs on evidence out of force: likewise, unless it is self-evident */
    bool first;    /* it is an error that explains the others, and goes before them */
    bool sorted;   /* `list` has the gravest first, and stays so */
};

/* Makes a finding, with the severity and the hint from the table, and adds it to the site's list.
 * The caller may then add to it what the site could not say. `format` must be a constant. */
struct finding *finding_raise(struct finding_site site, enum finding_code code, const char *format,
                              ...) PRINTF_LIKE(3, 4);
/* Ignores FRAME_NONE, a repeat, and frames beyond the bound. */
void finding_add_frame(struct finding *finding, frame_id frame);

/* Ignores a finding that the list already has in the same words. */
void finding_list_add(struct finding_list *list, struct arena *arena,
                      const struct finding *finding);
/* The same for a list that has the gravest first: it goes after those of its own severity. */
void finding_list_insert(struct finding_list *list, struct arena *arena,
                         const struct finding *finding);
/* The finding that says why a response is insecure or indeterminate, or NULL. */
const struct finding *finding_list_reason(const struct finding_list *list, enum verdict verdict);
/* The first with this code, or NULL. */
const struct finding *finding_list_find(const struct finding_list *list, enum finding_code code);
