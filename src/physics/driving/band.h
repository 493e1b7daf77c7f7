/* The waves of the box that the force is made of. Wave numbers count periods per longest side. */
#pragma once

#include "src/params/config.h"

/* The base cells after which the force repeats: all along the axis, but for problem.copies. */
int64_t band_period(const struct config *config, int axis);

/* The longest of those periods, and the shortest. */
int64_t band_longest_period(const struct config *config);
int64_t band_shortest_period(const struct config *config);

/* The most periods that any of its waves has along an axis. */
int band_reach(const struct config *config, int axis);

/* The variance of the wave with n periods in each period of the box, up to a common factor; 0 if it
 * is not driven. Of each pair n and -n, only one is. `k` gets its wave vector. */
double band_variance(const struct config *config, const int n[3], double k[3]);

/* Steps n through every wave that may be driven, x fastest. Start from {0}; false at the end. */
bool band_next_wave(const struct config *config, int n[3]);

/* Sets the members of `driving` that follow from its keys. False if the band holds no wave. */
bool band_weigh(struct config *config);
