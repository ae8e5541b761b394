/* The trace as one JSON object. docs/trace.md lists its fields. */
#include "decode/mnemonic.h"
#include "ui/format.h"
#include "ui/json_writer.h"
#include "ui/trace/trace_print.h"

static const char *const purposes[PURPOSE_COUNT] = {
    [PURPOSE_PRIMING] = "priming",
    [PURPOSE_KEYS] = "keys",
    [PURPOSE_SERVER_ADDRESS] = "server-address",
    [PURPOSE_ALIAS] = "alias",
    [PURPOSE_NAME] = "name",
};

/* With several inputs a frame is still a number, and another member names its file. */
static void put_frame(struct json_writer *json, const char *key, const char *file_key,
                      frame_id frame, const struct trace_style *style)
{
    if (frame == FRAME_NONE)
        json_put_null(json, key);
    else
        json_put_number(json, key, frame_number(frame));
    if (style->path_count > 1)
        json_put_string(json, file_key,
                        frame != FRAME_NONE ? style->paths[frame_file(frame)] : NULL);
}

static void put_milliseconds(struct json_writer *json, const char *key, timestamp span)
{
    format_milliseconds(json_member(json, key), span);
}

static void put_reply(struct json_writer *json, const struct traced_exchange *exchange)
{
    static const char *const kinds[] = {
        [REPLY_ANSWER] = "answer",     [REPLY_ALIAS] = "alias",
        [REPLY_REFERRAL] = "referral", [REPLY_NODATA] = "nodata",
        [REPLY_NXDOMAIN] = "nxdomain", [REPLY_TRUNCATED] = "truncated",
        [REPLY_ERROR] = "error",       [REPLY_UNREADABLE] = "unreadable",
    };
    const bool replied = exchange->frame != FRAME_NONE;
    json_put_string(json, "reply", kinds[exchange->kind]);
    json_put_name(json, "target", exchange->has_target ? exchange->target : NULL);
    json_put_string(json, "verdict", replied ? verdict_name(exchange->verdict) : NULL);
    if (replied) {
        rcode_print(json_open_string(json, "rcode"), exchange->rcode);
        json_close_string(json);
    } else {
        json_put_null(json, "rcode");
    }
    if (replied && exchange->query_frame != FRAME_NONE)
        put_milliseconds(json, "rtt_ms", exchange->replied - exchange->asked);
    else
        json_put_null(json, "rtt_ms");
}

static void put_exchange(struct json_writer *json, const struct traced_exchange *exchange,
                         const struct trace_style *style)
{
    put_frame(json, "query_frame", "query_file", exchange->query_frame, style);
    put_frame(json, "frame", "file", exchange->frame, style);
    json_put_time(json, "time", exchange->asked);
    json_put_address(json, "client", &exchange->client);
    json_put_address(json, "server", &exchange->server);
    json_put_string(json, "transport", transport_table[exchange->transport].name);
    json_put_name(json, "qname", exchange->qname);
    json_put_type(json, "qtype", exchange->qtype);
    put_reply(json, exchange);
}

static void put_step(struct json_writer *json, const struct trace *trace,
                     const struct trace_step *step)
{
    static const char *const attempts[] = {
        [ATTEMPT_FIRST] = "first", [ATTEMPT_RETRY] = "retry", [ATTEMPT_FALLBACK] = "fallback"};
    json_put_string(json, "purpose", purposes[step->purpose]);
    json_put_name(json, "zone", step->zone);
    json_put_string(json, "attempt", attempts[step->attempt]);
    json_put_number(json, "hop", step->hop);
    json_put_flag(json, "minimised", step->minimised);
    json_put_flag(json, "doubtful", step->doubtful);
    json_put_flag(json, "failed", step == trace->failed_step);
}

static void put_exchanges(struct json_writer *json, const struct trace *trace,
                          const struct trace_style *style)
{
    json_open_list(json, "exchanges");
    if (trace->client != NULL) {
        json_open_object(json, NULL);
        put_exchange(json, trace->client, style);
        json_put_string(json, "purpose", "client");
        json_close(json);
    }
    for (size_t i = 0; i < trace->step_count; i++) {
        json_open_object(json, NULL);
        put_exchange(json, trace->steps[i].exchange, style);
        put_step(json, trace, &trace->steps[i]);
        json_close(json);
    }
    json_close(json);
}

static void put_time(struct json_writer *json, const struct time_spent *time)
{
    json_open_object(json, "time_ms");
    put_milliseconds(json, "total", time->total);
    for (enum step_purpose purpose = 0; purpose < PURPOSE_COUNT; purpose++)
        put_milliseconds(json, purposes[purpose], time->on[purpose]);
    put_milliseconds(json, "unanswered", time->in_vain);
    put_milliseconds(json, "resolver", time->in_resolver);
    json_close(json);
}

void trace_print_json(struct text *out, const struct trace *trace, const struct trace_style *style)
{
    static const char *const sources[] = {
        [ANSWER_UPSTREAM] = "upstream",         [ANSWER_CACHE] = "cache",
        [ANSWER_OWN_DATA] = "own-data",         [ANSWER_OTHER_LOOKUP] = "other-lookup",
        [ANSWER_NOT_CAPTURED] = "not-captured", [ANSWER_UNKNOWN] = "unknown",
    };
    struct json_writer json = json_begin(out, JSON_LAYOUT_DOCUMENT);
    json_put_name(&json, "qname", trace->subject->qname);
    json_put_type(&json, "qtype", trace->subject->qtype);
    json_put_string(&json, "source", sources[trace->source]);
    json_put_flag(&json, "failed", trace->failed);
    put_exchanges(&json, trace, style);
    put_frame(&json, "under_way_frame", "under_way_file", trace->under_way, style);
    json_put_number(&json, "left_out", trace->left_out);
    json_put_flag(&json, "cut", trace->cut);
    if (trace->subject->query_frame != FRAME_NONE)
        put_time(&json, &trace->time);
    else
        json_put_null(&json, "time_ms");
    json_end(&json);
}
