/* Optically thin cooling and heating, at any stiffness. See kernels/cooling.h.
 *
 * A step of the exponential Rosenbrock method is exact where L is linear, so it neither overshoots
 * an equilibrium nor leaves one. Most points need one such step; the others take as many as their
 * error asks for.
 *
 * With C(t) that solution, and D = C(dt / 2) u - u the head start, the stages get the steady source
 * 2 D / dt, and their result u* becomes C(dt / 2) (u* - D). That is of second order, and exact in
 * uniform gas. A cell that cools too fast for it has no head start, and cools after the stages.
 * What they have raised its temperature by then counts as steady heating, which cooling may
 * balance. */
#include "kernels/cooling.h"

#include <math.h>

#include "kernels/batch_kernels.h"
#include "kernels/dg/shape.h"
#include "kernels/simd/power.h"

/* One step with no estimate of its error may change x and L by these shares, and x by the last
 * whatever L does. */
#define UNCHECKED_CHANGE ((real)5e-3)
#define UNCHECKED_LOSS_CHANGE ((real)1e-2)
#define SLIGHT_CHANGE ((real)5e-4)

/* A substep's error before its correction, and its change, as fractions of x; and its growth, in
 * e-folds, where the gas is unstable. */
#define SUBSTEP_ERROR ((real)1e-5)
#define STIFF_SUBSTEP_ERROR ((real)1e-3)
#define MOST_SUBSTEP_CHANGE ((real)0.1)
#define MOST_GROWTH ((real)0.3)

/* A fall through every octave takes a few thousand. */
enum { MOST_SUBSTEPS = 1 << 17 };

/* The stages take a head start explicitly, so it must not be stiff, and a loss must be small. */
#define MOST_HEAD_START ((real)0.05)

/* As struct cooling, in the kernels' units. */
struct law {
    const real *loss;
    vec top; /* the last node */
    vec heating, inverse_heating;
    vec heat_capacity; /* the thermal energy per mass, at x = 1 */
    vec length;
};

ALWAYS_INLINE struct law law_of(const struct scheme *scheme, const struct cooling *cooling)
{
    const struct units units = units_of(scheme);
    const double heating = cooling->heating * units_time(units), least = 1e-30;
    return (struct law){
        .loss = cooling->loss,
        .top = vec_of((double)(INT64_C(1) << cooling->octaves), 1.0),
        .heating = vec_of(heating, 1.0),
        .inverse_heating = vec_of(1.0, heating > least ? heating : least),
        .heat_capacity = thermal_energy(vec_of(cooling->min_temperature, units.speed * units.speed),
                                        eos_of(scheme)),
        .length = load_duration(scheme, cooling->length),
    };
}

ALWAYS_INLINE vec on_curve(const struct law *law, vec x)
{
    return vec_min(vec_max(x, vec_broadcast(1.0)), law->top); /* a NaN becomes 1 */
}

/* L and dL/dx at `count` points. Plain loads, in a loop of their own, beat a gather. */
ALWAYS_INLINE void look_up(const struct law *law, int count, const vec *x, vec *loss, vec *slope)
{
    enum { SHIFT = MANTISSA_BITS - COOLING_NODE_BITS };
    vec_bits index[count];
    for (int q = 0; q < count; q++)
        index[q] = ((vec_bits)on_curve(law, x[q]) >> SHIFT) - (EXPONENT_BIAS << COOLING_NODE_BITS);
    for (int q = 0; q < count; q++)
#pragma GCC unroll 16
        for (int lane = 0; lane < VEC_LANES; lane++) {
            const real *node = law->loss + ((const real_bits *)&index[q])[lane];
            ((real *)&loss[q])[lane] = node[0];
            ((real *)&slope[q])[lane] = node[1];
        }
    for (int q = 0; q < count; q++) {
        const vec at = on_curve(law, x[q]);
        const vec node = (vec)((vec_bits)at >> SHIFT << SHIFT);
        const vec_bits exponent = (vec_bits)at >> MANTISSA_BITS;
        const vec inverse_spacing =
            (vec)((2 * EXPONENT_BIAS + COOLING_NODE_BITS - exponent) << MANTISSA_BITS);
        slope[q] = (slope[q] - loss[q]) * inverse_spacing;
        loss[q] += slope[q] * (at - node);
    }
}

