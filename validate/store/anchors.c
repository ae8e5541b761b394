#include "validate/store/anchors.h"

#include <stdlib.h>

#include "base/encoding.h"
#include "decode/algorithm.h"
#include "decode/name.h"
#include "validate/crypto/verifier.h"

enum {
    ROOT_ALGORITHM = 8,
};

/* IANA's root keys, with SHA-256 digests. Times are midnight UTC. */
static const struct root_key {
    uint16_t tag;
    int64_t from;
    int64_t until;
    const char *digest;
} root_keys[] = {
    {19036, 1279152000 /* 2010-07-15 */, 1547251200 /* through 2019-01-11 */,
     "49AAC11D7B6F6446702E54A1607371607A1A41855200FD2CE1CDDE32F24E8FB5"},
    {20326, 1485993600 /* 2017-02-02 */, TIMESTAMP_MAX / SECOND,
     "E06D44B80B8F1D39A95C0B0D7C65D08458E880409BBC683457104237C7F8EC8D"},
    {38696, 1721260800 /* 2024-07-18 */, TIMESTAMP_MAX / SECOND,
     "683D2D0ACB8C9B712A1948B27F741219298D0A450D612C483AF444A4C0FB2B16"},
};

static bool has_name(const void *item, const void *name)
{
    return name_equal(((const struct proof_link *)item)->name, name);
}

static struct proof_link *anchor_create(struct arena *arena, const uint8_t *name,
                                        enum anchor_source source)
{
    struct proof_link *link = arena_alloc(arena, sizeof *link);
    struct rrset *rrset = arena_alloc(arena, sizeof *rrset);
    *rrset = (struct rrset){.owner = name, .rclass = CLASS_IN};
    *link = (struct proof_link){.kind = LINK_ANCHOR,
                                .name = name,
                                .zone = name,
                                .rrset = rrset,
                                .verdict = VERDICT_SECURE,
                                .anchor = source,
                                .quiet_above = true};
    return link;
}

static void anchor_add(struct arena *arena, struct proof_link *link, const struct record *record)
{
    struct rrset *rrset = (struct rrset *)link->rrset;
    if (rrset->record_count == UINT16_MAX)
        return;
    rrset->records =
        arena_extend(arena, rrset->records, rrset->record_count, sizeof(const struct record *));
    rrset->records[rrset->record_count++] = record;
    link->type = rrset->type = rrset->records[0]->type;
}

static const struct record *root_ds(struct arena *arena, const struct root_key *key)
{
    struct text rdata = {0};
    text_wire_u16(&rdata, key->tag);
    text_char(&rdata, ROOT_ALGORITHM);
    text_char(&rdata, DIGEST_SHA256);
    hex_decode(&rdata, key->digest, strlen(key->digest));
    const struct record record = {.owner = name_root,
                                  .rdata = arena_copy(arena, rdata.data, rdata.size),
                                  .rdata_size = (uint16_t)rdata.size,
                                  .type = TYPE_DS,
                                  .rclass = CLASS_IN};
    text_free(&rdata);
    return arena_copy(arena, &record, sizeof record);
}

static void add_era(struct anchors *anchors, int64_t from)
{
    struct proof_link *link = anchor_create(&anchors->arena, name_root, ANCHOR_BUILT_IN);
    for (size_t i = 0; i < COUNT_OF(root_keys); i++) {
        if (root_keys[i].from <= from && from < root_keys[i].until)
            anchor_add(&anchors->arena, link, root_ds(&anchors->arena, &root_keys[i]));
    }
    anchors->eras =
        arena_extend(&anchors->arena, anchors->eras, anchors->era_count, sizeof *anchors->eras);
    anchors->eras[anchors->era_count++] =
        (struct anchor_era){from * SECOND, link->rrset->record_count > 0 ? link : NULL};
}

static int newest_first(const void *a, const void *b)
{
    return COMPARE(((const struct anchor_era *)b)->from, ((const struct anchor_era *)a)->from);
}

static struct proof_link *anchor_at(struct anchors *anchors, const uint8_t *name)
{
    struct proof_link *link = map_find(&anchors->links, name_hash(name), has_name, name);
    if (link == NULL) {
        link = anchor_create(&anchors->arena, name, ANCHOR_FILE);
        map_insert(&anchors->links, name_hash(name), link);
        anchors->deepest = MAX_OF(anchors->deepest, name_labels(name));
    }
    return link;
}

static void make_negative(struct arena *arena, struct proof_link *link)
{
    *link = (struct proof_link){.kind = LINK_NEGATIVE_ANCHOR,
                                .name = link->name,
                                .zone = link->name,
                                .status = LINK_ENDS_TRUST,
                                .verdict = VERDICT_INSECURE};
    const struct finding_site site = {.arena = arena, .list = &link->findings, .zone = link->name};
    finding_raise(site, FINDING_NEGATIVE_ANCHOR, "--insecure makes %s a negative trust anchor",
                  name_string(arena, link->name));
}

static void ready_keys(struct arena *arena, struct proof_link *link, struct hasher *hasher)
{
    const size_t count = link->rrset->record_count;
    struct key *keys = arena_alloc(arena, count * sizeof *keys);
    const struct key_ring ring = key_ring_fill(keys, link->rrset->records, count, hasher);
    link->keys = arena_copy(arena, &ring, sizeof ring);
}

void anchors_init(struct anchors *anchors, const struct validation_settings *settings,
                  struct hasher *hasher)
{
    *anchors = (struct anchors){0};
    for (size_t i = 0; i < settings->anchor_count; i++) {
        const struct record *record = &settings->anchors[i];
        if (record->type == TYPE_DS || record->type == TYPE_DNSKEY || record->type == TYPE_KEY)
            anchor_add(&anchors->arena, anchor_at(anchors, record->owner), record);
    }
    size_t cursor = 0;
    for (struct proof_link *link; (link = map_next(&anchors->links, &cursor)) != NULL;)
        ready_keys(&anchors->arena, link, hasher);
    if (anchors->links.count == 0) {
        for (size_t i = 0; i < COUNT_OF(root_keys); i++) {
            add_era(anchors, root_keys[i].from);
            add_era(anchors, root_keys[i].until);
        }
        qsort(anchors->eras, anchors->era_count, sizeof *anchors->eras, newest_first);
    }
    for (size_t i = 0; i < settings->insecure_count; i++)
        make_negative(&anchors->arena, anchor_at(anchors, settings->insecure_zones[i]));
    anchors->root = map_find(&anchors->links, name_hash(name_root), has_name, name_root);
}

void anchors_free(struct anchors *anchors)
{
    map_free(&anchors->links);
    arena_free(&anchors->arena);
}

const struct proof_link *anchors_closest(const struct anchors *anchors, const uint8_t *name,
                                         timestamp date)
{
    for (name = anchors->deepest > 0 ? name_suffix(name, anchors->deepest) : name_root;
         name[0] != 0; name = name_parent(name)) {
        const struct proof_link *link = map_find(&anchors->links, name_hash(name), has_name, name);
        if (link != NULL)
            return link;
    }
    if (anchors->root != NULL)
        return anchors->root;
    for (size_t i = 0; i < anchors->era_count; i++) {
        if (anchors->eras[i].from <= date)
            return anchors->eras[i].link;
    }
    return NULL;
}

bool anchors_excuse(const struct anchors *anchors, const uint8_t *name)
{
    /* The date only chooses among the built-in anchors. */
    const struct proof_link *anchor = anchors_closest(anchors, name, 0);
    return anchor != NULL && anchor->kind == LINK_NEGATIVE_ANCHOR;
}
