/* A uniform acceleration. */
#include "src/terms/term.h"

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

const struct term term_gravity = {
    .is_on = is_on, .most_acceleration = most_acceleration, .add_rate = add_rate};
