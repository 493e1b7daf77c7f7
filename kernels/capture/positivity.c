/* The positivity limiter of Zhang and Shu (2010), at exactly the points that the scheme uses. It
 * also keeps each point dense enough for its flow and its waves to obey the speed limit. */
#include "kernels/equations/floors.h"

#include "kernels/batch_kernels.h"
#include "kernels/capture/screen.h"
#include "kernels/capture/troughs.h"
#include "kernels/dg/shape.h"
#include "kernels/dg/subface.h"

/* Both are concave in the conserved state, the pressure only where the density is positive. */
struct margins {
    vec density;  /* above the least that the floor and the speed limit allow */
    vec pressure; /* unused in a set with no energy */
};

struct search {
    const struct scheme *scheme;
    struct primitive mean;
    vec least_density;
    vec slowness; /* the inverse of the speed limit */
};

/* The pressure's tangent plane at the mean bounds it from above, and keeps the margin concave. */
ALWAYS_INLINE struct margins margins_of(const struct search *search, struct conserved u,
                                        struct vec_eos eos)
{
    const struct primitive mean = search->mean;
    const vec slowness = search->slowness;
    const vec most_pressure = primitive_change(mean, vec_broadcast(1.0), u, eos).pressure +
                              0.5 * (eos.gamma - 1.0) * dot(mean.b, mean.b);
    const vec for_waves = slowness * slowness * (eos.gamma * most_pressure + dot(u.b, u.b));
    const vec for_flow = slowness * largest_component(u.momentum, search->scheme->basis.dimensions);
    return (struct margins){u.rho - vec_max(search->least_density, vec_max(for_waves, for_flow)),
                            primitive_from(u, eos).pressure};
}

static struct margins least_of(const struct search *search, const struct point *values, int count,
                               struct margins least)
{
    const struct vec_eos eos = eos_of(search->scheme);
    for (int q = 0; q < count; q++) {
        const struct margins here = margins_of(search, point_state(&values[q]), eos);
        least.density = vec_min(least.density, here.density);
        if (HAS_ENERGY)
            least.pressure = vec_min(least.pressure, here.pressure);
    }
    return least;
}

static struct margins least_on_subfaces(const struct search *search, const vec *coefficients,
                                        int face, vec_mask lanes, struct margins least)
{
    const struct scheme *scheme = search->scheme;
    const struct face_transforms *transforms = &shape_of(scheme)->face[face_axis(face)];
    vec trace[scheme_trace_size(scheme)], ghost[scheme_cell_size(scheme)];
    struct point values[MAX_FACE_POINTS + 1];
    struct margins found = least;
    const struct gathered cells = gathered_whole(ghost);
    const struct gathered whole = gathered_whole(coefficients);
    transforms->trace(&whole, face_side(face), scheme->variables, trace);
    for (int sub = 0; sub < scheme->basis.subfaces; sub++) {
        subface_ghost(scheme, trace, face_axis(face), sub, ghost);
        transforms->evaluate(&cells, HIGH, ROWS_ALONG[face_axis(face)], SET_ROWS, values);
        found = least_of(search, values, scheme->basis.face_points, found);
    }
    return (struct margins){vec_select(lanes, found.density, least.density),
                            vec_select(lanes, found.pressure, least.pressure)};
}

static struct margins least_on_face(const struct search *search, const vec *coefficients, int face,
                                    struct margins least)
{
    const struct scheme *scheme = search->scheme;
    const struct face_transforms *transforms = &shape_of(scheme)->face[face_axis(face)];
    const struct gathered cells = gathered_whole(coefficients);
    const int *rows = ROWS_ALONG[face_axis(face)];
    if (scheme->has_lean_faces) {
        struct lean_trace trace;
        transforms->evaluate_lean(&cells, face_side(face), rows, SET_ROWS, &trace);
        return least_of(search, trace.at, LEAN_POINTS, least);
    }
    struct point values[scheme->basis.face_points + 1];
    transforms->evaluate(&cells, face_side(face), rows, SET_ROWS, values);
    return least_of(search, values, scheme->basis.face_points, least);
}

