#include "src/app/log/progress_file.h"

#include <stdlib.h>

#include "src/app/log/json.h"
#include "src/io/results.h"
#include "src/util/comm.h"
#include "src/util/machine/machine.h"
#include "src/util/machine/phases.h"

enum { FIRST_SECONDS = 5, LATER_SECONDS = 60 };

static json_t *progress_of(const struct solution *solution)
{
    json_t *progress = json_object();
    json_add(progress, "steps", json_integer(solution->step));
    json_add_number(progress, "time", solution->now.time);
    json_add_number(progress, "wall_seconds", machine_clock());
    json_t *timers = json_add(progress, "timers", json_object());
    for (int phase = 0; phase < PHASES; phase++)
        json_add_number(timers, PHASE_NAMES[phase], phase_seconds(phase));
    json_add_warnings(progress);
    return progress;
}

void progress_file_update(struct progress_file *file, const struct solution *solution)
{
    const double due =
        file->written_clock > 0.0 ? file->written_clock + LATER_SECONDS : FIRST_SECONDS;
    if (!comm_is_root() || (machine_clock() < due && !comm_warning(file->warnings)))
        return;
    phase_enter(PHASE_OUTPUT);
    json_t *progress = progress_of(solution);
    char *path =
        result_path(solution->config->output.directory, (struct result){.kind = RESULT_PROGRESS});
    struct error error = {0};
    if (!json_write(path, progress, &error))
        comm_warn("%s", error.message);
    free(path);
    json_decref(progress);
    file->written_clock = machine_clock();
    while (comm_warning(file->warnings))
        file->warnings++;
}

void progress_file_remove(const struct ledger *ledger)
{
    struct error error = {0};
    if (comm_is_root() && !result_delete(ledger, (struct result){.kind = RESULT_PROGRESS}, &error))
        comm_warn("%s", error.message);
}
