#include "src/app/log/summary.h"

#include <inttypes.h>
#include <stdlib.h>

#include "src/app/log/json.h"
#include "src/diagnostics/diagnostics.h"
#include "src/diagnostics/norms.h"
#include "src/io/results.h"
#include "src/util/comm.h"
#include "src/util/files/commit.h"
#include "src/util/machine/machine.h"
#include "src/util/machine/phases.h"
#include "src/util/text.h"

static void print_costs(FILE *stream, const struct solution *solution,
                        const struct stepper *stepper)
{
    json_add_number(stream, "ranks", comm_size());
    json_add_number(stream, "threads", machine_threads());
    json_add_string(stream, "isa", solution->domain.kernels->isa);
    json_add_string(stream, "precision", solution->scheme.is_single ? "single" : "double");
    json_add_number(stream, "wall_seconds", comm_max_real(machine_clock()));
    json_add_number(stream, "step_seconds", comm_max_real(phase_step_seconds()));
    fprintf(stream, ",\n  \"cell_stages\": %" PRId64, stepper->cell_stages);
    fprintf(stream, ",\n  \"peak_memory_bytes\": %" PRId64, comm_sum(machine_peak_memory()));
    fprintf(stream, ",\n  \"fullest_rank_bytes\": %" PRId64, comm_max(machine_peak_memory()));
    double seconds[PHASES];
    for (int phase = 0; phase < PHASES; phase++)
        seconds[phase] = comm_max_real(phase_seconds(phase));
    json_add_object(stream, ",\n  \"timers\": ", PHASE_NAMES, seconds, PHASES);
}

static void print_adaptation(FILE *stream, const struct solution *solution,
                             const struct adaptation *adaptation)
{
    static const char *const names[] = {"meshes", "repartitions", "most_cells", "largest_imbalance",
                                        "largest_cost_imbalance"};
    const double values[] = {(double)adaptation->meshes, (double)adaptation->repartitions,
                             (double)adaptation_most_cells(adaptation, &solution->domain.mesh),
                             adaptation->largest_imbalance, adaptation->largest_cost_imbalance};
    if (solution->config->grid.levels > 0)
        json_add_object(stream, ",\n  \"amr\": ", names, values, COUNT_OF(names));
    if (scheme_cleans(&solution->scheme))
        json_add_number(stream, "cleaning_speed", solution->now.cleaning_speed);
}

static void print_accuracy(FILE *stream, struct solution *solution, const struct stepper *stepper)
{
    static const char *const names[] = {"l1", "normalized", "signed", "interior"};
    const struct diagnostics d = diagnostics_measure(solution);
    const double measures[] = {d.div_b, d.div_b_normalized, d.div_b_signed, d.div_b_interior};
    json_add_object(stream, ",\n  \"div_b\": ", names, measures, COUNT_OF(names));
    static const char *const floor_names[] = {"count", "mass", "energy"};
    double floors[FLOOR_TOTALS];
    stepper_sum_floors(stepper, floors);
    json_add_object(stream, ",\n  \"floors\": ", floor_names, floors, FLOOR_TOTALS);
    if (!setup_has_exact_solution(&solution->setup) || config_is_driven(solution->config))
        return;
    const struct error_norms norms = norms_measure(solution);
    json_add_object(stream, ",\n  \"errors\": {\n    \"l1\": ", GAS_NAMES, norms.l1,
                    GAS_STATE_NUMBERS);
    json_add_object(stream, ",\n    \"l2\": ", GAS_NAMES, norms.l2, GAS_STATE_NUMBERS);
    fputs("\n  }", stream);
}

bool summary_write(struct solution *solution, const struct stepper *stepper,
                   const struct adaptation *adaptation, const struct balance *balance,
                   const struct error *outcome, struct error *error)
{
    struct text text;
    FILE *stream = text_open(&text);
    fprintf(stream, "{\n  \"status\": %d", outcome->status);
    if (failed(outcome))
        json_add_string(stream, "message", outcome->message);
    json_add_string(stream, "version", LODESTONE_VERSION);
    json_add_number(stream, "time", solution->now.time);
    json_add_number(stream, "steps", (double)solution->step);
    json_add_number(stream, "cells", (double)solution->domain.mesh.total);
    json_add_number(stream, "retries", (double)stepper->retries);
    json_add_number(stream, "mended_cells", (double)stepper->mended_cells);
    if (solution->scheme.diffuses)
        json_add_number(stream, "split_steps", (double)stepper->split_steps);
    if (solution->scheme.allows_dual_energy)
        json_add_number(stream, "dual_energy_steps", (double)stepper->dual_energy_steps);
    print_adaptation(stream, solution, adaptation);
    print_accuracy(stream, solution, stepper);
    if (balance)
        json_add_object(stream, ",\n  \"budget\": ", BUDGET_NAMES, balance->of, BUDGET_COLUMNS);
    phase_enter(PHASE_OUTPUT);
    print_costs(stream, solution, stepper);
    json_add_warnings(stream);
    fputs("\n}\n", stream);

    char *json = text_close(&text);
    char *path =
        result_path(solution->config->output.directory, (struct result){.kind = RESULT_SUMMARY});
    if (comm_is_root())
        files_write_text(path, json, error);
    free(path);
    free(json);
    return comm_agree(error);
}