/* (1 - exp(-z)) / z, for z above -MOST_GROWTH. It takes exp(z) from its series, so that exp(-z)
 * stays between 0 and 1 for any z > 0. */
ALWAYS_INLINE vec relaxed_fraction(vec z)
{
    const vec y = vec_min(z, vec_broadcast(32.0));
    vec series = (real)(1.0 / 120.0) + y * (real)(1.0 / 720.0);
    series = (real)(1.0 / 24.0) + y * series;
    series = (real)(1.0 / 6.0) + y * series;
    series = 1.0 + y * (0.5 + y * series);
    return series / (1.0 + z * series);
}

/* A point that is on its way through substeps. */
struct journey {
    vec rho, x, heating, loss, slope;
    vec left, wanted; /* of the time, and as its next substep */
    vec length;       /* of the substep under way */
};

/* Gives where a substep leads if L is linear. It is short enough neither to jump over a feature of
 * the curve nor to outgrow the series. */
ALWAYS_INLINE vec begin_substep(struct journey *j)
{
    const vec rate = j->heating - j->rho * j->loss, damping = j->rho * j->slope;
    const vec reach = MOST_SUBSTEP_CHANGE * j->x;
    const vec pace =
        vec_select(vec_less(reach * damping, vec_abs(rate)), vec_abs(rate), vec_zero());
    const vec most_pace = vec_max(pace, reach * damping * (-1 / MOST_GROWTH));
    const vec wanted = vec_min(j->wanted, j->left);
    const vec_mask is_far = vec_less(reach, wanted * most_pace);
    j->length = mask_any(is_far) ? vec_select(is_far, reach / most_pace, wanted) : wanted;
    return vec_max(j->x + j->length * rate * relaxed_fraction(j->length * damping),
                   vec_broadcast(1.0));
}

/* Corrects the guess to third order, as Hochbruck, Ostermann and Schweitzer (2009) do, and takes it
 * if that changes little. In a stiff substep the correction is one of Newton's, so it may be
 * larger. Tells whether any lane has time left. */
ALWAYS_INLINE bool end_substep(struct journey *j, vec guess, vec loss, vec slope)
{
    const vec zero = vec_zero(), one = vec_broadcast(1.0);
    const vec mass = j->length * j->rho;
    const vec correction = mass * (j->loss + j->slope * (guess - j->x) - loss) /
                           (3.0 + vec_max(mass * slope, vec_broadcast(-MOST_GROWTH)));
    const vec stiffness = vec_max(mass * vec_min(j->slope, slope), one);
    const vec allowed =
        vec_min(SUBSTEP_ERROR * stiffness, vec_broadcast(STIFF_SUBSTEP_ERROR)) * j->x;
    const vec_mask is_taken =
        mask_and(vec_less(zero, j->left), vec_less(vec_abs(correction), allowed));
    const vec next = vec_select(vec_less(one, guess), vec_max(guess + correction, one), one);

    /* What its longest substep cannot move is at rest, to round-off. */
    const vec_mask moves = vec_less(zero, vec_abs(guess - j->x));
    const vec_mask is_cautious =
        mask_and(vec_less(j->wanted, j->left), vec_less(j->wanted, (real)1.01 * j->length));
    j->left = vec_select(mask_or(moves, is_cautious),
                         vec_select(is_taken, j->left - j->length, j->left), zero);
    j->x = vec_select(is_taken, next, j->x);
    if (!mask_any(vec_less(zero, j->left)))
        return false;
    j->loss = vec_select(is_taken, loss + slope * (next - guess), j->loss);
    j->slope = vec_select(is_taken, slope, j->slope);
    const vec error = vec_max(vec_abs(correction) / allowed, vec_of(1e-4, 1.0));
    j->wanted = j->length *
                vec_max((real)0.85 * vec_inverse_sqrt(vec_sqrt(error)), vec_broadcast((real)0.1));
    return true;
}

