/* 1 / r is 2 / sqrt(pi) times the integral of exp(-t^2 r^2) over t > 0. The sum of that over a
 * lattice is a product of one sum for each axis, so one formula serves any mix of periodic axes. In
 * a periodic box it takes off the mean density, as Ewald's sum does. */
#include "src/physics/sinks/images.h"

#include <math.h>
#include <stdlib.h>

#include "src/physics/self_gravity/sphere.h"
#include "src/util/memory.h"

/* Node n along an axis is at (n / INTERVALS)^2 of its extent. Each has the potential and its
 * slopes. */
enum { INTERVALS = 32, NODES = INTERVALS + 1, NUMBERS = 4, TERMS_OF_SUM = 5 };

/* The trapezoid rule in ln t, between these multiples of one over the longest and shortest sides.
 */
#define LOG_STEP 0.25
#define LEAST_T 1e-5
#define MOST_T 12.0

struct factor {
    double value, slope;
};

/* Of the Gaussians at all multiples of the period. Wide ones are summed as a Fourier series. */
static struct factor lattice_sum(double t, double x, double period)
{
    struct factor sum = {0};
    for (int n = -TERMS_OF_SUM; n <= TERMS_OF_SUM; n++)
        if (t * period > 1.5) {
            const double at = x + n * period, value = exp(-t * t * at * at);
            sum = (struct factor){sum.value + value, sum.slope - 2.0 * t * t * at * value};
        } else {
            const double k = 2.0 * M_PI * n / period,
                         weight = sqrt(M_PI) / (t * period) * exp(-0.25 * k * k / (t * t));
            sum = (struct factor){sum.value + weight * cos(k * x),
                                  sum.slope - weight * k * sin(k * x)};
        }
    return sum;
}

static void add_product(struct factor f[3][NODES], double weight, double *table)
{
    const double at_mass = f[0][0].value * f[1][0].value * f[2][0].value;
    for (int n = 0; n < NODES * NODES * NODES; n++, table += NUMBERS) {
        const struct factor x = f[0][n % NODES], y = f[1][n / NODES % NODES],
                            z = f[2][n / NODES / NODES];
        table[0] += weight * x.slope * y.value * z.value;
        table[1] += weight * x.value * y.slope * z.value;
        table[2] += weight * x.value * y.value * z.slope;
        table[3] -= weight * (x.value * y.value * z.value - at_mass);
    }
}

void images_init(struct images *images, const struct grid *grid)
{
    double shortest = INFINITY, sides[3];
    for (int axis = 0; axis < 3; axis++) {
        sides[axis] = grid->upper[axis] - grid->lower[axis];
        images->extent[axis] = grid_is_periodic(grid, axis) ? 0.5 * sides[axis] : sides[axis];
        shortest = grid_is_periodic(grid, axis) ? fmin(shortest, sides[axis]) : shortest;
    }
    if (isinf(shortest))
        return;
    images->table = allocate((int64_t)NODES * NODES * NODES * NUMBERS, sizeof *images->table);
    const double least = LEAST_T / grid_longest_side(grid);
    for (int step = 0; step * LOG_STEP < log(MOST_T / shortest / least); step++) {
        const double t = least * exp(step * LOG_STEP), weight = M_2_SQRTPI * t * LOG_STEP;
        struct factor nearest[3][NODES], all[3][NODES];
        for (int axis = 0; axis < 3; axis++)
            for (int n = 0; n < NODES; n++) {
                const double x = images->extent[axis] * n * n / (INTERVALS * INTERVALS),
                             value = exp(-t * t * x * x);
                nearest[axis][n] = (struct factor){value, -2.0 * t * t * x * value};
                all[axis][n] = grid_is_periodic(grid, axis) ? lattice_sum(t, x, sides[axis])
                                                            : nearest[axis][n];
            }
        add_product(all, weight, images->table);
        add_product(nearest, -weight, images->table);
    }
}

void images_free(struct images *images)
{
    free(images->table);
}

double images_pull(const struct images *images, const double offset[3], double acceleration[3])
{
    if (!images->table)
        return 0.0;
    int64_t first[3];
    double share[3], sum[NUMBERS] = {0};
    for (int axis = 0; axis < 3; axis++) {
        const double squared =
            INTERVALS * INTERVALS * fmin(fabs(offset[axis]) / images->extent[axis], 1.0);
        const double below = fmin(floor(sqrt(squared)), INTERVALS - 1);
        first[axis] = (int64_t)below;
        share[axis] = (squared - below * below) / (2.0 * below + 1.0);
    }
    for (int corner = 0; corner < 8; corner++) {
        double weight = 1.0;
        int64_t node = 0;
        for (int axis = 2; axis >= 0; axis--) {
            weight *= corner >> axis & 1 ? share[axis] : 1.0 - share[axis];
            node = node * NODES + first[axis] + (corner >> axis & 1);
        }
        for (int n = 0; n < NUMBERS; n++)
            sum[n] += weight * images->table[node * NUMBERS + n];
    }
    for (int axis = 0; axis < 3; axis++)
        acceleration[axis] += offset[axis] < 0.0 ? -sum[axis] : sum[axis];
    return sum[3];
}
