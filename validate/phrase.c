#include "validate/phrase.h"

#include "base/encoding.h"
#include "decode/algorithm.h"
#include "decode/mnemonic.h"
#include "decode/name.h"

enum {
    TAGS_SHOWN = 8,
    HEX_BYTES_SHOWN = 48,
};

struct text *phrase_begin(struct judge *judge)
{
    text_clear(&judge->validator->scratch);
    return &judge->validator->scratch;
}

const char *phrase_end(struct judge *judge)
{
    return arena_take_text(judge->arena, &judge->validator->scratch);
}

const char *phrase_name(struct judge *judge, const uint8_t *name)
{
    /* In lower case, so that a sentence does not change with a resolver's random capitals. */
    uint8_t lower[NAME_SIZE_MAX];
    name_lower(lower, name);
    name_print(phrase_begin(judge), lower);
    return phrase_end(judge);
}

const char *phrase_type(struct judge *judge, uint16_t type)
{
    type_print(phrase_begin(judge), type);
    return phrase_end(judge);
}

const char *phrase_rrset(struct judge *judge, const uint8_t *owner, uint16_t type)
{
    uint8_t lower[NAME_SIZE_MAX];
    name_lower(lower, owner);
    struct text *text = phrase_begin(judge);
    name_print(text, lower);
    text_char(text, ' ');
    type_print(text, type);
    return phrase_end(judge);
}

const char *phrase_algorithm(struct judge *judge, uint8_t algorithm)
{
    return arena_printf(judge->arena, "algorithm %u (%s)", algorithm,
                        algorithm_find(algorithm)->name);
}

const char *phrase_time(struct judge *judge, timestamp time)
{
    timestamp_print(phrase_begin(judge), time, TIME_HUMAN);
    return phrase_end(judge);
}

const char *phrase_span(struct judge *judge, int64_t seconds)
{
    timestamp_print_span(phrase_begin(judge), seconds);
    return phrase_end(judge);
}

sentence phrase_frame(struct judge *judge, frame_id frame)
{
    if (frame == FRAME_NONE)
        return "--keys";
    return sentence_frame(judge->arena, frame);
}

sentence phrase_moment(struct judge *judge)
{
    if (judge->evidence->settings.fixed_time)
        return "the time given";
    if (!judge->is_sighting)
        return sentence_moment(judge->arena, judge->origin.frame);
    return judge->origin.frame != FRAME_NONE ? phrase_frame(judge, judge->origin.frame)
                                             : "it was seen";
}

void print_key_tags(struct text *out, const struct rrset *rrset)
{
    size_t shown = 0;
    uint16_t previous = 0;
    for (size_t i = 0; i < rrset->record_count; i++) {
        const uint16_t tag = record_key_tag(rrset->records[i]);
        /* Canonical order puts the digests of one key side by side. */
        if (i > 0 && tag == previous && rrset->records[i]->type != TYPE_DNSKEY)
            continue;
        if (shown == TAGS_SHOWN) {
            text_printf(out, " and %zu more", rrset->record_count - i);
            return;
        }
        text_put(out, shown++ > 0 ? ", " : "");
        text_number(out, tag);
        previous = tag;
    }
}

const char *phrase_tags(struct judge *judge, const struct rrset *rrset)
{
    print_key_tags(phrase_begin(judge), rrset);
    return phrase_end(judge);
}

const char *phrase_hex(struct judge *judge, const uint8_t *bytes, size_t size)
{
    struct text *text = phrase_begin(judge);
    hex_encode(text, bytes, MIN_OF(size, HEX_BYTES_SHOWN));
    text_put(text, size > HEX_BYTES_SHOWN ? "..." : "");
    return phrase_end(judge);
}
