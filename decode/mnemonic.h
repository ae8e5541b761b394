/* The names of types, classes, opcodes and rcodes. Unknown numbers print as TYPE1234 and so on. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/text.h"

void type_print(struct text *out, uint16_t type);
const char *type_string(struct arena *arena, uint16_t type);
/* In any case. */
bool type_parse(const char *string, uint16_t *type);

void class_print(struct text *out, uint16_t rclass);
void opcode_print(struct text *out, uint8_t opcode);
void rcode_print(struct text *out, uint16_t rcode);
