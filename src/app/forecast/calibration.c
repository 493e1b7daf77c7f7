/* Shocks make a step dearer, and so does a mesh that is too large for the caches. A mesh that is
 * small enough to grow its shocks shows the first, and a few steps on a larger one the second. */
#include "src/app/forecast/calibration.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "src/app/run/run.h"
#include "src/diagnostics/diagnostics.h"
#include "src/diagnostics/flow.h"
#include "src/diagnostics/memory_estimate.h"
#include "src/diagnostics/own_integrals.h"
#include "src/diagnostics/spectra/spectrum.h"
#include "src/diagnostics/spectra/structure.h"
#include "src/diagnostics/statistics/tables.h"
#include "src/io/history.h"
#include "src/params/statistics.h"
#include "src/util/comm.h"
#include "src/util/machine/machine.h"

/* Of the two meshes, on each rank. */
#define SMALL_BYTES 5e6
#define LARGE_BYTES 1e8

/* What each mesh may take: so many seconds, and no more than this fraction of the run. */
#define MOST_SECONDS 1.2
#define MOST_FRACTION 0.002

/* Each of a coarse cell's texels is read, so more than these take too long. */
#define MOST_TEXELS 0x1p20

enum { TIMED_SLIVERS = 2 };

struct trial {
    struct config config; /* shares what it points to with the user's */
    struct run run;
    double cells;
    struct cell_costs costs;
};

struct calibration_plan calibration_plan(const struct solution *solution)
{
    double texels = 1.0;
    for (int axis = 0; axis < solution->config->grid.dimensions; axis++)
        texels *= (double)solution->setup.texels[axis];
    return (struct calibration_plan){estimate_steps(solution), texels > MOST_TEXELS};
}

/* The processor's time, which other users of a login node do not stretch. The same on all ranks. */
static double seconds_used(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return comm_max_real((double)now.tv_sec + 1e-9 * (double)now.tv_nsec);
}

static double cost_since(const struct trial *trial, double start)
{
    return (seconds_used() - start) * comm_size() / trial->cells;
}

/* Nearly the same box. Counts that are multiples of 4 give batches as regular as a large mesh's. */
static struct grid coarsened(struct grid own, double most_cells)
{
    own.levels = 0;
    struct grid grid = own;
    double cells = (double)grid_base_count(&own);
    for (int turn = 1; cells > fmax(most_cells, 1.0); turn++) {
        double size = own.base_size;
        cells = 1.0;
        for (int axis = 0; axis < own.dimensions; axis++) {
            const int64_t count = llround(fmax(1.0, pow(0.97, turn) * (double)own.cells[axis]));
            grid.cells[axis] = count < 8 ? count : count / 4 * 4;
            cells *= (double)grid.cells[axis];
            if (own.upper[axis] - own.lower[axis] == grid_longest_side(&own))
                size = grid_longest_side(&own) / (double)grid.cells[axis];
        }
        for (int axis = 0; axis < own.dimensions; axis++)
            grid.upper[axis] = own.lower[axis] + size * (double)grid.cells[axis];
    }
    grid_init(&grid);
    return grid;
}

static void make_uniform(struct config *config, struct lodestone_gas gas)
{
    for (int n = 0; n < PROBLEM_COUNT; n++)
        if (strcmp(PROBLEMS[n]->name, "uniform") == 0)
            config->problem.name = n;
    for (int n = 0; n < GAS_STATE_NUMBERS; n++)
        config->problem.state.value[n] = *gas_number(&gas, n);
}

static struct config trial_config(const struct config *own, const struct calibration_plan *plan,
                                  double most_cells)
{
    struct config config = *own;
    config.grid = coarsened(own->grid, most_cells);
    config.amr.levels = 0;
    config.amr.box_level = -1;
    config.problem.copies.count = 0;
    config.output.spectrum_samples = -1;
    config.tracers.count = llround(ceil((double)own->tracers.count / estimate_least_cells(own) *
                                        (double)grid_base_count(&config.grid)));
    /* Diffusion keeps its fraction of a step, and so its stages. */
    const double coarsening = config.grid.base_size / own->grid.base_size;
    config.physics.viscosity *= coarsening;
    config.physics.resistivity *= coarsening;
    config.physics.ambipolar *= coarsening;
    config.physics.ambipolar_limit *= coarsening;
    config.physics.ion_drag /= coarsening;
    config.physics.conduction *= coarsening;
    config.physics.scalar_diffusion *= coarsening;
    if (plan->is_state_slow)
        make_uniform(&config, plan->estimate.mean_gas);
    return config;
}

/* A sliver of a step, so that both meshes are timed on the same state. */
static bool time_sliver(struct trial *trial, const struct calibration_plan *plan, double *cost,
                        struct error *error)
{
    const double until = trial->run.solution.now.time + 1e-3 * plan->estimate.first_step;
    const double start = seconds_used();
    const bool is_fine = run_step(&trial->run, until, 0, error);
    *cost = cost_since(trial, start);
    return is_fine;
}

