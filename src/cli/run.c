#include <stdlib.h>

#include "src/base/comm.h"
#include "src/cli/commands.h"
#include "src/io/directory.h"
#include "src/io/log.h"
#include "src/io/outputs.h"
#include "src/io/summary.h"
#include "src/solver/adapt.h"
#include "src/solver/step.h"

static bool is_finished(const struct solver *solver)
{
    const int64_t max_steps = solver->config->time.max_steps;
    return solver->time >= solver->config->time.end ||
           (max_steps >= 0 && solver->step >= max_steps);
}

/* Writes the last state and the summary, also after a failure, which stays the main message. */
static void conclude(struct solver *solver, struct outputs *outputs, struct error *outcome)
{
    struct error writing = {0};
    const bool saved = outputs_write(outputs, solver, true, &writing);
    if (!failed(outcome))
        *outcome = writing;
    else if (!saved)
        error_append(outcome, "; also, %s", writing.message);
    else if (outcome->status == STATUS_SOLUTION_FAILED)
        error_append(outcome, "; the last good state is the last snapshot in %s",
                     solver->config->output.directory);

    writing = (struct error){0};
    if (!summary_write(solver, outcome, &writing) && !failed(outcome))
        *outcome = writing;
}

static void evolve(struct solver *solver, struct outputs *outputs, struct error *error)
{
    struct progress progress = progress_begin(solver);
    while (!is_finished(solver) && adapt_if_due(solver, error) &&
           step_take(solver, outputs_next_stop(outputs, solver->config), error) &&
           outputs_write(outputs, solver, false, error))
        progress_show(&progress, solver);
    conclude(solver, outputs, error);
    progress_end(&progress, solver, !failed(error));
}

bool command_run(int argc, char **argv, struct error *error)
{
    struct config config;
    if (!config_read(&config, argv[0], (struct overrides){argc - 1, argv + 1}, error))
        return false;
    if (comm_is_root())
        directory_check(&config, error);
    if (!comm_agree(error))
        return false;

    log_banner(&config, "");
    struct solver *solver = allocate(1, sizeof *solver);
    struct outputs outputs;
    if (solver_init(solver, &config, error) && outputs_begin(&outputs, solver, error))
        evolve(solver, &outputs, error);
    solver_free(solver);
    free(solver);
    return !failed(error);
}