/* With lean faces, the other points need only a positive density, which the troughs' filling gives.
 */
static struct margins least_in_cell(const struct search *search, const vec *coefficients,
                                    const unsigned split_faces[MAX_FACES], struct margins least)
{
    const struct scheme *scheme = search->scheme;
    const struct shape *shape = shape_of(scheme);
    struct point values[scheme->basis.points];
    (scheme->has_lean_faces ? shape->evaluate_lean : shape->evaluate)(coefficients, SET_ROWS,
                                                                      values);
    least = least_of(search, values,
                     scheme->has_lean_faces ? LEAN_CELL_POINTS : scheme->basis.points, least);
    for (int face = 0; face < 2 * scheme->basis.dimensions; face++) {
        /* Values on a face are in its own frame, so the mean must be too. */
        const struct search turned = {scheme, primitive_along(search->mean, face_axis(face)),
                                      search->least_density, search->slowness};
        least = least_on_face(&turned, coefficients, face, least);
        if (split_faces[face])
            least = least_on_subfaces(&turned, coefficients, face,
                                      mask_from_bits(split_faces[face]), least);
    }
    return least;
}

/* Shrinks the cell towards its mean until a concave quantity is at least `allowed`. */
static unsigned shrink(const struct scheme *scheme, vec *coefficients, vec mean, vec least,
                       vec allowed)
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
            coefficients[row * modes + m] *= factor;
    return mask_bits(lanes);
}

static bool has_split_face(const struct scheme *scheme, const unsigned split_faces[MAX_FACES])
{
    unsigned lanes = 0;
    for (int face = 0; face < 2 * scheme->basis.dimensions; face++)
        lanes |= split_faces[face];
    return lanes != 0;
}

unsigned batch_limit_positivity(const struct scheme *scheme, const struct stage_parameters *now,
                                void *batch, const unsigned split_faces[MAX_FACES],
                                unsigned adiabatic)
{
    vec *coefficients = (vec *)batch;
    const struct conserved u = cell_mode(scheme, coefficients, 0);
    const struct search search = {scheme, primitive_from(u, eos_of(scheme)),
                                  least_point_density(scheme, now, u.rho),
                                  stage_vectors(scheme, now).inverse_speed_limit};
    const bool is_gentle = scheme_damps_modes(scheme);
    vec least_density;
    unsigned changed = is_gentle ? troughs_fill_density(scheme, coefficients, &least_density) : 0;
    if (is_gentle && !has_split_face(scheme, split_faces) &&
        screen_clears(scheme, now, coefficients, &search.mean, &least_density))
        return changed;
    const struct margins mean = margins_of(&search, u, eos_of(scheme));
    const vec least_pressure = least_point_pressure(scheme, now, u.energy);

    /* A search is repeated only if a lane has changed. It is the same call, so that the other lanes
     * find the same bits again. */
    enum { FILL_PRESSURE, SHRINK_FOR_DENSITY, SHRINK_FOR_PRESSURE };
    const int first = is_gentle && HAS_ENERGY ? FILL_PRESSURE : SHRINK_FOR_DENSITY;
    const int last = HAS_ENERGY ? SHRINK_FOR_PRESSURE : SHRINK_FOR_DENSITY;
    struct margins least = mean;
    unsigned lanes = ~0U;
    for (int remedy = first; remedy <= last; remedy++) {
        if (lanes)
            least = least_in_cell(&search, coefficients, split_faces, mean);
        if (HAS_ENERGY)
            least.pressure = vec_select(mask_from_bits(adiabatic), least_pressure, least.pressure);
        lanes = remedy == FILL_PRESSURE
                    ? troughs_fill_pressure(scheme, coefficients, least.pressure, least_pressure)
                : remedy == SHRINK_FOR_DENSITY
                    ? shrink(scheme, coefficients, mean.density, least.density, vec_zero())
                    : shrink(scheme, coefficients, mean.pressure, least.pressure, least_pressure);
        changed |= lanes;
    }
    return changed;
}
