/* The TLS secrets of a run, from key logs and from the captures themselves. TLS over TCP and QUIC
 * both look here. Every function may be called from any thread. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"
#include "base/reader.h"
#include "capture/tls/secret_table.h"

enum {
    MAX_SECRETS = 1 << 22, /* a TLS 1.3 connection has four or five */
    MAX_FOLLOWED_SECRETS = 1 << 18,
};

struct secrets;

struct secrets *secrets_create(void);
void secrets_destroy(struct secrets *secrets);

/* Reads key logs; `-` is standard input. With `follow` they stay open, for they may grow. Fails on
 * a file that cannot be read, or is no key log. `paths` must outlive the secrets. */
bool secrets_read_logs(struct secrets *secrets, const char *const *paths, size_t count, bool follow,
                       struct error *error);
/* Adds the text of a key log, as a pcapng file holds it. */
void secrets_add_text(struct secrets *secrets, struct reader text);

/* In the rest, `secrets` may be NULL. */

/* Whether some of the key logs was of no use. If so, `warning` says what. */
bool secrets_warn(struct secrets *secrets, struct error *warning);
/* Whether encrypted traffic is worth trying. */
bool secrets_in_use(struct secrets *secrets);
/* Whether a capture gave secrets only after encrypted traffic had been met. It is true once. */
bool secrets_take_late(struct secrets *secrets);
/* Whether a secret that is lacking now may yet come, since the input is followed. */
bool secrets_may_grow(const struct secrets *secrets);
/* The new lines of followed key logs are read before a secret is called lacking. */
bool secrets_find(struct secrets *secrets, const uint8_t client_random[TLS_RANDOM_SIZE],
                  enum secret_label label, struct secret *secret);
