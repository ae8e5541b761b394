/* Which sighting of a DS set, key set or span decides at the judge's moment: rules 3 and 5 of
 * docs/verdicts.md. */
#pragma once

#include <stdbool.h>

#include "validate/judge.h"

struct candidate {
    const struct proof_link *link; /* as of when it was seen; NULL if there is none */
    const struct run *run;
};

/* The nearest in force of each sort. Those that are further off than `authentic` are left out. */
struct sightings {
    const struct sighting_log *log;
    struct candidate authentic;
    struct candidate broken;     /* by its own fault, in a reply that counts (rule 5c) */
    struct candidate unanchored; /* no secure chain in force reached it when it was seen */
    bool too_many;
};

/* `log` may be NULL. */
struct sightings sightings_weigh(struct judge *judge, const struct sighting_log *log);

/* A time before which sightings_weigh must give the same again, with an authentic sighting and no
 * other; 0 if there is no such promise. */
timestamp sightings_steady_until(const struct sightings *sightings, timestamp now);

/* 0 during the run. */
timestamp run_distance(const struct run *run, timestamp now);

/* The candidate's version, under the chain as it is at the judge's moment. */
const struct proof_link *sighting_rejudge(struct judge *judge, const struct candidate *candidate);

/* The broken candidate's version, if it holds at the judge's moment: by its dates, or under another
 * version of the link above. Else NULL. */
const struct proof_link *sighting_mended(struct judge *judge, const struct candidate *broken);

/* What the sightings in force prove, leaving `broken` aside: an authentic link, or one that the
 * chain above makes insecure or bogus. If they prove nothing it is NULL, and `*open` may be set to
 * a sighting that no trust reaches, which is better to show than a missing link. */
const struct proof_link *sightings_decide(struct judge *judge, const struct sightings *sightings,
                                          const struct proof_link **open);

/* An authentic version that is not in force, but whose signature is valid; or NULL. Sets `*open` as
 * above, if it is NULL. */
const struct proof_link *sightings_fall_back(struct judge *judge, const struct sighting_log *log,
                                             const struct proof_link **open);

/* Likewise, of the versions that vouch for what `failed` under another of them. */
const struct proof_link *sightings_fall_back_for(struct judge *judge,
                                                 const struct sighting_log *log,
                                                 const struct proof_link *failed);

/* The authentic link of a run that began earlier and is still in force, with when it runs out; else
 * NULL. */
const struct proof_link *sighting_still_cached(struct judge *judge, const struct run *run,
                                               timestamp *until);

static inline timestamp time_apart(timestamp a, timestamp b)
{
    return a > b ? a - b : b - a;
}
