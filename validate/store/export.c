/* The evidence, handed back out. */
#include <stdlib.h>

#include "base/memory.h"
#include "decode/name.h"
#include "validate/store/store.h"

enum {
    EXPORT_UDP_SIZE = 65535,
};

static int by_name_and_role(const void *left, const void *right)
{
    const struct sighting_log *a = *(const struct sighting_log *const *)left;
    const struct sighting_log *b = *(const struct sighting_log *const *)right;
    int order = name_compare(a->name, b->name);
    if (order == 0)
        order = COMPARE(a->role, b->role);
    return order != 0 ? order : name_compare(log_zone(a), log_zone(b));
}

static uint16_t type_of(const struct version *version)
{
    if (version->kind == EVIDENCE_NO_DS)
        return TYPE_DS;
    if (version->kind == EVIDENCE_NO_KEYS)
        return version->log->role == ROLE_KEY ? TYPE_KEY : TYPE_DNSKEY;
    return version->rrsets[0]->type;
}

/* `sightings` has room for all of the log's. */
static struct evidence_item item_of(const struct version *version,
                                    struct evidence_sighting *sightings, struct arena *arena)
{
    const struct rrset **rrsets = arena_alloc(arena, version->rrset_count * sizeof(void *));
    for (size_t i = 0; i < version->rrset_count; i++)
        rrsets[i] = pooled_unpack(version->rrsets[i], arena, NULL);
    const struct sighting_log *log = version->log;
    size_t count = 0;
    for (size_t i = 0; i < log->run_count && count < version->run_count; i++) {
        if (log->runs[i].version == version)
            sightings[count++] = log->runs[i].sighting;
    }
    return (struct evidence_item){.kind = version->kind,
                                  .name = log->name,
                                  .type = type_of(version),
                                  .rrsets = rrsets,
                                  .rrset_count = version->rrset_count,
                                  .sightings = sightings,
                                  .sighting_count = count};
}

static void visit_log(const struct sighting_log *log, evidence_visit *visit, void *context)
{
    const struct version **versions = memory_alloc(log->version_count * sizeof(void *));
    struct evidence_sighting *sightings = memory_alloc(log->run_count * sizeof *sightings);
    /* The list has the newest first. */
    size_t left = 0;
    for (const struct version *each = log->versions; each != NULL; each = each->next)
        versions[left++] = each;
    struct arena arena = {0};
    while (left > 0) {
        const struct evidence_item item = item_of(versions[--left], sightings, &arena);
        visit(context, &item);
        arena_reset(&arena);
    }
    arena_free(&arena);
    free(sightings);
    free(versions);
}

void evidence_each(const struct evidence *evidence, evidence_visit *visit, void *context)
{
    const size_t count = evidence->logs.count;
    const struct sighting_log **logs = memory_zeroed(count, sizeof(void *));
    for (size_t i = 0, cursor = 0; i < count; i++)
        logs[i] = map_next(&evidence->logs, &cursor);
    qsort(logs, count, sizeof(void *), by_name_and_role);
    for (size_t i = 0; i < count; i++)
        visit_log(logs[i], visit, context);
    free(logs);
}

void evidence_each_at(const struct evidence *evidence, const uint8_t *name, evidence_visit *visit,
                      void *context)
{
    const uint64_t hash = name_hash(name);
    for (enum role role = ROLE_CUT; role < ROLE_SPAN; role++) {
        const struct sighting_log *log = store_log_hashed(evidence, name, hash, role);
        if (log != NULL)
            visit_log(log, visit, context);
    }
}

struct draft {
    struct text sections[SECTION_COUNT];
    uint16_t counts[SECTION_COUNT];
    const uint8_t *qname;
    uint32_t ttl;
};

/* Owners that repeat the question are compressed, or a large RRset might outgrow a message. */
static void put_record(struct draft *draft, enum section section, const struct record *record)
{
    struct text *out = &draft->sections[section];
    if (name_equal(record->owner, draft->qname) && record->owner[0] != 0)
        text_wire_u16(out, 0xc000 | MESSAGE_HEADER_SIZE);
    else
        text_append(out, record->owner, name_size(record->owner));
    text_wire_u16(out, record->type);
    text_wire_u16(out, CLASS_IN);
    text_wire_u32(out, draft->ttl);
    text_wire_u16(out, record->rdata_size);
    text_append(out, record->rdata, record->rdata_size);
    draft->counts[section]++;
}

static void put_rrset(struct draft *draft, enum section section, const struct rrset *rrset)
{
    for (size_t i = 0; i < rrset->record_count; i++)
        put_record(draft, section, rrset->records[i]);
    for (size_t i = 0; i < rrset->signature_count; i++)
        put_record(draft, section, rrset->signatures[i]);
}

/* A bare claim has no record of its own, so a blank SOA or NS carries its TTL. */
static void put_ttl_bearer(struct draft *draft, uint16_t type)
{
    static const uint8_t blank[22] = {[18] = 0x7f, 0xff, 0xff, 0xff};
    const struct record record = {.owner = draft->qname,
                                  .type = type,
                                  .rdata = blank,
                                  .rdata_size = type == TYPE_SOA ? sizeof blank : 1};
    put_record(draft, SECTION_AUTHORITY, &record);
}

/* DO marks a sighting as conclusive, as it did on the wire. */
static void put_message(struct text *out, const struct draft *draft, uint16_t flags, uint16_t type,
                        bool dnssec_ok)
{
    const uint16_t header[] = {
        0, flags, 1, draft->counts[SECTION_ANSWER], draft->counts[SECTION_AUTHORITY], 1};
    for (size_t i = 0; i < COUNT_OF(header); i++)
        text_wire_u16(out, header[i]);
    text_append(out, draft->qname, name_size(draft->qname));
    text_wire_u16(out, type);
    text_wire_u16(out, CLASS_IN);
    for (size_t i = 0; i < SECTION_COUNT; i++)
        text_append(out, draft->sections[i].data, draft->sections[i].size);
    text_char(out, 0);
    text_wire_u16(out, TYPE_OPT);
    text_wire_u16(out, EXPORT_UDP_SIZE);
    text_wire_u32(out, dnssec_ok ? EDNS_FLAG_DO : 0);
    text_wire_u16(out, 0);
}

void evidence_item_encode(const struct evidence_item *item,
                          const struct evidence_sighting *sighting, struct text *query,
                          struct text *response)
{
    struct draft draft = {.qname = item->name, .ttl = sighting->ttl};
    put_message(query, &draft, sighting->fetched ? FLAG_RD | FLAG_CD : 0, item->type,
                sighting->conclusive);

    for (size_t i = 0; i < item->rrset_count; i++) {
        const bool answers = item->kind != EVIDENCE_NO_DS || item->rrsets[i]->type == TYPE_CNAME;
        put_rrset(&draft, answers ? SECTION_ANSWER : SECTION_AUTHORITY, item->rrsets[i]);
    }
    const bool refers = item->rrset_count == 0 && item->kind == EVIDENCE_NO_DS;
    if (item->rrset_count == 0)
        put_ttl_bearer(&draft, refers ? TYPE_NS : TYPE_SOA);
    put_message(response, &draft, refers ? FLAG_QR : FLAG_QR | FLAG_AA, item->type,
                sighting->conclusive);
    for (size_t i = 0; i < SECTION_COUNT; i++)
        text_free(&draft.sections[i]);
}
