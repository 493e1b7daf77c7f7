#include "src/io/history.h"

#include <stdlib.h>
#include <string.h>

#include "src/diagnostics/diagnostics.h"
#include "src/diagnostics/flow.h"
#include "src/diagnostics/own_integrals.h"
#include "src/io/particles/sink_table.h"
#include "src/params/sections/migration.h"
#include "src/util/comm.h"
#include "src/util/files/commit.h"
#include "src/util/files/table.h"

const enum result_kind HISTORY_KINDS[HISTORY_TABLES] = {RESULT_HISTORY, RESULT_STATISTICS,
                                                        RESULT_BUDGET, RESULT_SINKS};

/* Start from {0} for a row that only has names. */
struct measures {
    bool are_taken;
    struct diagnostics diagnostics;
    struct flow flow;
    struct exchange exchange;
    double floors[FLOOR_TOTALS];
    double side_flows[MAX_FACES * SIDE_FLOWS], integrals[MAX_INTEGRALS];
    struct balance balance;
};

static void append_side_flows(const struct solution *solution, const double *flows, table_row *row)
{
#define OF_EACH_SIDE(start)                                                                        \
    {                                                                                              \
        start "x_low", start "x_high", start "y_low", start "y_high", start "z_low",               \
            start "z_high"                                                                         \
    }
    static const char *const names[SIDE_FLOWS][MAX_FACES] = {OF_EACH_SIDE("mass_out_"),
                                                             OF_EACH_SIDE("energy_out_")};
    for (int flow = 0; flow < (solution->scheme.equations.has_energy ? SIDE_FLOWS : 1); flow++)
        for (int face = 0; face < MAX_FACES; face++)
            if (config_counts_side(solution->config, face))
                *LIST_APPEND(*row) =
                    (struct column){names[flow][face], flows[face * SIDE_FLOWS + flow]};
}

/* Collective if the measures are taken. */
static table_row history_row(struct subject subject, const struct measures *measures)
{
    struct solution *solution = subject.solution;
    const struct stepper *stepper = subject.stepper;
    const struct diagnostics *d = &measures->diagnostics;
    const struct column always[] = {
        {"step", (double)solution->step},
        {"time", solution->now.time},
        {"dt", stepper->last_step},
        {"cells", (double)solution->domain.mesh.total},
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
        {"limited_fraction",
         (double)stepper->found.limited_cells / (double)solution->domain.mesh.total},
        {"floor_count", measures->floors[FLOOR_COUNT]},
        {"floor_mass", measures->floors[FLOOR_MASS]},
        {"floor_energy", measures->floors[FLOOR_ENERGY]},
    };
    table_row row = table_row_of(always, COUNT_OF(always));
    if (config_is_driven(solution->config))
        *LIST_APPEND(row) = (struct column){"mach_rms", measures->flow.mach};
    terms_append_columns(subject.terms, solution, true, measures->are_taken, &row);
    for (int s = 0; s < solution->scheme.scalars; s++)
        *LIST_APPEND(row) = (struct column){GAS_NAMES[GAS_STATE_NUMBERS + s], d->scalars[s]};
    terms_append_columns(subject.terms, solution, false, measures->are_taken, &row);
    if (!migration_was_needed(solution->config))
        *LIST_APPEND(row) =
            (struct column){"slowed_fraction", (double)stepper->found.slowed_cells /
                                                   (double)solution->domain.mesh.total};
    append_side_flows(solution, measures->side_flows, &row);
    const struct problem_settings *problem = &solution->config->problem;
    for (int n = 0; n < problem->integral_count; n++)
        *LIST_APPEND(row) = (struct column){problem->integral_name[n], measures->integrals[n]};
    return row;
}

bool history_check_names(struct subject subject, struct error *error)
{
    const table_row row = history_row(subject, &(struct measures){0});
    for (int64_t n = row.count - subject.solution->config->problem.integral_count; n < row.count;
         n++)
        for (int64_t other = 0; other < n && !failed(error); other++)
            if (strcmp(row.items[n].name, row.items[other].name) == 0)
                fail(error, STATUS_BAD_INPUT,
                     "the history already has a column %s; give that of output.integrals another "
                     "name",
                     row.items[n].name);
    free(row.items);
    return !failed(error);
}

