#include "base/clock.h"

#include <time.h>

static timestamp read_clock(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return timestamp_make(now.tv_sec, now.tv_nsec);
}

timestamp clock_now(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

timestamp clock_date(void)
{
    return read_clock(CLOCK_REALTIME);
}