/* The Gauss points of a batch. */
struct points {
    vec *rho, *x, *heating, *loss, *slope;
    vec *time;             /* that each spends at x = 1 or above */
    vec *change;           /* of x */
    unsigned *is_troubled; /* the lanes that need substeps */
};

ALWAYS_INLINE ptrdiff_t thermal_offset(const struct scheme *scheme)
{
    return (ptrdiff_t)scheme_dual_row(scheme, DUAL_THERMAL) * scheme->basis.modes;
}

/* To one mode of a batch's coefficients or rates. */
ALWAYS_INLINE void add_heat(const struct scheme *scheme, vec *mode, vec amount)
{
    energy_add(mode, scheme->basis.modes, amount);
    if (scheme->has_dual_energy)
        mode[thermal_offset(scheme)] += amount;
}

/* Gives the mean of rho x. */
ALWAYS_INLINE vec find_temperatures(const struct scheme *scheme, const struct law *law,
                                    const vec *coefficients, struct point *gas, struct points at)
{
    shape_of(scheme)->evaluate(coefficients, SET_ROWS, gas);
    struct point thermal[scheme->basis.points];
    if (scheme->has_dual_energy)
        shape_of(scheme)->evaluate(coefficients + thermal_offset(scheme), 1, thermal);
    const vec per_energy = 1.0 / law->heat_capacity;
    vec mean = vec_zero();
    for (int q = 0; q < scheme->basis.points; q++) {
        const struct conserved u = point_state(&gas[q]);
        const vec volume = 1.0 / u.rho;
        const vec heat =
            per_energy *
            (scheme->has_dual_energy
                 ? thermal[q].row[0]
                 : u.energy - 0.5 * (volume * dot(u.momentum, u.momentum) + dot(u.b, u.b)));
        at.rho[q] = u.rho;
        at.x[q] = heat * volume;
        at.heating[q] = law->heating;
        mean += (real)scheme->basis.point_weight[q] * heat;
    }
    return mean;
}

/* One step at each point. Gives the lanes in which some point is too fast for a head start. */
ALWAYS_INLINE vec_mask take_one_step(const struct law *law, int count, vec duration,
                                     struct points at)
{
    const vec zero = vec_zero(), one = vec_broadcast(1.0);
    vec *losses = at.loss, *slopes = at.slope;
    look_up(law, count, at.x, losses, slopes);
    vec_mask is_fast = mask_none();
    for (int q = 0; q < count; q++) {
        const vec x = vec_max(at.x[q], one), below = x - at.x[q];
        const vec time = vec_select(vec_less(zero, at.rho[q]),
                                    vec_max(duration - below * law->inverse_heating, zero), zero);
        const vec z = time * at.rho[q] * slopes[q];
        const vec step = time * (at.heating[q] - at.rho[q] * losses[q]) *
                         relaxed_fraction(vec_max(z, vec_broadcast(-MOST_GROWTH)));
        const vec change = vec_max(step, one - x), size = vec_abs(change);
        const vec_mask bends = vec_less(UNCHECKED_LOSS_CHANGE * vec_abs(losses[q]),
                                        vec_abs(slopes[q]) * (size - SLIGHT_CHANGE * x));
        const vec_mask grows =
            mask_and(vec_less(z, vec_broadcast(-MOST_GROWTH)), vec_less(zero, size));
        at.is_troubled[q] =
            mask_bits(mask_or(mask_or(bends, grows), vec_less(UNCHECKED_CHANGE * x, size)));
        at.time[q] = time;
        at.change[q] = change + vec_min(below, duration * law->heating);
        const vec_mask is_large = vec_less(MOST_HEAD_START * at.x[q], -at.change[q]);
        const vec_mask is_stiff = vec_less(vec_broadcast(MOST_GROWTH), vec_abs(z));
        is_fast =
            mask_or(mask_or(is_fast, vec_less(x + 4.0 * step, one)), mask_or(is_large, is_stiff));
    }
    return is_fast;
}

ALWAYS_INLINE void note_arrival(struct points at, unsigned lanes, int q, vec x)
{
    at.change[q] = vec_select(mask_from_bits(at.is_troubled[q] & lanes), x - at.x[q], at.change[q]);
}

