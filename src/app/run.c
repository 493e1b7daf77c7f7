#include <stdlib.h>

#include "src/app/commands.h"
#include "src/app/evolve.h"
#include "src/app/options.h"
#include "src/app/resume.h"
#include "src/io/snapshots/changes.h"
#include "src/io/stop_requests.h"
#include "src/params/sections/read.h"
#include "src/util/comm.h"

bool command_run(int argc, char **argv, struct error *error)
{
    stop_requests_catch_signals();
    const bool resumes = take_flag("--resume", &argc, argv);
    if (argc == 0)
        return fail(error, STATUS_BAD_INPUT, "run --resume needs a parameter file");
    if (resumes)
        return resume_or_start(argv[0], (struct overrides){argc - 1, argv + 1}, error);
    struct simulation *simulation = allocate(1, sizeof *simulation);
    if (config_read(&simulation->config, argv[0], (struct overrides){argc - 1, argv + 1}, error) &&
        comm_is_root())
        directory_check(&simulation->config, &(struct bookmark){0}, error);
    resume_note_overrides(&simulation->config, (struct overrides){argc - 1, argv + 1});
    if (comm_agree(error))
        simulation_start(simulation, error);
    simulation_clear(simulation);
    free(simulation);
    return !failed(error);
}
