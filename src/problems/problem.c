#include "src/problems/problem.h"

#include <string.h>

#include "src/util/memory.h"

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

static void add_velocity(struct samples *samples, int axis, double velocity)
{
#pragma omp simd
    for (int q = 0; q < samples->count; q++)
        samples->number[GAS_VELOCITY + axis][q] += velocity;
}

void setup_initial_states(const struct setup *setup, int count, double x[][3],
                          struct samples *samples)
{
    const struct problem *problem = PROBLEMS[setup->settings->name];
    const struct scheme *scheme = setup->scheme;
    samples->count = count;
    if (problem->states)
        problem->states(setup, x, samples);
    for (int q = 0; !problem->states && q < count; q++)
        samples_put(samples, q, setup_own_state(setup, x[q]));
    for (int axis = 0; axis < 3; axis++) {
        add_velocity(samples, axis, setup->settings->bulk_velocity.value[axis]);
        if (!scheme->equations.has_field)
            memset(samples->number[GAS_FIELD + axis], 0, (size_t)count * sizeof(double));
    }
    formulas_evaluate_each(setup->formulas, count, x, GAS_STATE_NUMBERS, scheme->scalars,
                           samples->number[GAS_STATE_NUMBERS], MAX_SAMPLES);
    for (int q = 0; !scheme->equations.has_energy && q < count; q++)
        samples->number[GAS_PRESSURE][q] = scheme->eos.sound_squared * samples->number[0][q];
}

struct lodestone_gas setup_initial_state(const struct setup *setup, const double x[3])
{
    struct samples samples;
    setup_initial_states(setup, 1, (double[][3]){{x[0], x[1], x[2]}}, &samples);
    return samples_get(setup->scheme, &samples, 0);
}

bool setup_has_exact_solution(const struct setup *setup)
{
    for (int face = 0; face < 2 * setup->grid->dimensions; face++)
        if (setup->grid->boundary[face] != BOUNDARY_PERIODIC)
            return false;
    return PROBLEMS[setup->settings->name]->drift != NULL &&
           !setup->settings->formula[FORMULA_GRAVITY] &&
           (setup->scheme->equations.has_field || !setup->survey.has_field);
}

/* Under gravity the whole periodic box is in free fall. */
void setup_exact_states(const struct setup *setup, int count, double x[][3], double time,
                        struct samples *samples)
{
    const struct grid *grid = setup->grid;
    const double *gravity = setup->gravity;
    double velocity[3] = {0};
    PROBLEMS[setup->settings->name]->drift(setup->settings, velocity);
    for (int axis = 0; axis < grid->dimensions; axis++) {
        const double side = grid->upper[axis] - grid->lower[axis];
        const double added =
            setup->settings->bulk_velocity.value[axis] + 0.5 * gravity[axis] * time;
        for (int q = 0; q < count; q++) {
            x[q][axis] -= (velocity[axis] + added) * time;
            x[q][axis] -= side * floor((x[q][axis] - grid->lower[axis]) / side);
        }
    }
    setup_initial_states(setup, count, x, samples);
    for (int axis = 0; axis < 3; axis++)
        add_velocity(samples, axis, gravity[axis] * time);
}

double problem_longest_period(const struct problem_settings *settings, const struct grid *grid)
{
    double longest = 0.0;
    for (int axis = 0; axis < grid->dimensions; axis++)
        longest = fmax(longest, (grid->upper[axis] - grid->lower[axis]) /
                                    (double)problem_copies(settings, axis));
    return longest;
}
