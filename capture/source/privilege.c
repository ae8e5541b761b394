#include "capture/source/privilege.h"

#include <errno.h>
#include <grp.h>
#include <linux/capability.h>
#include <pwd.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    OVERFLOW_ID = 65534, /* what the kernel calls nobody */
};

struct identity {
    uid_t user;
    gid_t group;
};

/* 0 if the variable holds no id. */
static uint32_t id_from_environment(const char *name)
{
    const char *value = secure_getenv(name);
    if (value == NULL)
        return 0;
    char *end = NULL;
    const unsigned long id = strtoul(value, &end, 10);
    return *end == '\0' && id < UINT32_MAX ? (uint32_t)id : 0;
}

static struct identity choose_identity(void)
{
    if (getuid() != 0)
        return (struct identity){getuid(), getgid()};
    const struct identity caller = {id_from_environment("SUDO_UID"),
                                    id_from_environment("SUDO_GID")};
    if (caller.user != 0 && caller.group != 0)
        return caller;
    const struct passwd *nobody = getpwnam("nobody");
    if (nobody != NULL)
        return (struct identity){nobody->pw_uid, nobody->pw_gid};
    return (struct identity){OVERFLOW_ID, OVERFLOW_ID};
}

static bool leave_root(void)
{
    const struct identity identity = choose_identity();
    /* EINVAL: a user namespace that maps no other user. Its root has only capabilities to lose. */
    if (setresgid(identity.group, identity.group, identity.group) != 0)
        return errno == EINVAL;
    return setgroups(0, NULL) == 0 && setresuid(identity.user, identity.user, identity.user) == 0;
}

static bool drop_capabilities(void)
{
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct none[_LINUX_CAPABILITY_U32S_3] = {{0}};
    return syscall(SYS_capset, &header, none) == 0 &&
           prctl(PR_SET_NO_NEW_PRIVS, 1UL, 0UL, 0UL, 0UL) == 0;
}

bool privilege_drop(struct error *error)
{
    if ((geteuid() != 0 || leave_root()) && drop_capabilities())
        return true;
    return error_set(error, "cannot give up root: %s", strerror(errno));
}
