#include "bench/scale/stand_in.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "src/app/run/initial.h"
#include "src/params/sections/read.h"
#include "src/util/abort.h"

struct stand_in *stand_in_new(int cells, int rank, int ranks)
{
    char text[160];
    snprintf(text, sizeof text,
             "problem.name=turbulence\nproblem.beta=200\ndriving.mach=0.3\nmesh.cells=%d %d %d",
             cells, cells, cells);
    struct stand_in *own = allocate(1, sizeof *own);
    struct run *run = &own->run;
    struct error error = {0};
    if (!config_parse(&own->config, "plan", text, strlen(text), (struct overrides){0}, &error))
        abort_run("%s", error.message);
    struct mesh mesh;
    mesh_init_base(&mesh, &own->config.grid, rank, ranks);
    if (!run_open(run, &own->config, SETUP_TO_START, &error) ||
        !solution_take_first_mesh(&run->solution, mesh, &error) ||
        !initial_state_set(&run->solution, &run->adaptation, &error))
        abort_run("%s", error.message);
    return own;
}

void stand_in_prepare(struct stand_in *stand_in)
{
    struct run *run = &stand_in->run;
    struct error error = {0};
    terms_start(&run->terms, &run->solution);
    if (!step_prepare_first(&run->stepper, &run->solution, &run->terms, &error))
        abort_run("%s", error.message);
}

void stand_in_free(struct stand_in *stand_in)
{
    run_free(&stand_in->run);
    config_free(&stand_in->config);
    free(stand_in);
}
