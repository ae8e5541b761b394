#include "ui/explain/signature.h"

#include "base/reader.h"
#include "decode/algorithm.h"
#include "decode/dnssec.h"
#include "decode/name.h"
#include "ui/explain/key_tag.h"

enum {
    RECORD_FIXED_SIZE = 10, /* type, class, TTL and RDATA length */
};

/* Where each stage is specified: for RRSIG, and for the SIG record before it. */
static const struct sources {
    const char *canonical;
    const char *fields;
    const char *wildcard;
    const char *dates;
    const char *bytes;
} rrsig_sources = {"RFC 4034 §6.2, §6.3", "RFC 4034 §3.1", "RFC 4035 §5.3.2", "RFC 4035 §5.3.1",
                   "RFC 4034 §3.1.8.1"},
  sig_sources = {"RFC 2535 §8.1, §8.3", "RFC 2535 §4.1", "RFC 2535 §4.1.3", "RFC 2535 §4.1.5",
                 "RFC 2535 §4.1.8"};

static const struct {
    const char *brief;
    const char *words; /* these follow "the signature" */
    const char *rfc;
} outcomes[] = {
    [CHECK_SKIPPED] = {"not checked", "was not checked, as a work limit had been reached",
                       "RFC 4035 §5.4"},
    [CHECK_UNSUPPORTED] = {"not supported", "is of an algorithm that is not supported",
                           "RFC 4035 §5.2"},
    [CHECK_BAD_SIGNER] = {"WRONG SIGNER", "names a signer that is not the RRset's zone",
                          "RFC 4035 §5.3.1"},
    [CHECK_NO_KEY] = {"no such key at hand",
                      "cannot be checked, as no key at hand has its tag and algorithm",
                      "RFC 4035 §5.3.1"},
    [CHECK_KEY_UNUSABLE] = {"UNUSABLE KEY", "is by a key that may not sign a zone's data",
                            "RFC 4035 §5.3.1"},
    [CHECK_BAD_LABELS] = {"WRONG LABELS", "has a Labels field that does not fit the owner",
                          "RFC 4035 §5.3.1"},
    [CHECK_INVALID] = {"does NOT verify", "does NOT verify over those bytes under that key",
                       "RFC 4035 §5.3.3"},
    [CHECK_NOT_YET_VALID] = {"NOT YET VALID", "is NOT YET VALID, so it counts for nothing",
                             "RFC 4035 §5.3.1"},
    [CHECK_EXPIRED] = {"EXPIRED", "has EXPIRED, so it counts for nothing", "RFC 4035 §5.3.1"},
    [CHECK_VALID] = {"valid", "verifies, and is within its dates", "RFC 4035 §5.3.3"},
};

/* One signature with the bytes that it covers, taken apart again so that what is shown is what was
 * checked. */
struct working {
    const struct proof_link *link;
    const struct sources *sources;
    struct signature_check check;
    struct rrsig sig;
    struct text data;
    size_t header_size;
    const struct record **records; /* in canonical form; they point into `data` */
    size_t record_count;
};

/* Where no chain reaches a link, its best signature under any key seen is still worth showing. */
static struct signature_check deciding_check(const struct lesson *lesson,
                                             const struct proof_link *link)
{
    const struct validation *validation = &lesson->observation->validation;
    for (size_t i = 0; link->check.signature == NULL && i < validation->rrset_count; i++) {
        if (validation->rrsets[i].rrset == link->rrset)
            return validation->rrsets[i].check;
    }
    return link->check;
}

static void split_signed_data(struct working *working, struct arena *arena)
{
    const uint8_t *data = (const uint8_t *)working->data.data;
    working->header_size = SIGNATURE_FIXED_SIZE + name_size(working->sig.signer);
    for (size_t at = working->header_size; at < working->data.size;) {
        struct record *record = arena_zeroed(arena, 1, sizeof *record);
        record->owner = data + at;
        at += name_size(record->owner);
        struct reader fields = {.data = data + at, .size = RECORD_FIXED_SIZE};
        record->type = reader_u16(&fields);
        record->rclass = reader_u16(&fields);
        record->ttl = reader_u32(&fields);
        record->rdata_size = reader_u16(&fields);
        record->rdata = data + at + RECORD_FIXED_SIZE;
        record->defects = working->link->rrset->records[working->record_count]->defects;
        at += RECORD_FIXED_SIZE + (size_t)record->rdata_size;
        working->records = arena_extend(arena, working->records, working->record_count,
                                        sizeof(const struct record *));
        working->records[working->record_count++] = record;
    }
}

