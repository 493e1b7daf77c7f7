/* Completes and checks the [driving] section, and what depends on its turnover time. */
#pragma once

#include "src/config/entries.h"

/* To hold an ideal gas at one Mach number would heat it without bound in a finite time. So the
 * target follows its sound speed only up to this many times the initial one. */
#define MOST_SOUND_GAIN 2.0

bool driving_resolve(struct config *config, const struct entries *entries, struct error *error);

/* The rms speed that the driving aims at, or that its power should sustain. */
double driving_speed(const struct config *config, double density, double sound_speed);

/* NaN with no driving, or for a power in a gas that the parameters alone do not tell. */
double driving_expected_mach(const struct config *config);

/* The length at the middle of the driven band. Over the speed, it is the turnover time. */
double driving_length(const struct config *config);

/* The base cells after which the force repeats: all along the axis, but for problem.copies. */
int64_t driving_period(const struct config *config, int axis);

/* The variance of the wave with n periods in each of those, up to a common factor; 0 if it is not
 * driven. Of each pair n and -n, only one is. `k` gets its wave vector. */
double driving_variance(const struct config *config, const int n[3], double k[3]);

/* Steps n through every wave that may be driven, x fastest. Start from {0}; false at the end. */
bool driving_next_wave(const struct config *config, int n[3]);
