/* A side that lets gas out, and turns into a slippery wall wherever gas would come in. */
#include "kernels/batch_kernels.h"
#include "kernels/boundary/flat_trace.h"
#include "kernels/equations/equations.h"
#include "kernels/traces/face_states.h"
#include "kernels/traces/lean_face.h"

static vec mean_mass_flux(const struct scheme *scheme, const struct stage_parameters *now, int axis,
                          const struct gathered cells[2])
{
    vec record[scheme_record_size(scheme)];
    if (has_lean_faces(scheme)) {
        lean_face_flux(scheme, now, axis, cells, NULL, record);
        return record[RHO];
    }
    const int points = scheme->basis.face_points;
    struct point values[2][points + 1], flux[2][points];
    face_states(scheme, axis, &cells[LOW], HIGH, values[LOW]);
    face_states(scheme, axis, &cells[HIGH], LOW, values[HIGH]);
    face_flux(scheme, now, points, values[LOW], values[HIGH],
              (struct point *[]){flux[LOW], flux[HIGH]}, NULL);
    shape_of(scheme)->face[axis].project(flux[LOW], ROWS_ALONG[axis], 1, record);
    return record[RHO];
}

/* By the very flux that the stage will find. */
static vec_mask lets_gas_in(const struct scheme *scheme, const struct stage_parameters *now,
                            int face, const vec *cells, const vec *ghosts)
{
    const bool is_low = face_side(face) == LOW;
    const struct gathered sides[2] = {gathered_whole(is_low ? ghosts : cells),
                                      gathered_whole(is_low ? cells : ghosts)};
    const vec mass = mean_mass_flux(scheme, now, face_axis(face), sides);
    return vec_less(is_low ? -mass : mass, vec_zero());
}

/* The trace with its normal momentum reversed, so that no mass flows, and psi too, as on a wall. */
static void make_mirror(const struct scheme *scheme, int face, const vec *cells, vec *mirror)
{
    const ptrdiff_t modes = scheme->basis.modes;
    flat_trace(scheme, face, cells, mirror);
    for (int m = 0; m < modes; m++) {
        mirror[(MOM_X + face_axis(face)) * modes + m] *= -1;
        if (scheme_cleans(scheme))
            mirror[SET_ROWS * modes + m] *= -1;
    }
}

/* A mirror leaves the incoming Alfven waves undetermined. This gives it those of the open ghost, by
 * twice their velocity and none of their field, so that the total pressure stays. */
static void pass_alfven_waves(const struct scheme *scheme, int axis, const vec *open, vec *mirror)
{
    const ptrdiff_t modes = scheme->basis.modes;
    for (int which = 0; which < 2; which++) {
        const ptrdiff_t row = (MOM_X + tangent_axis(axis, which)) * modes;
        const vec v = mirror[row] / mirror[RHO];
        const vec v_open = open[row] / open[RHO];
        const vec thinning = mirror[RHO] / open[RHO];
        for (ptrdiff_t m = 0; m < modes; m++) {
            const vec wanted = v_open * mirror[m] + thinning * (open[row + m] - v_open * open[m]);
            const vec change = 2.0 * (wanted - mirror[row + m]);
            mirror[row + m] += change;
            energy_add(mirror + m, modes, v * change);
        }
    }
}

static void replace(const struct scheme *scheme, vec_mask lanes, const vec *other, vec *ghosts)
{
    for (int w = 0; w < scheme_cell_size(scheme); w++)
        ghosts[w] = vec_select(lanes, other[w], ghosts[w]);
}

static vec_mask is_weak(const struct scheme *scheme, const vec *mirror, const vec *passing)
{
    return vec_less(0.5 * primitive_from(cell_mode(scheme, mirror, 0), eos_of(scheme)).pressure,
                    primitive_from(cell_mode(scheme, passing, 0), eos_of(scheme)).pressure);
}

void batch_shut_inflow(const struct scheme *scheme, const struct stage_parameters *now, int face,
                       const void *batch, void *outside)
{
    const vec *cells = (const vec *)batch;
    vec *ghosts = (vec *)outside;
    const vec_mask is_shut = lets_gas_in(scheme, now, face, cells, ghosts);
    if (!mask_any(is_shut))
        return;
    vec mirror[scheme_cell_size(scheme)], passing[scheme_cell_size(scheme)];
    make_mirror(scheme, face, cells, mirror);
    if (!HAS_FIELD) {
        replace(scheme, is_shut, mirror, ghosts);
        return;
    }
    for (int w = 0; w < scheme_cell_size(scheme); w++)
        passing[w] = mirror[w];
    pass_alfven_waves(scheme, face_axis(face), ghosts, passing);
    replace(scheme, is_shut, mirror, ghosts);
    const bool has_own_heat = HAS_ENERGY && scheme->has_dual_energy;
    replace(scheme, has_own_heat ? is_shut : mask_and(is_shut, is_weak(scheme, mirror, passing)),
            passing, ghosts);
    /* The waves' energy alters a free pressure. Any other is equal to the bit. */
    if (HAS_ENERGY)
        replace(scheme, mask_and(is_shut, lets_gas_in(scheme, now, face, cells, ghosts)), mirror,
                ghosts);
}
