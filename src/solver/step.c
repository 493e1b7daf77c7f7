#include "src/solver/step.h"

#include <inttypes.h>
#include <string.h>

#include "src/solver/limit.h"
#include "src/solver/stage.h"

/* C' / C: cleaning waves use a little more of the Courant limit than the gas does. */
#define CLEANING_COURANT_RATIO (0.9 / 0.8)

/* A held c_h starts this far above the fastest signal. */
#define CLEANING_HEADROOM 1.5

/* c_r = c_p^2 / c_h, as a share of the box's longest side. */
#define CLEANING_DAMPING_LENGTH 0.18

struct step_size {
    double length;
    struct leaf limiting_cell;
    const char *cause;
};

double step_courant(const struct config *config, double crossing_rate)
{
    return config->scheme.cfl / ((double)(2 * config->scheme.order - 1) * crossing_rate);
}

double step_cleaning_rate(const struct config *config, double speed, int64_t level)
{
    return speed * config->grid.dimensions /
           (CLEANING_COURANT_RATIO * grid_cell_size(&config->grid, level));
}

static void append_place(const struct solver *solver, struct leaf cell, struct error *error)
{
    const struct grid *grid = &solver->domain.mesh.grid;
    double centre[MAX_DIMENSIONS];
    leaf_centre(grid, cell, centre);
    error_append(error, " at t = %.10g (step %" PRId64 "), in the cell at", solver->time,
                 solver->step);
    for (int axis = 0; axis < grid->dimensions; axis++)
        error_append(error, "%s %c = %.6g", axis ? "," : "", "xyz"[axis], centre[axis]);
    error_append(error, " on rank %d", mesh_owner(&solver->domain.mesh, cell.key));
}

static double cleaning_rate_per_speed(const struct solver *solver)
{
    return step_cleaning_rate(solver->config, 1.0, solver->survey.finest_level);
}

static bool has_steady_cleaning_speed(const struct solver *solver)
{
    return !isnan(solver->config->scheme.cleaning_speed) || solver->config->grid.levels > 0;
}

/* On a uniform mesh the automatic c_h is the fastest that the Courant step allows. On a refined one
 * that would jump with the finest level, and a changing c_h makes divergence. There it is held,
 * and reset only when a signal catches up or all have halved. */
static bool set_cleaning_speed(struct solver *solver, struct error *error)
{
    const double fixed = solver->config->scheme.cleaning_speed;
    const struct extreme signal = solver->survey.signal_speed;
    double *speed = &solver->scheme.cleaning_speed;
    if (!scheme_cleans(&solver->scheme))
        return true;
    if (!has_steady_cleaning_speed(solver))
        *speed = solver->survey.crossing_rate.value / cleaning_rate_per_speed(solver);
    else if (!isnan(fixed))
        *speed = fixed;
    else if (signal.value > *speed || *speed > 2.0 * CLEANING_HEADROOM * signal.value)
        *speed = CLEANING_HEADROOM * signal.value;
    if (isnan(fixed) || signal.value <= fixed)
        return true;
    fail(error, solver->step == 0 ? STATUS_BAD_INPUT : STATUS_SOLUTION_FAILED,
         "the signal speed %.6g exceeds scheme.cleaning_speed = %.6g", signal.value, fixed);
    append_place(solver, signal.cell, error);
    error_append(error, "; set it to about twice the fastest signal, or to auto");
    return false;
}

static struct step_size allowed_step(const struct solver *solver)
{
    const struct config *config = solver->config;
    const struct survey *survey = &solver->survey;
    struct step_size size = {step_courant(config, survey->crossing_rate.value),
                             survey->crossing_rate.cell, "the signal speed"};
    if (!scheme_cleans(&solver->scheme)) {
        if (survey->powell_rate.value * size.length > config->scheme.powell_step_limit)
            size = (struct step_size){config->scheme.powell_step_limit / survey->powell_rate.value,
                                      survey->powell_rate.cell, "Powell's source term"};
    } else if (has_steady_cleaning_speed(solver)) {
        const double rate = solver->scheme.cleaning_speed * cleaning_rate_per_speed(solver);
        size.length = fmin(size.length, step_courant(config, rate));
    }
    return size;
}

