#include "kernels/equations/linear_flux.h"

#include "kernels/equations/faces/slow_shocks.h"
#include "kernels/equations/mhd/cleaning.h"
#include "kernels/equations/reference.h"

/* A face is smooth if the rms jump across it is below this, as a speed over the sound speed. A gas
 * with no heat to spoil bears more, but for its density. */
#define MOST_JUMP ((real)(HAS_ENERGY ? 0.25 : 1.0))
#define DENSITY_WEIGHT ((real)(HAS_ENERGY ? 1.0 : 9.0))

/* No point's density or pressure may be below this fraction of the face's mean either, nor its
 * normal velocity further from the mean than the fast speed. */
#define LEAST_FRACTION ((real)0.4)

/* Gas that crosses at this many times the fast speed, and at no point at under the second, takes
 * the upwind flux, so that nothing travels against it. */
#define UPWIND_MACH ((real)2.0)
#define LEAST_UPWIND_MACH ((real)1.5)

/* Cleaning upwinds by at least so many times the squared jump of the normal field, over the squared
 * variation of the field along the face. */
#define UPWINDING_BY_RIPPLE ((real)10.0)

/* Halves of the entries of D. Sound has the amplitudes a = delta p_total / c_t^2 and
 * u = rho delta v_x, with c_t^2 = (gamma p + B_t^2) / rho, and is upwinded. In what is left, so
 * are the transverse velocity and field, as Alfven waves. */
struct damping {
    vec of_all, of_sound, a_by_u, u_by_a, shear_by_field, field_by_shear;
    vec compliance, enthalpy; /* 1 / c_t^2; the energy that a unit of a carries */
    vec fast, most_shear;
    vec_mask is_upwind;
};

ALWAYS_INLINE struct damping damping_of(const struct reference *mean, struct vec_eos eos)
{
    const struct primitive w = mean->w;
    const vec transverse = HAS_FIELD ? (w.b.y * w.b.y + w.b.z * w.b.z) * mean->volume : vec_zero();
    const vec squeezed2 = mean->sound2 + transverse;
    const vec slowness = vec_inverse_sqrt(squeezed2), squeezed = squeezed2 * slowness;
    const vec fast = HAS_FIELD ? vec_sqrt(mean->fast2) : squeezed;
    const vec root = HAS_FIELD ? vec_sqrt(mean->volume) : vec_zero();
    const vec alfven = vec_abs(w.b.x) * root;
    const vec slow = vec_max(vec_abs(w.v.x), alfven);
    const vec_mask is_upwind = vec_less(UPWIND_MACH * fast, vec_abs(w.v.x));
    const vec half = vec_select(is_upwind, vec_zero(), vec_broadcast(0.5));
    const vec tension = -half * vec_sign(w.b.x) * vec_min(vec_max(w.v.x, -alfven), alfven) * root;
    const vec drift = half * vec_min(vec_max(w.v.x, -fast), fast);
    return (struct damping){
        .of_all = half * slow,
        .of_sound = half * (vec_max(vec_abs(w.v.x), fast) - slow),
        .a_by_u = drift * slowness,
        .u_by_a = drift * squeezed,
        .shear_by_field = tension * w.rho,
        .field_by_shear = tension,
        .compliance = slowness * slowness,
        .enthalpy = 0.5 * dot(w.v, w.v) + thermal_energy(mean->sound2, eos) + transverse,
        .fast = fast,
        .most_shear = vec_select(is_upwind, vec_abs(w.v.x) - LEAST_UPWIND_MACH * fast, fast),
        .is_upwind = is_upwind,
    };
}

/* Moves the average onto the upwind trace, which takes the face's normal field at its own gas
 * pressure. */
ALWAYS_INLINE void take_upwind(const struct modal_face *face, ptrdiff_t modes, vec_mask lanes,
                               struct primitive mean, struct point *upwind)
{
    const vec bias = (real)-0.5 * vec_sign(mean.v.x);
    for (ptrdiff_t f = 0; f < modes; f++) {
        const vec *middle = face->middle[f].row, *jump = face->jump[f].row;
#pragma GCC unroll 8
        for (int row = RHO; row < SET_ROWS; row++) {
            const bool has_normal_field = HAS_FIELD && HAS_ENERGY && row == ENERGY;
            const vec step = has_normal_field ? jump[row] - mean.b.x * jump[B_X] : jump[row];
            upwind[f].row[row] = HAS_FIELD && row == B_X
                                     ? middle[row]
                                     : vec_select(lanes, middle[row] + bias * step, middle[row]);
        }
    }
}

/* Replaces the state at a point by its flux along x. Returns a margin that is negative where the
 * point is far from the face's mean. */
