#include "src/io/history.h"

#include <stdlib.h>

#include "src/base/text.h"
#include "src/io/directory.h"
#include "src/io/files.h"

/* One line of the file: the columns' names, or else their values. The caller frees it. */
static char *format_line(const struct solver *solver, const struct diagnostics *d, bool names)
{
    const struct {
        const char *name;
        double value;
    } columns[] = {
        {"step", (double)solver->step},
        {"time", solver->time},
        {"dt", solver->last_step},
        {"cells", (double)solver->domain.mesh.total},
        {"mass", d->mass},
        {"momentum_x", d->momentum[0]},
        {"momentum_y", d->momentum[1]},
        {"momentum_z", d->momentum[2]},
        {"energy", d->energy},
        {"kinetic", d->kinetic},
        {"magnetic", d->magnetic},
        {"thermal", d->thermal},
        {"div_b", d->div_b},
        {"min_density", d->min_density},
        {"min_pressure", d->min_pressure},
        {"limited_fraction", d->limited_fraction},
        {"floor_count", d->floors[FLOOR_COUNT]},
        {"floor_mass", d->floors[FLOOR_MASS]},
        {"floor_energy", d->floors[FLOOR_ENERGY]},
    };
    struct text line;
    FILE *stream = text_open(&line);
    for (int c = 0; c < COUNT_OF(columns); c++) {
        if (names)
            fputs(columns[c].name, stream);
        else
            fprintf(stream, "%.17g", columns[c].value);
        fputc(c + 1 < COUNT_OF(columns) ? ',' : '\n', stream);
    }
    return text_close(&line);
}

static bool append_line(const struct solver *solver, const struct diagnostics *diagnostics,
                        bool names, struct error *error)
{
    char *path = text_format("%s/" HISTORY_FILE, solver->config->output.directory);
    char *line = format_line(solver, diagnostics, names);
    files_append_text(path, line, error);
    free(line);
    free(path);
    return !failed(error);
}

bool history_create(const struct solver *solver, struct error *error)
{
    return append_line(solver, &(struct diagnostics){0}, true, error);
}

bool history_append(const struct solver *solver, const struct diagnostics *diagnostics,
                    struct error *error)
{
    return append_line(solver, diagnostics, false, error);
}
