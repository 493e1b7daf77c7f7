#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "src/app/commands.h"
#include "src/app/evolve.h"
#include "src/app/options.h"
#include "src/io/grids/athdf.h"
#include "src/io/grids/xdmf.h"
#include "src/io/snapshots/restore.h"
#include "src/params/sections/grids.h"
#include "src/params/sections/resume_overrides.h"
#include "src/util/comm.h"
#include "src/util/files/files.h"
#include "src/util/text.h"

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
    if (!grid_has_boundary(grid, BOUNDARY_FIXED) && !grid_has_boundary(grid, BOUNDARY_PROBLEM))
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

/* The description beside a grid goes with it, if it is one of Lodestone's. */
static void check_target(const char *path, bool overwrites, struct error *error)
{
    char *description = text_format("%.*s" XDMF_ENDING, (int)(strrchr(path, '.') - path), path);
    char *start = files_read_start(description, 1000);
    if (files_exist(description) && !strstr(start, "<Grid Name=\"samples\""))
        fail(error, STATUS_BAD_INPUT, "%s exists, and is not that of a grid; choose another name",
             description);
    else if (!overwrites && (files_exist(path) || files_exist(description)))
        fail(error, STATUS_BAD_INPUT, "%s exists; choose another name, or add --overwrite",
             files_exist(path) ? path : description);
    free(start);
    free(description);
}

bool command_sample(int argc, char **argv, struct error *error)
{
    const bool overwrites = take_flag("--overwrite", &argc, argv);
    if (argc < 2)
        return fail(error, STATUS_BAD_INPUT, "sample needs a snapshot, and a grid to write");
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
    if (!failed(error) && comm_is_root())
        check_target(argv[1], overwrites || simulation->config.output.overwrite, error);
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
