#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "src/base/comm.h"
#include "src/cli/commands.h"
#include "src/cli/evolve.h"
#include "src/grids/athdf.h"
#include "src/restart/restore.h"
#include "src/settings/grids.h"
#include "src/settings/resume_overrides.h"

static void write_grid(struct solution *solution, const char *path, struct error *error)
{
    const struct sampling sampling = config_sampling(solution->config, 0);
    if (!athdf_write(solution, &sampling, path, error) || !comm_is_root())
        return;
    const struct raster raster = sampling_raster(solution->config, &sampling);
    printf("Wrote %s: ", path);
    for (int axis = 0; axis < raster.dimensions; axis++)
        printf("%s%" PRId64, axis ? " x " : "", raster.axis[axis].count);
    printf(" samples at t = %g\n", solution->now.time);
}

/* The problem's own sides bear only on div B in the cells beside them. Where that is not asked for,
 * or their file has gone, a copy of the cell stands in for them. */
static enum setup_use choose_use(struct config *config)
{
    struct grid *grid = &config->grid;
    const char *input = *config->problem.file ? config->problem.file : config->problem.library;
    if (!grid_has_side(grid, BOUNDARY_FIXED) && !grid_has_side(grid, BOUNDARY_PROBLEM))
        return SETUP_TO_LOOK;
    if (config_samples(config, EXTRA_DIV_B)) {
        if (!comm_max(*input && access(input, R_OK) != 0))
            return SETUP_TO_RESUME;
        comm_warn("%s has gone, so div_b is approximate beside the sides of the box", input);
    }
    for (int face = 0; face < 2 * grid->dimensions; face++)
        if (grid->boundary[face] == BOUNDARY_FIXED || grid->boundary[face] == BOUNDARY_PROBLEM)
            grid->boundary[face] = BOUNDARY_OUTFLOW;
    config->scheme.outflow = OUTFLOW_COPY;
    return SETUP_TO_LOOK;
}

bool command_sample(int argc, char **argv, struct error *error)
{
    if (!athdf_is_name(argv[1]))
        return fail(error, STATUS_BAD_INPUT,
                    "%s: the grid's name must end in " ATHDF_ENDING ", by which readers know it",
                    argv[1]);
    struct source *source = allocate(1, sizeof *source);
    struct simulation *simulation = allocate(1, sizeof *simulation);
    struct solution *solution = &simulation->run.solution;
    if (restore_open(source, argv[0], error))
        resume_for_sampling(&simulation->config, &source->config, argv[0],
                            (struct overrides){argc - 2, argv + 2}, error);
    if (comm_agree(error) &&
        run_open(&simulation->run, &simulation->config, choose_use(&simulation->config), error) &&
        run_restore(&simulation->run, source, error))
        write_grid(solution, argv[1], error);
    simulation_clear(simulation);
    restore_close(source);
    free(simulation);
    free(source);
    return !failed(error);
}
