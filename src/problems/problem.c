#include "src/problems/problem.h"

#include <stdlib.h>
#include <string.h>

#include "src/base/comm.h"
#include "src/base/memory.h"
#include "src/problems/sides.h"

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

static bool open_on_this_rank(struct setup *setup, bool is_resumed, struct error *error)
{
    const struct problem *problem = PROBLEMS[setup->settings->name];
    struct formula_fault fault;
    setup->formulas = formulas_open(setup->settings, &fault);
    if (!setup->formulas)
        return fail(error, STATUS_BAD_INPUT, "%s", fault.message);
    if (problem->open &&
        !problem->open(setup, !is_resumed || grid_has_side(setup->grid, BOUNDARY_FIXED), error))
        return false;
    if (grid_has_side(setup->grid, BOUNDARY_PROBLEM) && !setup->hooks.boundary)
        return fail(error, STATUS_BAD_INPUT,
                    "a side of the mesh has the boundary \"problem\", but the problem %s defines "
                    "none; choose outflow, diode, reflect, wall or fixed",
                    problem->name);
    return true;
}

bool setup_open(struct setup *setup, enum setup_use use, struct error *error)
{
    setup->fault = allocate(1, sizeof *setup->fault);
    if (use == SETUP_TO_LOOK)
        return true;
    open_on_this_rank(setup, use == SETUP_TO_RESUME, error);
    if (!comm_agree(error))
        return false;
    if (setup->hooks.boundary && !grid_has_side(setup->grid, BOUNDARY_PROBLEM))
        comm_warn("the problem's own boundary is unused, because no side is set to \"problem\"");
    for (int c = 0; c < setup->settings->constant_count; c++)
        if (!formulas_use_constant(setup->formulas, c))
            comm_warn("nothing uses constants.%s", setup->settings->constants[c].name);
    if (use == SETUP_TO_START)
        sides_warn_of_threading(setup);
    setup->fingerprint = sides_fingerprint(setup);
    setup_forget(setup);
    if (failed(setup->fault))
        *error = *setup->fault;
    return comm_agree(error);
}

void setup_forget(const struct setup *setup)
{
    if (setup->data && PROBLEMS[setup->settings->name]->forget)
        PROBLEMS[setup->settings->name]->forget(setup);
}

void setup_close(struct setup *setup)
{
    if (setup->data)
        PROBLEMS[setup->settings->name]->close(setup);
    formulas_close(setup->formulas);
    free(setup->fault);
    *setup = (struct setup){0};
}

struct lodestone_gas setup_initial_state(const struct setup *setup, const double x[3])
{
    const struct grid *grid = setup->grid;
    double offset[3] = {0};
    for (int axis = 0; axis < grid->dimensions; axis++)
        offset[axis] = x[axis] - 0.5 * (grid->lower[axis] + grid->upper[axis]);
    struct lodestone_gas gas = PROBLEMS[setup->settings->name]->state(setup, x, offset);
    for (int axis = 0; axis < 3; axis++)
        gas.v[axis] += setup->settings->bulk_velocity.value[axis];
    formulas_evaluate(setup->formulas, x, GAS_STATE_NUMBERS, setup->scheme->scalars, gas.scalars);
    if (setup->scheme->eos.isothermal)
        gas.pressure = setup->scheme->eos.sound_squared * gas.rho;
    return gas;
}

bool setup_has_exact_solution(const struct setup *setup)
{
    for (int face = 0; face < 2 * setup->grid->dimensions; face++)
        if (setup->grid->boundary[face] != BOUNDARY_PERIODIC)
            return false;
    return PROBLEMS[setup->settings->name]->drift != NULL;
}

/* Under gravity the whole periodic box is in free fall. */
struct lodestone_gas setup_exact_state(const struct setup *setup, const double x[3], double time)
{
    const struct grid *grid = setup->grid;
    const double *gravity = setup->scheme->gravity;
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
