#include "src/output/history.h"

#include <stdlib.h>

#include "src/analysis/diagnostics.h"
#include "src/analysis/flow.h"
#include "src/base/comm.h"
#include "src/files/files.h"
#include "src/files/table.h"

const enum result_kind HISTORY_KINDS[HISTORY_TABLES] = {RESULT_HISTORY, RESULT_STATISTICS};

static table_row history_row(const struct solver *solver, const struct diagnostics *d,
                             const struct flow *flow)
{
    const struct column always[] = {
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
    table_row row = table_row_of(always, COUNT_OF(always));
    if (config_is_driven(solver->config)) {
        *LIST_APPEND(row) = (struct column){"mach_rms", flow->mach};
        *LIST_APPEND(row) = (struct column){"injected_energy", solver->stirring.injected_energy};
    }
    for (int s = 0; s < solver->scheme.scalars; s++)
        *LIST_APPEND(row) = (struct column){GAS_NAMES[GAS_STATE_NUMBERS + s], d->scalars[s]};
    for (int c = 0; c < solver->setup.columns; c++)
        *LIST_APPEND(row) = (struct column){solver->setup.hooks.columns[c], d->columns[c]};
    return row;
}

static table_row statistics_row(const struct solver *solver, const struct flow *flow)
{
    const struct column columns[] = {
        {"step", (double)solver->step},
        {"time", solver->time},
        {"mach_rms", flow->mach},
        {"alfven_mach", flow->alfven_mach},
        {"vorticity_squared", flow->vorticity_squared},
        {"current_squared", flow->current_squared},
        {"ln_density_mean", flow->log_density},
        {"ln_density_variance", flow->log_variance},
        {"mean_b_x", flow->field[0]},
        {"mean_b_y", flow->field[1]},
        {"mean_b_z", flow->field[2]},
    };
    return table_row_of(columns, COUNT_OF(columns));
}

static bool has_statistics(const struct config *config)
{
    return config_is_driven(config) || config_has_spectra(config);
}

static char *line_of(const struct solver *solver, int table, const struct diagnostics *diagnostics,
                     const struct flow *flow, bool names)
{
    const bool is_history = HISTORY_KINDS[table] == RESULT_HISTORY;
    if (!is_history && !has_statistics(solver->config))
        return NULL;
    const table_row row =
        is_history ? history_row(solver, diagnostics, flow) : statistics_row(solver, flow);
    char *line = table_line(row.items, row.count, names);
    free(row.items);
    return line;
}

char *history_names(const struct solver *solver, int table)
{
    return line_of(solver, table, &(struct diagnostics){0}, &(struct flow){0}, true);
}

bool history_write(struct solver *solver, bool is_started[HISTORY_TABLES], struct error *error)
{
    const struct diagnostics diagnostics = diagnostics_measure(solver);
    const struct flow flow =
        has_statistics(solver->config) ? flow_measure(solver) : (struct flow){0};
    const char *directory = solver->config->output.directory;
    for (int table = 0; comm_is_root() && table < HISTORY_TABLES && !failed(error); table++) {
        char *path = result_path(directory, (struct result){.kind = HISTORY_KINDS[table]});
        char *names = history_names(solver, table);
        char *values = line_of(solver, table, &diagnostics, &flow, false);
        if (is_started[table] && result_size(directory, HISTORY_KINDS[table]) <= 0) {
            comm_warn("%s was removed or emptied, and starts again at t = %.6g", path,
                      solver->time);
            is_started[table] = false;
        }
        is_started[table] = is_started[table] || (names && files_write_text(path, names, error));
        if (values && is_started[table])
            files_append_text(path, values, error);
        free(values);
        free(names);
        free(path);
    }
    return comm_agree(error);
}

void history_sync(const struct config *config)
{
    for (int table = 0; table < HISTORY_TABLES; table++) {
        char *path =
            result_path(config->output.directory, (struct result){.kind = HISTORY_KINDS[table]});
        files_sync(path, &(struct error){0});
        free(path);
    }
}
