/* Arithmetic on a site's polynomials, one sample at a time.
 *
 * A sample is the value at a Gauss point. But on a linear site it is the whole polynomial, and each
 * product is projected back onto the linear ones. That is of the same order, in half the time. */
#pragma once

#include "kernels/diffusion/site.h"

/* A point's velocity and temperature are taken as if it had at least this fraction of the mean
 * density. Else a trough would be far stiffer than the step allows for. */
#define LEAST_DENSITY_FRACTION 0.5

/* The value; or the mean, and then the slopes. */
struct sample {
    vec of[1 + MAX_DIMENSIONS];
};

/* The compiler drops a sum with this zero. */
ALWAYS_INLINE struct sample no_sample(void)
{
    return (struct sample){{-vec_zero(), -vec_zero(), -vec_zero(), -vec_zero()}};
}

/* sum + factor a */
ALWAYS_INLINE struct sample plus(const struct site *s, struct sample sum, vec factor,
                                 struct sample a)
{
    EACH (k, 1 + s->rank)
        sum.of[k] += factor * a.of[k];
    return sum;
}

/* sum + sign a b, for a constant sign. */
ALWAYS_INLINE struct sample plus_product(const struct site *s, struct sample sum, real sign,
                                         struct sample a, struct sample b)
{
    EACH (k, 1 + s->rank) {
        sum.of[0] += sign * a.of[k] * b.of[k];
        if (k > 0)
            sum.of[k] = sum.of[k] + sign * a.of[0] * b.of[k] + sign * a.of[k] * b.of[0];
    }
    return sum;
}

ALWAYS_INLINE struct sample plus_dot(const struct site *s, struct sample sum, real sign, int count,
                                     const struct sample *a, const struct sample *b)
{
    EACH (j, count)
        sum = plus_product(s, sum, sign, a[j], b[j]);
    return sum;
}

/* The q-th sample's part in the mean of a b over the site. */
ALWAYS_INLINE vec part_of_mean(const struct scheme *scheme, const struct site *s, int q,
                               struct sample a, struct sample b)
{
    const vec mean = plus_product(s, no_sample(), 1, a, b).of[0];
    return s->rank ? mean : (real)scheme->basis.slope_point_weight[q] * mean;
}

/* Gives the samples of the first `rows` rows. They may be in `room`. */
ALWAYS_INLINE const struct point *samples_of(const struct site *s, const struct point *modes,
                                             int rows, struct point *room)
{
    if (s->rank)
        return modes;
    s->shape->evaluate_rows(modes, rows, room);
    return room;
}

ALWAYS_INLINE struct sample sample_at(const struct site *s, const struct point *samples, int q,
                                      int row)
{
    struct sample sample = no_sample();
    EACH (k, 1 + s->rank)
        sample.of[k] = samples[q + k].row[row];
    return sample;
}

ALWAYS_INLINE void put_sample(const struct site *s, struct point *samples, int q, int row,
                              struct sample sample)
{
    EACH (k, 1 + s->rank)
        samples[q + k].row[row] = sample.of[k];
}

/* For what was put into `s->rank ? modes : samples`. */
ALWAYS_INLINE void project_samples(const struct site *s, const struct point *samples, int first,
                                   int end, struct point *modes)
{
    if (!s->rank)
        s->shape->project_rows(samples, first, end, modes);
}

/* 1 / rho. On a linear site, by its series about the mean. */
ALWAYS_INLINE struct sample volume_of(const struct site *s, struct sample rho, vec mean,
                                      vec mean_volume)
{
    struct sample volume = no_sample();
    if (!s->rank) {
        volume.of[0] = 1.0 / vec_max(rho.of[0], LEAST_DENSITY_FRACTION * mean);
        return volume;
    }
    vec growth = vec_broadcast(1.0);
    EACH (axis, s->rank) {
        const vec steepness = rho.of[1 + axis] * mean_volume;
        volume.of[1 + axis] = -steepness * mean_volume;
        growth += steepness * steepness;
    }
    volume.of[0] = mean_volume * vec_min(growth, vec_broadcast(1.0 / LEAST_DENSITY_FRACTION));
    return volume;
}

/* What a unit of mass has of some amount. `of_mean` is the ratio of the two means. */
ALWAYS_INLINE struct sample per_mass(const struct site *s, struct sample amount, struct sample rho,
                                     struct sample volume, vec of_mean)
{
    const struct sample excess = plus(s, amount, -of_mean, rho);
    struct sample result = no_sample();
    result.of[0] = s->rank ? of_mean : of_mean + excess.of[0] * volume.of[0];
    EACH (axis, s->rank) { /* the excess has no mean */
        result.of[0] += excess.of[1 + axis] * volume.of[1 + axis];
        result.of[1 + axis] = excess.of[1 + axis] * volume.of[0];
    }
    return result;
}
