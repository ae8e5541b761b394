#include "validate/finding.h"

/* The commonest findings have words that are constant or already made, and skip printf. */
static const char *format_message(struct arena *arena, const char *format, va_list args)
    PRINTF_LIKE(2, 0);
static const char *format_message(struct arena *arena, const char *format, va_list args)
{
    if (strchr(format, '%') == NULL)
        return format;
    if (strcmp(format, "%s") == 0)
        return arena_copy_string(arena, va_arg(args, const char *));
    return arena_vprintf(arena, format, args);
}

static void move_to_front(struct finding_list *list, const struct finding *finding)
{
    for (size_t i = list != NULL ? list->count : 0; i > 1; i--) {
        if (list->items[i - 1] == finding) {
            list->items[i - 1] = list->items[i - 2];
            list->items[i - 2] = finding;
        }
    }
}

struct finding *finding_raise(struct finding_site site, enum finding_code code, const char *format,
                              ...)
{
    const struct finding_kind *kind = finding_kind(code);
    const bool harmless = site.harmless || (site.stale && !kind->self_evident);
    struct finding *finding = arena_alloc(site.arena, sizeof *finding);
    va_list args;
    va_start(args, format);
    *finding = (struct finding){.code = code,
                                .severity = harmless ? MIN_OF(kind->severity, SEVERITY_WARNING)
                                                     : kind->severity,
                                .message = format_message(site.arena, format, args),
                                .hint = kind->hint,
                                .zone = site.zone,
                                .type = site.type,
                                .key_tag = KEY_TAG_NONE,
                                .owner = site.owner};
    va_end(args);
    if (site.server != NULL)
        finding->server = *site.server;
    finding_add_frame(finding, site.frame);
    if (site.list != NULL)
        (site.sorted ? finding_list_insert : finding_list_add)(site.list, site.arena, finding);
    if (site.first)
        move_to_front(site.list, finding);
    return finding;
}

void finding_add_frame(struct finding *finding, frame_id frame)
{
    for (size_t i = 0; i < finding->frame_count; i++) {
        if (finding->frames[i] == frame)
            return;
    }
    if (frame != FRAME_NONE && finding->frame_count < FINDING_FRAMES_MAX)
        finding->frames[finding->frame_count++] = frame;
}

void finding_list_add(struct finding_list *list, struct arena *arena, const struct finding *finding)
{
    for (size_t i = 0; i < list->count; i++) {
        const struct finding *held = list->items[i];
        if (held->code == finding->code && strcmp(held->message, finding->message) == 0)
            return;
    }
    list->items = arena_extend(arena, list->items, list->count, sizeof(const struct finding *));
    list->items[list->count++] = finding;
}

void finding_list_insert(struct finding_list *list, struct arena *arena,
                         const struct finding *finding)
{
    size_t place = list->count;
    finding_list_add(list, arena, finding);
    if (list->count == place)
        return;
    for (; place > 0 && list->items[place - 1]->severity < finding->severity; place--)
        list->items[place] = list->items[place - 1];
    list->items[place] = finding;
}

const struct finding *finding_list_reason(const struct finding_list *list, enum verdict verdict)
{
    const struct finding *reason = NULL;
    for (size_t i = 0; verdict != VERDICT_NONE && i < list->count; i++) {
        const struct finding_kind *kind = finding_kind(list->items[i]->code);
        if (kind->lowers_to == verdict &&
            (reason == NULL || kind->precedence > finding_kind(reason->code)->precedence))
            reason = list->items[i];
    }
    return reason;
}

const struct finding *finding_list_find(const struct finding_list *list, enum finding_code code)
{
    for (size_t i = 0; i < list->count; i++) {
        if (list->items[i]->code == code)
            return list->items[i];
    }
    return NULL;
}
