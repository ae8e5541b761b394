#include "validate/proof.h"

#include "decode/algorithm.h"
#include "decode/mnemonic.h"
#include "decode/name.h"
#include "validate/phrase.h"

uint32_t proof_link_ttl(const struct proof_link *link)
{
    uint32_t ttl = link->rrset != NULL ? MIN_OF(link->rrset->ttl, link->lifetime) : link->lifetime;
    for (size_t i = 0; link->denial != NULL && i < link->denial->support_count; i++)
        ttl = MIN_OF(ttl, link->denial->supports[i]->rrset->ttl);
    return ttl;
}

struct node {
    const struct proof_link *link;
    struct node *first_child;
    struct node *next;
};

struct tree {
    struct arena *arena;
    struct node top;
    size_t count;
};

/* Parts may have reached one key set through different sightings of it. */
static bool stands_for(const struct proof_link *a, const struct proof_link *b)
{
    return a == b || (a->kind == b->kind && a->type == b->type && a->status == b->status &&
                      a->verdict == b->verdict && name_equal(a->name, b->name));
}

static struct node *child_for(struct tree *tree, struct node *parent, const struct proof_link *link)
{
    struct node **place = &parent->first_child;
    while (*place != NULL && !stands_for((*place)->link, link))
        place = &(*place)->next;
    if (*place != NULL)
        return *place;
    struct node *node = arena_zeroed(tree->arena, 1, sizeof *node);
    node->link = link;
    *place = node;
    tree->count++;
    for (size_t i = 0; link->denial != NULL && i < link->denial->support_count; i++)
        child_for(tree, node, link->denial->supports[i]);
    return node;
}

static struct node *insert(struct tree *tree, const struct proof_link *link)
{
    return child_for(tree, link->above != NULL ? insert(tree, link->above) : &tree->top, link);
}

static struct proof_row *flatten(const struct node *node, uint16_t depth, struct proof_row *row)
{
    for (; node != NULL; node = node->next) {
        *row++ = (struct proof_row){node->link, depth, node->next == NULL};
        row = flatten(node->first_child, (uint16_t)(depth + 1), row);
    }
    return row;
}

const struct proof_row *proof_tree(const struct proof_link *const *parts, size_t part_count,
                                   struct arena *arena, size_t *row_count)
{
    struct tree tree = {.arena = arena};
    for (size_t i = 0; i < part_count; i++)
        insert(&tree, parts[i]);
    struct proof_row *rows = arena_alloc(arena, tree.count * sizeof *rows);
    flatten(tree.top.first_child, 0, rows);
    *row_count = tree.count;
    return rows;
}

const char *proof_link_title(struct arena *arena, const struct proof_link *link)
{
    static const struct {
        const char *before;
        bool with_type;
    } titles[] = {
        [LINK_ANCHOR] = {"anchor for ", false},
        [LINK_NEGATIVE_ANCHOR] = {"negative anchor for ", false},
        [LINK_DS] = {"", true},
        [LINK_KEYS] = {"", true},
        [LINK_NO_DS] = {"no DS for ", false},
        [LINK_NO_CUT] = {"no delegation at ", false},
        [LINK_RRSET] = {"", true},
        [LINK_DENIAL] = {"", false},
    };
    static const char *const denials[] = {[DENIED_NAME] = "no such name ",
                                          [DENIED_TYPE] = "no data for ",
                                          [DENIED_CLOSER_NAME] = "wildcard proof for "};
    const bool denial = link->kind == LINK_DENIAL;
    const bool with_type = denial ? link->denied == DENIED_TYPE : titles[link->kind].with_type;
    return arena_printf(arena, "%s%s%s%s",
                        denial ? denials[link->denied] : titles[link->kind].before,
                        name_string(arena, link->name), with_type ? " " : "",
                        with_type ? type_string(arena, link->type) : "");
}

static void print_check(struct text *out, const struct proof_link *link, const struct rrsig *sig)
{
    const enum check_outcome outcome = link->check.outcome;
    text_printf(out, "%s by %u (%s) %s", link->check.signature->type == TYPE_SIG ? "SIG" : "RRSIG",
                sig->tag, algorithm_find(sig->algorithm)->name, check_outcome_name(outcome));
    if (outcome < CHECK_NOT_YET_VALID)
        return;
    text_put(out, outcome == CHECK_EXPIRED ? " " : " until ");
    const uint32_t date = outcome == CHECK_NOT_YET_VALID ? sig->inception : sig->expiration;
    timestamp_print(out, timestamp_make(rrsig_date(date, link->date), 0), TIME_HUMAN);
}

