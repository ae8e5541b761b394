/* Hex, base32hex and base64 (RFC 4648). Decoders append to `out`, accept either case where case
 * has no meaning, take no white space, and return false on anything else. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/text.h"

/* In upper case, as dig prints. */
void hex_encode(struct text *out, const uint8_t *bytes, size_t size);
bool hex_decode(struct text *out, const char *digits, size_t size);

/* In upper case and without padding (RFC 5155 §3.3). */
void base32hex_encode(struct text *out, const uint8_t *bytes, size_t size);
bool base32hex_decode(struct text *out, const char *digits, size_t size);

void base64_encode(struct text *out, const uint8_t *bytes, size_t size);
bool base64_decode(struct text *out, const char *digits, size_t size);
