/* How the flow, the field and the heat of a batch exchange energy. See kernels/exchange.h. */
#include "kernels/analysis/derivative.h"
#include "kernels/batch_kernels.h"
#include "kernels/boundary/flat_trace.h"
#include "kernels/boundary/plate.h"
#include "kernels/dg/gather.h"
#include "kernels/diffusion/drift.h"
#include "kernels/traces/gas_points.h"

/* The density, the velocity and any field. */
enum { VECTOR_ROWS = SET_ROWS - HAS_ENERGY };

void batch_take_vectors(const struct scheme *scheme, const void *batch, void *vectors)
{
    const struct basis *basis = &scheme->basis;
    struct point at[basis->points];
    for (int w = 0; w < scheme_cell_size(scheme); w++)
        ((vec *)vectors)[w] = ((const vec *)batch)[w];
    shape_of(scheme)->evaluate(batch, MOM_Z + 1, at);
    for (int q = 0; q < basis->points; q++) {
        const vec volume = 1.0 / at[q].row[RHO];
        for (int j = 0; j < 3; j++)
            at[q].row[j] = volume * at[q].row[MOM_X + j];
    }
    shape_of(scheme)->project(at, 3, (vec *)vectors + (ptrdiff_t)MOM_X * basis->modes);
}

/* Adds half of the jumps across an axis to the modes of dx times the derivative along it. `lifted`
 * gets their projection, which does the work of a jump. `spread` gets them as sampled curls do, in
 * a shape that never changes sign. */
static void add_jumps(const struct scheme *scheme, const struct cell_batch *cells, int axis,
                      vec *lifted, vec *spread)
{
    const struct basis *basis = &scheme->basis;
    vec buffer[2][scheme_record_size(scheme)];
    const struct gathered low = locate_records(scheme, cells, face_number(axis, LOW), buffer[0]);
    const struct gathered high = locate_records(scheme, cells, face_number(axis, HIGH), buffer[1]);
    for (int m = 0; m < basis->modes; m++) {
        const int *degree = basis->degree[m], i = degree[axis];
        const int along[2] = {degree[tangent_axis(axis, 0)], degree[tangent_axis(axis, 1)]};
        const int f = mode_index(basis->dimensions - 1, along[0], along[1], 0);
        const int highest = basis->order - 1 - along[0] - along[1];
        double moment = 1.0;
        for (int k = 0; k < i; k++)
            moment *= (double)(highest - k) / (highest + k + 2);
        for (ptrdiff_t row = MOM_X; row < VECTOR_ROWS; row++) {
            const vec below = gathered_row(low, row * basis->face_modes + f);
            const vec above = gathered_row(high, row * basis->face_modes + f);
            const vec jump =
                (real)(0.5 * LEGENDRE_AT_ONE[i]) * (i % 2 ? above - below : above + below);
            lifted[row * basis->modes + m] = spread[row * basis->modes + m] + jump;
            spread[row * basis->modes + m] += (real)moment * jump;
        }
    }
}

/* dx^2 times the mean squares of a vector's curl and divergence, from its gradient's modes. */
static void weigh_gradient(const struct basis *basis, vec *const gradient[3], int first_row,
                           vec *curl2, vec *divergence2)
{
    const ptrdiff_t modes = basis->modes, first = first_row * modes;
    *curl2 = *divergence2 = vec_zero();
    for (ptrdiff_t m = 0; m < modes; m++) {
        vec divergence = vec_zero();
        for (int i = 0, j = 2; i < 3; j = i++) {
            const vec curl =
                gradient[i][first + j * modes + m] - gradient[j][first + i * modes + m];
            *curl2 += curl * curl;
            divergence += gradient[i][first + i * modes + m];
        }
        *divergence2 += divergence * divergence;
    }
}

ALWAYS_INLINE struct vec3 vector_at(const struct point *point, int first)
{
    return (struct vec3){point->row[first], point->row[first + 1], point->row[first + 2]};
}

