#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "src/app/commands.h"
#include "src/app/evolve.h"
#include "src/app/forecast/calibration.h"
#include "src/app/forecast/forecast.h"
#include "src/app/forecast/limits.h"
#include "src/app/forecast/measured_steps.h"
#include "src/app/log/log.h"
#include "src/app/log/units_report.h"
#include "src/app/options.h"
#include "src/diagnostics/memory_estimate.h"
#include "src/io/restart_files.h"
#include "src/params/sections/courant.h"
#include "src/params/sections/read.h"
#include "src/params/sections/resume_overrides.h"
#include "src/util/comm.h"
#include "src/util/files/files.h"

/* The estimates are comments, so the whole output is a valid parameter file. Gives whether this
 * machine has the memory. */
static bool describe(const struct config *config, const struct config *stored,
                     const struct step_estimate *estimate, const struct forecast *forecast)
{
    struct error too_large = {0}; /* only a note: the run may be meant for another machine */
    estimate_fits_in_memory(config, estimate_least_cells(config), &too_large);
    if (!comm_is_root())
        return !failed(&too_large);
    char *parameters = config_text(config);
    printf("%s\n", parameters);
    free(parameters);
    log_banner(config, stored, "# ");
    units_report_gas(config, &estimate->mean_gas, "# ");
    if (config->machine.check_ranks > 0)
        log_fullest_rank(config, (int)config->machine.check_ranks, "# ");
    if (failed(&too_large))
        printf("#   note     here %s\n", too_large.message);
    forecast_print_steps(config, estimate);
    forecast_print_disk(config, forecast);
    fflush(stdout);
    return !failed(&too_large);
}

/* A failure is only a note, since a coarse mesh may fail where the run's own does not. */
static void describe_time(const struct config *config, const struct calibration_plan *plan,
                          const struct forecast *forecast)
{
    struct cell_costs costs;
    struct error failure = {0};
    calibration_measure(config, plan, &costs, &failure);
    if (comm_is_root() && failed(&failure))
        printf("#   time     unknown; in a trial on a small mesh, %s\n", failure.message);
    else if (comm_is_root())
        forecast_print_time(forecast, &costs);
}

/* Collective. The state that a resume would start from, or NULL for a parameter file. */
static char *find_state(const char *path, struct error *error)
{
    char *state = NULL;
    struct stat status;
    if (comm_is_root() && stat(path, &status) == 0 && S_ISDIR(status.st_mode)) {
        const result_list states = restart_files_in(path, true);
        if (states.count > 0)
            state = result_path(path, states.items[0]);
        else
            fail(error, STATUS_BAD_INPUT, "%s holds no snapshot or checkpoint", path);
        free(states.items);
    } else if (comm_is_root() && stat(path, &status) == 0 && S_ISREG(status.st_mode)) {
        char *start = files_read_start(path, 4);
        state = strcmp(start, "\211HDF") == 0 ? copy_text(path) : NULL;
        free(start);
    }
    return comm_agree(error) && comm_max(state != NULL) ? comm_share_text(state) : NULL;
}

static bool read_state(struct config *config, struct source *source, const char *state,
                       struct overrides overrides, struct error *error)
{
    char *copy = copy_text(state);
    if (restore_open(source, state, error))
        resume_overrides_apply(config, &source->config, state, dirname(copy), overrides, error);
    free(copy);
    if (!failed(error) && config->time.end < source->header.time)
        fail(error, STATUS_BAD_INPUT, "time.end is before the time of %s", state);
    return comm_agree(error) && config_load_files(config, error);
}

static struct step_estimate estimate_rest(struct step_estimate estimate,
                                          const struct config *config, const struct source *source)
{
    const struct header *header = &source->header;
    if (header->step > 0 && header->time > 0.0 && comm_is_root()) {
        char *copy = copy_text(source->path);
        char *history = result_path(dirname(copy), (struct result){.kind = RESULT_HISTORY});
        measured_steps_extend(&estimate, history, config, &source->config,
                              (struct run_mark){header->time, header->step},
                              (double)header->shape[CELL_LEVEL].size[0]);
        const struct stepping_record record = stepper_record_of(source->archive, header->step);
        estimate.steps = ceil(estimate.steps * record.finest_steps);
        estimate.least *= record.finest_steps;
        estimate.most *= record.finest_steps;
        estimate.stepping_fraction =
            courant_local_fraction(config) > 0.0 ? record.stepping_fraction : 1.0;
        free(history);
        free(copy);
    }
    comm_share(&estimate, sizeof estimate);
    return estimate;
}

/* A run that is too large for this machine, or is checked for other ranks, will have another disk.
 */
static void forecast_run(struct simulation *simulation, const struct source *source, bool is_quick,
                         struct error *error)
{
    const struct config *config = &simulation->config;
    struct solution *solution = &simulation->run.solution;
    const struct run_mark from = {source->header.time, source->header.step};
    if (!limits_allow_anywhere(solution, from, error))
        return;
    const struct calibration_plan plan = calibration_plan(solution);
    solution->density_scale = plan.estimate.mean_gas.rho;
    solution->pressure_scale = plan.estimate.mean_gas.pressure;
    if (!limits_allow_anywhere(solution, from, error))
        return;
    const struct step_estimate estimate = estimate_rest(plan.estimate, config, source);
    const struct forecast forecast = forecast_of(solution, &estimate);
    if (describe(config, source->path ? &source->config : NULL, &estimate, &forecast) &&
        config->machine.check_ranks <= 0 && !limits_allow(solution, from, error))
        return;
    run_free(&simulation->run); /* a plug-in serves one run at a time */
    if (!is_quick)
        describe_time(config, &plan, &forecast);
}

bool command_check(int argc, char **argv, struct error *error)
{
    const bool is_quick = take_flag("--quick", &argc, argv);
    if (argc == 0)
        return fail(error, STATUS_BAD_INPUT, "check --quick needs a parameter file");
    const struct overrides overrides = {argc - 1, argv + 1};
    struct simulation *simulation = allocate(1, sizeof *simulation);
    struct source *source = allocate(1, sizeof *source);
    struct config *config = &simulation->config;
    char *state = find_state(argv[0], error);
    if (!failed(error) &&
        (state ? read_state(config, source, state, overrides, error)
               : config_read(config, argv[0], overrides, error)) &&
        run_open(&simulation->run, config, SETUP_TO_START, error))
        forecast_run(simulation, source, is_quick, error);
    simulation_clear(simulation);
    restore_close(source);
    free(state);
    free(source);
    free(simulation);
    return !failed(error);
}