static void explain_canonical_form(struct lesson *lesson, const struct working *working)
{
    const struct rrset *rrset = working->link->rrset;
    lesson_space(lesson);
    lesson_say(
        lesson, "RRset: %s (%s).",
        lesson_is_new(lesson, TOPIC_CANONICAL)
            ? "signer and validator must hash the same octets, so the records take their canonical "
              "form: names whole and in lower case, the TTL as it was signed, sorted by RDATA"
            : "in canonical form and order",
        working->sources->canonical);
    lesson_show_records(lesson, working->records, working->record_count);
    if (rrset->ttl != working->sig.original_ttl)
        lesson_say(lesson, "The TTL on the wire was %u; the Original TTL, %u, takes its place.",
                   rrset->ttl, working->sig.original_ttl);
    if (!name_equal(working->records[0]->owner, rrset->owner))
        lesson_say(lesson,
                   "The Labels field is %u and %s has %zu, so the server made this answer from a "
                   "wildcard, and the wildcard is what was signed (%s).",
                   working->sig.labels, lesson_name(lesson, rrset->owner),
                   name_labels(rrset->owner), working->sources->wildcard);
}

static void explain_key(struct lesson *lesson, const struct working *working)
{
    const struct rrsig *sig = &working->sig;
    const uint16_t count = working->link->rrset->signature_count;
    lesson_space(lesson);
    lesson_say(
        lesson, "Signature: it names key %u of %s and algorithm %u, %s (%s).%s", sig->tag,
        lesson_name(lesson, sig->signer), sig->algorithm, algorithm_find(sig->algorithm)->name,
        working->sources->fields,
        count < 2
            ? ""
            : arena_printf(&lesson->arena,
                           " It is the best of %u; one that is valid is enough (RFC 6840 §5.4).",
                           count));
    lesson_show_record(lesson, working->check.signature);
    if (working->check.key == NULL)
        return;
    lesson_space(lesson);
    lesson_say(lesson, "Key: the signer's key with that tag and algorithm (RFC 4035 §5.3.1).");
    lesson_show_record(lesson, working->check.key);
    explain_key_tag(lesson, working->check.key);
}

static void show_date(struct lesson *lesson, const char *label, int64_t date, int64_t now)
{
    timestamp_print(&lesson->scratch, timestamp_make(date, 0), TIME_HUMAN);
    if (date != now) {
        text_put(&lesson->scratch, ", ");
        timestamp_print_span(&lesson->scratch, date - now);
        text_put(&lesson->scratch, date < now ? " earlier" : " later");
    }
    lesson_show(lesson, label, "%s", lesson_take(lesson));
}

/* In order of time, so that the moment of the check is seen inside the period or outside it. */
static void explain_dates(struct lesson *lesson, const struct working *working)
{
    const timestamp date = working->link->date;
    const int64_t now = date / SECOND;
    const int64_t inception = rrsig_date(working->sig.inception, date);
    const int64_t expiration = rrsig_date(working->sig.expiration, date);
    const bool at_packet = now == lesson->observation->event.time / SECOND;
    const char *label = at_packet ? "packet" : "checked at";
    lesson_space(lesson);
    lesson_say(lesson, "Dates: the time of the %s must lie from inception to expiration (%s).%s",
               at_packet ? "packet" : "check", working->sources->dates,
               lesson_once(lesson, TOPIC_DATES, " They limit how long a copy can be replayed."));
    if (now < inception)
        show_date(lesson, label, now, now);
    show_date(lesson, "inception", inception, now);
    if (now >= inception && now <= expiration)
        show_date(lesson, label, now, now);
    show_date(lesson, "expiration", expiration, now);
    if (now >= inception && now > expiration)
        show_date(lesson, label, now, now);
}