ALWAYS_INLINE vec take_flux(const struct reference *mean, vec most_shear, struct vec_eos eos,
                            struct point *point)
{
    const struct conserved u = point_state(point);
    const vec volume = 1.0 / u.rho;
    const struct primitive w = primitive_given_volume(u, volume, eos);
    const vec pressure = HAS_FIELD ? w.pressure + 0.5 * dot(u.b, u.b) : w.pressure;
    struct conserved flux = {.rho = u.momentum.x,
                             .momentum = scaled(w.v.x, u.momentum),
                             .energy = (u.energy + pressure) * w.v.x};
    flux.momentum.x += pressure;
    if (HAS_FIELD) {
        flux.momentum = add_scaled(flux.momentum, -u.b.x, u.b);
        flux.b =
            (struct vec3){vec_zero(), w.v.x * u.b.y - u.b.x * w.v.y, w.v.x * u.b.z - u.b.x * w.v.z};
        flux.energy -= u.b.x * dot(w.v, u.b);
    }
    conserved_store(point, flux);
    const vec margin =
        vec_min(most_shear - vec_abs(w.v.x - mean->w.v.x), u.rho - LEAST_FRACTION * mean->w.rho);
    return HAS_ENERGY ? vec_min(margin, w.pressure - LEAST_FRACTION * mean->w.pressure) : margin;
}

/* D / 2 times one mode of the jump, with no part for the normal field. Adds the mode's squared
 * size, times rho^2, to `size2`. */
ALWAYS_INLINE struct point damp(const struct reference *mean, const struct damping *d,
                                struct conserved jump, struct vec_eos eos, vec *size2)
{
    const struct primitive w = mean->w;
    const struct vec3 relative = add_scaled(jump.momentum, -jump.rho, w.v);
    const vec gas = gas_pressure_change(w, jump, eos);
    const vec total = HAS_FIELD ? gas + w.b.y * jump.b.y + w.b.z * jump.b.z : gas;
    const vec a = total * d->compliance, u = relative.x;
    const vec push = d->of_sound * u + d->u_by_a * a;
    vec mass = d->of_sound * a + d->a_by_u * u;
    struct conserved damped = {.rho = d->of_all * jump.rho,
                               .momentum = scaled(d->of_all, jump.momentum),
                               .energy = d->of_all * jump.energy + push * w.v.x};
    damped.momentum.x += push;
    if (HAS_FIELD) {
        const struct vec3 bent = add_scaled(jump.b, -a * mean->volume, w.b);
        const struct vec3 shear = scaled(d->shear_by_field, bent);
        const struct vec3 field = scaled(d->field_by_shear, relative);
        const vec work = w.b.y * field.y + w.b.z * field.z;
        mass -= work * d->compliance; /* so that they leave the total pressure alone */
        damped.momentum.y += shear.y;
        damped.momentum.z += shear.z;
        damped.b = add_scaled(add_scaled(field, d->of_all, jump.b), mass * mean->volume, w.b);
        damped.energy += work + w.v.y * shear.y + w.v.z * shear.z - d->of_all * w.b.x * jump.b.x;
    }
    damped.rho += mass;
    damped.momentum = add_scaled(damped.momentum, mass, w.v);
    damped.energy += mass * d->enthalpy;
    *size2 += DENSITY_WEIGHT * mean->sound2 * jump.rho * jump.rho + dot(relative, relative);
    if (HAS_FIELD)
        *size2 += w.rho * dot(jump.b, jump.b);
    if (HAS_ENERGY)
        *size2 += gas * (a - (total - gas) * d->compliance);
    struct point result;
    conserved_store(&result, damped);
    return result;
}

/* An oblique shock in an ideal gas leaves ripples of one cell in the field, which need all of it.
 */
ALWAYS_INLINE vec upwinding_of(const struct scheme *scheme, const struct stage_parameters *now,
                               const struct modal_face *face, vec haste)
{
    const vec least = vec_max(cleaning_least_upwinding(scheme, now), haste);
    if (!HAS_ENERGY)
        return least;
    vec ripple = vec_zero(), variation = vec_zero();
    for (ptrdiff_t f = 0; f < scheme->basis.face_modes; f++) {
        const struct vec3 b = point_state(&face->middle[f]).b;
        ripple += UPWINDING_BY_RIPPLE * face->jump[f].row[B_X] * face->jump[f].row[B_X];
        variation += f ? dot(b, b) : vec_zero();
    }
    return vec_select(vec_less(ripple, variation), vec_max(ripple / variation, least),
                      vec_broadcast(1.0));
}

/* The normal field's and psi's rows are linear, and are those of mhd/face_flux.c. The energy's
 * flux psi B_x is exact in the mean, and linear about it in the other modes. */
