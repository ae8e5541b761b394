#include "ui/html/html_explain.h"

#include "analyze/summary/example.h"
#include "decode/mnemonic.h"
#include "ui/cause.h"
#include "ui/format.h"
#include "ui/html/html_parts.h"

struct explained html_explain_take(const struct observation *response,
                                   const struct explain_options *options, struct arena *arena)
{
    struct explained explained = {response->event.frame, response->message.id,
                                  response->message.rcode, response->validation.verdict,
                                  .example.time = response->event.time};
    struct text text = {0};
    format_question(&text, &response->message);
    explained.example.question = arena_take_text(arena, &text);
    explain_observation(&text, response, options);
    explained.lesson = arena_finish_text(arena, &text);
    example_set_proof(&explained.example, &response->validation, arena, arena);
    const struct finding *cause = cause_find(response);
    if (cause != NULL) {
        explained.example.message = arena_copy_string(arena, cause->message);
        if (cause->severity == SEVERITY_ERROR)
            explained.example.hint = arena_copy_string(arena, cause->hint);
    }
    return explained;
}

struct step_search {
    const struct traced_exchange *wanted;
    const struct explain_options *options;
    struct arena *arena;
    struct explained found;
};

static bool take_step(void *context, const struct observation *message, uint64_t *note)
{
    struct step_search *search = context;
    *note = 0;
    if (message->event.frame == search->wanted->frame && message->message.qname != NULL &&
        traced_exchange_asks(search->wanted, message->message.qname, message->message.qtype))
        search->found = html_explain_take(message, search->options, search->arena);
    return search->found.frame == FRAME_NONE;
}

/* A SERVFAIL has no chain of its own, so the page shows that of the reply behind it. Its frame is
 * FRAME_NONE if there is no such reply. */
static struct explained failed_step_of(const struct trace *trace, struct analysis *analysis,
                                       const struct explain_options *options, struct arena *arena)
{
    struct step_search search = {.options = options, .arena = arena};
    if (trace != NULL && trace->failed_step != NULL &&
        trace->failed_step->exchange->verdict != VERDICT_NONE) {
        search.wanted = trace->failed_step->exchange;
        analysis_replay(analysis, &(struct sink){.context = &search, .observe = take_step});
    }
    return search.found;
}

/* A line of the lesson that does not begin with a space is a heading. */
static void print_lesson(struct markup *markup, const char *lesson)
{
    while (*lesson != '\0') {
        size_t size = strcspn(lesson, "\n");
        text_append(&markup->scratch, lesson, size);
        markup_print(markup, "<h3>%s</h3>\n", markup_take(markup));
        lesson += size + strspn(lesson + size, "\n");
        for (size = 0; lesson[size] == ' ' || lesson[size] == '\n';) {
            size += strcspn(lesson + size, "\n");
            size += lesson[size] == '\n';
        }
        text_append(&markup->scratch, lesson, size);
        while (markup->scratch.size > 0 && markup->scratch.data[markup->scratch.size - 1] == '\n')
            markup->scratch.size--;
        if (markup->scratch.size > 0)
            markup_print(markup, "<pre>%s</pre>\n", markup_take(markup));
        lesson += size;
    }
}

static void print_header(struct markup *markup, const struct explained *response,
                         const struct explained *deciding, const struct explain_options *options)
{
    const bool has_verdict = response->verdict != VERDICT_NONE;
    const bool failed = !has_verdict && response->rcode != RCODE_NOERROR;
    rcode_print(&markup->scratch, response->rcode);
    const char *rcode = markup_take(markup);
    markup_print(markup, "<header><h1>%s: <b class=%s>%s%s%s</b></h1>\n",
                 response->example.question, failed ? "bogus" : verdict_name(response->verdict),
                 rcode, has_verdict ? ", " : "",
                 has_verdict ? verdict_name(response->verdict) : "");
    markup_print(markup, "<p class=note>Frame %zu of <code>%s</code>, %s</p>\n",
                 (size_t)frame_number(response->frame), options->paths[frame_file(response->frame)],
                 markup_time(markup, response->example.time));
    const struct example *cause = &deciding->example;
    if (cause->message != NULL)
        markup_print(markup, "<dl><dt>%s<dd>%s", cause->hint != NULL ? "Cause" : "Note",
                     markup_sentence(markup, cause->message, response->frame));
    if (cause->hint != NULL)
        markup_print(markup, "<dt>What to do<dd><b>%s</b>", cause->hint);
    if (cause->message != NULL)
        markup_print(markup, "</dl>");
    markup_print(markup, "</header>\n");
}

void html_explain_print(struct text *out, const struct explained *response,
                        struct analysis *analysis, const struct explain_options *options)
{
    struct markup markup = {.out = out, .input_count = options->path_count};
    struct trace_request lookup = {response->frame, response->id, NULL};
    trace_capture(analysis, &lookup, 1, &markup.arena);
    struct explained behind = {0};
    if (response->example.row_count == 0)
        behind = failed_step_of(lookup.trace, analysis, options, &markup.arena);
    const struct explained *deciding = behind.frame != FRAME_NONE ? &behind : response;

    html_print_head(&markup, response->example.question);
    print_header(&markup, response, deciding, options);
    markup_print(&markup, "<main><section class=pictures>");
    if (lookup.trace != NULL) {
        markup_print(&markup, "<div><h2>The lookup</h2>");
        html_print_ladder(&markup, lookup.trace);
        markup_print(&markup, "</div>");
    }
    if (deciding->example.row_count > 0) {
        markup_print(&markup, "<aside><h2>The keys</h2>");
        html_print_chain(&markup, &deciding->example);
        markup_print(&markup, "</aside>");
    }
    markup_print(&markup, "</section>\n<section class=lesson><h2>Step by step</h2>\n");
    print_lesson(&markup, response->lesson);
    if (deciding != response)
        print_lesson(&markup, deciding->lesson);
    markup_print(&markup, "</section></main>\n");
    html_print_foot(&markup, false);
    markup_free(&markup);
}
