#include <stdlib.h>

#include "src/base/comm.h"
#include "src/cli/commands.h"
#include "src/cli/evolve.h"
#include "src/cost/estimate.h"
#include "src/report/log.h"
#include "src/settings/read.h"

/* The estimates are comments, so the whole output is a valid parameter file. */
static void describe(const struct solution *solution)
{
    const struct config *config = solution->config;
    struct error too_large = {0}; /* only a note: the run may be meant for another machine */
    estimate_fits_in_memory(config, estimate_least_cells(config), &too_large);
    if (!comm_is_root())
        return;
    char *parameters = config_text(config);
    printf("%s\n", parameters);
    free(parameters);
    log_banner(config, "# ");
    if (config->machine.check_ranks > 0)
        log_fullest_rank(config, (int)config->machine.check_ranks, "# ");
    const double step = estimate_first_step(solution);
    printf("#   steps    about %.0f, if the first step of %.3g lasts\n",
           ceil(config->time.end / step), step);
    if (config->grid.levels > 0)
        printf("#            and %d times as many at the finest level\n", 1 << config->grid.levels);
    if (failed(&too_large))
        printf("#   note     here %s\n", too_large.message);
}

bool command_check(int argc, char **argv, struct error *error)
{
    struct simulation *simulation = allocate(1, sizeof *simulation);
    if (config_read(&simulation->config, argv[0], (struct overrides){argc - 1, argv + 1}, error) &&
        run_open(&simulation->run, &simulation->config, SETUP_TO_START, error))
        describe(&simulation->run.solution);
    simulation_clear(simulation);
    free(simulation);
    return !failed(error);
}
