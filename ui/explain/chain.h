/* The proof as numbered steps, from the anchor down. */
#pragma once

#include "ui/explain/lesson.h"

void explain_chain(struct lesson *lesson);
