/* The flux of B_j along axis a is -(e_ajk E_k + delta_aj eta div B), and the energy's is B_j times
 * that. As with resistivity, the last term damps what divergence there is. The flux is of the
 * third degree in B, so it is found at Gauss points at every order. */
#include "kernels/diffusion/ambipolar.h"

#include "kernels/batch_kernels.h"
#include "kernels/diffusion/drift.h"
#include "kernels/diffusion/samples.h"

/* The rows of a point: what is given, and then in their place what is found. */
enum { GIVEN_RHO, GIVEN_B, GIVEN_CURRENT = GIVEN_B + 3, GIVEN_DIV = GIVEN_CURRENT + 3, GIVEN_ROWS };
enum { FLUX_OWN, FLUX_E, FLUX_ENERGY = FLUX_E + 3 };

ALWAYS_INLINE struct vec3 vector_in(const struct point *point, int first)
{
    return (struct vec3){point->row[first], point->row[first + 1], point->row[first + 2]};
}

ALWAYS_INLINE void put_vector(struct point *point, int first, struct vec3 vector)
{
    point->row[first] = vector.x;
    point->row[first + 1] = vector.y;
    point->row[first + 2] = vector.z;
}

/* With the ceiling for which the step is stable. */
ALWAYS_INLINE struct drift_law law_within_step(const struct scheme *scheme, vec inverse_size)
{
    const struct ambipolar *ambipolar = &scheme->diffusion.ambipolar;
    struct drift_law law = drift_law_of(scheme, ambipolar->step_ceiling);
    const vec rate = vec_of(ambipolar->step_rate * units_time(units_of(scheme)), 1.0);
    law.ceiling = vec_min(law.ceiling, rate / (inverse_size * inverse_size));
    return law;
}

ALWAYS_INLINE vec density_at(const struct point *given, vec mean)
{
    return vec_max(given->row[GIVEN_RHO], LEAST_DENSITY_FRACTION * mean);
}

struct site_means {
    vec heating;
    vec most_field2, least_rho; /* over the points */
};

/* Gives dx times the modes of the fluxes. */
ALWAYS_INLINE struct site_means find_fluxes(const struct scheme *scheme, const struct site *s,
                                            struct drift_law law, const struct gradients *g,
                                            struct point *modes)
{
    struct point at[s->samples];
    for (int m = 0; m == 0 || m < s->modes; m++) { /* the compiler must see that there is one */
        const struct point *x = &g->along[0][m], *y = &g->along[1][m], *z = &g->along[2][m];
        modes[m].row[GIVEN_RHO] = g->state[m].row[RHO];
        put_vector(&modes[m], GIVEN_B, vector_in(&g->state[m], B_X));
        put_vector(&modes[m], GIVEN_CURRENT, current_of(x, y, z));
        modes[m].row[GIVEN_DIV] = x->row[B_X] + y->row[B_Y] + z->row[B_Z];
    }
    s->shape->evaluate_rows(modes, GIVEN_ROWS, at);
    struct site_means found = {vec_zero(), vec_zero(), g->state->row[RHO]};
    for (int q = 0; q < s->samples; q++) {
        const struct vec3 b = vector_in(&at[q], GIVEN_B), j = vector_in(&at[q], GIVEN_CURRENT);
        const vec rho = density_at(&at[q], g->state->row[RHO]), field2 = dot(b, b);
        const vec mobility = drift_mobility(law, rho, field2), divergence = at[q].row[GIVEN_DIV];
        const struct vec3 e = vector_product(b, drift_of(mobility, b, j));
        const vec own = -mobility * field2 * divergence;
        at[q].row[FLUX_OWN] = own;
        put_vector(&at[q], FLUX_E, e);
        if (HAS_ENERGY)
            put_vector(&at[q], FLUX_ENERGY, add_scaled(vector_product(e, b), own, b));
        if (s->is_cell)
            found.heating +=
                (real)scheme->basis.slope_point_weight[q] * (dot(e, j) - own * divergence);
        found.most_field2 = vec_max(found.most_field2, field2);
        found.least_rho = vec_min(found.least_rho, rho);
    }
    s->shape->project_rows(at, 0, FLUX_ENERGY + (HAS_ENERGY ? s->axes : 0), modes);
    return found;
}

