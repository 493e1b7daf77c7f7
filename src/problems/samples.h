/* The gas at many points, as one array for each of its numbers, so that loops over them vectorise.
 */
#pragma once

#include "src/problems/gas.h"

enum { MAX_SAMPLES = MAX_GAUSS_POINTS * MAX_GAUSS_POINTS * MAX_GAUSS_POINTS };

enum { GAS_VELOCITY = 1, GAS_FIELD = GAS_PRESSURE + 1 };

struct samples {
    int count;
    double number[GAS_NUMBERS][MAX_SAMPLES]; /* as GAS_NAMES; only the scheme's scalars are set */
};

void samples_put(struct samples *samples, int point, struct lodestone_gas gas);
struct lodestone_gas samples_get(const struct scheme *scheme, const struct samples *samples,
                                 int point);

/* False if gas_find_fault may find something at one of them. */
bool samples_are_admissible(const struct scheme *scheme, const struct samples *samples);

/* The conserved `rows` are [row][point]. */
void samples_to_conserved(const struct scheme *scheme, const struct samples *samples, double *rows);
void samples_from_conserved(const struct scheme *scheme, const double *rows, int count,
                            struct samples *samples);
