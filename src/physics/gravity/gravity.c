/* A uniform acceleration. */
#include "src/dg/integrals.h"
#include "src/physics/term.h"

static bool is_on(const struct solution *solution)
{
    const double *gravity = solution->config->physics.gravity.value;
    return gravity[0] != 0.0 || gravity[1] != 0.0 || gravity[2] != 0.0;
}

static double most_acceleration(const void *self, const struct solution *solution)
{
    (void)self;
    return sqrt(squared_length(solution->config->physics.gravity.value));
}

static void add_rate(const void *self, const struct term_batch *batch)
{
    (void)self;
    const struct domain *domain = &batch->solution->domain;
    domain->kernels->add_gravity(domain->scheme, batch->cells, domain->setup->gravity,
                                 batch->rates);
}

/* As a rate, it gives the two sides of a moving contact different speeds within a step, which cold
 * gas does not bear. But a rate keeps an atmosphere stiller, where a boundary of the box can hold
 * one.
 */
static bool is_exact(const struct solution *solution)
{
    const struct config *config = solution->config;
    for (int axis = 0; axis < config->grid.dimensions; axis++)
        if (config->physics.gravity.value[axis] != 0.0 &&
            config->grid.boundary[face_number(axis, LOW)] != BOUNDARY_PERIODIC)
            return solution->scheme.has_dual_energy;
    return true;
}

static void evolve(const struct solution *solution, double duration, struct stored *coefficients)
{
    const double *gravity = solution->domain.setup->gravity;
    const double gain[3] = {gravity[0] * duration, gravity[1] * duration, gravity[2] * duration};
    solution->domain.kernels->fall(&solution->scheme, gain, coefficients);
}

static void find_momentum(const struct scheme *scheme, const double *u, double *values)
{
    (void)scheme;
    memcpy(values, u + MOM_X, 3 * sizeof *values);
}

static double power(const void *self, struct solution *solution)
{
    (void)self;
    const double *gravity = solution->config->physics.gravity.value;
    double momentum[3];
    integrals_of_means(&solution->domain, solution->registers[0], 3, find_momentum, momentum);
    return grid_volume(&solution->config->grid) *
           (gravity[0] * momentum[0] + gravity[1] * momentum[1] + gravity[2] * momentum[2]);
}

const struct term term_gravity = {.is_on = is_on,
                                  .most_acceleration = most_acceleration,
                                  .is_local = term_is_always_local,
                                  .add_rate = add_rate,
                                  .is_exact = is_exact,
                                  .evolve = evolve,
                                  .power = power};