/* Leaves the cost of the set-up. The first step touches the memory and makes the force. */
static bool start_trial(struct trial *trial, const struct calibration_plan *plan,
                        struct error *error)
{
    trial->cells = (double)grid_base_count(&trial->config.grid);
    const double start = seconds_used();
    if (!run_start(&trial->run, &trial->config, error))
        return false;
    trial->costs.setup = cost_since(trial, start);
    return time_sliver(trial, plan, &trial->costs.step, error);
}

static bool time_fastest_sliver(struct trial *trial, const struct calibration_plan *plan,
                                double *least, struct error *error)
{
    for (int step = 0; step < TIMED_SLIVERS; step++) {
        double cost = 0.0;
        if (!time_sliver(trial, plan, &cost, error))
            return false;
        *least = fmin(*least, cost);
    }
    return true;
}

/* How much more a cell costs on the large mesh. The two take turns, since a core's speed wavers. */
static bool compare_meshes(struct trial *small, struct trial *large,
                           const struct calibration_plan *plan, double *ratio, struct error *error)
{
    double of_small = INFINITY, of_large = INFINITY;
    for (int turn = 0; turn < TIMED_SLIVERS; turn++) {
        double cost = 0.0;
        if (!time_sliver(large, plan, &cost, error) ||
            !time_fastest_sliver(small, plan, &of_small, error))
            return false;
        of_large = fmin(of_large, cost);
    }
    *ratio = of_large / of_small;
    return true;
}

/* The cost of a step in the later half of the time, or of the run if that ends sooner. */
static bool develop(struct trial *trial, double seconds, double *cost, struct error *error)
{
    const struct solution *solution = &trial->run.solution;
    for (int half = 1; half <= 2; half++) {
        const double start = seconds_used();
        int64_t steps = 0;
        for (; solution->now.time < 0.5 * half * trial->config.time.end &&
               seconds_used() - start < 0.5 * seconds;
             steps++)
            if (!run_step(&trial->run, INFINITY, 0, error))
                return false;
        if (steps > 0)
            *cost = cost_since(trial, start) / (double)steps;
    }
    return true;
}

static void time_outputs(struct trial *trial, const struct config *own, struct cell_costs *costs)
{
    struct solution *solution = &trial->run.solution;
    const double start = seconds_used();
    diagnostics_measure(solution);
    if (config_has_flow_table(own))
        flow_measure(solution);
    own_integrals_measure(solution, (double[MAX_INTEGRALS]){0});
    costs->history_row = cost_since(trial, start);
    if (!config_has_statistics(own))
        return;
    const double after_row = seconds_used();
    tables_measure_points(solution);
    costs->spectrum = cost_since(trial, after_row);
    if (!config_has_spectra(own))
        return;
    const double middle = seconds_used();
    free(spectrum_measure(solution).shell);
    if (statistics_has_structure(own))
        free(structure_measure(solution).row);
    costs->spectrum +=
        cost_since(trial, middle) *
        pow((double)config_spectrum_samples(own) / (double)own->scheme.order, own->grid.dimensions);
}

static void measure(const struct config *config, const struct calibration_plan *plan,
                    struct trial *small, struct trial *large, struct cell_costs *costs,
                    struct error *error)
{
    const double own_cells = (double)grid_base_count(&config->grid);
    const double per_byte = comm_size() / (double)estimate_bytes_per_cell(config);
    small->config = trial_config(config, plan, SMALL_BYTES * per_byte);
    if (!start_trial(small, plan, error) ||
        !time_fastest_sliver(small, plan, &small->costs.step, error))
        return;
    *costs = small->costs;
    const double steps = config->time.max_steps < 0
                             ? plan->estimate.steps
                             : fmin(plan->estimate.steps, (double)config->time.max_steps);
    const double seconds =
        fmin(MOST_SECONDS, MOST_FRACTION * costs->step * own_cells * steps / comm_size());

    const double room = fmin(LARGE_BYTES, 0.25 * comm_min_real(machine_memory_per_rank()));
    const double affordable =
        seconds * comm_size() / (costs->setup + (TIMED_SLIVERS + 1) * costs->step);
    const double cells = fmin(fmin(room * per_byte, affordable), own_cells);
    double ratio = 1.0;
    if (cells >= 2.0 * small->cells) {
        large->config = trial_config(config, plan, cells);
        if (!start_trial(large, plan, error) || !compare_meshes(small, large, plan, &ratio, error))
            return;
        costs->setup = large->costs.setup;
    }
    if (!develop(small, 0.7 * seconds, &costs->step, error))
        return;
    costs->step *= ratio;
    time_outputs(small, config, costs);
}

bool calibration_measure(const struct config *config, const struct calibration_plan *plan,
                         struct cell_costs *costs, struct error *error)
{
    const int threads = machine_threads();
    omp_set_num_threads(1);
    comm_mute_warnings(true); /* they would be about the coarse meshes */
    struct trial *trials = allocate(2, sizeof *trials);
    measure(config, plan, &trials[0], &trials[1], costs, error);
    run_free(&trials[0].run);
    run_free(&trials[1].run);
    free(trials);
    comm_mute_warnings(false);
    omp_set_num_threads(threads);
    return !failed(error);
}
