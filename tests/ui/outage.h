/* The capture that the viewer's tests look at. Each query is in the frame before its response.
 *
 *    2  . DNSKEY              8  www.example. A           14  mail.example. MX
 *    4  example. DS          11  old.example. A, expired
 *    6  example. DNSKEY      12  SERVFAIL for that, to the client's query in frame 9
 */
#pragma once

#include "tests/support/scenario.h"

struct outage {
    struct scenario *scenario;
    const struct test_zone *zone;
};

struct outage outage_create(void);
