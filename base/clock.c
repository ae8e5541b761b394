#include "base/clock.h"

#include <time.h>

timestamp clock_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return timestamp_make(now.tv_sec, now.tv_nsec);
}
