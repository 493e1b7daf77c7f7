/* With no field there is no divergence to control. */
#include "kernels/equations/equations.h"

/* NOLINTBEGIN(readability-non-const-parameter): other sets write there. */

void divergence_finish_rate(const struct scheme *scheme, const struct stage_parameters *now,
                            const vec *coefficients, const double *cell_size, vec *rate)
{
    (void)scheme, (void)now, (void)coefficients, (void)cell_size, (void)rate;
}

void divergence_source(const struct scheme *scheme, const vec *coefficients, const vec *rate,
                       struct product_source *source, vec *mean)
{
    (void)scheme, (void)coefficients, (void)rate;
    source->modes = NULL;
    *mean = vec_zero();
}

void divergence_remove(const struct scheme *scheme, void *coefficients)
{
    (void)scheme, (void)coefficients;
}

void divergence_balance_slopes(const struct scheme *scheme, vec *coefficients, unsigned lanes)
{
    (void)scheme, (void)coefficients, (void)lanes;
}

/* NOLINTEND(readability-non-const-parameter) */
