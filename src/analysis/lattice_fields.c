#include "src/analysis/lattice_fields.h"

#include "src/discrete/storage.h"

struct choice {
    const struct solution *solution;
    enum lattice_field field;
    int component;
};

/* v and sqrt(rho) v are formed at the Gauss points, where the density is known to be positive, and
 * made polynomials again. */
static void field_of_batch(int64_t batch, void *context, double *field)
{
    const struct choice *choice = context;
    const struct domain *domain = &choice->solution->domain;
    const struct scheme *scheme = domain->scheme;
    const struct stored *weights = storage_batch(domain, choice->solution->registers[0], batch);
    const int64_t count = (int64_t)scheme->basis.points * domain->layout.lanes;
    if (choice->field == LATTICE_MAGNETIC || choice->field == LATTICE_DENSITY) {
        const int row = choice->field == LATTICE_DENSITY ? RHO : B_X + choice->component;
        storage_get_rows(domain, weights, row, 1, field);
        return;
    }
    /* The vector passes through the momentum's rows, so meanwhile it keeps their unit. */
    const bool is_kinetic = choice->field == LATTICE_KINETIC;
    const double unit = is_kinetic ? sqrt(scheme->units.density) : scheme->units.density;
    double values[B_X * MAX_POINTS * MAX_LANES];
    domain->kernels->to_points(scheme, weights, B_X, values);
    for (int64_t n = 0; n < count; n++)
        values[(MOM_X + choice->component) * count + n] /=
            (is_kinetic ? sqrt(values[n]) : values[n]) / unit;
    struct spare_batch modes;
    domain->kernels->to_modes(scheme, values, B_X, &modes);
    storage_get_rows(domain, stored_in(&modes), MOM_X + choice->component, 1, field);
    for (int n = 0; n < scheme->basis.modes * domain->layout.lanes; n++)
        field[n] /= unit;
}

double *lattice_field_sample(const struct lattice *lattice, const struct solution *solution,
                             enum lattice_field field, int component)
{
    return lattice_sample(lattice, field_of_batch, &(struct choice){solution, field, component});
}
