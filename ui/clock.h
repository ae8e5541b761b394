#pragma once

#include "base/timestamp.h"

/* For pacing the screen. Only differences mean anything; no verdict depends on it. */
timestamp clock_now(void);
