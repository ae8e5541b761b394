/* Runs the real program, or any other, and collects what it says. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ARGS(...) ((const char *const[]){__VA_ARGS__, NULL})

struct program_call {
    const char *const *args;        /* ARGS("report", path) */
    const char *program;            /* rrsight; a bare name is looked for in PATH */
    const char *const *environment; /* ARGS("NO_COLOR=1"), added to the test's own */
    const void *input;              /* fed through a pipe; without it, standard input is empty */
    size_t input_size;
    const char *output_path; /* standard output goes here, and `out` stays empty */
    /* A cap on address space. Under ASan, whose shadow memory rules that out, it caps each
     * allocation, and resident memory at that plus ASan's own share. */
    uint32_t memory_mib;
    uint32_t cpu_seconds; /* past it the status is 128 + SIGXCPU */
};

struct program_result {
    int status; /* the exit status, or 128 + the signal */
    char *out;  /* both are terminated */
    size_t out_size;
    char *err;
};

/* RRSIGHT("report", "--format", "jsonl", path) */
#define RRSIGHT(...) program_run((struct program_call){.args = ARGS(__VA_ARGS__)})
/* PROGRAM(.args = ARGS("report", "-"), .input = bytes, .input_size = size) */
#define PROGRAM(...) program_run((struct program_call){__VA_ARGS__})
/* Fails the test if a sanitizer reports a fault in the program. */
struct program_result program_run(struct program_call call);

/* On failure each prints what the program said, and the caller's line. */
#define assert_status(result, expected) program_assert_status(result, expected, __FILE__, __LINE__)
#define assert_contains(text, part) program_assert_contains(text, part, true, __FILE__, __LINE__)
#define assert_lacks(text, part) program_assert_contains(text, part, false, __FILE__, __LINE__)

void program_assert_status(struct program_result result, int expected, const char *file, int line);
void program_assert_contains(const char *text, const char *part, bool expected, const char *file,
                             int line);
