/* The chain evidence of a capture: key sets, DS sets and denials, each version with the times at
 * which it was seen.
 *
 * One thread adds to it and then seals it. While it is sealed, any number of validators may read
 * it at once. Live capture adds and seals again and again, with no validator at work meanwhile. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/text.h"
#include "decode/message.h"
#include "validate/exchange.h"
#include "validate/rrset.h"
#include "validate/settings.h"

struct evidence;

/* Keeps a copy of `settings`, but not of what that points to. */
struct evidence *evidence_create(const struct validation_settings *settings);
void evidence_destroy(struct evidence *evidence);

/* False if the message surely holds no evidence, and need not be parsed. */
bool evidence_may_hold(const struct message_peek *peek);
/* Both copy what they keep. Records from text have no time, so they are never in force. */
void evidence_add_message(struct evidence *evidence, const struct message *message,
                          const struct exchange *exchange);
void evidence_add_records(struct evidence *evidence, const struct record *records, size_t count);

/* `client` is an address_hash. */
typedef bool reply_test(void *context, uint64_t client, frame_id frame);

/* Makes it ready to be read. `is_unsolicited` is asked about replies that had matched no query when
 * they were added; it may be NULL if the capture holds no query. Ends the life of every earlier
 * validation result. */
void evidence_seal(struct evidence *evidence, reply_test *is_unsolicited, void *context);

/* Validators keep the links that they work out. When those are many, find a moment at which none is
 * at work, and forget them. That ends the life of every earlier validation result, and alters no
 * later one. */
bool evidence_has_many_links(const struct evidence *evidence);
void evidence_forget_links(struct evidence *evidence, bool more_follow);
/* To save memory, while no validator is at work. */
void evidence_forget_verifications(struct evidence *evidence);
/* To be followed by evidence_seal. */
void evidence_set_trust_captured(struct evidence *evidence, bool trust_captured);

/* For live capture, before sealing. Once an hour it forgets what ran out a day ago. If the store is
 * over `budget` bytes, it forgets what has run out by `now`, and then what is least used. */
void evidence_trim(struct evidence *evidence, timestamp now, size_t budget);

struct evidence_counts {
    uint64_t versions;
    uint64_t dropped; /* sightings that found no room, or were trimmed while in force */
    size_t bytes;
};
struct evidence_counts evidence_counts(const struct evidence *evidence);

enum evidence_kind {
    EVIDENCE_KEYS,    /* one RRset */
    EVIDENCE_NO_KEYS, /* the zone answered that it has none; no RRset */
    EVIDENCE_DS,      /* one RRset */
    EVIDENCE_NO_DS,   /* a DS question or a referral without a DS, with whatever proof it had */
    EVIDENCE_SPAN,    /* one NSEC, NXT or NSEC3 RRset, from any response */
};

/* Sightings of one version that lie close together. */
struct evidence_sighting {
    timestamp first;
    timestamp last;
    frame_id first_frame;
    frame_id last_frame;
    uint32_t ttl; /* as last seen */
    struct address server;
    bool fetched;    /* asked for by `rrsight fetch`, so it says nothing against the past */
    bool conclusive; /* if the version is broken, that counts against the zone */
};

struct evidence_item {
    enum evidence_kind kind;
    const uint8_t *name;
    uint16_t type; /* that it holds or denies */
    const struct rrset *const *rrsets;
    size_t rrset_count;
    const struct evidence_sighting *sightings; /* in time order; none if it came from text */
    size_t sighting_count;
};

/* `item` is valid during the call only. */
typedef void evidence_visit(void *context, const struct evidence_item *item);

/* Every version, in canonical order of names. */
void evidence_each(const struct evidence *evidence, evidence_visit *visit, void *context);
/* The same for one name, and without spans. */
void evidence_each_at(const struct evidence *evidence, const uint8_t *name, evidence_visit *visit,
                      void *context);

/* Appends a query and a response that give a new store the same evidence, when they are seen at
 * both the sighting's `first` and `last`. */
void evidence_item_encode(const struct evidence_item *item,
                          const struct evidence_sighting *sighting, struct text *query,
                          struct text *response);
