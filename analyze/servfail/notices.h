/* An outage is found when a query is already gone, so no message would carry its finding, and a
 * report would not show it. The finding is left here for the next query to that server. */
#pragma once

#include "analyze/history/history.h"

void notices_leave(struct health *health, const struct finding *finding, timestamp now);
/* Gives the query the finding, if one waits for its server and that has not replied since. */
void notices_deliver(struct health *health, struct observation *query, struct arena *arena);
