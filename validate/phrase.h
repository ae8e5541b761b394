/* Pieces of the findings' sentences. Each string lives in the judge's arena. */
#pragma once

#include <stdint.h>

#include "validate/judge.h"

const char *phrase_name(struct judge *judge, const uint8_t *name);
const char *phrase_type(struct judge *judge, uint16_t type);
/* "www.example. A". */
const char *phrase_rrset(struct judge *judge, const uint8_t *owner, uint16_t type);
/* "algorithm 13 (ECDSAP256SHA256)". */
const char *phrase_algorithm(struct judge *judge, uint8_t algorithm);
const char *phrase_time(struct judge *judge, timestamp time);
const char *phrase_span(struct judge *judge, int64_t seconds);
/* What the judge's date is the time of: "this packet", "frame 12". */
sentence phrase_moment(struct judge *judge);
/* "frame 12", or "--keys". */
sentence phrase_frame(struct judge *judge, frame_id frame);
/* The key tags of a DS, DNSKEY or KEY set: "2642, 60485". */
const char *phrase_tags(struct judge *judge, const struct rrset *rrset);
const char *phrase_hex(struct judge *judge, const uint8_t *bytes, size_t size);

/* The validator's scratch text, emptied; and then a lasting copy of what was put there. */
struct text *phrase_begin(struct judge *judge);
const char *phrase_end(struct judge *judge);

void print_key_tags(struct text *out, const struct rrset *rrset);
