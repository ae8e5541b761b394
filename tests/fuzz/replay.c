/* Stands in for libFuzzer, so that any compiler can replay the kept inputs: each argument is a
 * file, or a folder of them. */
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "tests/support/scratch.h"

enum {
    OPEN_FOLDERS_MAX = 8,
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static size_t input_count;

static int replay(const char *path, const struct stat *status, int kind)
{
    (void)status;
    if (kind == FTW_D)
        return 0;
    fprintf(stderr, "%s\n", path);
    size_t size = 0;
    const char *content = scratch_read(path, &size);
    /* A block of the exact size, so that ASan sees a read past its end. */
    uint8_t *input = memory_copy(content, size);
    LLVMFuzzerTestOneInput(input, size);
    free(input);
    input_count++;
    return 0;
}

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        if (ftw(argv[i], replay, OPEN_FOLDERS_MAX) != 0) {
            perror(argv[i]);
            return EXIT_FAILURE;
        }
    }
    fprintf(stderr, "replayed %zu inputs\n", input_count);
    return input_count > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
