#include "capture/tls/keylog.h"

#include <string.h>

#include "base/encoding.h"
#include "base/util.h"

enum {
    SHA256_SIZE = 32,
};

static const char *const label_names[SECRET_LABEL_COUNT] = {
    [SECRET_MASTER] = "CLIENT_RANDOM",
    [SECRET_CLIENT_EARLY] = "CLIENT_EARLY_TRAFFIC_SECRET",
    [SECRET_CLIENT_HANDSHAKE] = "CLIENT_HANDSHAKE_TRAFFIC_SECRET",
    [SECRET_SERVER_HANDSHAKE] = "SERVER_HANDSHAKE_TRAFFIC_SECRET",
    [SECRET_CLIENT_TRAFFIC] = "CLIENT_TRAFFIC_SECRET_0",
    [SECRET_SERVER_TRAFFIC] = "SERVER_TRAFFIC_SECRET_0",
};

static enum secret_label find_label(const char *name)
{
    enum secret_label label = SECRET_MASTER;
    while (label < SECRET_LABEL_COUNT && strcmp(name, label_names[label]) != 0)
        label++;
    return label;
}

static bool add_secret(struct secret_table *table, enum secret_label label,
                       const struct text *random, const struct text *value)
{
    const bool fits =
        value->size == MAX_SECRET_SIZE || (value->size == SHA256_SIZE && label != SECRET_MASTER);
    if (random->size != TLS_RANDOM_SIZE || !fits)
        return false;
    struct secret secret = {.size = (uint8_t)value->size};
    memcpy(secret.bytes, value->data, value->size);
    secret_table_add(table, (const uint8_t *)random->data, label, &secret);
    return true;
}

static bool read_hex_word(char **rest, struct text *bytes)
{
    const char *word = strtok_r(NULL, " \t", rest);
    return word != NULL && hex_decode(bytes, word, strlen(word));
}

/* Labels that are of no use here, such as EXPORTER_SECRET, are lawful. */
static bool read_secret(const char *name, char **rest, struct secret_table *table)
{
    const enum secret_label label = find_label(name);
    struct text random = {0};
    struct text value = {0};
    const bool good = read_hex_word(rest, &random) &&
                      (label == SECRET_LABEL_COUNT ||
                       (read_hex_word(rest, &value) && add_secret(table, label, &random, &value)));
    text_free(&random);
    text_free(&value);
    return good;
}

void keylog_finish(struct keylog *log, struct secret_table *table)
{
    log->line[log->size] = '\0';
    log->size = 0;
    log->lines++;
    char *rest = NULL;
    const char *name = strtok_r(log->line, " \t", &rest);
    if (name == NULL || name[0] == '#')
        return;
    if (read_secret(name, &rest, table))
        log->good_lines++;
    else if (log->bad_lines++ == 0)
        log->first_bad_line = log->lines;
}

/* The format is ASCII. Leaving out every other byte also undoes byte-order marks and UTF-16. */
static bool is_ignored(uint8_t byte)
{
    return byte > '~' || (byte < ' ' && byte != '\t' && byte != '\r' && byte != '\n');
}

void keylog_feed(struct keylog *log, struct reader text, struct secret_table *table)
{
    while (reader_left(&text) > 0) {
        const uint8_t byte = reader_u8(&text);
        if (is_ignored(byte))
            continue;
        if (byte == '\r' || (byte == '\n' && !log->after_return))
            keylog_finish(log, table);
        else if (byte != '\n' && log->size < MAX_KEYLOG_LINE)
            log->line[log->size++] = (char)byte;
        log->after_return = byte == '\r';
    }
}
