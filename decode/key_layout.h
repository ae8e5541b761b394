/* The fields inside a public key, which depend on its algorithm. They are shown, never read from
 * text. */
#pragma once

#include <stdint.h>

#include "decode/type_table.h"

/* NULL if the key is one opaque string. */
const struct field *key_layout_find(uint8_t algorithm);
