/* Gives up what was needed only to open an interface. */
#pragma once

#include <stdbool.h>

#include "base/error.h"

/* Root becomes the user who ran sudo, or else `nobody`; and all capabilities go, for good. */
bool privilege_drop(struct error *error);