vec ambipolar_within(const struct scheme *scheme, const struct gradients *gas, vec inverse_size,
                     vec *rate)
{
    const struct site s = site_of(scheme, 0, true);
    struct point flux[s.modes], negative[s.modes];
    const vec heating =
        find_fluxes(scheme, &s, law_within_step(scheme, inverse_size), gas, flux).heating;
    for (int m = 0; m < s.modes; m++)
        EACH (k, 3)
            negative[m].row[k] = -flux[m].row[FLUX_E + k];
    struct row_fluxes rows[4];
    EACH (axis, 3) {
        const int next = (axis + 1) % 3, last = (axis + 2) % 3;
        rows[axis].along[axis] = flux->row + FLUX_OWN;
        rows[next].along[axis] = negative->row + last;
        rows[last].along[axis] = flux->row + FLUX_E + next;
        rows[3].along[axis] = flux->row + FLUX_ENERGY + axis;
    }
    shape_of(scheme)->add_volume_terms(rows, 3 + HAS_ENERGY, &inverse_size,
                                       rate + (ptrdiff_t)B_X * scheme->basis.modes);
    return heating;
}

/* The penalty must outweigh the flux within either cell, also where the field reverses on the face
 * or the density jumps. So it takes the gas of half a cell away, on the more diffusive side. */
ALWAYS_INLINE vec diffusivity_nearby(struct drift_law law, const struct ambipolar_face *face,
                                     struct site_means found)
{
    const struct point *jump = face->gas->jump, *slope = face->gradients.along[0];
    const struct vec3 bend = vector_in(jump, B_X), change = vector_in(slope, B_X);
    const vec field2 = found.most_field2 + (real)0.25 * (dot(bend, bend) + dot(change, change));
    const vec mean = face->gas->middle->row[RHO];
    const vec lighter = vec_max(mean - (real)0.5 * vec_abs(jump->row[RHO]), (real)1e-3 * mean);
    const vec rho =
        vec_max(vec_min(lighter - (real)0.5 * vec_abs(slope->row[RHO]), found.least_rho),
                LEAST_DENSITY_FRACTION * lighter);
    return drift_mobility(law, rho, field2) * field2;
}

void ambipolar_across(const struct scheme *scheme, const struct ambipolar_face *face, vec *record)
{
    const struct site s = site_of(scheme, 0, false);
    const ptrdiff_t modes = scheme->basis.face_modes;
    const struct drift_law law = law_within_step(scheme, face->inverse_size);
    struct point flux[s.modes];
    const struct site_means found = find_fluxes(scheme, &s, law, &face->gradients, flux);
    const vec penalty = (real)-scheme->diffusion.penalty[RESISTIVITY] * face->penalty *
                        face->inverse_size * diffusivity_nearby(law, face, found);
    const vec of_flux = vec_select(mask_from_bits(face->stopped), vec_zero(), face->inverse_size);
    const struct vec3 mean = vector_in(face->gas->middle, B_X);
    const int *rows = face->gas->rows + B_X;
    for (int f = 0; f < modes; f++) {
        struct vec3 field = scaled(penalty, vector_in(&face->gas->jump[f], B_X));
        vec energy = dot(mean, field);
        if (f < s.modes) {
            const vec *inner = flux[f].row;
            field =
                add_scaled(field, of_flux,
                           (struct vec3){inner[FLUX_OWN], -inner[FLUX_E + 2], inner[FLUX_E + 1]});
            energy += HAS_ENERGY ? of_flux * inner[FLUX_ENERGY] : vec_zero();
        }
        record[rows[0] * modes + f] += field.x;
        record[rows[1] * modes + f] += field.y;
        record[rows[2] * modes + f] += field.z;
        if (HAS_ENERGY)
            record[ENERGY * modes + f] += energy;
    }
}

void batch_most_ambipolar(const struct scheme *scheme, const void *batch, double *diffusivities)
{
    const struct site s = site_of(scheme, 0, true);
    const struct drift_law law = drift_law_of(scheme, scheme->diffusion.ambipolar.limit);
    const vec *coefficients = batch;
    struct point modes[s.modes], at[s.samples];
    for (int m = 0; m == 0 || m < s.modes; m++) {
        const struct conserved u = cell_mode(scheme, coefficients, m);
        modes[m].row[GIVEN_RHO] = u.rho;
        put_vector(&modes[m], GIVEN_B, u.b);
    }
    s.shape->evaluate_rows(modes, GIVEN_CURRENT, at);
    vec most = vec_zero();
    for (int q = 0; q < s.samples; q++) {
        const vec field2 = dot(vector_in(&at[q], GIVEN_B), vector_in(&at[q], GIVEN_B));
        most = vec_max(most,
                       field2 * drift_mobility(law, density_at(&at[q], coefficients[RHO]), field2));
    }
    vec_store(diffusivities, most, units_of(scheme).length * units_of(scheme).speed);
}
