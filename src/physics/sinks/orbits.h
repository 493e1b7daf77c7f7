/* Moves the sinks under their pulls on each other. Every rank does all of it. */
#pragma once

#include "src/params/config.h"
#include "src/physics/self_gravity/bodies.h"
#include "src/physics/sinks/images.h"
#include "src/problems/problem.h"

/* Start from {0}. */
struct orbits {
    const struct config *config;
    const struct setup *setup;
    struct images images;
    bool has_images; /* they wait for the first pair */
};

void orbits_free(struct orbits *orbits);

/* Close pairs take shorter steps of their own within the duration, which lasts until `end`. */
void orbits_advance(struct orbits *orbits, struct bodies *sinks, double duration, double end);

/* Takes a sink across a periodic side, or back from a solid one. */
void orbits_confine(const struct grid *grid, struct body *sink);

double orbits_pair_energy(struct orbits *orbits, const struct bodies *sinks);
double orbits_external_energy(const struct orbits *orbits, const struct bodies *sinks, double time);

/* Of the fastest sink in the box, in its cells. Those that share an accretion radius count as one.
 */
double orbits_crossing_rate(const struct grid *grid, const struct bodies *sinks);
