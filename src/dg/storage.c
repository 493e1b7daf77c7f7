#include "src/dg/storage.h"

#include <math.h>

static double power_of_two_near(double x)
{
    return ldexp(1.0, ilogb(x));
}

void storage_set_units(struct scheme *scheme, double density, double speed, double length)
{
    struct units units = {1.0, 1.0, 1.0, 1.0};
    if (scheme->is_single) {
        const double root = power_of_two_near(sqrt(density));
        units = (struct units){root * root, power_of_two_near(speed), power_of_two_near(length),
                               root * power_of_two_near(speed)};
    }
    scheme->units = units;
    for (int row = 0; row < MAX_ROWS; row++)
        scheme->unit_of_row[row] = units.density;
    for (int axis = 0; axis < 3; axis++) {
        scheme->unit_of_row[MOM_X + axis] = units.density * units.speed;
        if (scheme->equations.has_field)
            scheme->unit_of_row[B_X + axis] = units.field;
    }
    if (scheme->equations.has_energy)
        scheme->unit_of_row[scheme_energy_row(scheme)] = units_pressure(units);
    for (enum dual_row row = 0; row < DUAL_ROWS; row++)
        scheme->unit_of_row[scheme_dual_row(scheme, row)] = units_pressure(units);
    if (scheme_cleans(scheme))
        scheme->unit_of_row[scheme_psi_row(scheme)] = units.field * units.speed;
}

void storage_put_means(const struct domain *domain, struct stored *batches, int64_t cell,
                       const double *means)
{
    const int64_t first = layout_cell_offset(domain->layout, cell);
    const int64_t stride = (int64_t)domain->scheme->basis.modes * domain->layout.lanes;
    for (int row = 0; row < domain->scheme->variables; row++)
        storage_put(domain->scheme, batches, first + row * stride, row, means[row]);
}

void storage_get_cell(const struct domain *domain, const struct stored *batches, int64_t cell,
                      double *coefficients)
{
    const struct scheme *scheme = domain->scheme;
    int64_t at = layout_cell_offset(domain->layout, cell);
    for (int row = 0; row < scheme->variables; row++)
        for (int m = 0; m < scheme->basis.modes; m++, at += domain->layout.lanes)
            *coefficients++ = storage_get(scheme, batches, at, row);
}

void storage_put_cell(const struct domain *domain, struct stored *batches, int64_t cell,
                      const double *coefficients)
{
    const struct scheme *scheme = domain->scheme;
    int64_t at = layout_cell_offset(domain->layout, cell);
    for (int row = 0; row < scheme->variables; row++)
        for (int m = 0; m < scheme->basis.modes; m++, at += domain->layout.lanes)
            storage_put(scheme, batches, at, row, *coefficients++);
}

void storage_copy_cell(const struct domain *domain, struct stored *to, int64_t to_cell,
                       const struct stored *from, int64_t from_cell)
{
    const struct layout layout = domain->layout;
    const int64_t target = layout_cell_offset(layout, to_cell);
    const int64_t source = layout_cell_offset(layout, from_cell);
    for (int64_t at = 0; at < layout_batch_offset(layout, 1); at += layout.lanes)
        storage_copy(domain->scheme, to, target + at, from, source + at);
}

void storage_fill_last_batch(const struct domain *domain, struct stored *batches, int64_t cells)
{
    for (int64_t cell = cells; cell % domain->layout.lanes != 0; cell++)
        storage_copy_cell(domain, batches, cell, batches, cells - 1);
}

void storage_get_rows(const struct domain *domain, const struct stored *batch, int first_row,
                      int rows, double *coefficients)
{
    const int64_t per_row = (int64_t)domain->scheme->basis.modes * domain->layout.lanes;
    for (int64_t row = first_row; row < first_row + rows; row++)
        for (int64_t n = 0; n < per_row; n++)
            *coefficients++ = storage_get(domain->scheme, batch, row * per_row + n, row);
}

void storage_add(const struct domain *domain, struct stored *sum, const struct stored *batch)
{
    for (int64_t n = 0; n < layout_batch_offset(domain->layout, 1); n++)
        if (domain->scheme->is_single)
            ((float *)sum)[n] += ((const float *)batch)[n];
        else
            ((double *)sum)[n] += ((const double *)batch)[n];
}
