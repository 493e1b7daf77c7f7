#include "src/app/log/progress_file.h"

#include <inttypes.h>
#include <stdlib.h>

#include "src/app/log/json.h"
#include "src/io/results.h"
#include "src/util/comm.h"
#include "src/util/files/commit.h"
#include "src/util/machine/machine.h"
#include "src/util/machine/phases.h"
#include "src/util/text.h"

enum { FIRST_SECONDS = 5, LATER_SECONDS = 60 };

static char *progress_text(const struct solution *solution)
{
    struct text text;
    FILE *stream = text_open(&text);
    fprintf(stream, "{\n  \"steps\": %" PRId64, solution->step);
    json_add_number(stream, "time", solution->now.time);
    json_add_number(stream, "wall_seconds", machine_clock());
    double seconds[PHASES];
    for (int phase = 0; phase < PHASES; phase++)
        seconds[phase] = phase_seconds(phase);
    json_add_object(stream, ",\n  \"timers\": ", PHASE_NAMES, seconds, PHASES);
    json_add_warnings(stream);
    fputs("\n}\n", stream);
    return text_close(&text);
}

void progress_file_update(struct progress_file *file, const struct solution *solution)
{
    const double due =
        file->written_clock > 0.0 ? file->written_clock + LATER_SECONDS : FIRST_SECONDS;
    if (!comm_is_root() || (machine_clock() < due && !comm_warning(file->warnings)))
        return;
    phase_enter(PHASE_OUTPUT);
    char *json = progress_text(solution);
    char *path =
        result_path(solution->config->output.directory, (struct result){.kind = RESULT_PROGRESS});
    struct error error = {0};
    if (!files_write_text(path, json, &error))
        comm_warn("%s", error.message);
    free(path);
    free(json);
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
