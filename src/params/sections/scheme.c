#include "src/params/sections/scheme.h"

#include "kernels/kernels.h"
#include "src/params/key_table.h"
#include "src/params/sections/courant.h"

/* Below this a strong shock compresses the gas over ninefold. */
#define SOFT_GAMMA 1.25

void settings_scheme(const struct config *config, struct scheme *scheme)
{
    const bool cleans = config->scheme.divergence == DIVERGENCE_CLEANING;
    const bool isothermal = config->physics.eos == GAS_ISOTHERMAL;
    static const char *const names[2][2] = {{"ideal_hydro", "isothermal_hydro"},
                                            {"ideal_mhd", "isothermal_mhd"}};
    const struct equations *equations =
        equations_named(names[config->physics.magnetic][isothermal]);
    const double sound = config->physics.sound_speed;
    *scheme = (struct scheme){
        .variables = equations->rows + cleans + (int)config->physics.scalars,
        .scalars = (int)config->physics.scalars,
        .allows_dual_energy = config->scheme.dual_energy && config_suits_dual_energy(config),
        .equations = *equations,
        .eos = isothermal ? (struct eos){1.0, sound * sound}
                          : (struct eos){config->physics.gamma, 0.0},
        .is_single = config->machine.precision == PRECISION_SINGLE,
        .axis_overlap = courant_of(config).overlap,
        .normal_field = config->scheme.normal_field,
        .outflow = config->scheme.outflow,
        .divergence = config->scheme.divergence,
        .solenoidal = config->physics.magnetic &&
                      (!cleans || config->scheme.cleaning_basis == CLEANING_DIVERGENCE_FREE),
        .powell_state = config->physics.magnetic ? config->scheme.powell_state : POWELL_CELL_MEAN,
        .jump_damping = config->scheme.jump_damping,
        /* In 1D there is no divergence to damp less, and the longest step needs all of it. */
        .cleaning_upwinding = config->grid.dimensions > 1 ? config->scheme.cleaning_upwinding : 1.0,
        .limiter = config->scheme.limiter,
        .slope_threshold = config->scheme.limiter_threshold / grid_longest_side(&config->grid),
        .is_soft = config->scheme.limiter == LIMITER_MODAL && config->scheme.order > 1 &&
                   (isothermal || config->physics.gamma < SOFT_GAMMA),
        .positivity = config->scheme.positivity,
    };
    scheme->has_lean_faces =
        isothermal && config->grid.dimensions == 3 && config->scheme.order == 3 &&
        config->scheme.linear_faces && config_suits_linear_faces(config) &&
        config->scheme.limiter == LIMITER_MODAL && !scheme_has_two_sided_fluxes(scheme);
    static const enum boundary_rule rules[] = {
        [BOUNDARY_OUTFLOW] = FACE_IS_OPEN,   [BOUNDARY_DIODE] = FACE_IS_OPEN,
        [BOUNDARY_REFLECT] = FACE_IS_MIRROR, [BOUNDARY_FIXED] = FACE_IS_FIXED,
        [BOUNDARY_PROBLEM] = FACE_IS_ASKED,  [BOUNDARY_WALL] = FACE_IS_WALL,
        [BOUNDARY_PLATE] = FACE_IS_PLATE};
    for (int face = 0; face < 2 * config->grid.dimensions; face++)
        scheme->sides[face] = rules[config->grid.boundary[face]];
    basis_init(&scheme->basis, config->grid.dimensions, (int)config->scheme.order);
    for (const struct physics_keys *const *physics = PHYSICS_KEYS; *physics; physics++)
        if ((*physics)->set_scheme)
            (*physics)->set_scheme(config, scheme);
}