static void add_means(const struct scheme *scheme, const vec terms[EXCHANGE_TERMS],
                      double means[][MAX_LANES])
{
    const struct units units = units_of(scheme);
    const double energy = units_pressure(units), time = units_time(units);
    for (int n = 0; n < EXCHANGE_TERMS; n++) {
        const double unit = n == EXCHANGE_MASS         ? units.density
                            : n < EXCHANGE_KINETIC     ? units.density * units.speed
                            : n <= EXCHANGE_MAGNETIC   ? energy
                            : n < EXCHANGE_VORTICITY2  ? energy / time
                            : n == EXCHANGE_VORTICITY2 ? 1.0 / (time * time)
                                                       : energy / (units.length * units.length);
        double values[VEC_LANES];
        vec_store(values, terms[n], unit);
        for (int lane = 0; lane < VEC_LANES; lane++)
            means[n][lane] += values[lane];
    }
}

void batch_weigh_exchange(const struct scheme *scheme, const struct cell_batch *vectors,
                          const void *batch, double means[][MAX_LANES])
{
    const struct basis *basis = &scheme->basis;
    const ptrdiff_t modes = basis->modes;
    const vec per_length = 1.0 / load_sizes(scheme, vectors->cell_size);
    struct primitive gas[basis->points];
    struct point shear[basis->points];
    vec spread[3][VECTOR_ROWS * modes], lifted[VECTOR_ROWS * modes], terms[EXCHANGE_TERMS] = {0};
    gas_at_points(scheme, batch, gas);
    for (int axis = 0; axis < 3; axis++)
        differentiate_rows(basis, vectors->coefficients, VECTOR_ROWS, axis, spread[axis]);
    for (int axis = 0; axis < basis->dimensions; axis++) {
        add_jumps(scheme, vectors, axis, lifted, spread[axis]);
        shape_of(scheme)->evaluate(lifted + MOM_X * modes, 3, shear);
        for (int q = 0; q < basis->points; q++) {
            const struct vec3 b = gas[q].b;
            const struct vec3 dv =
                scaled((real)basis->point_weight[q] * per_length, vector_at(&shear[q], 0));
            terms[EXCHANGE_EXPANSION] += gas[q].pressure * component(dv, axis);
            terms[EXCHANGE_TRANSFER] +=
                component(b, axis) * dot(b, dv) - 0.5 * dot(b, b) * component(dv, axis);
        }
    }
    for (int q = 0; q < basis->points; q++) {
        const real half_weight = (real)(0.5 * basis->point_weight[q]);
        terms[EXCHANGE_KINETIC] += half_weight * gas[q].rho * dot(gas[q].v, gas[q].v);
        terms[EXCHANGE_MAGNETIC] += half_weight * dot(gas[q].b, gas[q].b);
    }
    for (ptrdiff_t row = RHO; row <= MOM_Z; row++)
        terms[EXCHANGE_MASS + row] = ((const vec *)batch)[row * modes];
    vec *const gradient[3] = {spread[0], spread[1], spread[2]}, divergence2, unused;
    weigh_gradient(basis, gradient, MOM_X, &terms[EXCHANGE_VORTICITY2], &divergence2);
    if (HAS_FIELD)
        weigh_gradient(basis, gradient, B_X, &terms[EXCHANGE_CURRENT2], &unused);
    terms[EXCHANGE_STRAIN2] =
        terms[EXCHANGE_MASS] * (terms[EXCHANGE_VORTICITY2] + (real)(4.0 / 3.0) * divergence2);
    for (int n = EXCHANGE_VORTICITY2; n < EXCHANGE_TERMS; n++)
        terms[n] *= per_length * per_length;
    add_means(scheme, terms, means);
}

