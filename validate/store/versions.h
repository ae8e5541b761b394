/* The versions of a sighting log. For store.c alone. */
#pragma once

#include "validate/store/store.h"

/* The one that holds the offer's very RRsets, or NULL. */
struct version *version_find(const struct evidence *evidence, const struct sighting_log *log,
                             const struct offer *offer);
/* False if the log has all the versions that it may have, short of this one. */
bool version_fits(const struct sighting_log *log, const struct offer *offer);
struct version *version_create(struct evidence *evidence, struct sighting_log *log,
                               const struct offer *offer);
/* Takes it out of its log. */
void version_remove(struct evidence *evidence, struct version *version);
/* Removes all of the log's, or only those that neither a run nor text needs. */
void versions_forget(struct evidence *evidence, struct sighting_log *log, bool all);
/* With their RRsets, though other logs may share those. */
size_t versions_bytes(const struct sighting_log *log);