static void begin_findings(struct solver *solver)
{
    solver->step_survey = (struct survey){0};
    memset(solver->step_floors, 0, sizeof solver->step_floors);
}

/* Shares what the stages found. If every cell is valid, that becomes the solver's own record. */
static bool accept_findings(struct solver *solver)
{
    survey_reduce(&solver->step_survey);
    solver_lap(solver, PHASE_REDUCE);
    if (solver->step_survey.invalid.value > 0.0)
        return false;
    solver->survey = solver->step_survey;
    for (int i = 0; i < FLOOR_TOTALS; i++)
        exact_sum_merge(&solver->floors[i], &solver->step_floors[i]);
    return true;
}

static bool refuse_invalid_cell(const struct solver *solver, enum status status,
                                const char *subject, struct error *error)
{
    fail(error, status, "%s is not finite%s", subject,
         solver->scheme.positivity ? "" : ", or has no positive density and pressure,");
    append_place(solver, solver->step_survey.invalid.cell, error);
    return false;
}

bool step_prepare_first(struct solver *solver, struct error *error)
{
    begin_findings(solver);
    stage_inspect_state(solver);
    if (!accept_findings(solver))
        return refuse_invalid_cell(solver, STATUS_BAD_INPUT, "the initial state", error);
    if (!set_cleaning_speed(solver, error))
        return false;

    /* The screen for the slope limiter depends on c_h, which depends on the first inspection. */
    stage_inspect_state(solver);
    begin_findings(solver);
    solver->step_survey.limited_cells = limit_state(solver, solver->registers[0], true);
    stage_probe_divergence(solver);
    return accept_findings(solver);
}

bool step_prepare_adapted(struct solver *solver, struct error *error)
{
    begin_findings(solver);
    stage_inspect_state(solver);
    limit_state(solver, solver->registers[0], false);
    solver->step_survey.powell_rate = solver->survey.powell_rate;
    solver->step_survey.powell_rate.value *= 2.0; /* the same jump, in a cell that may have split */
    return accept_findings(solver) ||
           refuse_invalid_cell(solver, STATUS_SOLUTION_FAILED, "the adapted state", error);
}

static bool has_collapsed(const struct solver *solver, struct step_size size, struct error *error)
{
    if (size.length >= solver->config->time.min_step_ratio * solver->longest_step &&
        solver->time + size.length > solver->time)
        return false;
    fail(error, STATUS_SOLUTION_FAILED,
         "the time step has collapsed from %.3g to %.3g because of %s", solver->longest_step,
         size.length, size.cause);
    append_place(solver, size.limiting_cell, error);
    return true;
}

bool step_take(struct solver *solver, double until, struct error *error)
{
    if (!set_cleaning_speed(solver, error))
        return false;
    const struct step_size size = allowed_step(solver);
    if (has_collapsed(solver, size, error))
        return false;
    const bool arrives = solver->time + size.length >= until;
    const double time_step = arrives ? until - solver->time : size.length;
    /* psi decays over no less than three steps, or the source would be stiff. */
    const double damping_length =
        CLEANING_DAMPING_LENGTH * grid_longest_side(&solver->config->grid);
    solver->scheme.cleaning_damping =
        fmin(solver->scheme.cleaning_speed / damping_length, 1.0 / (3.0 * size.length));

    const int stages = solver->integrator->stages;
    begin_findings(solver);
    for (int stage = 0; stage < stages; stage++)
        stage_run(solver, stage, time_step);
    solver->cell_stages += stages * solver->domain.mesh.total;
    if (!accept_findings(solver))
        return refuse_invalid_cell(solver, STATUS_SOLUTION_FAILED, "the solution", error);

    solver_swap_state(solver, solver->integrator->stage[stages - 1].output[0].target);
    solver->time = arrives ? until : solver->time + time_step;
    solver->step++;
    solver->last_step = time_step;
    solver->longest_step = fmax(solver->longest_step, size.length);
    return true;
}
