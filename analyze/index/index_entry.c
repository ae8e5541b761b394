#include "analyze/index/index_entry.h"

#include "base/reader.h"
#include "decode/name.h"

/* The part of fixed size. What its pointers lead to follows it. */
struct head {
    struct event event;
    struct exchange exchange;
    struct pairing pairing;
    uint64_t symptom_ids;
    uint16_t upstream_count;
    uint16_t finding_count;
    uint8_t verdict;
    uint8_t signatures;
    uint8_t anchor;
    uint8_t shape;
};

/* About half of a head's words are zero. To save space, a bit mask says which are not, and only
 * those are stored. */
typedef uint32_t word;
enum {
    HEAD_WORDS = sizeof(struct head) / sizeof(word),
    MASK_SIZE = (HEAD_WORDS + 7) / 8,
};

static void put_head(struct text *out, const struct head *head)
{
    word words[HEAD_WORDS];
    memcpy(words, head, sizeof words);
    uint8_t mask[MASK_SIZE] = {0};
    size_t count = 0;
    for (size_t i = 0; i < HEAD_WORDS; i++) {
        mask[i / 8] |= (uint8_t)((words[i] != 0) << i % 8);
        words[count] = words[i];
        count += words[count] != 0;
    }
    text_append(out, mask, sizeof mask);
    text_append(out, words, count * sizeof(word));
}

static void get_bytes(struct reader *reader, void *out, size_t size)
{
    const uint8_t *bytes = reader_bytes(reader, size);
    if (bytes != NULL)
        memcpy(out, bytes, size);
}

static void get_head(struct reader *reader, struct head *head)
{
    word words[HEAD_WORDS] = {0};
    uint8_t mask[MASK_SIZE] = {0};
    get_bytes(reader, mask, sizeof mask);
    for (size_t i = 0; i < HEAD_WORDS; i++) {
        if (mask[i / 8] >> i % 8 & 1)
            get_bytes(reader, &words[i], sizeof(word));
    }
    memcpy(head, words, sizeof words);
}

/* A size of 0 stands for NULL. */
static void put_sized(struct text *out, const void *bytes, size_t size)
{
    text_wire_u32(out, (uint32_t)size);
    text_append(out, bytes, size);
}

static const void *get_sized(struct reader *reader)
{
    const uint32_t size = reader_u32(reader);
    return size > 0 ? reader_bytes(reader, size) : NULL;
}

static void put_name(struct text *out, const uint8_t *name)
{
    put_sized(out, name, name ? name_size(name) : 0);
}

static const frame_id *get_frames(struct reader *reader, size_t count, struct arena *arena)
{
    const uint8_t *bytes = reader_bytes(reader, count * sizeof(frame_id));
    return bytes && count > 0 ? arena_copy(arena, bytes, count * sizeof(frame_id)) : NULL;
}

static void put_finding(struct text *out, const struct finding *finding)
{
    const bool own_hint = finding->hint && finding->hint != finding_kind(finding->code)->hint;
    text_append(out, finding, sizeof *finding);
    put_sized(out, finding->message, strlen(finding->message) + 1);
    put_sized(out, finding->hint, own_hint ? strlen(finding->hint) + 1 : 0);
    put_name(out, finding->zone);
    put_name(out, finding->owner);
}

static const struct finding *get_finding(struct reader *reader, struct arena *arena)
{
    struct finding *finding = arena_zeroed(arena, 1, sizeof *finding);
    get_bytes(reader, finding, sizeof *finding);
    finding->message = get_sized(reader);
    finding->hint = get_sized(reader);
    if (finding->hint == NULL)
        finding->hint = finding_kind(finding->code)->hint;
    finding->zone = get_sized(reader);
    finding->owner = get_sized(reader);
    return finding;
}

void index_entry_encode(struct text *out, const struct observation *observation)
{
    const struct event *event = &observation->event;
    const struct validation *validation = &observation->validation;
    struct head head = {
        .event = *event,
        .exchange = observation->exchange,
        .pairing = observation->pairing,
        .symptom_ids = observation->symptom_ids,
        .upstream_count = (uint16_t)MIN_OF(observation->upstream_count, UINT16_MAX),
        .finding_count = (uint16_t)MIN_OF(validation->findings.count, UINT16_MAX),
        .verdict = (uint8_t)validation->verdict,
        .signatures = (uint8_t)validation->signatures,
        .anchor = (uint8_t)validation->anchor,
        .shape = (uint8_t)validation->shape,
    };
    head.event.data = NULL;
    head.event.parts = NULL;
    put_head(out, &head);
    text_append(out, event->data, event->size);
    text_append(out, event->parts, event->part_count * sizeof(frame_id));
    text_append(out, observation->upstream, head.upstream_count * sizeof(frame_id));
    text_append(out, head.exchange.query_wire, head.exchange.query_size);
    text_append(out, head.exchange.loans, head.exchange.loans_size);
    put_name(out, validation->zone);
    for (size_t i = 0; i < head.finding_count; i++)
        put_finding(out, validation->findings.items[i]);
}

bool index_entry_decode(struct observation *observation, const uint8_t *bytes, size_t size,
                        struct arena *arena)
{
    struct reader reader = reader_over(bytes, size);
    struct head head;
    get_head(&reader, &head);
    *observation = (struct observation){
        .event = head.event,
        .exchange = head.exchange,
        .pairing = head.pairing,
        .symptom_ids = head.symptom_ids,
        .upstream_count = head.upstream_count,
        .validation = {.verdict = head.verdict,
                       .signatures = head.signatures,
                       .anchor = head.anchor,
                       .shape = head.shape},
    };
    observation->event.data = reader_bytes(&reader, head.event.size);
    observation->event.parts = get_frames(&reader, head.event.part_count, arena);
    observation->upstream = get_frames(&reader, head.upstream_count, arena);
    if (head.exchange.query_size > 0)
        observation->exchange.query_wire = reader_bytes(&reader, head.exchange.query_size);
    observation->exchange.loans = reader_bytes(&reader, head.exchange.loans_size);
    observation->validation.zone = get_sized(&reader);

    struct finding_list *findings = &observation->validation.findings;
    for (; findings->count < head.finding_count; findings->count++) {
        findings->items =
            arena_extend(arena, findings->items, findings->count, sizeof(struct finding *));
        findings->items[findings->count] = get_finding(&reader, arena);
    }
    if (reader.failed)
        return false;
    (void)message_parse(&observation->message, observation->event.data, head.event.size, arena);
    return true;
}
