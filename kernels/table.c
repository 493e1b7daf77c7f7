/* The entry points of the instruction set and the equations that this file is compiled for. */
#include "kernels/batch_kernels.h"

extern const struct kernels kernels PER_SET(kernels);

const struct kernels kernels = {
    .equations = {SET_NAME, SET_ROWS, HAS_FIELD, HAS_ENERGY},
    .isa = ISA_NAME,
    .lanes = VEC_LANES,
    .face_fluxes = batch_face_fluxes,
    .find_rate = batch_find_rate,
    .add_source = batch_add_source,
    .add_gravity = batch_add_gravity,
    .advance = batch_advance,
    .damp_modes = batch_damp_modes,
    .inspect = batch_inspect,
    .signal_speeds = batch_signal_speeds,
    .limit_slopes = batch_limit_slopes,
    .may_be_negative = batch_may_be_negative,
    .limit_positivity = batch_limit_positivity,
    .bound_scalars = batch_bound_scalars,
    .remove_divergence = divergence_remove,
    .take_traces = batch_take_traces,
    .open_ghosts = batch_open_ghosts,
    .remember_outside = batch_remember_outside,
    .shut_inflow = batch_shut_inflow,
    .smoothness = batch_smoothness,
    .to_points = batch_to_points,
    .to_modes = batch_to_modes,
    .child_means = batch_child_means,
    .collect = batch_collect,
    .prolong = batch_prolong,
    .coarsen = batch_coarsen,
    .weigh_force = batch_weigh_force,
    .kick = batch_kick,
    .curls = batch_curls,
    .face_jumps = batch_face_jumps,
    .measure = batch_measure,
};
