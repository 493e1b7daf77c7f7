#include "src/physics/self_gravity/energetics.h"

#include "src/dg/integrals.h"

struct weighing {
    const struct gravity_state *state;
    const struct solution *solution;
};

/* Adds one mode of a row of the gas, times one of a potential, to each lane. */
static void add_product(const struct weighing *w, int64_t batch, int row, int which,
                        struct derivative_term term, double *sums)
{
    const struct domain *domain = &w->solution->domain;
    const struct mesh_field *field = w->state->fields[which];
    const int64_t lanes = domain->layout.lanes, modes = domain->scheme->basis.modes;
    const int64_t first =
        layout_batch_offset(domain->layout, batch) + (row * modes + term.to) * lanes;
    const double *potential = (const double *)field->values +
                              layout_batch_offset(field->layout, batch) + term.from * lanes;
    for (int64_t lane = 0; lane < lanes; lane++)
        sums[lane] += term.factor * potential[lane] *
                      storage_get(domain->scheme, w->solution->registers[0], first + lane, row);
}

static void weigh_energy(int64_t batch, void *context, double means[][MAX_LANES])
{
    const struct weighing *w = context;
    for (int p = 0; p < state_potentials(w->state); p++)
        for (int m = 0; m < w->solution->scheme.basis.modes; m++)
            add_product(w, batch, RHO, p, (struct derivative_term){m, m, p == OF_GAS ? 0.5 : 1.0},
                        means[0]);
}

static void weigh_power(int64_t batch, void *context, double means[][MAX_LANES])
{
    const struct weighing *w = context;
    const struct domain *domain = &w->solution->domain;
    for (int p = 0; p < state_potentials(w->state); p++)
        for (int axis = 0; axis < domain->mesh.grid.dimensions; axis++) {
            const struct derivative *derivative = &w->state->multigrid.derivatives[axis];
            for (int n = 0; n < derivative->count; n++)
                add_product(w, batch, MOM_X + axis, p, derivative->terms[n], means[0]);
        }
    for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++)
        means[0][lane] /= -domain_cell_sizes(domain, batch)[lane];
}

double energetics_energy(const struct gravity_state *state, struct solution *solution)
{
    double mean = 0.0;
    integrals_box_means(&solution->domain, 1, weigh_energy, &(struct weighing){state, solution},
                        &mean);
    return grid_volume(&solution->config->grid) * mean;
}

double energetics_power(const struct gravity_state *state, struct solution *solution)
{
    double mean = 0.0;
    integrals_box_means(&solution->domain, 1, weigh_power, &(struct weighing){state, solution},
                        &mean);
    return grid_volume(&solution->config->grid) * mean;
}
