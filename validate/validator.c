#include "validate/validator.h"

#include <stdlib.h>

#include "base/memory.h"
#include "validate/chain/chain_cache.h"
#include "validate/response/judged_message.h"
#include "validate/shape.h"

bool validator_can_work(struct error *error)
{
    enum {
        RSASHA256 = 8,
        ECDSAP256SHA256 = 13
    };
    crypto_begin();
    struct verifier *verifier = verifier_create(NULL);
    const bool rsa = verifier_supports(verifier, RSASHA256);
    const bool ecdsa = verifier_supports(verifier, ECDSAP256SHA256);
    verifier_destroy(verifier);
    if (!rsa || !ecdsa)
        error_set(error,
                  "OpenSSL refuses %s%s%s, so nothing can be validated: check its configuration "
                  "(OPENSSL_CONF) and the providers that it names",
                  rsa ? "" : "algorithm 8 (RSA/SHA-256)", rsa || ecdsa ? "" : " and ",
                  ecdsa ? "" : "algorithm 13 (ECDSA P-256)");
    return rsa && ecdsa;
}

struct validator *validator_create(struct evidence *evidence)
{
    struct validator *validator = memory_zeroed(1, sizeof *validator);
    validator->evidence = evidence;
    validator->verifier = verifier_create(evidence->signature_cache);
    validator->workspace = workspace_take(&evidence->workspaces);
    validator->chain_cache = chain_cache_create();
    return validator;
}

void validator_destroy(struct validator *validator)
{
    if (validator == NULL)
        return;
    workspace_return(validator->workspace);
    verifier_destroy(validator->verifier);
    text_free(&validator->scratch);
    free(validator->chain_cache);
    free(validator);
}

/* Signatures are not themselves signed, and TKEY asks for no data. */
static bool asks_for_data(const struct message *message)
{
    return message->qname == NULL || (message->qtype != TYPE_RRSIG && message->qtype != TYPE_SIG &&
                                      message->qtype != TYPE_TKEY);
}

static bool is_plain_query(const struct message *message)
{
    return (message->flags & FLAG_QR) == 0 && message->record_count == 0 &&
           message->fault == NULL && message->trailing_size == 0;
}

NOT_INLINED static void judge_message(struct validator *validator, const struct message *message,
                                      const struct exchange *exchange, struct arena *arena,
                                      struct validation *validation)
{
    struct judge judge;
    judge_begin(&judge, validator, arena, (struct origin){exchange->frame, exchange->time});
    struct judged_message judged = {
        .judge = &judge,
        .message = message,
        .exchange = exchange,
        .rrsets = rrsets_group(message->records, message->record_count, arena),
        .validation = validation};
    judged.statuses = arena_alloc(arena, judged.rrsets.count * sizeof *judged.statuses);
    for (size_t i = 0; i < judged.rrsets.count; i++)
        judged.statuses[i] = (struct rrset_status){.rrset = &judged.rrsets.items[i]};
    validation->rrsets = judged.statuses;
    validation->rrset_count = judged.rrsets.count;

    if (response_has_substance(message, exchange) && asks_for_data(message)) {
        if (response_is_transfer(message, exchange)) {
            transfer_judge(&judged);
        } else {
            judge.unrequested = !response_wants_dnssec(message, exchange);
            judge.unvouched =
                (message->flags & (FLAG_RD | FLAG_RA | FLAG_AA | FLAG_AD)) == (FLAG_RD | FLAG_RA);
            answer_judge(&judged);
        }
        accounting_check(&judged);
        if (validation->shape != SHAPE_TRANSFER)
            local_answer_check(&judged);
    }
    sig0_check(&judged);
    conformance_check(&judged);
    signature_health_check(&judged);
    echo_check(&judged);
    conclusion_draw(&judged);
    if (validation->verdict == VERDICT_INSECURE && (message->flags & FLAG_AD))
        cached_answer_check(&judged);
    if (validator->evidence->has_fetched)
        fetched_chain_check(&judged);
}

void validator_judge(struct validator *validator, const struct message *message,
                     const struct exchange *exchange, struct arena *arena,
                     struct validation *validation)
{
    CLEAR(validation);
    validation->final_name = message->qname;
    if (!is_plain_query(message))
        judge_message(validator, message, exchange, arena, validation);
}
