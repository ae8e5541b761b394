#include "decode/token.h"

#include <string.h>
#include <strings.h>

static bool looking_at(const struct lexer *lexer, const char *string)
{
    return strncmp(lexer->next, string, strlen(string)) == 0;
}

static void advance(struct lexer *lexer, const char *end)
{
    for (; lexer->next < end; lexer->next++)
        lexer->line += *lexer->next == '\n';
}

static void skip_to_line_end(struct lexer *lexer)
{
    lexer->next += strcspn(lexer->next, "\n");
}

/* Text that was pasted from a web page has no-break spaces. */
static size_t blank_size(const char *text)
{
    if (*text == ' ' || *text == '\t' || *text == '\f' || *text == '\v')
        return 1;
    return text[0] == '\xc2' && text[1] == '\xa0' ? 2 : 0;
}

static void add_token(struct lexer *lexer, struct entry *entry, const char *end)
{
    char *text = arena_alloc(lexer->arena, (size_t)(end - lexer->next) + 1);
    entry->tokens = arena_extend(lexer->arena, entry->tokens, entry->count, sizeof *entry->tokens);
    entry->tokens[entry->count++] =
        (struct token){.text = text, .line = lexer->line, .quoted = *lexer->next == '"'};
    for (const char *c = lexer->next; c < end; c++) {
        if (*c == '\\' && c + 1 < end)
            *text++ = *c++;
        else if (*c == '"')
            continue;
        *text++ = *c;
    }
    *text = '\0';
    advance(lexer, end);
}

/* True of nearly every character of a dump, and of none that has a meaning in either syntax. */
static bool is_ordinary(char c)
{
    static const bool special[256] = {
        [' '] = true,  ['\t'] = true, ['\f'] = true, ['\v'] = true, [0xc2] = true, ['"'] = true,
        ['\\'] = true, [';'] = true,  ['('] = true,  [')'] = true,  ['{'] = true,  ['}'] = true};
    return !special[(uint8_t)c];
}

/* A word ends at a blank or at one of `stops`, except inside quotes, which may begin in the middle
 * of it, as in alpn="h2". */
static bool read_word(struct lexer *lexer, struct entry *entry, const char *stops, bool many_lines)
{
    bool quoted = false;
    const char *end = lexer->next;
    for (; *end != '\0' && (*end != '\n' || (quoted && many_lines)); end++) {
        if (is_ordinary(*end))
            continue;
        if (!quoted && (blank_size(end) > 0 || strchr(stops, *end) != NULL))
            break;
        if (*end == '\\' && end[1] != '\0' && end[1] != '\n') {
            end++;
        } else if (*end == '"') {
            quoted = !quoted;
            if (!quoted) {
                end++;
                break;
            }
        }
    }
    if (quoted)
        return error_set(lexer->error, "a quotation mark is not closed");
    add_token(lexer, entry, end);
    return true;
}

static bool at_foreign_comment(const struct lexer *lexer)
{
    return looking_at(lexer, "#") || looking_at(lexer, "//");
}

/* `*opened` is the line of the parenthesis that is open, or 0. */
static bool read_zone_line(struct lexer *lexer, struct entry *entry, uint32_t *opened)
{
    entry->comment = NULL;
    if (entry->count == 0 && *opened == 0) {
        entry->indented = blank_size(lexer->next) > 0;
        while (blank_size(lexer->next) > 0)
            lexer->next += blank_size(lexer->next);
        /* No part of the zone format, but common in lists of anchors. */
        if (at_foreign_comment(lexer))
            skip_to_line_end(lexer);
    }
    while (*lexer->next != '\n' && *lexer->next != '\0') {
        const char c = *lexer->next;
        if (blank_size(lexer->next) > 0) {
            lexer->next += blank_size(lexer->next);
        } else if (c == ';') {
            entry->comment = lexer->next;
            skip_to_line_end(lexer);
        } else if (c == '(' || c == ')') {
            if ((c == '(') == (*opened != 0))
                return error_set(lexer->error, c == '(' ? "a second ( opens before the first closes"
                                                        : "a ) has no ( before it");
            *opened = c == '(' ? lexer->line : 0;
            lexer->next++;
        } else if (!read_word(lexer, entry, ";()", false)) {
            return false;
        }
    }
    advance(lexer, lexer->next + (*lexer->next == '\n'));
    return true;
}

bool lexer_zone_entry(struct lexer *lexer, struct entry *entry)
{
    uint32_t opened = 0;
    *entry = (struct entry){0};
    while (entry->count == 0 || opened != 0) {
        if (*lexer->next == '\0' && (opened == 0 || lexer->more == NULL || !lexer->more(lexer)))
            break;
        if (!read_zone_line(lexer, entry, &opened))
            return false;
    }
    if (opened == 0)
        return true;
    lexer->line = opened;
    return error_set(lexer->error, "a ( is not closed");
}

bool lexer_bind_entry(struct lexer *lexer, struct entry *entry)
{
    static const char punctuation[] = "{};";
    *entry = (struct entry){0};
    while (*lexer->next != '\0') {
        if (blank_size(lexer->next) > 0 || *lexer->next == '\n') {
            advance(lexer, lexer->next + MAX_OF(blank_size(lexer->next), 1));
        } else if (at_foreign_comment(lexer)) {
            skip_to_line_end(lexer);
        } else if (looking_at(lexer, "/*")) {
            const char *end = strstr(lexer->next + 2, "*/");
            if (end == NULL)
                return error_set(lexer->error, "a /* comment is not closed");
            advance(lexer, end + 2);
        } else if (strchr(punctuation, *lexer->next) != NULL) {
            add_token(lexer, entry, lexer->next + 1);
            break;
        } else if (!read_word(lexer, entry, punctuation, true)) {
            return false;
        }
    }
    return true;
}

bool token_is(const struct token *token, const char *word)
{
    return !token->quoted && strcasecmp(token->text, word) == 0;
}
