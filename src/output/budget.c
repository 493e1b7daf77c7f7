#include "src/output/budget.h"

/* To compress an isothermal gas stores the free energy c_s^2 rho ln rho. */
static double unspent(const struct solution *solution, const struct terms *terms,
                      const struct diagnostics *now, const struct flow *flow)
{
    const double stored = solution->scheme.eos.sound_squared * flow->density_log *
                          grid_volume(&solution->config->grid);
    return now->kinetic + now->magnetic + stored - terms_work(terms);
}

void budget_open(struct heat *heat, struct solution *solution, const struct terms *terms)
{
    const struct diagnostics now = diagnostics_measure(solution);
    const struct flow flow = flow_measure(solution);
    double totals[HEATINGS];
    exact_sum_totals(heat->totals, HEATINGS, totals);
    heat->start_energy = unspent(solution, terms, &now, &flow);
    for (int n = 0; n < HEATINGS; n++)
        heat->start_energy += totals[n];
    heat->is_open = true;
}

static bool is_closed(const struct solution *solution)
{
    const struct setup *setup = &solution->setup;
    for (int face = 0; face < MAX_FACES; face++)
        if (solution->scheme.sides[face] > SIDE_IS_WALL || setup->gravity[face_axis(face)] != 0.0)
            return false;
    return !setup->hooks.source && !setup->step_hooks.after_step;
}

struct budget budget_measure(const struct heat *heat, const struct solution *solution,
                             const struct terms *terms, const struct diagnostics *now,
                             const struct flow *flow)
{
    double totals[HEATINGS];
    exact_sum_totals(heat->totals, HEATINGS, totals);
    struct budget budget = {totals[HEATING_VISCOUS], totals[HEATING_OHMIC], NAN, NAN};
    if (is_closed(solution))
        budget.dissipated =
            heat->start_energy - unspent(solution, terms, now, flow) - totals[HEATING_COMPRESSIVE];
    const double round_off = solution->scheme.is_single ? 1e-4 : 1e-11;
    if (budget.dissipated > round_off * (now->kinetic + now->magnetic))
        budget.numerical_share = 1.0 - (budget.viscous + budget.ohmic) / budget.dissipated;
    return budget;
}