/* The points take their substeps side by side, since each alone would wait for its own results. */
__attribute__((noinline)) static void redo_troubled_points(const struct law *law, int points,
                                                           unsigned lanes, struct points at)
{
    struct journey journeys[points];
    int under_way[points], count = 0;
    for (int q = 0; q < points; q++) {
        if (!(at.is_troubled[q] & lanes))
            continue;
        struct journey *j = &journeys[q];
        j->rho = at.rho[q];
        j->x = vec_max(at.x[q], vec_broadcast(1.0));
        j->heating = at.heating[q];
        j->loss = at.loss[q];
        j->slope = at.slope[q];
        j->left = j->wanted =
            vec_select(mask_from_bits(at.is_troubled[q] & lanes), at.time[q], vec_zero());
        under_way[count++] = q;
    }
    vec guess[points], loss[points], slope[points];
    for (int round = 0; count > 0 && round < MOST_SUBSTEPS; round++) {
        for (int n = 0; n < count; n++)
            guess[n] = begin_substep(&journeys[under_way[n]]);
        look_up(law, count, guess, loss, slope);
        int kept = 0;
        for (int n = 0; n < count; n++) {
            const int q = under_way[n];
            if (end_substep(&journeys[q], guess[n], loss[n], slope[n]))
                under_way[kept++] = q;
            else
                note_arrival(at, lanes, q, journeys[q].x);
        }
        count = kept;
    }
    for (int n = 0; n < count; n++) { /* the inspection then refuses the step */
        const struct journey *j = &journeys[under_way[n]];
        note_arrival(at, lanes, under_way[n],
                     vec_select(vec_less(vec_zero(), j->left), vec_broadcast(NAN), j->x));
    }
}

/* The lanes whose mean state is too fast for a head start. It spares stiff gas the whole search. */
ALWAYS_INLINE vec_mask has_fast_mean(const struct scheme *scheme, const struct law *law,
                                     const vec *coefficients)
{
    const struct primitive mean =
        primitive_from(cell_mode(scheme, coefficients, 0), eos_of(scheme));
    const vec x = thermal_energy(mean.pressure, eos_of(scheme)) / (mean.rho * law->heat_capacity);
    vec loss, slope;
    look_up(law, 1, &x, &loss, &slope);
    const vec half = 0.5 * law->length;
    return mask_or(vec_less(vec_broadcast(MOST_GROWTH), half * mean.rho * vec_abs(slope)),
                   vec_less(MOST_HEAD_START * x, half * (mean.rho * loss - law->heating)));
}

/* A polynomial can dip below x = 1 at some points. The others must then not cool so far that the
 * cell as a whole does. */
ALWAYS_INLINE void project_change(const struct scheme *scheme, const struct law *law, vec room,
                                  struct points at, struct point *values, vec *change)
{
    for (int q = 0; q < scheme->basis.points; q++)
        values[q].row[0] = at.rho[q] * at.change[q];
    shape_of(scheme)->project(values, 1, change);
    const vec most = vec_max(room, vec_zero());
    const vec factor = law->heat_capacity * vec_select(vec_less(most, -change[0]),
                                                       most / -change[0], vec_broadcast(1.0));
    for (int m = 0; m < scheme->basis.modes; m++)
        change[m] *= factor;
}

/* Gives the lanes that are too fast after all. */
ALWAYS_INLINE vec_mask find_head_start(const struct scheme *scheme, const struct law *law,
                                       const vec *coefficients, vec_mask is_fast, vec *start)
{
    const int count = scheme->basis.points;
    struct point values[count];
    vec rho[count], x[count], heating[count], loss[count], slope[count], time[count], change[count];
    unsigned is_troubled[count];
    const struct points at = {rho, x, heating, loss, slope, time, change, is_troubled};
    const vec heat = find_temperatures(scheme, law, coefficients, values, at);
    is_fast = mask_or(is_fast, take_one_step(law, count, 0.5 * law->length, at));
    redo_troubled_points(law, count, mask_false_bits(is_fast), at);
    project_change(scheme, law, heat - coefficients[RHO], at, values, start);
    return is_fast;
}

