#include "src/diagnostics/spectra/lattice_fields.h"

#include "src/dg/storage.h"
#include "src/diagnostics/physical.h"

struct choice {
    const struct solution *solution;
    enum lattice_field field;
    int component;
    struct hull of_base_cell, of_finer; /* as far as the lattice's points reach in each */
};

/* Keeps one lane of a field, [mode][lane], within a range at the lattice's points. */
static void confine(const struct choice *choice, int64_t batch, int lane, struct interval range,
                    double *field)
{
    const struct domain *domain = &choice->solution->domain;
    const int64_t lanes = domain->layout.lanes, modes = domain->scheme->basis.modes;
    const struct hull *hull =
        domain->mesh.leaves[batch * lanes + lane].level ? &choice->of_finer : &choice->of_base_cell;
    double coefficients[MAX_MODES] = {0};
    for (int64_t m = 0; m < modes; m++)
        coefficients[m] = field[m * lanes + lane];
    if (hull_confine(hull, coefficients, range.low, range.high) < 1.0)
        for (int64_t m = 1; m < modes; m++)
            field[m * lanes + lane] = coefficients[m];
}

static void confine_velocity(const struct choice *choice, int64_t batch, const double *at_points,
                             double unit, double *field)
{
    const struct solution *solution = choice->solution;
    const struct domain *domain = &solution->domain;
    const int64_t lanes = domain->layout.lanes;
    const int points = domain->scheme->basis.points;
    for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++) {
        double means[MAX_ROWS], values[MAX_POINTS];
        storage_get_means(domain, solution->registers[0], batch * lanes + lane, means);
        for (int64_t q = 0; q < points; q++)
            values[q] = at_points[q * lanes + lane];
        const struct interval range =
            physical_velocities(values, points, unit * physical_sound_speed(domain->scheme, means));
        confine(choice, batch, lane, (struct interval){range.low / unit, range.high / unit}, field);
    }
}

/* v and sqrt(rho) v are formed at the Gauss points, where the density is positive, and made
 * polynomials again. */
static void flow_of_batch(const struct choice *choice, int64_t batch, double *field)
{
    const struct domain *domain = &choice->solution->domain;
    const struct scheme *scheme = domain->scheme;
    const int64_t count = (int64_t)scheme->basis.points * domain->layout.lanes;
    /* The vector passes through the momentum's rows, so meanwhile it keeps their unit. */
    const bool is_kinetic = choice->field == LATTICE_KINETIC;
    const double unit = is_kinetic ? sqrt(scheme->units.density) : scheme->units.density;
    double values[B_X * MAX_POINTS * MAX_LANES];
    double *component = values + (MOM_X + choice->component) * count;
    physical_points(choice->solution, batch, B_X, values);
    for (int64_t n = 0; n < count; n++)
        component[n] /= (is_kinetic ? sqrt(values[n]) : values[n]) / unit;
    struct spare_batch modes;
    domain->kernels->to_modes(scheme, values, B_X, &modes);
    storage_get_rows(domain, stored_in(&modes), MOM_X + choice->component, 1, field);
    for (int n = 0; n < scheme->basis.modes * domain->layout.lanes; n++)
        field[n] /= unit;
    if (!is_kinetic)
        confine_velocity(choice, batch, component, unit, field);
}

static void field_of_batch(int64_t batch, void *context, double *field)
{
    const struct choice *choice = context;
    if (choice->field == LATTICE_VELOCITY || choice->field == LATTICE_KINETIC) {
        flow_of_batch(choice, batch, field);
        return;
    }
    const struct domain *domain = &choice->solution->domain;
    const bool is_density = choice->field == LATTICE_DENSITY;
    storage_get_rows(domain, storage_batch(domain, choice->solution->registers[0], batch),
                     is_density ? RHO : B_X + choice->component, 1, field);
    for (int lane = 0; is_density && lane < domain_filled_lanes(domain, batch); lane++)
        confine(choice, batch, lane,
                (struct interval){PHYSICAL_LEAST_FRACTION * field[lane], INFINITY}, field);
}

double *lattice_field_sample(const struct lattice *lattice, const struct solution *solution,
                             enum lattice_field field, int component)
{
    const struct basis *basis = &solution->scheme.basis;
    struct choice choice = {solution, field, component,
                            hull_of(basis, 1.0 - 1.0 / (double)lattice->per_cell),
                            hull_of(basis, 1.0)};
    return lattice_sample(lattice, field_of_batch, &choice);
}
