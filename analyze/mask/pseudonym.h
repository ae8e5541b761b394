/* Stand-ins for bytes and addresses: the same under one key, and not to be undone without it. For
 * one thread at a time. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/address.h"
#include "base/error.h"

struct pseudonyms;

/* With the key in a file, or a random one if `key_path` is NULL. */
struct pseudonyms *pseudonyms_create(const char *key_path, struct error *error);
void pseudonyms_destroy(struct pseudonyms *pseudonyms);

/* Both work in place. */
void pseudonym_of_bytes(struct pseudonyms *pseudonyms, uint8_t *bytes, size_t size);
/* In 240.0.0.0/4 or 100::/8, which no host has (RFC 1112 §4, RFC 4291 §4). */
void pseudonym_of_address(struct pseudonyms *pseudonyms, struct address *address);
