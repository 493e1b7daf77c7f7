/* The speed, the length and the acceleration of the driven flow. */
#pragma once

#include "src/params/config.h"

/* The rms speed that the driving aims at, or that its power should sustain. */
double driving_speed(const struct config *config, double density, double sound_speed);

/* The length at the middle of the driven band. Over the speed, it is the turnover time. */
double driving_length(const struct config *config);

/* For that rms speed. The force is steady once it has done SPIN_UP_WORK times its square, per mass.
 */
#define SPIN_UP_WORK 0.4
double driving_peak_acceleration(const struct config *config, double speed, bool is_steady);

/* From the sound speed over the Alfven speed of the mean field. */
bool driving_slows_voids(const struct config *config, double sound_over_alfven);
