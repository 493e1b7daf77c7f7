#include "src/problems/problem.h"

#include <string.h>

#include "kernels/scheme.h"
#include "src/base/memory.h"

extern const struct problem problem_vortex, problem_alfven_2d, problem_alfven_3d,
    problem_shock_tube, problem_shu_osher, problem_orszag_tang, problem_rotor, problem_blast,
    problem_field_loop, problem_current_sheet, problem_rotated_tube, problem_uniform;

const struct problem *const PROBLEMS[] = {
    &problem_vortex,     &problem_alfven_2d,     &problem_alfven_3d,    &problem_shock_tube,
    &problem_shu_osher,  &problem_orszag_tang,   &problem_rotor,        &problem_blast,
    &problem_field_loop, &problem_current_sheet, &problem_rotated_tube, &problem_uniform,
};
const int PROBLEM_COUNT = COUNT_OF(PROBLEMS);

const char *problem_default(const struct problem *problem, const char *key)
{
    const size_t length = strlen(key);
    for (const char *const *line = problem->defaults; *line; line++)
        if (strncmp(*line, key, length) == 0 && (*line)[length] == '=')
            return *line + length + 1;
    return NULL;
}

struct gas_state problem_initial_state(const struct problem_settings *settings,
                                       const struct grid *grid, const double x[3])
{
    double offset[3] = {0};
    for (int axis = 0; axis < grid->dimensions; axis++)
        offset[axis] = x[axis] - 0.5 * (grid->lower[axis] + grid->upper[axis]);
    struct gas_state gas = PROBLEMS[settings->name]->state(settings, x, offset);
    for (int axis = 0; axis < 3; axis++)
        gas.v[axis] += settings->bulk_velocity.value[axis];
    return gas;
}

bool problem_has_exact_solution(const struct problem_settings *settings, const struct grid *grid)
{
    for (int face = 0; face < 2 * grid->dimensions; face++)
        if (grid->boundary[face] != BOUNDARY_PERIODIC)
            return false;
    return PROBLEMS[settings->name]->drift != NULL;
}

struct gas_state problem_exact_state(const struct problem_settings *settings,
                                     const struct grid *grid, const double x[3], double time)
{
    double velocity[3] = {0};
    PROBLEMS[settings->name]->drift(settings, velocity);
    double origin[3] = {0};
    for (int axis = 0; axis < grid->dimensions; axis++) {
        const double side = grid->upper[axis] - grid->lower[axis];
        origin[axis] = x[axis] - (velocity[axis] + settings->bulk_velocity.value[axis]) * time;
        origin[axis] -= side * floor((origin[axis] - grid->lower[axis]) / side);
    }
    return problem_initial_state(settings, grid, origin);
}

static double square(const double a[3])
{
    return a[0] * a[0] + a[1] * a[1] + a[2] * a[2];
}

void gas_to_conserved(struct gas_state gas, double gamma, double *row)
{
    row[RHO] = gas.rho;
    for (int axis = 0; axis < 3; axis++) {
        row[MOM_X + axis] = gas.rho * gas.v[axis];
        row[B_X + axis] = gas.b[axis];
    }
    row[ENERGY] = gas.pressure / (gamma - 1.0) + 0.5 * (gas.rho * square(gas.v) + square(gas.b));
}

struct gas_state gas_from_conserved(const double *row, double gamma)
{
    struct gas_state gas = {.rho = row[RHO]};
    for (int axis = 0; axis < 3; axis++) {
        gas.v[axis] = row[MOM_X + axis] / gas.rho;
        gas.b[axis] = row[B_X + axis];
    }
    gas.pressure = (gamma - 1.0) * (row[ENERGY] - 0.5 * (gas.rho * square(gas.v) + square(gas.b)));
    return gas;
}
