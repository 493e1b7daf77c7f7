#include "src/cli/evolve.h"

#include "src/amr/adapt.h"
#include "src/base/comm.h"
#include "src/output/alarms.h"
#include "src/output/log.h"
#include "src/output/stop_requests.h"
#include "src/output/summary.h"
#include "src/time/step.h"

bool simulation_is_finished(const struct solver *solver)
{
    const int64_t max_steps = solver->config->time.max_steps;
    return solver->time >= solver->config->time.end ||
           (max_steps >= 0 && solver->step >= max_steps);
}

/* A run that has ended, well or not, gets its last snapshot. One that will go on gets a checkpoint,
 * which leaves no trace in its results. The first failure stays the main message. */
static void save_state(struct solver *solver, struct outputs *outputs, struct error *outcome)
{
    const char *directory = solver->config->output.directory;
    struct error writing = {0};
    if (outcome->status == STATUS_OK && outputs_write(outputs, solver, true, outcome)) {
        if (comm_is_root())
            directory_prune(solver->config, true, outcome);
        comm_agree(outcome);
        return;
    }
    if (outcome->status == STATUS_SOLUTION_FAILED &&
        outputs_write(outputs, solver, true, &writing)) {
        error_append(outcome, "; the last good state is the last snapshot in %s", directory);
        return;
    }
    writing = (struct error){0};
    if (outputs->checkpoint_step == solver->step ||
        outputs_checkpoint(outputs, solver, RESULT_STOP, &writing)) {
        error_append(outcome, "; the state is saved, for `lodestone resume %s`", directory);
        return;
    }
    error_append(outcome, "; the state could not be saved: %s", writing.message);
    outcome->status = STATUS_FILE_ERROR;
}

bool simulation_evolve(struct simulation *simulation, struct error *error)
{
    struct solver *solver = &simulation->solver;
    struct outputs *outputs = &simulation->outputs;
    struct progress progress = progress_begin(solver);
    struct stop_requests watch = {0};
    struct alarms alarms = {0};
    alarms_check(&alarms, solver, true);
    while (!simulation_is_finished(solver) &&
           stop_requests_let_go_on(solver, solver->survey.requests, error)) {
        solver->requests = stop_requests_look(&watch, solver->config, outputs);
        if (!adapt_if_due(solver, error) ||
            !step_take(solver, outputs_next_stop(outputs, solver->config), error) ||
            !outputs_write(outputs, solver, false, error))
            break;
        alarms_check(&alarms, solver, false);
        progress_show(&progress, solver);
    }
    solver_enter(solver, PHASE_OUTPUT);
    save_state(solver, outputs, error);
    if (comm_is_root())
        stop_requests_clear(solver->config);
    struct error writing = {0};
    if (!summary_write(solver, error, &writing) && !failed(error))
        *error = writing;
    progress_end(&progress, solver, !failed(error));
    return !failed(error);
}

bool simulation_start(struct simulation *simulation, struct error *error)
{
    log_banner(&simulation->config, "");
    return solver_init(&simulation->solver, &simulation->config, error) &&
           outputs_begin(&simulation->outputs, &simulation->solver, error) &&
           simulation_evolve(simulation, error);
}

void simulation_clear(struct simulation *simulation)
{
    lock_release(&simulation->outputs.lock);
    solver_free(&simulation->solver);
    config_free(&simulation->config);
    simulation->outputs = (struct outputs){0};
}
