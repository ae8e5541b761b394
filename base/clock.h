#pragma once

#include "base/timestamp.h"

/* For pacing and waiting. Only differences mean anything; no date is held against it. */
timestamp clock_now(void);
/* The time of day, to stamp a message that arrives with none. */
timestamp clock_date(void);
