#include "tests/support/scratch.h"

#include <errno.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "tests/support/unit.h"

enum {
    READ_SIZE = 65536,
    OPEN_FOLDERS_MAX = 8,
};

static struct arena arena;
static char *folder;
static pid_t folder_owner;

struct arena *scratch_arena(void)
{
    return &arena;
}

char *scratch_keep(struct text *text)
{
    char *copy = arena_copy(&arena, text_string(text), text->size + 1);
    text_free(text);
    *text = (struct text){0};
    return copy;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

static void remove_folder(void)
{
    /* A forked child that exits must leave it to its parent. */
    if (getpid() == folder_owner)
        nftw(folder, remove_entry, OPEN_FOLDERS_MAX, FTW_DEPTH | FTW_PHYS);
}

const char *scratch_path(const char *name)
{
    if (folder == NULL) {
        const char *parent = getenv("TMPDIR");
        folder = arena_printf(&arena, "%s/rrsight-test-XXXXXX", parent ? parent : "/tmp");
        assert_non_null(mkdtemp(folder));
        folder_owner = getpid();
        assert_int_equal(atexit(remove_folder), 0);
    }
    return arena_printf(&arena, "%s/%s", folder, name);
}

static FILE *open_file(const char *path, const char *mode)
{
    FILE *file = fopen(path, mode);
    if (file == NULL)
        fail_msg("%s: %s", path, strerror(errno));
    return file;
}

const char *scratch_write(const char *name, const void *bytes, size_t size)
{
    const char *path = scratch_path(name);
    FILE *file = open_file(path, "wb");
    if (size > 0)
        assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
    return path;
}

char *scratch_read(const char *path, size_t *size)
{
    FILE *file = open_file(path, "rb");
    struct text content = {0};
    while (!feof(file) && !ferror(file)) {
        char *room = text_room(&content, READ_SIZE);
        content.size += fread(room, 1, READ_SIZE, file);
    }
    assert_false(ferror(file));
    assert_int_equal(fclose(file), 0);
    if (size != NULL)
        *size = content.size;
    return scratch_keep(&content);
}
