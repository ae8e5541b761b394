#include "ui/summary/server_words.h"

#include "decode/mnemonic.h"
#include "ui/format.h"

void server_print_rtt(struct text *out, const struct server_summary *server, uint32_t microseconds)
{
    const double milliseconds = microseconds / 1e3;
    if (rtt_count(&server->rtt) == 0)
        text_char(out, '-');
    else if (milliseconds < 1000)
        text_printf(out, "%.*f ms", (milliseconds < 1) + (milliseconds < 10), milliseconds);
    else
        text_printf(out, "%.1f s", milliseconds / 1e3);
}

void server_print_errors(struct text *out, const struct server_summary *server, size_t most)
{
    uint64_t counts[SUMMARY_RCODES - 1];
    memcpy(counts, server->rcodes, sizeof counts);
    counts[RCODE_NOERROR] = counts[RCODE_NXDOMAIN] = 0;
    uint64_t rest = server_errors(server);
    for (size_t shown = 0; rest > 0; shown++) {
        size_t code = 0;
        for (size_t i = 0; i < COUNT_OF(counts); i++)
            code = counts[i] > counts[code] ? i : code;
        text_put(out, shown > 0 ? ", " : "");
        if (shown == most || counts[code] == 0) {
            format_count(out, rest);
            text_put(out, " other");
            return;
        }
        format_count(out, counts[code]);
        text_char(out, ' ');
        rcode_print(out, (uint16_t)code);
        rest -= counts[code];
        counts[code] = 0;
    }
}
