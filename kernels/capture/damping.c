/* The modal limiter: damps the modes of a troubled cell, at rates that the cell and the jumps on
 * its faces set. Every measure is a speed, so no result depends on units. docs/method.md has the
 * formulas. The constants were fitted to the shock problems of the tests. */
#include "kernels/batch_kernels.h"
#include "kernels/capture/contacts.h"
#include "kernels/dg/gather.h"
#include "kernels/dg/shape.h"
#include "kernels/equations/reference.h"

/* How much more a mode of the density counts than in a sound wave. Contacts ring the longest. */
#define DENSITY_WEIGHT 8.0

/* A cell whose jumps are below this fraction of its slopes is smooth. */
#define SMOOTH_JUMP ((real)0.3)

/* Each measure acts in proportion to its size above a knee, in units of c, and fades out below. */
#define ROUGHNESS_KNEE ((real)0.2)
#define JUMP_KNEE ((real)1.3)
#define COMPRESSION_KNEE ((real)0.3)
#define PRESSURE_KNEE ((real)0.5)

/* The rates per unit of each measure. */
#define HIGH_BY_ROUGHNESS 4.5
#define HIGH_BY_SHOCK 3.0
#define SLOPE_BY_ROUGHNESS                                                                         \
    ((real)0.8) /* half of that at order 2, where the roughness is the slope */
#define SLOPE_BY_SHOCK 8.0
#define SLOPE_VISCOSITY 12.0
#define SLOPE_CONDUCTION 5.0

/* A shock in a soft gas is flattened if its fall passes this fraction of c, and if less than this
 * share of its squared size lies off one axis. See slow_shocks.h. */
#define FLATTENING_ONSET ((real)0.3)
#define MOST_OBLIQUENESS ((real)0.09)
#define HIGH_BY_FLATTENING 500.0
#define SLOPE_BY_FLATTENING 300.0

/* A cell counts as limited if a stage leaves less than this of some mode. */
#define NOTABLE_FACTOR ((real)0.99)

/* The sum of the squared sizes of some modes. */
ALWAYS_INLINE vec size2_of_modes(const struct reference *reference, const vec *coefficients,
                                 ptrdiff_t modes, int first, int end)
{
    vec density = vec_zero(), momentum = vec_zero();
    for (int m = first; m < end; m++) {
        const struct conserved mode = conserved_load(coefficients + m, modes);
        const struct vec3 relative = add_scaled(mode.momentum, -mode.rho, reference->w.v);
        density += mode.rho * mode.rho;
        momentum += dot(relative, relative);
    }
    return (DENSITY_WEIGHT * reference->sound2 * density + momentum) *
           (reference->volume * reference->volume);
}

/* The slope along an axis of the momentum along it, relative to the mean flow. */
ALWAYS_INLINE vec stretching(const vec *coefficients, ptrdiff_t modes,
                             const struct reference *reference, int axis)
{
    return coefficients[(MOM_X + axis) * modes + 1 + axis] -
           coefficients[(MOM_X + axis) * modes] * reference->volume *
               coefficients[RHO * modes + 1 + axis];
}

/* What a cell is judged by. */
struct sensors {
    vec top2, slopes2;         /* the modes of the highest degree, and of the first */
    vec jump2, pressure_jump2; /* over all faces */
    vec compression;           /* the fall of the velocity across the cell */
    vec aligned_shock;         /* its fall with the faces, as far as a shock lies along an axis */
};

/* The rise of the velocity across the cell, from the slopes. */
ALWAYS_INLINE vec expansion_of(const struct basis *basis, const vec *coefficients,
                               const struct reference *reference)
{
    vec divergence = vec_zero();
    for (int axis = 0; axis < basis->dimensions; axis++)
        divergence += stretching(coefficients, basis->modes, reference, axis);
    return (real)(2.0 * ROOT_3) * divergence * reference->volume;
}

/* `dominant2` is the largest part of the slopes and the jumps along any one axis. The fall counts
 * both. A shock that could hide in the slopes would change its width at random, and shed a pulse
 * each time. */
ALWAYS_INLINE vec find_aligned_shock(const struct scheme *scheme, const struct cell_batch *cells,
                                     const vec *coefficients, const struct reference *reference,
                                     vec all2, vec dominant2)
{
    const vec margin = MOST_OBLIQUENESS * dominant2 - (all2 - dominant2);
    const vec_mask is_aligned = vec_less(vec_zero(), margin);
    if (!mask_any(is_aligned))
        return vec_zero();
    const vec fall = gather_jumps(scheme, cells, JUMP_OF_SHOCK) -
                     expansion_of(&scheme->basis, coefficients, reference) -
                     FLATTENING_ONSET * vec_sqrt(reference->fast2);
    return vec_select(is_aligned,
                      vec_max(fall, vec_zero()) * margin / (MOST_OBLIQUENESS * dominant2),
                      vec_zero());
}

