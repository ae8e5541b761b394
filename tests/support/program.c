#include "tests/support/program.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/scratch.h"
#include "tests/support/unit.h"

enum {
    STATUS_SANITIZER = 99,
    STATUS_NOT_RUN = 127,
    STATUS_SIGNAL = 128,
    SANITIZER_SHARE_MIB = 256,
};

/* The program is built with the same flags as the tests, and each runtime defines its own name. */
extern void asan_runtime(void) __asm__("__asan_init") __attribute__((weak));
extern void tsan_runtime(void) __asm__("__tsan_init") __attribute__((weak));

static void set_sanitizer_options(uint32_t memory_mib)
{
    const char *options = arena_printf(scratch_arena(), "exitcode=%d", STATUS_SANITIZER);
    setenv("UBSAN_OPTIONS", options, 1);
    if (memory_mib > 0)
        options = arena_printf(scratch_arena(),
                               "%s:allocator_may_return_null=1:quarantine_size_mb=16:"
                               "max_allocation_size_mb=%u:hard_rss_limit_mb=%u",
                               options, memory_mib, memory_mib + SANITIZER_SHARE_MIB);
    setenv("ASAN_OPTIONS", options, 1);
    setenv("TSAN_OPTIONS", options, 1);
}

static bool set_limit(int resource, rlim_t soft, rlim_t hard)
{
    return soft == 0 || setrlimit(resource, &(struct rlimit){soft, hard}) == 0;
}

static bool redirect(int descriptor, const char *path)
{
    const int file = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    return file >= 0 && dup2(file, descriptor) >= 0;
}

static _Noreturn void become_program(const struct program_call *call, int input, const char *out,
                                     const char *err)
{
    size_t count = 0;
    while (call->args != NULL && call->args[count] != NULL)
        count++;
    char **argv = arena_zeroed(scratch_arena(), count + 2, sizeof(char *));
    argv[0] = (char *)(call->program ? call->program : RRSIGHT_PROGRAM);
    for (size_t i = 0; i < count; i++)
        argv[i + 1] = (char *)call->args[i];

    set_sanitizer_options(call->memory_mib);
    for (size_t i = 0; call->environment != NULL && call->environment[i] != NULL; i++)
        putenv((char *)call->environment[i]);
    const rlim_t space = asan_runtime || tsan_runtime ? 0 : (rlim_t)call->memory_mib << 20;
    if (redirect(STDERR_FILENO, err) && redirect(STDOUT_FILENO, out) &&
        dup2(input, STDIN_FILENO) >= 0 && set_limit(RLIMIT_AS, space, space) &&
        set_limit(RLIMIT_CPU, call->cpu_seconds, call->cpu_seconds + 1))
        execvp(argv[0], argv);
    perror(argv[0]);
    _exit(STATUS_NOT_RUN);
}

/* The program may stop reading early, which is for the test to judge. */
static void feed(int pipe, const char *bytes, size_t size)
{
    struct sigaction before;
    sigaction(SIGPIPE, &(struct sigaction){.sa_handler = SIG_IGN}, &before);
    for (size_t sent = 0; sent < size;) {
        const ssize_t count = write(pipe, bytes + sent, size - sent);
        if (count < 0)
            break;
        sent += (size_t)count;
    }
    close(pipe);
    sigaction(SIGPIPE, &before, NULL);
}

struct program_result program_run(struct program_call call)
{
    const char *out = scratch_write("program.out", NULL, 0);
    const char *err = scratch_path("program.err");
    int input[2];
    assert_int_equal(pipe2(input, O_CLOEXEC), 0);
    const pid_t child = fork();
    assert_true(child >= 0);
    if (child == 0)
        become_program(&call, input[0], call.output_path ? call.output_path : out, err);
    close(input[0]);
    feed(input[1], call.input, call.input_size);

    int status = 0;
    assert_int_equal(waitpid(child, &status, 0), child);
    struct program_result result = {
        .status = WIFEXITED(status) ? WEXITSTATUS(status) : STATUS_SIGNAL + WTERMSIG(status),
        .err = scratch_read(err, NULL),
    };
    result.out = scratch_read(out, &result.out_size);
    if (result.status == STATUS_SANITIZER) {
        (void)fputs(result.err, stderr);
        fail_msg("%s", "a sanitizer stopped the program");
    }
    return result;
}

/* These two write to stderr themselves, as cmocka's print_error cuts long text short. */
void program_assert_status(struct program_result result, int expected, const char *file, int line)
{
    if (result.status == expected)
        return;
    (void)fprintf(stderr, "expected status %d, but got %d\n-- stdout:\n%.4000s-- stderr:\n%.4000s",
                  expected, result.status, result.out, result.err);
    _fail(file, line);
}

void program_assert_contains(const char *text, const char *part, bool expected, const char *file,
                             int line)
{
    if ((strstr(text, part) != NULL) == expected)
        return;
    (void)fprintf(stderr, "expected %s\"%s\" in:\n%.8000s\n", expected ? "" : "no ", part, text);
    _fail(file, line);
}