ALWAYS_INLINE void add_normal_field(const struct scheme *scheme, const struct stage_parameters *now,
                                    const struct modal_face *face, struct primitive mean, vec fast,
                                    vec *record)
{
    const ptrdiff_t modes = scheme->basis.face_modes, psi = SET_ROWS;
    vec *of_field = record + face->rows[B_X] * modes, *of_psi = record + psi * modes;
    if (scheme_cleans(scheme)) {
        const struct stage_vectors stage = stage_vectors(scheme, now);
        const vec speed =
            0.5 *
            upwinding_of(scheme, now, face,
                         cleaning_haste(dot(mean.v, mean.v), stage.cleaning_slowness)) *
            stage.cleaning_speed;
        const vec slowness = 0.5 * stage.cleaning_slowness;
        const struct vec3 v = scaled(vec_broadcast(INDUCED_FRACTION), mean.v);
        for (ptrdiff_t f = 0; f < modes; f++) {
            of_field[f] = face->middle[f].row[psi] - speed * face->jump[f].row[B_X];
            const vec lack = slowness * face->jump[f].row[psi];
            of_psi[f] = face->middle[f].row[B_X] - lack;
            record[face->rows[B_Y] * modes + f] += v.y * lack;
            record[face->rows[B_Z] * modes + f] += v.z * lack;
            energy_add(record + f, modes, (v.y * mean.b.y + v.z * mean.b.z) * lack);
            energy_add(record, modes, of_field[f] * of_psi[f]);
            if (f > 0)
                energy_add(record + f, modes, of_field[0] * of_psi[f] + of_field[f] * of_psi[0]);
        }
        return;
    }
    const vec strength = (real)(-0.5 * scheme->jump_damping) * (vec_abs(mean.v.x) + fast);
    for (ptrdiff_t f = 0; f < modes; f++) {
        of_field[f] = strength * face->jump[f].row[B_X];
        energy_add(record + f, modes, mean.b.x * of_field[f]);
        of_psi[f] = face->middle[f].row[B_X];
    }
}

ALWAYS_INLINE vec_mask is_flat(const struct scheme *scheme, const struct modal_face *face,
                               vec volume)
{
    vec variation = vec_zero();
    for (ptrdiff_t f = 1; f < scheme->basis.face_modes; f++)
        variation += vec_abs(face->middle[f].row[RHO]);
    return slow_shocks_is_flat(scheme, face->middle->row[RHO], face->jump->row[RHO],
                               variation * volume);
}

vec_mask linear_flux(const struct scheme *scheme, const struct stage_parameters *now,
                     const struct modal_face *face, vec *record, const void *upcoming)
{
    const int points = scheme->basis.face_points;
    const ptrdiff_t modes = scheme->basis.face_modes;
    const struct vec_eos eos = eos_of(scheme);
    const struct reference mean = reference_of(scheme, now, point_state(&face->middle[0]), eos);
    const struct damping damping = damping_of(&mean, eos);
    struct prefetch prefetch =
        prefetch_over(upcoming, scheme_cell_size(scheme) * sizeof(vec), points + (int)modes);
    if (scheme_damps_modes(scheme))
        measure_jump(mean, &face->jump[0], eos, record + scheme_flux_size(scheme));

    struct point values[points], upwind[modes];
    if (mask_any(damping.is_upwind))
        take_upwind(face, modes, damping.is_upwind, mean.w, upwind);
    face->evaluate(mask_any(damping.is_upwind) ? upwind : face->middle, SET_ROWS, values);
    vec margin = vec_broadcast(1.0), size2 = vec_zero();
    for (int q = 0; q < points; q++) {
        margin = vec_min(take_flux(&mean, damping.most_shear, eos, &values[q]), margin);
        prefetch_portion(&prefetch);
    }
    face->project(values, face->rows, SET_ROWS, record);
    for (ptrdiff_t f = 0; f < modes; f++) {
        const struct point damped = damp(&mean, &damping, point_state(&face->jump[f]), eos, &size2);
#pragma GCC unroll 8
        for (int row = RHO; row < SET_ROWS; row++)
            if (!HAS_FIELD || row != B_X)
                record[face->rows[row] * modes + f] -= damped.row[row];
        prefetch_portion(&prefetch);
    }
    if (HAS_FIELD)
        add_normal_field(scheme, now, face, mean.w, damping.fast, record);
    if (scheme->is_soft)
        margin = vec_select(is_flat(scheme, face, mean.volume), vec_zero(), margin);
    const vec most2 = MOST_JUMP * MOST_JUMP * mean.sound2 * mean.w.rho * mean.w.rho;
    return mask_and(vec_less(vec_zero(), margin), vec_less(size2, most2));
}
