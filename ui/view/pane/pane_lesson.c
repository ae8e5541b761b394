/* The text of `rrsight explain`, with its steps as folds. */
#include "ui/explain/explain.h"
#include "ui/view/pane/panes.h"

void pane_write_lesson(struct page *page, const struct detail *detail,
                       const struct observation *judged)
{
    const struct explain_options options = {.verbose = detail->verbose,
                                            .width = (size_t)page->width,
                                            .paths = detail->loader->options.paths,
                                            .path_count = detail->loader->options.path_count};
    struct text lesson = {0};
    explain_observation(&lesson, judged, &options);
    for (const char *line = text_string(&lesson); *line != '\0';) {
        const size_t size = strcspn(line, "\n");
        const bool heading = size > 0 && line[0] != ' ';
        text_append(&page->draft.text, line, size);
        styled_paint(&page->draft, heading ? STYLE_STRONG : STYLE_PLAIN);
        page_add(page, !heading, (int)strspn(line, " "));
        line += size + (line[size] == '\n');
    }
    text_free(&lesson);
}
