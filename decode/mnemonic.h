/* The names of types, classes, opcodes and rcodes. Unknown numbers print as TYPE1234 and so on. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/text.h"

void type_print(struct text *out, uint16_t type);
/* As in SIG and NXT, where a type without a name is a bare number. */
void type_print_legacy(struct text *out, uint16_t type);
const char *type_string(struct arena *arena, uint16_t type);
/* In any case. */
bool type_parse(const char *string, uint16_t *type);
/* Takes a bare number too. */
bool type_parse_legacy(const char *string, uint16_t *type);

void class_print(struct text *out, uint16_t rclass);
bool class_parse(const char *string, uint16_t *rclass);
void opcode_print(struct text *out, uint8_t opcode);
void rcode_print(struct text *out, uint16_t rcode);
/* The Error field of TSIG and TKEY, where 16 is BADSIG and not BADVERS. */
void tsig_error_print(struct text *out, uint16_t error);
bool tsig_error_parse(const char *string, uint16_t *error);
