#include "src/problems/problem.h"

#include <string.h>

#include "src/base/memory.h"

extern const struct problem problem_vortex, problem_alfven_2d, problem_alfven_3d,
    problem_shock_tube, problem_shu_osher, problem_orszag_tang, problem_rotor, problem_blast,
    problem_field_loop, problem_current_sheet, problem_rotated_tube, problem_jet,
    problem_turbulence, problem_uniform, problem_formula, problem_arrays, problem_plugin;

const struct problem *const PROBLEMS[] = {
    &problem_vortex,     &problem_alfven_2d,     &problem_alfven_3d,    &problem_shock_tube,
    &problem_shu_osher,  &problem_orszag_tang,   &problem_rotor,        &problem_blast,
    &problem_field_loop, &problem_current_sheet, &problem_rotated_tube, &problem_jet,
    &problem_turbulence, &problem_uniform,       &problem_formula,      &problem_arrays,
    &problem_plugin,
};
const int PROBLEM_COUNT = COUNT_OF(PROBLEMS);

const char *const UNIT_BOX_DEFAULTS[] = {
    "mesh.cells=32", "mesh.lower=0", "mesh.upper=1", "time.end=1", NULL,
};

const char *problem_default(const struct problem *problem, const char *key)
{
    const size_t length = strlen(key);
    for (const char *const *line = problem->defaults; *line; line++)
        if (strncmp(*line, key, length) == 0 && (*line)[length] == '=')
            return *line + length + 1;
    return NULL;
}

struct lodestone_gas setup_own_state(const struct setup *setup, const double x[3])
{
    const struct grid *grid = setup->grid;
    double offset[3] = {0};
    for (int axis = 0; axis < grid->dimensions; axis++)
        offset[axis] = x[axis] - 0.5 * (grid->lower[axis] + grid->upper[axis]);
    return PROBLEMS[setup->settings->name]->state(setup, x, offset);
}

struct lodestone_gas setup_initial_state(const struct setup *setup, const double x[3])
{
    struct lodestone_gas gas = setup_own_state(setup, x);
    for (int axis = 0; axis < 3; axis++) {
        gas.v[axis] += setup->settings->bulk_velocity.value[axis];
        gas.b[axis] = setup->scheme->equations.has_field ? gas.b[axis] : 0.0;
    }
    formulas_evaluate(setup->formulas, x, GAS_STATE_NUMBERS, setup->scheme->scalars, gas.scalars);
    if (!setup->scheme->equations.has_energy)
        gas.pressure = setup->scheme->eos.sound_squared * gas.rho;
    return gas;
}

bool setup_has_exact_solution(const struct setup *setup)
{
    for (int face = 0; face < 2 * setup->grid->dimensions; face++)
        if (setup->grid->boundary[face] != BOUNDARY_PERIODIC)
            return false;
    return PROBLEMS[setup->settings->name]->drift != NULL &&
           (setup->scheme->equations.has_field || !setup->survey.has_field);
}

/* Under gravity the whole periodic box is in free fall. */
struct lodestone_gas setup_exact_state(const struct setup *setup, const double x[3], double time)
{
    const struct grid *grid = setup->grid;
    const double *gravity = setup->gravity;
    double velocity[3] = {0};
    PROBLEMS[setup->settings->name]->drift(setup->settings, velocity);
    double origin[3] = {0};
    for (int axis = 0; axis < grid->dimensions; axis++) {
        const double side = grid->upper[axis] - grid->lower[axis];
        const double added =
            setup->settings->bulk_velocity.value[axis] + 0.5 * gravity[axis] * time;
        origin[axis] = x[axis] - (velocity[axis] + added) * time;
        origin[axis] -= side * floor((origin[axis] - grid->lower[axis]) / side);
    }
    struct lodestone_gas gas = setup_initial_state(setup, origin);
    for (int axis = 0; axis < 3; axis++)
        gas.v[axis] += gravity[axis] * time;
    return gas;
}
