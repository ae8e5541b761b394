/* Replaces what identifies a client inside a DNS message. */
#pragma once

#include "analyze/mask/pseudonym.h"

/* In place. Sizes stay as they are, and so does all that a verdict rests on. */
void message_mask(struct pseudonyms *pseudonyms, uint8_t *wire, size_t size);
