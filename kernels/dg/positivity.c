/* The positivity limiter of Zhang and Shu (2010), at exactly the points that the scheme uses. */
#include "kernels/dg/positivity.h"

#include "kernels/dg/batch_kernels.h"
#include "kernels/dg/gather.h"
#include "kernels/dg/shape.h"
#include "kernels/dg/subface.h"

enum quantity { DENSITY, PRESSURE };

static vec least_of(const struct scheme *scheme, enum quantity quantity, const struct point *values,
                    int count, vec least)
{
    const double gamma = scheme->gamma;
    for (int q = 0; q < count; q++)
        least =
            vec_min(least, quantity == DENSITY
                               ? values[q].row[RHO]
                               : primitive_from(conserved_load(values[q].row, 1), gamma).pressure);
    return least;
}

static vec_mask mask_from_bits(unsigned bits)
{
    double flags[VEC_LANES];
    for (int l = 0; l < VEC_LANES; l++)
        flags[l] = bits >> l & 1;
    return vec_less(vec_zero(), vec_load(flags));
}

static vec least_on_subfaces(const struct scheme *scheme, enum quantity quantity,
                             const vec *weights, int face, vec least)
{
    vec trace[MAX_RECORD_SIZE];
    struct point values[MAX_FACE_POINTS];
    shape_of(scheme)->face[face_axis(face)].trace(weights, face_side(face), scheme->variables,
                                                  trace);
    for (int sub = 0; sub < scheme->basis.subfaces; sub++) {
        subface_evaluate(scheme, trace, face_axis(face), sub, values);
        least = least_of(scheme, quantity, values, scheme->basis.face_points, least);
    }
    return least;
}

static vec least_in_cell(const struct scheme *scheme, enum quantity quantity, const vec *weights,
                         const unsigned split_faces[MAX_FACES], vec mean)
{
    const struct shape *shape = shape_of(scheme);
    const int rows = quantity == DENSITY ? RHO + 1 : ENERGY + 1;
    struct point values[MAX_POINTS];
    shape->evaluate(weights, rows, values);
    vec least = least_of(scheme, quantity, values, scheme->basis.points, mean);
    for (int face = 0; face < 2 * scheme->basis.dimensions; face++) {
        shape->face[face_axis(face)].evaluate(weights, face_side(face), rows, values);
        least = least_of(scheme, quantity, values, scheme->basis.face_points, least);
        if (split_faces[face])
            least = vec_select(mask_from_bits(split_faces[face]),
                               least_on_subfaces(scheme, quantity, weights, face, least), least);
    }
    return least;
}

/* Shrinks the cell towards its mean until a concave quantity is at least `allowed`. */
static unsigned shrink(const struct scheme *scheme, vec *weights, vec mean, vec least, vec allowed)
{
    const vec_mask lanes = vec_less(least, allowed);
    if (!mask_any(lanes))
        return 0;
    const vec fraction =
        vec_select(vec_less(allowed, mean), (mean - allowed) / (mean - least), vec_zero());
    const vec factor = vec_select(lanes, fraction, vec_broadcast(1.0));
    const ptrdiff_t modes = scheme->basis.modes;
    for (ptrdiff_t row = 0; row < scheme->variables; row++)
        for (ptrdiff_t m = 1; m < modes; m++)
            weights[row * modes + m] *= factor;
    return mask_bits(lanes);
}

/* Density goes first, because pressure is concave only where density is positive. */
unsigned batch_limit_positivity(const struct scheme *scheme, double *batch,
                                const unsigned split_faces[MAX_FACES])
{
    vec *weights = (vec *)batch;
    const struct conserved mean = conserved_load(weights, scheme->basis.modes);
    const vec pressure = primitive_from(mean, scheme->gamma).pressure;
    const unsigned changed = shrink(scheme, weights, mean.rho,
                                    least_in_cell(scheme, DENSITY, weights, split_faces, mean.rho),
                                    least_point_density(scheme, mean.rho));
    return changed | shrink(scheme, weights, pressure,
                            least_in_cell(scheme, PRESSURE, weights, split_faces, pressure),
                            least_point_pressure(scheme, mean.energy));
}