/* dx times the derivatives of the velocity and the field on a face, at the cells' points. */
static void differentiate_on_face(const struct scheme *scheme, int face, const vec *coefficients,
                                  int axis, struct point *at)
{
    vec vectors[scheme_cell_size(scheme)], modes[scheme_cell_size(scheme)];
    batch_take_vectors(scheme, coefficients, vectors);
    differentiate_rows(&scheme->basis, vectors, scheme->variables, axis, modes);
    flat_trace(scheme, face, modes, vectors);
    shape_of(scheme)->evaluate(vectors, VECTOR_ROWS, at);
}

/* It takes the gas inside the face. A plate does work with its own velocity, against a stress that
 * includes the penalty on any slip. */
void batch_weigh_outflow(const struct scheme *scheme, int face, const void *batch,
                         const double *held, const double *cell_size, double means[][MAX_LANES])
{
    const struct basis *basis = &scheme->basis;
    const int axis = face_axis(face);
    const vec per_length = 1.0 / load_sizes(scheme, cell_size);
    const double unit = units_of(scheme).length * units_of(scheme).speed;
    const double *coefficient = scheme->diffusion.coefficient;
    const real is_open = (real)(scheme->sides[face] > FACE_IS_PLATE);
    const vec viscosity = vec_of(coefficient[VISCOSITY], unit) * per_length;
    const vec resistivity = is_open * vec_of(coefficient[RESISTIVITY], unit) * per_length;
    struct primitive gas[basis->points];
    struct point d[3][basis->points];
    vec flat[scheme_cell_size(scheme)], terms[EXCHANGE_TERMS] = {0};
    flat_trace(scheme, face, batch, flat);
    gas_at_points(scheme, flat, gas);
    for (int along = 0; along < 3; along++)
        differentiate_on_face(scheme, face, batch, along, d[along]);
    for (int q = 0; q < basis->points; q++) {
        const struct primitive w = gas[q];
        const vec normal = is_open * component(w.v, axis), field2 = dot(w.b, w.b);
        const vec spreading = d[0][q].row[MOM_X] + d[1][q].row[MOM_Y] + d[2][q].row[MOM_Z];
        vec friction = (real)(-2.0 / 3.0) * spreading * normal, tension = vec_zero();
        vec slipping = vec_zero();
        const struct vec3 moving = held ? plate_velocity(scheme, held, q) : w.v;
        const real outwards = face_side(face) == LOW ? -1 : 1;
        friction += outwards * 2 * (real)scheme->diffusion.penalty[VISCOSITY] *
                    dot(moving, add_scaled(moving, vec_broadcast(-1.0), w.v));
        for (int j = 0; j < 3; j++) {
            const vec v = component(moving, j);
            friction += v * (d[axis][q].row[MOM_X + j] + d[j][q].row[MOM_X + axis]);
            tension += component(w.b, axis) * v * component(w.b, j);
            if (HAS_FIELD)
                slipping += component(w.b, j) * (d[axis][q].row[B_X + j] - d[j][q].row[B_X + axis]);
        }
        const vec weight = outwards * (real)basis->point_weight[q] * per_length;
        terms[EXCHANGE_KINETIC_OUTFLOW] +=
            weight *
            ((0.5 * w.rho * dot(w.v, w.v) + w.pressure) * normal - w.rho * viscosity * friction);
        terms[EXCHANGE_MAGNETIC_OUTFLOW] +=
            weight * (field2 * normal - tension - resistivity * slipping);
        terms[EXCHANGE_TRANSFER] += weight * (0.5 * field2 * normal - tension);
        if (has_ambipolar(scheme) && is_open) {
            const struct drift_law law = drift_law_of(scheme, scheme->diffusion.ambipolar.limit);
            const struct vec3 drift = drift_of(drift_mobility(law, w.rho, field2) * per_length, w.b,
                                               current_of(&d[0][q], &d[1][q], &d[2][q]));
            terms[EXCHANGE_MAGNETIC_OUTFLOW] += weight * field2 * component(drift, axis);
        }
    }
    add_means(scheme, terms, means);
}
