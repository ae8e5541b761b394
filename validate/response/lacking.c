#include "validate/response/lacking.h"

#include "decode/mnemonic.h"
#include "decode/name.h"
#include "validate/dig_command.h"
#include "validate/phrase.h"

enum {
    LACKING_MAX = 16,
};

static void add(struct judged_message *judged, const struct proof_link *link)
{
    struct validation *validation = judged->validation;
    const uint16_t type = link->kind == LINK_KEYS ? link->type : TYPE_DS;
    for (size_t i = 0; i < validation->lacking_count; i++) {
        if (validation->lacking[i].type == type &&
            name_equal(validation->lacking[i].name, link->name))
            return;
    }
    if (validation->lacking_count == LACKING_MAX)
        return;
    validation->lacking = arena_extend(judged->judge->arena, validation->lacking,
                                       validation->lacking_count, sizeof *validation->lacking);
    validation->lacking[validation->lacking_count++] = (struct lacking){link->name, type};
}

/* From the anchor down. Returns how many DS sets are missing at or above `link`. */
static size_t collect(struct judged_message *judged, const struct proof_link *link, bool stale,
                      bool last)
{
    if (link == NULL)
        return 0;
    const size_t cuts = collect(judged, link->above, stale, false);
    const bool cut = link->status == LINK_MISSING && link->kind == LINK_DS;
    /* A host is seldom a delegation: the zones above it are worth asking about first. */
    if (cut && last && cuts >= 2)
        return cuts;
    if (stale ? link->out_of_force : link->status == LINK_MISSING && link->kind != LINK_ANCHOR)
        add(judged, link);
    return cuts + cut;
}

static void collect_all(struct judged_message *judged, bool stale)
{
    const struct validation *validation = judged->validation;
    for (size_t i = 0; i < validation->part_count; i++) {
        const struct proof_link *part = validation->parts[i];
        if (part->verdict != VERDICT_INDETERMINATE)
            continue;
        const bool unsigned_part =
            part->status != LINK_MISSING && part->check.signature == NULL && part->denial == NULL;
        collect(judged, unsigned_part ? part->above : part, stale, unsigned_part);
    }
}

static bool lacks_anchor(const struct validation *validation)
{
    for (size_t i = 0; i < validation->part_count; i++) {
        const struct proof_link *top = validation->parts[i];
        while (top->above != NULL)
            top = top->above;
        if (top->kind == LINK_ANCHOR && top->status == LINK_MISSING)
            return true;
    }
    return false;
}

static void print_lacking(struct text *out, const struct lacking *lacking)
{
    uint8_t lower[NAME_SIZE_MAX];
    name_lower(lower, lacking->name);
    name_print(out, lower);
    text_char(out, ' ');
    type_print(out, lacking->type);
}

static const char *what_is_lacking(struct judged_message *judged, bool stale, bool no_anchor)
{
    const struct validation *validation = judged->validation;
    struct text *text = phrase_begin(judged->judge);
    text_put(text, stale ? "no sighting is in force of " : "the capture lacks ");
    text_put(text, no_anchor ? "a trust anchor" : "");
    for (size_t i = 0; i < validation->lacking_count; i++) {
        if (i > 0 || no_anchor)
            text_put(text, i + 1 < validation->lacking_count ? ", " : " and ");
        print_lacking(text, &validation->lacking[i]);
    }
    text_put(text, stale ? ", so what fails here is not proved bogus" : "");
    return phrase_end(judged->judge);
}

static const char *command(struct judged_message *judged)
{
    const struct validation *validation = judged->validation;
    struct text *text = phrase_begin(judged->judge);
    text_put(text, "Run rrsight fetch, or `");
    dig_command_print(text, validation->lacking, validation->lacking_count);
    text_put(text, "`, and give the result to --keys.");
    return phrase_end(judged->judge);
}

void lacking_explain(struct judged_message *judged)
{
    const struct validation *validation = judged->validation;
    collect_all(judged, false);
    const bool no_anchor = lacks_anchor(validation);
    const bool stale = validation->lacking_count == 0 && !no_anchor;
    if (stale)
        collect_all(judged, true);
    if (validation->lacking_count == 0 && !no_anchor)
        return;
    const uint8_t *zone = validation->lacking_count > 0 ? validation->lacking[0].name : NULL;
    const struct finding_site site = {.arena = judged->judge->arena,
                                      .list = &judged->remarks,
                                      .zone = zone,
                                      .frame = judged->exchange->frame};
    struct finding *finding = finding_raise(site, FINDING_EVIDENCE_MISSING, "%s",
                                            what_is_lacking(judged, stale, no_anchor));
    if (no_anchor)
        finding->hint = finding_kind(FINDING_NO_ANCHOR)->hint;
    else if (stale)
        finding->hint = "Capture for longer, or from a flushed cache, so that the resolver fetches "
                        "these records near this time.";
    else
        finding->hint = command(judged);
}
