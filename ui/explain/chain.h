/* The proof as numbered steps, from the anchor down. */
#pragma once

#include "ui/explain/lesson.h"

void explain_chain(struct lesson *lesson);
/* The number, from 1, of the step that the verdict comes from; 0 if no one step decides it. */
size_t explain_deciding_step(const struct lesson *lesson);
