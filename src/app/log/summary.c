#include "src/app/log/summary.h"

#include <stdlib.h>

#include "src/app/log/json.h"
#include "src/diagnostics/diagnostics.h"
#include "src/diagnostics/norms.h"
#include "src/io/results.h"
#include "src/util/comm.h"
#include "src/util/machine/machine.h"
#include "src/util/machine/phases.h"

static void add_costs(json_t *summary, const struct solution *solution,
                      const struct stepper *stepper)
{
    json_add(summary, "ranks", json_integer(comm_size()));
    json_add(summary, "threads", json_integer(machine_threads()));
    json_add_text(summary, "isa", solution->domain.kernels->isa);
    json_add_text(summary, "precision", solution->scheme.is_single ? "single" : "double");
    json_add_number(summary, "wall_seconds", comm_max_real(machine_clock()));
    json_add_number(summary, "step_seconds", comm_max_real(phase_step_seconds()));
    json_add(summary, "cell_stages", json_integer(stepper->cell_stages));
    json_add(summary, "peak_memory_bytes", json_integer(comm_sum(machine_peak_memory())));
    json_add(summary, "fullest_rank_bytes", json_integer(comm_max(machine_peak_memory())));
    json_t *timers = json_add(summary, "timers", json_object());
    for (int phase = 0; phase < PHASES; phase++)
        json_add_number(timers, PHASE_NAMES[phase], comm_max_real(phase_seconds(phase)));
}

static void add_adaptation(json_t *summary, const struct mesh *mesh, const struct stepper *stepper,
                           const struct adaptation *adaptation)
{
    json_t *amr = json_add(summary, "amr", json_object());
    json_add(amr, "finest_steps", json_integer(stepper->finest_steps));
    json_add(amr, "meshes", json_integer(adaptation->meshes));
    json_add(amr, "repartitions", json_integer(adaptation->repartitions));
    json_add(amr, "most_cells", json_integer(adaptation_most_cells(adaptation, mesh)));
    json_add_number(amr, "largest_imbalance", adaptation->largest_imbalance);
    json_add_number(amr, "largest_cost_imbalance", adaptation->largest_cost_imbalance);
}

static void add_accuracy(json_t *summary, struct solution *solution, const struct stepper *stepper)
{
    const struct diagnostics d = diagnostics_measure(solution);
    json_t *div_b = json_add(summary, "div_b", json_object());
    json_add_number(div_b, "l1", d.div_b);
    json_add_number(div_b, "normalized", d.div_b_normalized);
    json_add_number(div_b, "signed", d.div_b_signed);
    json_add_number(div_b, "interior", d.div_b_interior);
    double totals[FLOOR_TOTALS];
    stepper_sum_floors(stepper, totals);
    json_t *floors = json_add(summary, "floors", json_object());
    json_add(floors, "count", json_integer((json_int_t)totals[FLOOR_COUNT]));
    json_add_number(floors, "mass", totals[FLOOR_MASS]);
    json_add_number(floors, "energy", totals[FLOOR_ENERGY]);
    if (!setup_has_exact_solution(&solution->setup) || config_is_driven(solution->config))
        return;
    const struct error_norms norms = norms_measure(solution);
    json_t *errors = json_add(summary, "errors", json_object());
    json_add_numbers(errors, "l1", GAS_NAMES, norms.l1, GAS_STATE_NUMBERS);
    json_add_numbers(errors, "l2", GAS_NAMES, norms.l2, GAS_STATE_NUMBERS);
}

bool summary_write(struct solution *solution, const struct stepper *stepper,
                   const struct adaptation *adaptation, const struct balance *balance,
                   const struct error *outcome, struct error *error)
{
    json_t *summary = json_object();
    json_add(summary, "status", json_integer(outcome->status));
    if (failed(outcome))
        json_add_text(summary, "message", outcome->message);
    json_add_text(summary, "version", LODESTONE_VERSION);
    json_add_number(summary, "time", solution->now.time);
    json_add(summary, "steps", json_integer(solution->step));
    json_add(summary, "cells", json_integer(solution->domain.mesh.total));
    json_add(summary, "retries", json_integer(stepper->retries));
    json_add(summary, "mended_cells", json_integer(stepper->mended_cells));
    if (solution->scheme.diffuses)
        json_add(summary, "split_steps", json_integer(stepper->split_steps));
    if (solution->scheme.allows_dual_energy)
        json_add(summary, "dual_energy_steps", json_integer(stepper->dual_energy_steps));
    if (solution->config->grid.levels > 0)
        add_adaptation(summary, &solution->domain.mesh, stepper, adaptation);
    if (scheme_cleans(&solution->scheme))
        json_add_number(summary, "cleaning_speed", solution->now.cleaning_speed);
    add_accuracy(summary, solution, stepper);
    if (balance)
        json_add_numbers(summary, "budget", BUDGET_NAMES, balance->of,
                         budget_columns(solution->config));
    phase_enter(PHASE_OUTPUT);
    add_costs(summary, solution, stepper);
    json_add_warnings(summary);

    char *path =
        result_path(solution->config->output.directory, (struct result){.kind = RESULT_SUMMARY});
    if (comm_is_root())
        json_write(path, summary, error);
    free(path);
    json_decref(summary);
    return comm_agree(error);
}