static table_row statistics_row(const struct solution *solution, const struct measures *measures)
{
    const struct flow *flow = &measures->flow;
    const double volume = grid_volume(&solution->config->grid);
    const struct column columns[] = {
        {"step", (double)solution->step},
        {"time", solution->now.time},
        {"mach_rms", flow->mach},
        {"alfven_mach", flow->alfven_mach},
        {"vorticity_squared", measures->exchange.of[EXCHANGE_VORTICITY2] / volume},
        {"current_squared", measures->exchange.of[EXCHANGE_CURRENT2] / volume},
        {"ln_density_mean", flow->log_density},
        {"ln_density_variance", flow->log_variance},
        {"mean_b_x", flow->field[0]},
        {"mean_b_y", flow->field[1]},
        {"mean_b_z", flow->field[2]},
    };
    table_row row = table_row_of(columns, COUNT_OF(columns));
    if (config_dissipates(solution->config)) {
        *LIST_APPEND(row) = (struct column){"dissipated_energy", measures->balance.dissipated};
        *LIST_APPEND(row) = (struct column){"numerical_share", measures->balance.numerical_share};
    }
    return row;
}

static table_row budget_row(const struct solution *solution, const struct measures *measures)
{
    const struct column when[] = {{"step", (double)solution->step}, {"time", solution->now.time}};
    table_row row = table_row_of(when, COUNT_OF(when));
    for (int n = 0; n < budget_columns(solution->config); n++)
        *LIST_APPEND(row) = (struct column){BUDGET_NAMES[n], measures->balance.of[n]};
    return row;
}

static char *line_of(struct subject subject, int table, const struct measures *measures)
{
    const enum result_kind kind = HISTORY_KINDS[table];
    const struct config *config = subject.solution->config;
    if (!result_is_wanted(config, (struct result){.kind = kind}))
        return NULL;
    if (kind == RESULT_SINKS)
        return measures->are_taken
                   ? sink_table_rows(sinks_of(subject.terms), subject.solution->now.time)
                   : sink_table_names();
    const table_row row = kind == RESULT_HISTORY  ? history_row(subject, measures)
                          : kind == RESULT_BUDGET ? budget_row(subject.solution, measures)
                                                  : statistics_row(subject.solution, measures);
    char *line = table_line(row.items, row.count, !measures->are_taken);
    free(row.items);
    return line;
}

char *history_names(struct subject subject, int table)
{
    return line_of(subject, table, &(struct measures){0});
}

static void append_line(struct subject subject, int table, const char *values,
                        bool is_started[HISTORY_TABLES], struct error *error)
{
    const struct solution *solution = subject.solution;
    const char *directory = solution->config->output.directory;
    char *path = result_path(directory, (struct result){.kind = HISTORY_KINDS[table]});
    if (is_started[table] && result_size(directory, HISTORY_KINDS[table]) <= 0) {
        comm_warn("%s was removed or emptied, and starts again at t = %.6g", path,
                  solution->now.time);
        is_started[table] = false;
    }
    if (!is_started[table]) {
        char *names = history_names(subject, table);
        is_started[table] = files_write_text(path, names, error);
        free(names);
    }
    if (is_started[table])
        files_append_text(path, values, error);
    free(path);
}

bool history_write(struct subject subject, bool is_started[HISTORY_TABLES], struct error *error)
{
    const struct config *config = subject.solution->config;
    struct measures measures = {.are_taken = true,
                                .diagnostics = diagnostics_measure(subject.solution),
                                .balance = {.dissipated = NAN, .numerical_share = NAN}};
    if (config_has_flow_table(config) || subject.budget->is_open) {
        measures.flow = flow_measure(subject.solution);
        measures.exchange = exchange_measure(subject.solution);
    }
    if (subject.budget->is_open)
        measures.balance = budget_balance(subject, &measures.exchange, &measures.flow);
    stepper_sum_floors(subject.stepper, measures.floors);
    if (config_counts_sides(config))
        exact_sum_totals(subject.stepper->side_flows.of, COUNT_OF(measures.side_flows),
                         measures.side_flows);
    own_integrals_measure(subject.solution, measures.integrals);
    for (int table = 0; table < HISTORY_TABLES; table++) {
        char *values = line_of(subject, table, &measures);
        if (values && comm_is_root() && !failed(error))
            append_line(subject, table, values, is_started, error);
        free(values);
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
