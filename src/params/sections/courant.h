/* The Courant condition: dt = number / (2 order - 1) / rate, where a cell's rate is
 * ((1 - overlap) max + overlap sum) of (|v| + c) / dx over the axes. */
#pragma once

#include "src/params/config.h"

/* What a step may add to the fastest signal, as a fraction of the speed that it allows for. */
#define SIGNAL_GAIN 0.1

struct courant {
    double number, overlap;
};

/* A number in scheme.cfl gives the step of Guillet et al. (2019), whose overlap is 1. */
struct courant courant_of(const struct config *config);

/* The fraction of the step that a level beside a finer one may take on its own, or 0 if all
 * levels must take one step. */
double courant_local_fraction(const struct config *config);

/* The largest scheme.cfl that is stable for a flow in any direction. */
double courant_stability_limit(const struct config *config);

/* False if the integrator does not suit the order. */
bool courant_has_stable_step(const struct config *config);

/* What scheme.integrator = auto stands for. */
enum integrator_name courant_best_integrator(const struct config *config);

/* The step that the Courant condition allows for the fastest `crossing_rate`. */
double courant_step(const struct config *config, double crossing_rate);

/* The fraction of the allowed step's stability that the means alone use up. Their axes do add. */
double courant_fraction_of_means(const struct config *config);

/* The most by which a cell with slowed modes may exceed the rate that the step allows for. */
double courant_most_excess(const struct config *config);

/* The step in which an acceleration gives that gain, in cells of one level. */
double courant_step_under(const struct config *config, double acceleration, int64_t level);

/* The crossing rate that a cleaning speed stands for in cells of one level. */
double courant_cleaning_rate(const struct config *config, double speed, int64_t level);