ALWAYS_INLINE struct sensors sense(const struct scheme *scheme, const struct cell_batch *cells,
                                   const vec *coefficients, const struct reference *reference)
{
    const struct basis *basis = &scheme->basis;
    struct sensors s = {.top2 = size2_of_modes(reference, coefficients, basis->modes,
                                               basis->divergence_modes, basis->modes)};
    vec dominant2 = vec_zero();
    for (int axis = 0; axis < basis->dimensions; axis++) {
        const vec slope2 =
            size2_of_modes(reference, coefficients, basis->modes, 1 + axis, 2 + axis);
        const vec jump2 = gather_jump(scheme, cells, face_number(axis, LOW), JUMP_OF_STATE) +
                          gather_jump(scheme, cells, face_number(axis, HIGH), JUMP_OF_STATE);
        s.slopes2 += slope2;
        s.jump2 += jump2;
        dominant2 = vec_max(dominant2, slope2 + jump2);
    }
    if (scheme->is_soft)
        s.aligned_shock = find_aligned_shock(scheme, cells, coefficients, reference,
                                             s.slopes2 + s.jump2, dominant2);
    if (!HAS_ENERGY) /* no heat marks a shock, and none is to be conducted */
        return s;
    s.compression = vec_max(-expansion_of(basis, coefficients, reference), vec_zero());
    s.pressure_jump2 = gather_jumps(scheme, cells, JUMP_OF_PRESSURE);
    return s;
}

/* What is left after a stage: of the modes above the slopes, for each unit of n (n + 1) / 2; of the
 * slopes; and on top of that, of a compressing velocity's slope and of the temperature's. */
struct factors {
    vec high, slope, compressing, temperature;
};

/* Close to exp(-x), and as monotone. */
ALWAYS_INLINE vec decay(vec x)
{
    return 1.0 / (1.0 + x * (1.0 + 0.5 * x));
}

ALWAYS_INLINE struct factors factors_of(struct sensors s, const struct reference *reference,
                                        int order, vec courant)
{
    const vec c = vec_sqrt(reference->fast2);
    const vec shock_sensor =
        vec_max(s.jump2 / (s.jump2 + SMOOTH_JUMP * SMOOTH_JUMP * s.slopes2), vec_zero());
    const vec time = shock_sensor * courant;
    const vec roughness = s.top2 / (vec_sqrt(s.top2) + ROUGHNESS_KNEE * c);
    const vec jump = s.jump2 / (vec_sqrt(s.jump2) + JUMP_KNEE * c);
    const vec converging = s.compression / (s.compression + COMPRESSION_KNEE * c);
    const vec shock =
        !HAS_ENERGY ? vec_zero()
                    : converging * vec_sqrt(s.pressure_jump2) *
                          (s.pressure_jump2 /
                           (s.pressure_jump2 + PRESSURE_KNEE * PRESSURE_KNEE * reference->fast2));
    const real slope_by_roughness = order == 2 ? SLOPE_BY_ROUGHNESS / 2 : SLOPE_BY_ROUGHNESS;
    return (struct factors){
        .high = decay(time * (HIGH_BY_ROUGHNESS * roughness + HIGH_BY_SHOCK * shock +
                              HIGH_BY_FLATTENING * s.aligned_shock)),
        .slope = decay(time * (slope_by_roughness * roughness + SLOPE_BY_SHOCK * shock +
                               SLOPE_BY_FLATTENING * s.aligned_shock)),
        .compressing = decay(time * SLOPE_VISCOSITY * jump),
        .temperature = decay(time * shock_sensor * SLOPE_CONDUCTION * s.compression * converging),
    };
}

/* Viscosity and conduction inside the cell. What the flow loses stays where it was, as heat. */
ALWAYS_INLINE void relax_slopes(const struct basis *basis, const struct reference *reference,
                                struct factors factors, struct vec_eos eos, vec *coefficients)
{
    const ptrdiff_t modes = basis->modes;
    const vec heat_capacity = thermal_energy(vec_broadcast(1.0), eos);
    for (int axis = 0; axis < basis->dimensions; axis++) {
        vec *slope = coefficients + 1 + axis;
        const vec momentum = (1.0 - factors.compressing) *
                             vec_min(stretching(coefficients, modes, reference, axis), vec_zero());
        const struct primitive d =
            primitive_change(reference->w, reference->volume, conserved_load(slope, modes), eos);
        const vec warming = d.pressure - reference->w.pressure * reference->volume * d.rho;
        const vec loss = coefficients[(MOM_X + axis) * modes] * reference->volume * momentum +
                         (1.0 - factors.temperature) * heat_capacity * warming;
        energy_add(slope, modes, -loss);
        slope[(MOM_X + axis) * modes] -= momentum;
    }
}

unsigned batch_damp_modes(const struct scheme *scheme, const struct stage_parameters *now,
                          const struct cell_batch *cells, double time_step, void *batch)
{
    const struct basis *basis = &scheme->basis;
    const struct vec_eos eos = eos_of(scheme);
    vec *coefficients = (vec *)batch;
    const struct reference reference =
        reference_of(scheme, now, cell_mode(scheme, coefficients, 0), eos);
    const struct sensors sensors = sense(scheme, cells, coefficients, &reference);
    const struct factors factors =
        factors_of(sensors, &reference, basis->order,
                   load_duration(scheme, time_step) / load_sizes(scheme, cells->cell_size));
    const vec least = basis->order > 2 ? vec_min(factors.high, factors.slope) : factors.slope;
    const unsigned limited =
        mask_bits(vec_less(vec_min(least, factors.compressing), vec_broadcast(NOTABLE_FACTOR)));
    relax_slopes(basis, &reference, factors, eos, coefficients);
    shape_of(scheme)->scale_modes(&factors.slope, &factors.high, scheme->variables, coefficients);
    if (HAS_ENERGY)
        contacts_bound(scheme, cells, &reference, &sensors.jump2, coefficients);
    if (scheme->solenoidal)
        divergence_remove(scheme, batch);
    return limited;
}