void batch_start_cooling(const struct scheme *scheme, const struct cooling *cooling,
                         const void *batch, void *head_start)
{
    if (!HAS_ENERGY)
        return;
    const int modes = scheme->basis.modes;
    const struct law law = law_of(scheme, cooling);
    vec *start = (vec *)head_start;
    vec_mask is_fast = has_fast_mean(scheme, &law, batch);
    const bool has_any = mask_false_bits(is_fast) != 0;
    if (has_any)
        is_fast = find_head_start(scheme, &law, batch, is_fast, start);
    for (int m = 0; m < modes; m++)
        start[m] = has_any ? vec_select(is_fast, vec_zero(), start[m]) : vec_zero();
    start[modes] = vec_select(is_fast, vec_broadcast(1.0), vec_broadcast(0.5));
}

void batch_add_cooling(const struct scheme *scheme, const struct cooling *cooling,
                       const double *cell_size, const void *head_start, void *rates)
{
    const int modes = scheme->basis.modes;
    const vec factor =
        load_sizes(scheme, cell_size) * vec_of(2.0 * units_time(units_of(scheme)), cooling->length);
    for (int m = 0; m < modes; m++)
        add_heat(scheme, (vec *)rates + m, factor * ((const vec *)head_start)[m]);
}

/* Gives how far the stages have raised x in the lanes with no head start. */
static void find_rises(const struct scheme *scheme, const struct law *law, const vec *before,
                       const vec *start, const vec *x, vec *rise)
{
    const int count = scheme->basis.points;
    const vec_mask is_fast =
        start ? vec_less(vec_broadcast(0.75), start[scheme->basis.modes]) : mask_none();
    for (int q = 0; q < count; q++)
        rise[q] = vec_zero();
    if (!mask_any(is_fast))
        return;
    struct point values[count];
    vec rho[count], first[count], unused[count];
    find_temperatures(scheme, law, before, values,
                      (struct points){.rho = rho, .x = first, .heating = unused});
    for (int q = 0; q < count; q++)
        rise[q] = vec_select(
            is_fast, vec_max(x[q] - vec_max(first[q], vec_broadcast(1.0)), vec_zero()), vec_zero());
}

void batch_finish_cooling(const struct scheme *scheme, const struct cooling *cooling,
                          const void *before, const void *head_start, void *batch,
                          struct cooled_cells *cooled)
{
    if (!HAS_ENERGY)
        return;
    const int count = scheme->basis.points, modes = scheme->basis.modes;
    vec *coefficients = (vec *)batch;
    const vec *start = (const vec *)head_start;
    const struct law law = law_of(scheme, cooling);
    const vec energy = energy_load(coefficients, modes);
    for (int m = 0; start && m < modes; m++)
        add_heat(scheme, coefficients + m, -start[m]);

    struct point values[count];
    vec rho[count], x[count], heating[count], loss[count], slope[count], time[count], change[count],
        added[MAX_MODES];
    unsigned is_troubled[count];
    const struct points at = {rho, x, heating, loss, slope, time, change, is_troubled};
    const vec heat = find_temperatures(scheme, &law, coefficients, values, at);
    vec rise[count];
    find_rises(scheme, &law, before, start, x, rise);
    const vec per_length = 1.0 / law.length;
    for (int q = 0; q < count; q++) {
        x[q] -= rise[q];
        heating[q] += per_length * rise[q];
    }
    take_one_step(&law, count, start ? start[modes] * law.length : law.length, at);
    redo_troubled_points(&law, count, ~0U, at);
    for (int q = 0; q < count; q++)
        change[q] -= rise[q];
    project_change(scheme, &law, heat - coefficients[RHO], at, values, added);
    for (int m = 0; m < modes; m++)
        add_heat(scheme, coefficients + m, added[m]);

    const vec in_stages = start ? 2.0 * start[0] : vec_zero();
    vec_store(cooled->energy, energy - energy_load(coefficients, modes) - in_stages,
              units_pressure(units_of(scheme)));
    vec_store(cooled->temperature, (heat + added[0] / law.heat_capacity) / coefficients[RHO],
              cooling->min_temperature);
}