static const char *remark_on(const struct proof_link *link)
{
    if (link->status == LINK_MISSING)
        return link->kind == LINK_ANCHOR ? "none applies" : "not in the capture";
    if (link->kind == LINK_ANCHOR)
        return anchor_source_name(link->anchor);
    if (link->kind == LINK_NEGATIVE_ANCHOR)
        return "--insecure";
    if (link->denial != NULL && link->denial->support_count > 0)
        return link->status == LINK_BROKEN      ? "not proved"
               : link->status == LINK_UNTRUSTED ? "no trusted key for its proof"
                                                : "proved by the records below";
    if (link->kind == LINK_DENIAL || link->kind == LINK_NO_DS)
        return "no proof";
    if (link->rrset == NULL)
        return link->kind == LINK_KEYS ? "the zone says that it has none" : NULL;
    if (link->above != NULL && link->above->type == TYPE_DNAME && link->type == TYPE_CNAME)
        return "made from the DNAME";
    return link->rrset->signature_count == 0 ? "no signature" : NULL;
}

static void print_tags(struct text *out, const struct rrset *set)
{
    const uint16_t first = record_key_tag(set->records[0]);
    text_put(out, first != record_key_tag(set->records[set->record_count - 1]) ? "tags " : "tag ");
    print_key_tags(out, set);
}

struct link_detail proof_link_detail(struct arena *arena, const struct proof_link *link)
{
    struct link_detail detail = {0};
    struct text item = {0};
    if (link->rrset != NULL &&
        (link->kind == LINK_ANCHOR || link->kind == LINK_DS || link->kind == LINK_KEYS)) {
        print_tags(&item, link->rrset);
        detail.items[detail.count++] = arena_take_text(arena, &item);
    }
    struct rrsig sig;
    if (link->check.signature != NULL && rrsig_read(link->check.signature, &sig)) {
        print_check(&item, link, &sig);
        detail.items[detail.count++] = arena_take_text(arena, &item);
    }
    text_free(&item);
    if (remark_on(link) != NULL)
        detail.items[detail.count++] = remark_on(link);
    if (link->out_of_force)
        detail.items[detail.count++] = "not in force";
    return detail;
}

static const char item_separator[] = "; ";

void link_detail_print(struct text *out, const struct link_detail *detail)
{
    for (size_t i = 0; i < detail->count; i++) {
        text_put(out, i > 0 ? item_separator : "");
        text_put(out, detail->items[i]);
    }
}

const char *link_detail_string(struct arena *arena, const struct link_detail *detail)
{
    struct text line = {0};
    link_detail_print(&line, detail);
    return arena_finish_text(arena, &line);
}

struct link_detail link_detail_read(struct arena *arena, const char *line)
{
    struct link_detail detail = {0};
    for (const char *end;
         detail.count + 1 < COUNT_OF(detail.items) && (end = strstr(line, item_separator)) != NULL;
         line = end + strlen(item_separator))
        detail.items[detail.count++] = arena_printf(arena, "%.*s", (int)(end - line), line);
    if (*line != '\0')
        detail.items[detail.count++] = arena_copy_string(arena, line);
    return detail;
}

const char *link_status_name(enum link_status status)
{
    static const char *const names[] = {"ok", "unsigned", "BROKEN", "MISSING", "untrusted"};
    return names[status];
}

const char *check_outcome_name(enum check_outcome outcome)
{
    static const char *const names[] = {
        [CHECK_SKIPPED] = "not tried",
        [CHECK_UNSUPPORTED] = "not supported",
        [CHECK_BAD_SIGNER] = "has the wrong signer",
        [CHECK_NO_KEY] = "has no key",
        [CHECK_KEY_UNUSABLE] = "has an unusable key",
        [CHECK_BAD_LABELS] = "has wrong Labels",
        [CHECK_INVALID] = "does not verify",
        [CHECK_NOT_YET_VALID] = "not valid",
        [CHECK_EXPIRED] = "expired",
        [CHECK_VALID] = "valid",
    };
    return names[outcome];
}
