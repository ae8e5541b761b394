/* Holds a reply against its query: the OPT record, the cookie, and the question's case and class.
 * These are faults of the sender, and none of them changes a verdict. */
#include "decode/name.h"
#include "validate/phrase.h"
#include "validate/response/judged_message.h"

enum {
    EDNS_FLAG_CO = 0x4000, /* RFC 9824 §5.1 */
};

/* A server that knows no EDNS may ignore it, but one that sends signatures unasked knows it. */
static bool has_unasked_signature(const struct judged_message *judged)
{
    const struct message *message = judged->message;
    if (message->qtype == TYPE_RRSIG || message->qtype == TYPE_ANY ||
        judged->validation->shape == SHAPE_TRANSFER || (message->flags & FLAG_TC))
        return false;
    return message_has_type(message, TYPE_RRSIG);
}

/* RFC 6891 §6.1.3: a server answers in the query's version, or with BADVERS and a lower one. */
static void check_version(struct judged_message *judged, uint8_t asked)
{
    const uint16_t rcode = judged->message->rcode;
    const uint8_t version = judged->message->edns.version;
    const bool answers = rcode == RCODE_NOERROR || rcode == RCODE_NXDOMAIN;
    if (rcode == RCODE_BADVERS && version >= asked)
        finding_raise(on_message(judged, NULL), FINDING_OPT_INVALID,
                      "BADVERS rejects EDNS version %u, and offers version %u", asked, version);
    else if (version > asked || (answers && version < asked))
        finding_raise(on_message(judged, NULL), FINDING_OPT_INVALID,
                      "the reply is of EDNS version %u, and its query of version %u", version,
                      asked);
}

static void check_opt(struct judged_message *judged, const struct query_form *query)
{
    const struct edns *edns = &judged->message->edns;
    const uint32_t unassigned = edns->flags & ~(uint32_t)(EDNS_FLAG_DO | EDNS_FLAG_CO);
    if (unassigned != 0) /* RFC 6891 §6.1.4 */
        finding_raise(on_message(judged, NULL), FINDING_OPT_INVALID,
                      "the reply has the unassigned EDNS flags 0x%04x", unassigned);
    if (query->edns && edns->present)
        check_version(judged, query->version);
    else if (query->known && edns->present) /* §7 */
        finding_raise(on_message(judged, NULL), FINDING_OPT_INVALID,
                      "the reply has an OPT record, and its query had none");
    else if (query->edns && has_unasked_signature(judged)) /* §6.1.1 */
        finding_raise(on_message(judged, NULL), FINDING_OPT_INVALID,
                      "the reply has signatures and no OPT record, though its query had one");
}

/* RFC 7873 §5.2 and §5.3. Completes "the reply's cookie"; NULL if there is none. */
static const char *cookie_fault(struct arena *arena, const struct edns_option *cookie,
                                const struct query_form *query)
{
    if (query->known && !query->has_cookie)
        return "was not asked for";
    if (!cookie_has_lawful_size(cookie))
        return arena_printf(arena, "has %u octets, not 16 to 40", cookie->size);
    if (query->known && cookie_digest(cookie) != query->cookie)
        return "does not begin with the client's";
    return cookie->size == COOKIE_CLIENT_SIZE ? "has no server part" : NULL;
}

static void check_cookie(struct judged_message *judged, const struct query_form *query)
{
    const struct message *message = judged->message;
    struct edns_option cookie;
    const bool has_cookie =
        message->edns.options_size > 0 && edns_find(&message->edns, EDNS_COOKIE, &cookie);
    if (!has_cookie && message->rcode == RCODE_BADCOOKIE)
        finding_raise(on_message(judged, NULL), FINDING_COOKIE_INVALID,
                      "BADCOOKIE comes with no cookie to try again with");
    const char *fault = has_cookie && !query->bad_cookie
                            ? cookie_fault(judged->judge->arena, &cookie, query)
                            : NULL;
    if (fault != NULL)
        finding_raise(on_message(judged, NULL), FINDING_COOKIE_INVALID, "the reply's cookie %s",
                      fault);
}

/* Transaction signatures and keys are of class ANY. A stray RRSIG has a code of its own. */
static void check_class(struct judged_message *judged)
{
    const struct message *message = judged->message;
    for (size_t i = 0; i < judged->rrsets.count && message->qclass != CLASS_ANY; i++) {
        const struct rrset *rrset = &judged->rrsets.items[i];
        if (rrset->rclass == message->qclass || rrset->type == TYPE_TSIG ||
            rrset->type == TYPE_TKEY || message->qtype == TYPE_TKEY)
            continue;
        finding_raise(on_message(judged, NULL), FINDING_CLASS_MISMATCH,
                      "%s is of class %u, and the question of class %u",
                      phrase_rrset(judged->judge, rrset->owner, rrset->type), rrset->rclass,
                      message->qclass);
        return;
    }
}

void echo_check(struct judged_message *judged)
{
    const struct message *message = judged->message;
    const struct exchange *exchange = judged->exchange;
    const struct query_form *query = &exchange->query_form;
    /* A server that cannot read a query may send it back as it came, with an error code. */
    if (!(message->flags & FLAG_QR) || message->opcode != OPCODE_QUERY || message->qname == NULL ||
        message->fault != NULL || exchange->multicast || exchange->incomplete ||
        message->rcode == RCODE_FORMERR || message->rcode == RCODE_NOTIMP)
        return;
    check_opt(judged, query);
    check_cookie(judged, query);
    check_class(judged);
    if (query->known && name_case_digest(message->qname, message->qname_size) != query->letter_case)
        finding_raise(on_message(judged, NULL), FINDING_QNAME_CASE_CHANGED,
                      "the reply spells the question %s, in another letter case than its query",
                      name_string(judged->judge->arena, message->qname));
}
