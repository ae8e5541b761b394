#include "validate/finding.h"

struct finding *finding_vcreate(struct arena *arena, enum finding_code code, const uint8_t *zone,
                                frame_id frame, const char *format, va_list args)
{
    return finding_from(arena, code, zone, frame, arena_vprintf(arena, format, args));
}

struct finding *finding_create(struct arena *arena, enum finding_code code, const uint8_t *zone,
                               frame_id frame, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    struct finding *finding = finding_vcreate(arena, code, zone, frame, format, args);
    va_end(args);
    return finding;
}

struct finding *finding_from(struct arena *arena, enum finding_code code, const uint8_t *zone,
                             frame_id frame, const char *message)
{
    struct finding *finding = arena_alloc(arena, sizeof *finding);
    *finding = (struct finding){.code = code,
                                .severity = finding_kind(code)->severity,
                                .message = message,
                                .hint = finding_kind(code)->hint,
                                .zone = zone,
                                .key_tag = KEY_TAG_NONE};
    finding_add_frame(finding, frame);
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

const struct finding *finding_list_find(const struct finding_list *list, enum finding_code code)
{
    for (size_t i = 0; i < list->count; i++) {
        if (list->items[i]->code == code)
            return list->items[i];
    }
    return NULL;
}
