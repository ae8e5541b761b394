#include "analyze/checks/check.h"

/* The table becomes a list of direct calls, each behind a test of constant bits. So a check costs a
 * response that it does not want about two instructions. */
void checks_run(struct reply *reply, struct history *history)
{
#define CHECK(function, ...)                                                                       \
    if (reply_is_wanted(reply, (struct wanted){__VA_ARGS__}))                                      \
        function(reply, history);
#include "analyze/checks/check_table.def"
#undef CHECK
}
