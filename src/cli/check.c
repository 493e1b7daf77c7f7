#include <stdlib.h>
#include <string.h>

#include "src/base/comm.h"
#include "src/cli/commands.h"
#include "src/cli/evolve.h"
#include "src/cost/memory_estimate.h"
#include "src/report/forecast.h"
#include "src/report/log.h"
#include "src/run/calibration.h"
#include "src/settings/read.h"

/* The estimates are comments, so the whole output is a valid parameter file. */
static void describe(const struct config *config, const struct step_estimate *estimate,
                     const struct forecast *forecast)
{
    struct error too_large = {0}; /* only a note: the run may be meant for another machine */
    estimate_fits_in_memory(config, estimate_least_cells(config), &too_large);
    if (!comm_is_root())
        return;
    char *parameters = config_text(config);
    printf("%s\n", parameters);
    free(parameters);
    log_banner(config, NULL, "# ");
    if (config->machine.check_ranks > 0)
        log_fullest_rank(config, (int)config->machine.check_ranks, "# ");
    if (failed(&too_large))
        printf("#   note     here %s\n", too_large.message);
    forecast_print_steps(config, estimate);
    forecast_print_disk(config, forecast);
    fflush(stdout);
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

/* Takes it out of the arguments, wherever it is. */
static bool take_flag(const char *flag, int *argc, char **argv)
{
    const int given = *argc;
    *argc = 0;
    for (int n = 0; n < given; n++)
        if (strcmp(argv[n], flag) != 0)
            argv[(*argc)++] = argv[n];
    return *argc < given;
}

bool command_check(int argc, char **argv, struct error *error)
{
    const bool is_quick = take_flag("--quick", &argc, argv);
    if (argc == 0)
        return fail(error, STATUS_BAD_INPUT, "check --quick needs a parameter file");
    struct simulation *simulation = allocate(1, sizeof *simulation);
    const struct config *config = &simulation->config;
    if (config_read(&simulation->config, argv[0], (struct overrides){argc - 1, argv + 1}, error) &&
        run_open(&simulation->run, config, SETUP_TO_START, error)) {
        const struct calibration_plan plan = calibration_plan(&simulation->run.solution);
        const struct forecast forecast = forecast_of(&simulation->run.solution, &plan.estimate);
        describe(config, &plan.estimate, &forecast);
        run_free(&simulation->run); /* a plug-in serves one run at a time */
        if (!is_quick)
            describe_time(config, &plan, &forecast);
    }
    simulation_clear(simulation);
    free(simulation);
    return !failed(error);
}
