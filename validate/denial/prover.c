#include "validate/denial/prover.h"

#include "decode/name.h"
#include "validate/phrase.h"

struct denial_step *prover_step(struct prover *prover, enum denial_claim claim, const uint8_t *name,
                                const struct record *record)
{
    prover->steps = arena_extend(prover->judge->arena, prover->steps, prover->step_count,
                                 sizeof *prover->steps);
    struct denial_step *step = &prover->steps[prover->step_count++];
    *step = (struct denial_step){.claim = claim, .holds = true, .name = name, .record = record};
    return step;
}

enum proof_result prover_fail(struct prover *prover, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    prover->reason = arena_vprintf(prover->judge->arena, format, args);
    va_end(args);
    if (prover->step_count > 0)
        prover->steps[prover->step_count - 1].holds = false;
    return PROOF_FAILS;
}

const uint8_t *prover_wildcard(struct prover *prover, const uint8_t *encloser)
{
    uint8_t *wildcard = arena_alloc(prover->judge->arena, 2 + name_size(encloser));
    wildcard_below(wildcard, encloser);
    return wildcard;
}

static enum proof_result fail_on_types(struct prover *prover, const uint8_t *name,
                                       const struct record *record, const char *fault)
{
    return prover_fail(prover, "the %s for %s %s", phrase_type(prover->judge, record->type),
                       phrase_name(prover->judge, name), fault);
}

static enum proof_result fail_on_type(struct prover *prover, const uint8_t *name,
                                      const struct record *record, uint16_t type)
{
    return fail_on_types(
        prover, name, record,
        arena_printf(prover->judge->arena, "lists the type %s", phrase_type(prover->judge, type)));
}

/* RFC 6840 §4.4: the NS bit must be set, and the DS and SOA bits clear. */
static enum proof_result read_cut(struct prover *prover, const uint8_t *name,
                                  const struct record *record, const struct type_bitmap *types)
{
    if (type_bitmap_has(types, TYPE_DS))
        return fail_on_type(prover, name, record, TYPE_DS);
    if (type_bitmap_has(types, TYPE_SOA))
        return fail_on_types(prover, name, record, "is from the child's side of the zone cut");
    prover->decisive = record;
    if (type_bitmap_has(types, TYPE_NS))
        return PROOF_UNSIGNED;
    if (prover->request->goal == GOAL_UNSIGNED)
        return fail_on_types(prover, name, record, "lacks the NS type, so there is no delegation");
    return type_bitmap_has(types, TYPE_DNAME) ? PROOF_NOTHING_BELOW : PROOF_HOLDS;
}

enum proof_result prover_read_types(struct prover *prover, const uint8_t *name,
                                    const struct record *record, const struct type_bitmap *types)
{
    const struct denial_request *request = prover->request;
    if (request->goal == GOAL_UNSIGNED || request->goal == GOAL_CUT)
        return read_cut(prover, name, record, types);
    /* RFC 9824 §2, §5.1: with the NXNAME type, a record at the name says that it does not exist. */
    if (request->goal == GOAL_NXDOMAIN)
        return type_bitmap_has(types, TYPE_NXNAME) && !type_bitmap_has(types, TYPE_NS)
                   ? PROOF_HOLDS
                   : fail_on_types(prover, name, record, "shows that the name exists");
    if (type_bitmap_has(types, request->type))
        return fail_on_type(prover, name, record, request->type);
    if (request->type == TYPE_NSEC && record->type == TYPE_NSEC) /* RFC 4035 §5.4 */
        return fail_on_types(prover, name, record, "cannot deny itself");
    if (type_bitmap_has(types, TYPE_CNAME)) /* RFC 6840 §4.3 */
        return fail_on_type(prover, name, record, TYPE_CNAME);
    if (request->type == TYPE_DS && type_bitmap_has(types, TYPE_SOA) && name[0] != 0)
        return fail_on_types(prover, name, record, "is from the child's side of the zone cut");
    prover->listed = *types;
    if (request->type == TYPE_DS || !types_show_delegation(types))
        return PROOF_HOLDS;
    prover->decisive = record;
    if (record->type == TYPE_NSEC3 && !type_bitmap_has(types, TYPE_DS))
        return PROOF_UNSIGNED;
    return fail_on_types(prover, name, record,
                         "is from the parent's side of a zone cut, where only a DS can be denied");
}
