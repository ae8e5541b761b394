/* Writes the listed messages, with all that their verdicts rest on, as pcapng. */
#pragma once

#include <stdbool.h>

#include "base/error.h"
#include "ui/view/viewer.h"

/* Opens the file, and starts the task that fills it. */
bool save_start(struct viewer *viewer, const char *path, struct error *error);
