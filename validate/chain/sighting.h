/* Which of a timeline's sightings speak at the judge's moment (docs/verdicts.md, "Versions"). */
#pragma once

#include <stdbool.h>

#include "validate/judge.h"

struct candidate {
    const struct proof_link *link; /* as of when it was seen; NULL if there is none */
    const struct run *run;
};

/* The nearest in force of each sort. Those that are further off than `authentic` are left out. */
struct sightings {
    const struct timeline *timeline;
    struct candidate authentic;
    struct candidate broken;   /* by its own fault, and conclusive */
    struct candidate stranded; /* under a chain that was not secure, or not in force */
    bool too_many;
};

/* `timeline` may be NULL. */
struct sightings sightings_weigh(struct judge *judge, const struct timeline *timeline);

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

/* The link that the sightings in force settle on, leaving `broken` aside: authentic, or insecure or
 * bogus through the chain above it. NULL if they settle nothing; `*open` is then a signed or
 * broken sighting that no trust reaches, or NULL. */
const struct proof_link *sightings_decide(struct judge *judge, const struct sightings *sightings,
                                          const struct proof_link **open);

/* An authentic version that is not in force, but whose signature is valid; or NULL. Sets `*open` as
 * above, if it is NULL. */
const struct proof_link *sightings_fall_back(struct judge *judge, const struct timeline *timeline,
                                             const struct proof_link **open);

/* Likewise, of the versions that vouch for what `failed` under another of them. */
const struct proof_link *sightings_fall_back_for(struct judge *judge,
                                                 const struct timeline *timeline,
                                                 const struct proof_link *failed);

/* The authentic link of a run that began earlier and is still in force, with when it runs out; else
 * NULL. */
const struct proof_link *sighting_still_cached(struct judge *judge, const struct run *run,
                                               timestamp *until);

static inline timestamp time_apart(timestamp a, timestamp b)
{
    return a > b ? a - b : b - a;
}
