#include "src/app/evolve.h"

#include "src/app/forecast/limits.h"
#include "src/app/log/dissipation_report.h"
#include "src/app/log/floor_report.h"
#include "src/app/log/log.h"
#include "src/app/log/progress_file.h"
#include "src/app/log/summary.h"
#include "src/io/stop_requests.h"
#include "src/util/comm.h"
#include "src/util/machine/phases.h"

struct subject simulation_subject(struct simulation *simulation)
{
    return run_subject(&simulation->run);
}

bool simulation_is_finished(const struct solution *solution)
{
    const int64_t max_steps = solution->config->time.max_steps;
    return solution->now.time >= solution->config->time.end ||
           (max_steps >= 0 && solution->step >= max_steps);
}

/* A run that has ended, well or not, gets its last snapshot. One that will go on gets a checkpoint,
 * which leaves no trace in its results, and so does one that fails and writes no snapshots. The
 * first failure stays the main message. */
static void save_state(struct subject subject, struct outputs *outputs, struct error *outcome)
{
    const struct solution *solution = subject.solution;
    const char *directory = solution->config->output.directory;
    const bool has_snapshots = solution->config->output.snapshots;
    struct error writing = {0};
    if (outcome->status == STATUS_OK && outputs_write(outputs, subject, true, outcome)) {
        const struct result last = {.kind = RESULT_SNAPSHOT,
                                    .number = outputs->streams.count[STREAM_SNAPSHOT] - 1};
        if (comm_is_root())
            directory_prune(&outputs->directory,
                            has_snapshots && result_is_listed(&outputs->directory.ledger, last),
                            outcome);
        comm_agree(outcome);
        return;
    }
    if (outcome->status == STATUS_SOLUTION_FAILED &&
        outputs_write(outputs, subject, true, &writing) && has_snapshots) {
        error_append(outcome, "; the last good state is the last snapshot in %s", directory);
        return;
    }
    writing = (struct error){0};
    if (outputs->checkpoint_step == solution->step ||
        outputs_checkpoint(outputs, subject, RESULT_STOP, &writing)) {
        error_append(outcome, "; the state is saved, for `lodestone resume %s`", directory);
        return;
    }
    error_append(outcome, "; the state could not be saved: %s", writing.message);
    outcome->status = STATUS_FILE_ERROR;
}

bool simulation_evolve(struct simulation *simulation, struct error *error)
{
    struct run *run = &simulation->run;
    struct solution *solution = &run->solution;
    const struct subject subject = simulation_subject(simulation);
    struct outputs *outputs = &simulation->outputs;
    struct progress progress = progress_begin(solution);
    struct stop_requests watch = {0};
    struct floor_alarm alarm = {0};
    struct progress_file progress_file = {0};
    while (floor_report_check(&alarm, &run->stepper, solution, error) &&
           !simulation_is_finished(solution) &&
           stop_requests_let_go_on(solution, run->stepper.found.requests, error)) {
        const unsigned requests = stop_requests_look(&watch, solution->config, outputs);
        if (!run_step(run, outputs_next_stop(outputs, solution->config), requests, error) ||
            !outputs_write(outputs, subject, false, error))
            break;
        progress_show(&progress, solution, &run->stepper);
        progress_file_update(&progress_file, solution);
    }
    phase_enter(PHASE_OUTPUT);
    progress_file_remove(&outputs->directory.ledger);
    save_state(subject, outputs, error);
    if (comm_is_root()) {
        directory_close_tables(&outputs->directory);
        stop_requests_clear(solution->config);
    }
    struct balance balance;
    if (run->budget.is_open) {
        const struct exchange exchange = exchange_measure(solution);
        const struct flow flow = flow_measure(solution);
        balance = budget_balance(subject, &exchange, &flow);
        dissipation_report(&balance);
    }
    struct error writing = {0};
    if (!summary_write(solution, &run->stepper, &run->adaptation,
                       run->budget.is_open ? &balance : NULL, error, &writing) &&
        !failed(error))
        *error = writing;
    progress_end(&progress, solution, &run->stepper, &run->adaptation, !failed(error));
    return !failed(error);
}

bool simulation_start(struct simulation *simulation, struct error *error)
{
    log_banner(&simulation->config, NULL, "");
    struct run *run = &simulation->run;
    const struct run_mark start = {0};
    return run_open_to_start(run, &simulation->config, error) &&
           limits_allow(&run->solution, start, error) && run_set_up(run, error) &&
           limits_allow(&run->solution, start, error) &&
           outputs_begin(&simulation->outputs, simulation_subject(simulation), error) &&
           simulation_evolve(simulation, error);
}

void simulation_clear(struct simulation *simulation)
{
    directory_release(&simulation->outputs.directory);
    run_free(&simulation->run);
    config_free(&simulation->config);
    simulation->outputs = (struct outputs){0};
}
