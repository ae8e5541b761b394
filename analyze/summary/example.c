#include "analyze/summary/example.h"

#include "decode/name.h"

enum {
    EXAMPLE_ROWS_MAX = 64,
};

void example_set_proof(struct example *example, const struct validation *validation,
                       struct arena *arena, struct arena *scratch)
{
    size_t count = 0;
    const struct proof_row *tree = proof_tree((const struct proof_link *const *)validation->parts,
                                              validation->part_count, scratch, &count);
    count = MIN_OF(count, EXAMPLE_ROWS_MAX);
    struct example_row *rows = arena_zeroed(arena, count, sizeof *rows);
    for (size_t i = 0; i < count; i++) {
        const struct proof_link *link = tree[i].link;
        const struct finding *fault = proof_link_fault(link);
        rows[i] =
            (struct example_row){.title = proof_link_title(arena, link),
                                 .detail = proof_link_detail(arena, link),
                                 .keys = link_keys_of(link, arena),
                                 .reason = fault ? arena_copy_string(arena, fault->message) : NULL,
                                 .zone = link->zone ? name_copy(arena, link->zone) : NULL,
                                 .frame = link->frame,
                                 .kind = link->kind,
                                 .status = link->status,
                                 .depth = tree[i].depth,
                                 .last_child = tree[i].last_child};
    }
    example->rows = rows;
    example->row_count = count;
}
