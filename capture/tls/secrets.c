#include "capture/tls/secrets.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "capture/file/files.h"
#include "capture/tls/keylog.h"

enum {
    READ_SIZE = 16 << 10,
};

struct log_file {
    struct log_file *next;
    const char *path;
    int descriptor; /* -1 unless it is followed */
    struct keylog text;
};

struct secrets {
    pthread_mutex_t lock; /* for `table` and `logs` */
    struct secret_table table;
    struct log_file *logs;
    bool follow;
    atomic_bool in_use;
    atomic_bool was_asked;
    atomic_bool came_late;
    atomic_bool late_was_taken;
};

struct secrets *secrets_create(void)
{
    struct secrets *secrets = memory_zeroed(1, sizeof *secrets);
    pthread_mutex_init(&secrets->lock, NULL);
    secrets->table.limit = MAX_SECRETS;
    return secrets;
}

static void close_log(struct log_file *log)
{
    if (log->descriptor >= 0)
        close(log->descriptor);
    log->descriptor = -1;
}

void secrets_destroy(struct secrets *secrets)
{
    if (secrets == NULL)
        return;
    while (secrets->logs != NULL) {
        struct log_file *log = secrets->logs;
        secrets->logs = log->next;
        close_log(log);
        free(log);
    }
    secret_table_free(&secrets->table);
    pthread_mutex_destroy(&secrets->lock);
    free(secrets);
}

/* To the end; when following, only as far as takes no wait. False sets errno. */
static bool read_on(struct secrets *secrets, struct log_file *log)
{
    uint8_t buffer[READ_SIZE];
    struct pollfd wanted = {.fd = log->descriptor, .events = POLLIN};
    while (!secrets->follow || poll(&wanted, 1, 0) > 0) {
        const ssize_t count = read(log->descriptor, buffer, sizeof buffer);
        if (count == 0 || (count < 0 && errno != EINTR))
            return count == 0;
        keylog_feed(&log->text, reader_over(buffer, (size_t)MAX_OF(count, 0)), &secrets->table);
    }
    return true;
}

static int open_log(const char *path, bool follow)
{
    if (path_is_standard_input(path))
        return fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);
    return open(path, O_RDONLY | O_CLOEXEC | (follow ? O_NONBLOCK : 0));
}

static bool read_log(struct secrets *secrets, struct log_file *log, struct error *error)
{
    log->descriptor = open_log(log->path, secrets->follow);
    if (log->descriptor < 0 || !read_on(secrets, log))
        return error_set(error, "%s: %s", path_name(log->path), strerror(errno));
    if (!secrets->follow) {
        keylog_finish(&log->text, &secrets->table);
        close_log(log);
    }
    return log->text.good_lines > 0 || log->text.bad_lines == 0 ||
           error_set(error,
                     "%s: not a TLS key log: line %" PRIu64 " is not a label, a client random and "
                     "a secret, as SSLKEYLOGFILE gets them",
                     path_name(log->path), log->text.first_bad_line);
}

bool secrets_read_logs(struct secrets *secrets, const char *const *paths, size_t count, bool follow,
                       struct error *error)
{
    pthread_mutex_lock(&secrets->lock);
    secrets->follow = follow;
    secrets->table.limit = follow ? MAX_FOLLOWED_SECRETS : MAX_SECRETS;
    bool done = true;
    for (size_t i = 0; done && i < count; i++) {
        const struct log_file log = {.next = secrets->logs, .path = paths[i]};
        secrets->logs = memory_copy(&log, sizeof log);
        secrets->in_use = true;
        done = read_log(secrets, secrets->logs, error);
    }
    pthread_mutex_unlock(&secrets->lock);
    return done;
}

void secrets_add_text(struct secrets *secrets, struct reader text)
{
    struct keylog log = {0};
    pthread_mutex_lock(&secrets->lock);
    const uint64_t before = secrets->table.added;
    keylog_feed(&log, text, &secrets->table);
    keylog_finish(&log, &secrets->table);
    if (secrets->table.added > before) {
        secrets->in_use = true;
        secrets->came_late = secrets->was_asked;
    }
    pthread_mutex_unlock(&secrets->lock);
}

bool secrets_warn(struct secrets *secrets, struct error *warning)
{
    if (secrets == NULL)
        return false;
    pthread_mutex_lock(&secrets->lock);
    const struct log_file *log = secrets->logs;
    while (log != NULL && log->text.bad_lines == 0)
        log = log->next;
    const bool overflowed = secrets->table.dropped > 0 && !secrets->follow;
    if (overflowed)
        error_set(warning,
                  "the key logs hold more than %d secrets; the first %" PRIu64 " go unused",
                  MAX_SECRETS, secrets->table.dropped);
    else if (log != NULL)
        error_set(warning, "%s: line %" PRIu64 " is not a whole TLS secret (%" PRIu64 " skipped)",
                  path_name(log->path), log->text.first_bad_line, log->text.bad_lines);
    pthread_mutex_unlock(&secrets->lock);
    return overflowed || log != NULL;
}

bool secrets_in_use(struct secrets *secrets)
{
    if (secrets != NULL && !secrets->was_asked)
        secrets->was_asked = true;
    return secrets != NULL && secrets->in_use;
}

bool secrets_take_late(struct secrets *secrets)
{
    return secrets != NULL && secrets->came_late &&
           !atomic_exchange(&secrets->late_was_taken, true);
}

bool secrets_may_grow(const struct secrets *secrets)
{
    return secrets != NULL && secrets->follow;
}

/* Whether the path now names another file, or the same one after it was emptied. */
static bool was_rotated(const struct log_file *log)
{
    struct stat named;
    struct stat opened;
    return !path_is_standard_input(log->path) && stat(log->path, &named) == 0 &&
           S_ISREG(named.st_mode) && fstat(log->descriptor, &opened) == 0 &&
           (named.st_ino != opened.st_ino || named.st_size < lseek(log->descriptor, 0, SEEK_CUR));
}

/* A log that can no longer be read shows as connections with no secret. */
static void catch_up(struct secrets *secrets, struct log_file *log)
{
    (void)read_on(secrets, log);
    const int descriptor = was_rotated(log) ? open_log(log->path, true) : -1;
    if (descriptor < 0)
        return;
    close_log(log);
    log->descriptor = descriptor;
    log->text = (struct keylog){0};
    (void)read_on(secrets, log);
}

bool secrets_find(struct secrets *secrets, const uint8_t client_random[TLS_RANDOM_SIZE],
                  enum secret_label label, struct secret *secret)
{
    if (secrets == NULL)
        return false;
    pthread_mutex_lock(&secrets->lock);
    bool found = secret_table_find(&secrets->table, client_random, label, secret);
    for (struct log_file *log = secrets->logs; log && secrets->follow && !found; log = log->next) {
        catch_up(secrets, log);
        found = secret_table_find(&secrets->table, client_random, label, secret);
    }
    pthread_mutex_unlock(&secrets->lock);
    return found;
}
