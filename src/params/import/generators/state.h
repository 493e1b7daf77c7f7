/* Writes a generator's initial state as formulas.
 *
 * In a formula, {name} is a definition or else the key problem/name, and {name=1} gives that key a
 * default. Each becomes a constant when it is first used, so none is written in vain. {y} and {z}
 * are the coordinates, which are the middle of the box along an axis that the mesh lacks. */
#pragma once

#include "src/params/import/parts/translation.h"

void state_define(struct translation *t, const char *name, const char *formula);
void state_define_number(struct translation *t, const char *name, double value);

/* Sets problem.VARIABLE, unless the gas has no such variable. */
void state_set(struct translation *t, const char *variable, const char *formula);

/* Sets every scalar. */
void state_set_scalars(struct translation *t, const char *formula);

/* Noise like a uniform number from -1/2 to 1/2 in each of Athena++'s finest cells. Seeds count from
 * 1. Some generators draw the same numbers in every mesh block. */
void state_define_noise(struct translation *t, const char *name, int seed, bool repeats_in_blocks);
