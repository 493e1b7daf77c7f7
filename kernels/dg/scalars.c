#include "kernels/dg/scalars.h"

#include "kernels/dg/gather.h"
#include "kernels/dg/shape.h"

void scalars_cross_faces(const struct scheme *scheme, int axis, const struct gathered cells[2],
                         const struct point *left, const struct point *right,
                         const struct point *flux, vec *record)
{
    const struct face_transforms *transforms = &shape_of(scheme)->face[axis];
    const int points = scheme->basis.face_points;
    vec speed[points];
    vec_mask leftwards[points];
    for (int q = 0; q < points; q++) {
        leftwards[q] = vec_less(flux[q].row[RHO], vec_zero());
        speed[q] = flux[q].row[RHO] / vec_select(leftwards[q], right[q].row[RHO], left[q].row[RHO]);
    }
    for (ptrdiff_t s = 0; s < scheme_carried_rows(scheme); s++) {
        const int row = scheme_gas_rows(scheme) + (int)s;
        struct point low[points + 1], high[points + 1];
        transforms->evaluate(&cells[LOW], HIGH, &row, 1, low);
        transforms->evaluate(&cells[HIGH], LOW, &row, 1, high);
        if (scheme_damps_modes(scheme) && s < scheme->scalars) {
            const vec jump = high[points].row[0] / right[points].row[RHO] -
                             low[points].row[0] / left[points].row[RHO];
            record[scheme_flux_size(scheme) + scheme_gas_jumps(scheme) + s] = jump * jump;
        }
        for (int q = 0; q < points; q++)
            low[q].row[0] = speed[q] * vec_select(leftwards[q], high[q].row[0], low[q].row[0]);
        transforms->project(low, &(int){scheme_flux_rows(scheme) + (int)s}, 1, record);
    }
    if (!scheme->has_dual_energy)
        return;
    struct point velocity[points];
    for (int q = 0; q < points; q++)
        velocity[q].row[0] = speed[q];
    transforms->project(velocity, &(int){scheme_record_rows(scheme) - 1}, 1, record);
}

void scalars_follow_record(const struct scheme *scheme, int axis, const struct gathered cells[2],
                           vec *record)
{
    const struct shape *shape = shape_of(scheme);
    const int points = scheme->basis.face_points;
    struct point left[points + 1], right[points + 1], modes[scheme->basis.face_modes], flux[points];
    shape->face[axis].evaluate(&cells[LOW], HIGH, &(int){RHO}, 1, left);
    shape->face[axis].evaluate(&cells[HIGH], LOW, &(int){RHO}, 1, right);
    for (int f = 0; f < scheme->basis.face_modes; f++)
        modes[f].row[RHO] = record[f];
    shape->evaluate_face_modes(modes, 1, flux);
    scalars_cross_faces(scheme, axis, cells, left, right, flux, record);
}

/* dx du/dt of a row that the flow carries, from its value per unit mass at each point. */
static void carry(const struct scheme *scheme, const struct point *gas, const vec *share,
                  const struct gathered records[MAX_FACES], int record_row, vec *rate)
{
    const int dimensions = scheme->basis.dimensions;
    const ptrdiff_t modes = scheme->basis.modes;
    struct point values[scheme->basis.points];
    for (int q = 0; q < scheme->basis.points; q++)
        for (int axis = 0; axis < dimensions; axis++)
            values[q].row[axis] = share[q] * gas[q].row[MOM_X + axis];
    vec flux[MAX_DIMENSIONS * modes];
    shape_of(scheme)->project(values, dimensions, flux);
    shape_of(scheme)->sum_terms(&(struct row_fluxes){{flux, flux + modes, flux + 2 * modes}},
                                records, record_row, 1, rate);
}

/* -p div v. A row that is 1 everywhere would have the rate -div v, with the jumps on the faces. */
static void add_work(const struct scheme *scheme, const struct point *gas, const vec *volume,
                     const struct gathered records[MAX_FACES], const vec *thermal, vec *rate)
{
    const struct shape *shape = shape_of(scheme);
    struct point squeezing[scheme->basis.points], heat[scheme->basis.points];
    vec modes[scheme->basis.modes];
    carry(scheme, gas, volume, records, scheme_record_rows(scheme) - 1, modes);
    shape->evaluate(modes, 1, squeezing);
    shape->evaluate(thermal, 1, heat);
    for (int q = 0; q < scheme->basis.points; q++)
        heat[q].row[0] *= squeezing[q].row[0];
    shape->project(heat, 1, modes);
    for (int m = 0; m < scheme->basis.modes; m++)
        rate[m] += (real)(scheme->eos.gamma - 1.0) * modes[m];
}

void scalars_rate(const struct scheme *scheme, const vec *coefficients,
                  const struct gathered records[MAX_FACES], vec *rate)
{
    const struct shape *shape = shape_of(scheme);
    const int points = scheme->basis.points;
    const ptrdiff_t modes = scheme->basis.modes;
    struct point gas[points], values[points];
    vec volume[points], share[points];
    shape->evaluate(coefficients, MOM_X + scheme->basis.dimensions, gas);
    for (int q = 0; q < points; q++)
        volume[q] = 1.0 / gas[q].row[RHO];

    for (ptrdiff_t s = 0; s < scheme_carried_rows(scheme); s++) {
        shape->evaluate(coefficients + (scheme_gas_rows(scheme) + s) * modes, 1, values);
        for (int q = 0; q < points; q++)
            share[q] = values[q].row[0] * volume[q];
        carry(scheme, gas, share, records, scheme_flux_rows(scheme) + (int)s, rate + s * modes);
    }
    if (scheme->has_dual_energy)
        add_work(scheme, gas, volume, records,
                 coefficients + scheme_dual_row(scheme, DUAL_THERMAL) * modes,
                 rate + (scheme->scalars + DUAL_THERMAL) * modes);
}
