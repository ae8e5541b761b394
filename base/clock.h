#pragma once

#include "base/timestamp.h"

/* For pacing and waiting. Only differences mean anything; no date is held against it. */
timestamp clock_now(void);
