/* A model of driven turbulence in a few numbers, for the speed that will limit its steps. */
#pragma once

#include "src/params/config.h"

struct stirred_flow {
    const struct config *config;
    double density, first_sound;
    double first_alfven2; /* the square of the initial rms Alfven speed */
    double heating;       /* what the squared sound speed gains from a unit of heat */

    double time, turnovers;
    double speed;  /* the rms */
    double sound2; /* the mean */
    double growth; /* the e-foldings of the dynamo's energy */
};

/* From the mean of the initial state, whose field lies along x. */
struct stirred_flow stirred_flow_start(const struct config *config, const struct scheme *scheme,
                                       struct lodestone_gas mean);

void stirred_flow_advance(struct stirred_flow *flow, double duration);

/* The largest |v| plus fast speed along an axis, among the cell means of the base grid. */
double stirred_flow_fastest(const struct stirred_flow *flow);

/* The crossing speed that a step allows for, where that of the fastest cell is `fastest`. Its
 * waves count so many `axes` times. */
double stirred_flow_after_slowing(const struct stirred_flow *flow, double fastest, double axes);

/* The step that the force allows. */
double stirred_flow_longest_step(const struct stirred_flow *flow);
