#include "src/physics/balance/splitting.h"

/* False unless all of them are in balance. The changes of their means sum to zero. */
static bool find_changes(struct reference_state *reference, const struct domain *domain,
                         struct leaf leaf, const struct at_rest *parent,
                         struct at_rest changes[][MAX_MODES])
{
    const struct basis *basis = &domain->scheme->basis;
    const int count = grid_children(&domain->mesh.grid);
    struct at_rest excess = {0}, part[MAX_MODES];
    for (int child = 0; child < count; child++) {
        const struct kept_cell *cell =
            reference_cell(reference, leaf_child(&domain->mesh.grid, leaf, child));
        if (!cell)
            return false;
        reference_get(domain->scheme, cell, PART_STATE, changes[child]);
        rest_prolong(basis, parent, child, part);
        for (int m = 0; m < basis->modes; m++)
            rest_add(&changes[child][m], -1.0, &part[m]);
        rest_add(&excess, 1.0 / count, changes[child]);
    }
    for (int child = 0; child < count; child++)
        rest_add(changes[child], -1.0, &excess);
    return true;
}

/* The mass that it adds has the velocity and the scalars of the parent's `means`. */
static void add_change(const struct scheme *scheme, const double *means, const struct at_rest *rest,
                       const struct at_rest *change, double *mode)
{
    const ptrdiff_t modes = scheme->basis.modes;
    const double fraction = change->row[RHO] / means[RHO];
    for (int n = 0; n < scheme_static_rows(scheme); n++)
        mode[row_of_static(scheme, n) * modes] += change->row[n];
    for (int row = MOM_X; row < scheme_scalars_end(scheme); row++)
        if (row <= MOM_Z || row >= scheme_gas_rows(scheme))
            mode[row * modes] += fraction * means[row];
    if (scheme->equations.has_energy)
        mode[scheme_energy_row(scheme) * modes] +=
            0.5 * fraction * squared_length(means + MOM_X) / means[RHO];
    if (scheme->has_dual_energy)
        mode[scheme_dual_row(scheme, DUAL_THERMAL) * modes] +=
            rest_pressure_change(scheme, rest, change) / (scheme->eos.gamma - 1.0);
}

void splitting_keep_balance(struct reference_state *reference, const struct solution *solution,
                            int64_t cell, struct stored *children, int lane)
{
    const struct domain *domain = &solution->domain;
    const struct scheme *scheme = domain->scheme;
    const struct leaf leaf = domain->mesh.leaves[cell];
    const struct kept_cell *kept = reference_cell(reference, leaf);
    struct at_rest parent[MAX_MODES], changes[MAX_CHILDREN][MAX_MODES];
    double means[MAX_ROWS] = {0}, coefficients[MAX_ROWS * MAX_MODES];
    if (!kept)
        return;
    reference_get(scheme, kept, PART_STATE, parent);
    storage_get_means(domain, solution->registers[0], cell, means);
    const double departure =
        fabs(means[RHO] / parent->row[RHO] - 1.0) +
        fabs(gas_from_conserved(scheme, means).pressure / rest_pressure(scheme, parent) - 1.0);
    if (!(departure < reference_tolerance(0.0)) ||
        !find_changes(reference, domain, leaf, parent, changes))
        return;
    for (int child = 0; child < grid_children(&domain->mesh.grid); child++) {
        struct stored *batch = storage_batch(domain, children, child);
        storage_get_cell(domain, batch, lane, coefficients);
        for (int m = 0; m < scheme->basis.modes; m++)
            add_change(scheme, means, parent, &changes[child][m], coefficients + m);
        storage_put_cell(domain, batch, lane, coefficients);
    }
}
