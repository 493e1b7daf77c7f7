/* The acceleration on the gas of one part, as the kernels take it. Within a step it is extrapolated
 * in time. A kick then makes up for that, once the potential at the end is known; the two are an
 * Adams-Bashforth-Moulton pair of third order. */
#pragma once

#include "src/physics/self_gravity/bridge.h"
#include "src/physics/term.h"

/* dx times the acceleration, its rate, and the last change of that rate. */
enum pattern { PATTERN_VALUE, PATTERN_RATE, PATTERN_CHANGE, PATTERNS };

/* What the patterns count in, so that floats can hold them. */
struct pull_units {
    double potential, time;
};

/* Start from {0}. */
struct pulls {
    struct bridge bridge;
    struct pull_units units;
    int64_t lanes, pattern_size, batches;
    float *patterns;   /* [pattern][batch][component][mode][lane] */
    double *momentum;  /* [batch][component][lane]: the density of what it has given in this try */
    double time;       /* of the value */
    char *unexplained; /* [batch], as in struct pull; NULL in an isothermal gas */
    float *potential;  /* [batch][mode][lane], in the middle of the step; likewise */
};

/* Collective. */
void pulls_init(struct pulls *pulls, const struct multigrid *multigrid, const struct domain *domain,
                struct pull_units units);
void pulls_free(struct pulls *pulls);

/* Every rank calls these, for the value and then for the rate. The first takes the multigrid's
 * potential, to keep it as it will be some time `ahead`. The second takes one component from its
 * result. */
void pulls_take_potential(struct pulls *pulls, struct multigrid *multigrid, enum pattern pattern,
                          double ahead);
void pulls_take(struct pulls *pulls, struct multigrid *multigrid, enum pattern pattern, int axis);

void pulls_add_rate(const struct pulls *pulls, const struct term_batch *batch);

/* Before a step and after it, while the value is still that of its start: the work of the limiters.
 */
void pulls_note_density(const struct pulls *pulls, const struct solution *solution);
void pulls_pay_for_lifting(const struct pulls *pulls, const struct domain *domain,
                           struct stored *result);

/* Gives the gas the last change of the rate, times a squared time. */
void pulls_kick(const struct pulls *pulls, const struct part *part, double squared_time);

/* The first forgets the momentum given, and the second adds it to three sums. */
void pulls_begin_try(struct pulls *pulls, double time);
void pulls_sum_momentum(const struct pulls *pulls, const struct domain *domain,
                        struct exact_sum *sums);

/* The mean acceleration of one cell. */
void pulls_get_mean(const struct pulls *pulls, const struct domain *domain, int64_t cell,
                    double acceleration[3]);