static void show_signed_bytes(struct lesson *lesson, const struct working *working)
{
    const uint8_t *data = (const uint8_t *)working->data.data;
    const struct rrsig *sig = &working->sig;
    lesson_show(lesson, "fields",
                "%04X %02X %02X %08X %08X %08X %04X (type, algorithm, labels, TTL, expiration, "
                "inception, tag)",
                sig->covered, sig->algorithm, sig->labels, sig->original_ttl, sig->expiration,
                sig->inception, sig->tag);
    lesson_show_bytes(lesson, "signer", data + SIGNATURE_FIXED_SIZE,
                      working->header_size - SIGNATURE_FIXED_SIZE);
    for (size_t i = 0; i < working->record_count; i++) {
        const struct record *record = working->records[i];
        lesson_show_bytes(lesson, arena_printf(&lesson->arena, "owner %zu", i + 1), record->owner,
                          name_size(record->owner));
        lesson_show(lesson, "  fields", "%04X %04X %08X %04X (type, class, TTL, length)",
                    record->type, record->rclass, record->ttl, record->rdata_size);
        lesson_show_bytes(lesson, "  RDATA", record->rdata, record->rdata_size);
    }
}

static void explain_signed_bytes(struct lesson *lesson, const struct working *working)
{
    lesson_space(lesson);
    lesson_say(lesson,
               "Signed bytes: %zu octets, namely %zu of the %s's own RDATA, all but the signature "
               "itself, then %zu of the record%s in wire form (%s).",
               working->data.size, working->header_size,
               lesson_type(lesson, working->check.signature->type),
               working->data.size - working->header_size, lesson_plural(working->record_count),
               working->sources->bytes);
    if (lesson->options.verbose)
        show_signed_bytes(lesson, working);
}

static void explain_unsigned(struct lesson *lesson, const struct proof_link *link)
{
    if (link->rrset->signature_count > 0)
        lesson_say(lesson, "None of this RRset's signatures was checked.");
    else if (link->status == LINK_BROKEN)
        lesson_say(lesson,
                   "It has no signature; in a signed zone it must have one (RFC 4035 §2.2).");
    else if (link->verdict == VERDICT_INSECURE)
        lesson_say(lesson, "It has no signature, and needs none where trust has ended.");
    else
        lesson_say(lesson, "It has no signature, and nothing proves that this message owes one.");
}

void explain_signature_briefly(struct lesson *lesson, const struct proof_link *link)
{
    const struct signature_check check = deciding_check(lesson, link);
    struct rrsig sig;
    if (check.signature == NULL || !rrsig_read(check.signature, &sig)) {
        explain_unsigned(lesson, link);
        return;
    }
    lesson_show(lesson, "signed by", "key %u of %s (%s): %s", sig.tag,
                lesson_name(lesson, sig.signer), outcomes[check.outcome].rfc,
                outcomes[check.outcome].brief);
}

void explain_signature(struct lesson *lesson, const struct proof_link *link)
{
    struct working working = {.link = link, .check = deciding_check(lesson, link)};
    const struct record *signature = working.check.signature;
    if (signature == NULL || !rrsig_read(signature, &working.sig)) {
        lesson_show_records(lesson, link->rrset->records, link->rrset->record_count);
        explain_unsigned(lesson, link);
        return;
    }
    working.sources = signature->type == TYPE_SIG ? &sig_sources : &rrsig_sources;
    rrset_signed_data(&working.data, link->rrset, signature);
    split_signed_data(&working, &lesson->arena);

    explain_canonical_form(lesson, &working);
    explain_key(lesson, &working);
    explain_dates(lesson, &working);
    explain_signed_bytes(lesson, &working);
    lesson_space(lesson);
    lesson_say(lesson, "Result: the signature %s (%s).", outcomes[working.check.outcome].words,
               outcomes[working.check.outcome].rfc);
    text_free(&working.data);
}
