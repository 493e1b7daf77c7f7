/* Completes and checks the [driving] section, and what depends on its turnover time. */
#pragma once

#include "src/config/entries.h"

bool driving_resolve(struct config *config, const struct entries *entries, struct error *error);

/* Apart from the rest, so that a file with such a band still opens. */
bool driving_refuse_anisotropic(const struct config *config, const struct entries *entries,
                                struct error *error);

/* The rms speed that the driving aims at, or that its power should sustain. */
double driving_speed(const struct config *config, double density, double sound_speed);

/* NaN with no driving, or for a power in a gas that the parameters alone do not tell. */
double driving_expected_mach(const struct config *config);

/* The length at the middle of the driven band. Over the speed, it is the turnover time. */
double driving_length(const struct config *config);

/* For that rms speed. The force is steady once it has done SPIN_UP_WORK times its square, per mass.
 */
#define SPIN_UP_WORK 0.4
double driving_peak_acceleration(const struct config *config, double speed, bool is_steady);

/* From the sound speed over the Alfven speed of the mean field. */
bool driving_slows_voids(const struct config *config, double sound_over_alfven);
