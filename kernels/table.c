/* The entry points of the instruction set that this file is compiled for. */
#include "kernels/dg/batch_kernels.h"
#include "kernels/dg/shape.h"

extern const struct kernels kernels PER_ISA(kernels);

const struct kernels kernels = {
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
    .remove_divergence = batch_remove_divergence,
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
    .synthesize = batch_synthesize,
    .weigh_force = batch_weigh_force,
    .kick = batch_kick,
    .curls = batch_curls,
    .face_jumps = batch_face_jumps,
    .measure = batch_measure,
};

#define EACH_ORDER(X, d) X(d, 1) X(d, 2) X(d, 3) X(d, 4) X(d, 5) X(d, 6)
#define EACH_SHAPE(X) EACH_ORDER(X, 1) EACH_ORDER(X, 2) EACH_ORDER(X, 3)
#define DECLARE_SHAPE(d, o) extern const struct shape shape_##d##_##o SHAPE_SYMBOL(d, o);
#define LIST_SHAPE(d, o) [(d)-1][(o)-1] = &shape_##d##_##o,

EACH_SHAPE(DECLARE_SHAPE)

const struct shape *const shapes[MAX_DIMENSIONS][MAX_ORDER] = {EACH_SHAPE(LIST_SHAPE)};
