/* Proofs that something does not exist. */
#pragma once

#include "ui/explain/lesson.h"

/* Each claim of `link`'s denial, with the name or hash and the record that bears on it. */
void explain_denial(struct lesson *lesson, const struct proof_link *link);
