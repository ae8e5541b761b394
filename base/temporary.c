#include "base/temporary.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/text.h"

const char *temporary_directory(void)
{
    const char *directory = getenv("TMPDIR");
    return directory != NULL && directory[0] != '\0' ? directory : "/tmp";
}

int temporary_open(void)
{
    struct text path = {0};
    text_printf(&path, "%s/rrsight-XXXXXX", temporary_directory());
    text_char(&path, '\0');
    const int descriptor = mkostemp(path.data, O_CLOEXEC);
    if (descriptor >= 0)
        unlink(path.data);
    text_free(&path);
    return descriptor;
}
