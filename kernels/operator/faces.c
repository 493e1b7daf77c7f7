/* A batch of faces: from the cells on both sides to modal records. */
#include "kernels/diffusion/faces.h"
#include "kernels/batch_kernels.h"
#include "kernels/boundary/slip.h"
#include "kernels/dg/gather.h"
#include "kernels/dg/scalars.h"
#include "kernels/dg/shape.h"
#include "kernels/dg/subface.h"
#include "kernels/equations/linear_flux.h"
#include "kernels/equations/reference.h"
#include "kernels/traces/face_states.h"
#include "kernels/traces/lean_face.h"
#include "kernels/traces/shifts.h"

void batch_take_traces(const struct scheme *scheme, struct cell_arrays arrays, const int64_t *cells,
                       int face, void *traces)
{
    const struct face_transforms *transforms = &shape_of(scheme)->face[face_axis(face)];
    vec buffer[scheme_cell_size(scheme)];
    const struct gathered located = locate_cells(scheme, arrays, cells, buffer);
    transforms->trace(&located, face_side(face), scheme->variables, (vec *)traces);
    if (scheme_bounds_contacts(scheme))
        ((vec *)traces)[scheme_halo_buffer_size(scheme) - 1] = mean_density(located);
    if (scheme->diffuses)
        transforms->slopes(gathered_rows(located, scheme_cell_size(scheme), buffer),
                           face_side(face), scheme->variables,
                           (vec *)traces + scheme_trace_size(scheme));
}

/* From the cells on both sides. With diffusion, two more follow, which show their derivatives.
 * Writes the second record only if fluxes are two-sided. */
typedef void face_solver(const struct scheme *scheme, const struct stage_parameters *now,
                         const struct face_batch *faces, const struct gathered *cells,
                         vec *const records[2]);

static void solve_at_all_points(const struct scheme *scheme, const struct stage_parameters *now,
                                const struct face_batch *faces, const struct gathered cells[2],
                                vec *const records[2])
{
    const int axis = faces->axis;
    const struct face_transforms *transforms = &shape_of(scheme)->face[axis];
    const int points = scheme->basis.face_points;
    struct point left[points + 1], right[points + 1], flux[2][points];
    struct point *const result[2] = {flux[LOW], flux[HIGH]};
    const int *rows = ROWS_ALONG[axis];
    face_states(scheme, axis, &cells[LOW], HIGH, left);
    face_states(scheme, axis, &cells[HIGH], LOW, right);
    const int last_side = scheme_has_two_sided_fluxes(scheme) ? HIGH : LOW;
    if (scheme_damps_modes(scheme)) {
        vec *jumps = records[LOW] + scheme_flux_size(scheme);
        measure_jumps(scheme, now, reference_between(scheme, now, &left[points], &right[points]),
                      &left[points], &right[points], jumps);
        for (int n = 0; last_side == HIGH && n < scheme_gas_jumps(scheme); n++)
            records[HIGH][scheme_flux_size(scheme) + n] = jumps[n];
    }
    face_flux(scheme, now, points, left, right, result, faces->upcoming);
    for (int side = LOW; side <= last_side; side++) {
        transforms->project(result[side], rows, scheme_flux_rows(scheme), records[side]);
        if (scheme_carried_rows(scheme) > 0)
            scalars_cross_faces(scheme, axis, cells, left, right, result[side], records[side]);
    }
}

static void solve_at_points(const struct scheme *scheme, const struct stage_parameters *now,
                            const struct face_batch *faces, const struct gathered cells[2],
                            vec *const records[2])
{
    if (!has_lean_faces(scheme)) {
        solve_at_all_points(scheme, now, faces, cells, records);
        return;
    }
    lean_face_flux(scheme, now, faces->axis, cells, faces->upcoming, records[LOW]);
    if (scheme->scalars > 0)
        scalars_follow_record(scheme, faces->axis, cells, records[LOW]);
}

/* With the `changes` that the faces' shifts have made in their meeting. */
static void solve_shifted(const struct scheme *scheme, const struct stage_parameters *now,
                          const struct face_batch *faces, const struct gathered cells[2],
                          const struct point *changes, vec *const records[2])
{
    vec room[2 * scheme_cell_size(scheme)];
    struct gathered shifted[2];
    shifts_add_to_cells(scheme, now, faces->axis, faces->shifts, changes, cells, room, shifted);
    solve_at_points(scheme, now, faces, shifted, records);
}

/* Fills the meeting's average and jump. */
static void meet(const struct scheme *scheme, int axis, const struct gathered cells[2],
                 const struct meeting *meeting)
{
    shape_of(scheme)->face[axis].meet(cells, meeting->rows, scheme_gas_rows(scheme),
                                      meeting->middle, meeting->jump);
}

/* Open boundaries rely on the Riemann solver to tell what comes in from what goes out. */
static void solve_linearly(const struct scheme *scheme, const struct stage_parameters *now,
                           const struct face_batch *faces, const struct gathered cells[2],
                           const struct meeting *met, const struct point *changes, vec *record)
{
    const struct shape *shape = shape_of(scheme);
    const struct modal_face face = {met->middle, met->jump, met->rows, shape->evaluate_face_modes,
                                    shape->face[faces->axis].project};
    const vec_mask is_smooth = linear_flux(scheme, now, &face, record, faces->upcoming);
    if (scheme->scalars > 0)
        scalars_follow_record(scheme, faces->axis, cells, record);
    const bool has_open_boundary = faces->on_boundary && scheme->sides[faces->side] > FACE_IS_WALL;
    const unsigned troubled =
        (has_open_boundary ? faces->on_boundary : 0) | mask_false_bits(is_smooth);
    if (!troubled)
        return;
    vec exact[scheme_record_size(scheme)];
    struct face_batch fetched = *faces;
    fetched.upcoming = NULL;
    if (faces->shifts)
        solve_shifted(scheme, now, &fetched, cells, changes, (vec *[]){exact, exact});
    else
        solve_at_points(scheme, now, &fetched, cells, (vec *[]){exact, exact});
    const vec_mask is_troubled = mask_from_bits(troubled);
    for (int w = 0; w < scheme_record_size(scheme); w++)
        record[w] = vec_select(is_troubled, exact[w], record[w]);
}

ALWAYS_INLINE bool has_plate(const struct scheme *scheme, const struct face_batch *faces)
{
    return faces->on_boundary && scheme->sides[faces->side] == FACE_IS_PLATE;
}

/* Where a plate's velocity varies, its image has the cell's pressure only to truncation error. */
static void seal_plate(const struct scheme *scheme, const struct face_batch *faces, vec *record)
{
    const int modes = scheme->basis.face_modes;
    for (int w = 0; w < scheme_flux_size(scheme); w++)
        if (w < modes || w >= scheme_flux_rows(scheme) * modes)
            record[w] = vec_select(mask_from_bits(faces->on_boundary), vec_zero(), record[w]);
}

ALWAYS_INLINE void solve_terms(bool flows, bool diffuses, const struct scheme *scheme,
                               const struct stage_parameters *now, const struct face_batch *faces,
                               const struct gathered *cells, vec *const records[2])
{
    struct point middle[scheme->basis.face_modes], jump[scheme->basis.face_modes];
    const struct meeting meeting = {cells + 2, ROWS_ALONG[faces->axis], middle, jump};
    struct point changes[2 * scheme->basis.face_modes];
    if (diffuses || now->has_linear_faces || faces->shifts)
        meet(scheme, faces->axis, cells, &meeting);
    if (flows && faces->shifts)
        shifts_add_to_meeting(scheme, faces->shifts, &meeting, changes);
    if (!flows)
        for (int side = LOW; side <= scheme_has_two_sided_fluxes(scheme); side++)
            for (int w = 0; w < scheme_record_size(scheme); w++)
                records[side][w] = vec_zero();
    else if (now->has_linear_faces)
        solve_linearly(scheme, now, faces, cells, &meeting, changes, records[LOW]);
    else if (faces->shifts)
        solve_shifted(scheme, now, faces, cells, changes, records);
    else
        solve_at_points(scheme, now, faces, cells, records);
    for (int side = LOW; has_plate(scheme, faces) && side <= scheme_has_two_sided_fluxes(scheme);
         side++)
        seal_plate(scheme, faces, records[side]);
    for (int side = LOW; diffuses && side <= scheme_has_two_sided_fluxes(scheme); side++)
        diffuse_across(scheme, faces, cells, &meeting, records[side]);
}

#define DEFINE_FACE_SOLVER(name, flows, diffuses)                                                  \
    static void name(const struct scheme *scheme, const struct stage_parameters *now,              \
                     const struct face_batch *faces, const struct gathered *cells,                 \
                     vec *const records[2])                                                        \
    {                                                                                              \
        solve_terms(flows, diffuses, scheme, now, faces, cells, records);                          \
    }

DEFINE_FACE_SOLVER(solve_flow, true, false)
DEFINE_FACE_SOLVER(solve_diffusion, false, true)
DEFINE_FACE_SOLVER(solve_both, true, true)

static void find_field_jumps(const struct scheme *scheme, const struct stage_parameters *now,
                             const struct face_batch *faces, const struct gathered *cells,
                             vec *const records[2])
{
    (void)now;
    const struct face_transforms *transforms = &shape_of(scheme)->face[faces->axis];
    const int points = scheme->basis.face_points;
    const int *read = FIELD_JUMP_ROWS[faces->axis];
    struct point left[points + 1], right[points + 1], jumps[points];
    transforms->evaluate(&cells[LOW], HIGH, read, 2, left);
    transforms->evaluate(&cells[HIGH], LOW, read, 2, right);
    face_field_jump(scheme, left, right, jumps);
    for (int side = LOW; side <= (scheme_has_two_sided_fluxes(scheme) ? HIGH : LOW); side++) {
        for (int w = 0; w < scheme_record_size(scheme); w++)
            records[side][w] = vec_zero();
        transforms->project(jumps, ROWS_ALONG[0], FIELD_JUMPS, records[side]);
    }
}

/* The right trace less the left one. It does not read the ghosts of the box's boundaries. */
static void find_jumps(const struct scheme *scheme, const struct stage_parameters *now,
                       const struct face_batch *faces, const struct gathered *cells,
                       vec *const records[2])
{
    (void)now;
    const struct face_transforms *transforms = &shape_of(scheme)->face[faces->axis];
    const int modes = scheme->basis.face_modes;
    const bool is_low = face_side(faces->side) == LOW;
    vec left[SET_ROWS * modes], right[SET_ROWS * modes];
    transforms->trace(&cells[LOW], HIGH, SET_ROWS, left);
    transforms->trace(&cells[HIGH], LOW, SET_ROWS, right);
    for (int w = 0; w < scheme_record_size(scheme); w++)
        records[LOW][w] = w < SET_ROWS * modes ? right[w] - left[w] : vec_zero();
    for (int w = 0; faces->on_boundary && w < SET_ROWS * modes; w++) {
        const vec slip = 2 * (is_low ? right[w] : -left[w]);
        records[LOW][w] =
            vec_select(mask_from_bits(faces->on_boundary),
                       boundary_stops_row(scheme, faces->side, w / modes) ? slip : vec_zero(),
                       records[LOW][w]);
    }
    for (int w = 0; scheme_has_two_sided_fluxes(scheme) && w < scheme_record_size(scheme); w++)
        records[HIGH][w] = records[LOW][w];
}

ALWAYS_INLINE bool has_ghost(const int64_t *offsets)
{
    int64_t signs = 0;
    for (int lane = 0; lane < VEC_LANES; lane++)
        signs |= offsets[lane];
    return signs < 0;
}

/* For one list of the face's cells. A ghost's derivative is in a ghost of its own. */
ALWAYS_INLINE void locate_side(const struct scheme *scheme, struct cell_arrays arrays,
                               const struct face_batch *faces, ptrdiff_t list, bool diffuses,
                               vec *buffer, struct gathered *cells, struct gathered *sloped)
{
    const int64_t *offsets = faces->cells + list * VEC_LANES;
    *cells = locate_cells(scheme, arrays, offsets, buffer);
    if (!diffuses)
        return;
    *sloped = !has_ghost(offsets)
                  ? *cells
                  : locate_cells(scheme, (struct cell_arrays){arrays.own, faces->ghost_slopes},
                                 offsets, buffer + scheme_cell_size(scheme));
}

/* For one list of the face's cells. A ghost's polynomial is only its trace. */
ALWAYS_INLINE vec mean_densities(const struct scheme *scheme, const struct face_batch *faces,
                                 ptrdiff_t list, struct gathered cells)
{
    const int64_t *offsets = faces->cells + list * VEC_LANES;
    vec means = mean_density(cells);
    for (int lane = 0; has_ghost(offsets) && lane < VEC_LANES; lane++) {
        if (offsets[lane] >= 0)
            continue;
        const int64_t batch = ~offsets[lane] / ((int64_t)VEC_LANES * scheme_cell_size(scheme));
        means[lane] =
            ((const real *)faces->ghost_densities)[batch * VEC_LANES + ~offsets[lane] % VEC_LANES];
    }
    return means;
}

ALWAYS_INLINE void note_densities(const struct scheme *scheme, const vec means[2],
                                  vec *const records[2])
{
    for (int side = LOW; side <= scheme_has_two_sided_fluxes(scheme); side++) {
        records[side][scheme_flux_size(scheme) + DENSITY_OF_LEFT] = means[LOW];
        records[side][scheme_flux_size(scheme) + DENSITY_OF_RIGHT] = means[HIGH];
    }
}

static void conforming_faces(const struct scheme *scheme, const struct stage_parameters *now,
                             struct cell_arrays arrays, const struct face_batch *faces,
                             face_solver *solve, bool diffuses)
{
    vec buffer[2][(1 + diffuses) * scheme_cell_size(scheme)];
    struct gathered cells[4];
    locate_side(scheme, arrays, faces, LOW, diffuses, buffer[LOW], &cells[LOW], &cells[2 + LOW]);
    locate_side(scheme, arrays, faces, HIGH, diffuses, buffer[HIGH], &cells[HIGH],
                &cells[2 + HIGH]);
    vec *first = (vec *)faces->records;
    vec *const records[2] = {first, first + scheme_record_stride(scheme)};
    solve(scheme, now, faces, cells, records);
    if (scheme_bounds_contacts(scheme))
        note_densities(scheme,
                       (vec[]){mean_densities(scheme, faces, LOW, cells[LOW]),
                               mean_densities(scheme, faces, HIGH, cells[HIGH])},
                       records);
}

/* Each subface is solved at the fine cell's points. The coarse cell gets the exact sum. */
static void hanging_faces(const struct scheme *scheme, const struct stage_parameters *now,
                          struct cell_arrays arrays, const struct face_batch *faces,
                          face_solver *solve, bool diffuses)
{
    const int axis = faces->axis, size = scheme_cell_size(scheme);
    const int record_size = diffuses ? scheme_record_stride(scheme) : scheme_record_size(scheme);
    /* The side of the face that each cell lies on; it touches the face with its opposite side. */
    const enum side coarse = faces->kind == FACE_COARSE_LEFT ? LOW : HIGH;
    const enum side fine = coarse == LOW ? HIGH : LOW;
    const struct face_transforms *transforms = &shape_of(scheme)->face[axis];

    vec trace[scheme_trace_size(scheme)], slope[1 + scheme_slope_size(scheme)];
    vec ghosts[1 + diffuses][size], buffer[(1 + diffuses) * size], second[record_size];
    struct gathered cells[4];
    cells[coarse] = locate_cells(scheme, arrays, faces->cells, buffer);
    transforms->trace(&cells[coarse], fine, scheme->variables, trace);
    const bool notes_densities = scheme_bounds_contacts(scheme);
    vec means[2];
    means[coarse] = notes_densities ? mean_densities(scheme, faces, 0, cells[coarse]) : vec_zero();
    if (diffuses) {
        const struct cell_arrays sloped = {arrays.own, faces->ghost_slopes};
        transforms->slopes(gather_cells(scheme, sloped, faces->cells, buffer), fine,
                           scheme->variables, slope);
    }
    cells[coarse] = gathered_whole(ghosts[0]);
    cells[2 + coarse] = gathered_whole(ghosts[diffuses]);
    vec *whole = (vec *)faces->records;
    for (int w = 0; w < record_size; w++)
        whole[w] = vec_zero();

    struct face_batch part = *faces;
    for (ptrdiff_t sub = 0; sub < scheme->basis.subfaces; sub++) {
        vec *records[2];
        part.shifts = faces->shifts ? faces->shifts + 2 * sub : NULL;
        subface_ghost(scheme, trace, axis, (int)sub, ghosts[0]);
        if (diffuses)
            subface_sloped_ghost(scheme, slope, axis, (int)sub, ghosts[1]);
        locate_side(scheme, arrays, faces, 1 + sub, diffuses, buffer, &cells[fine],
                    &cells[2 + fine]);
        records[fine] = whole + (1 + sub) * scheme_record_stride(scheme);
        records[coarse] = scheme_has_two_sided_fluxes(scheme) ? second : records[fine];
        solve(scheme, now, &part, cells, records);
        if (notes_densities) {
            means[fine] = mean_densities(scheme, faces, 1 + sub, cells[fine]);
            note_densities(scheme, means, records);
        }
        subface_accumulate(scheme, records[coarse], (int)sub, diffuses, whole);
    }
}

static void any_faces(const struct scheme *scheme, const struct stage_parameters *now,
                      struct cell_arrays arrays, const struct face_batch *faces, face_solver *solve,
                      bool diffuses)
{
    if (faces->kind == FACE_CONFORMING)
        conforming_faces(scheme, now, arrays, faces, solve, diffuses);
    else
        hanging_faces(scheme, now, arrays, faces, solve, diffuses);
}

void batch_face_fluxes(const struct scheme *scheme, const struct stage_parameters *now,
                       struct cell_arrays arrays, const struct face_batch *faces)
{
    any_faces(scheme, now, arrays, faces, solve_flow, false);
}

void batch_faces_with_diffusion(const struct scheme *scheme, const struct stage_parameters *now,
                                struct cell_arrays arrays, const struct face_batch *faces)
{
    any_faces(scheme, now, arrays, faces, solve_both, true);
}

void batch_diffusive_faces(const struct scheme *scheme, const struct stage_parameters *now,
                           struct cell_arrays arrays, const struct face_batch *faces)
{
    any_faces(scheme, now, arrays, faces, solve_diffusion, true);
}

void batch_face_jumps(const struct scheme *scheme, const struct stage_parameters *now,
                      struct cell_arrays arrays, const struct face_batch *faces)
{
    if (HAS_FIELD)
        any_faces(scheme, now, arrays, faces, find_field_jumps, false);
}

void batch_vector_jumps(const struct scheme *scheme, const struct stage_parameters *now,
                        struct cell_arrays arrays, const struct face_batch *faces)
{
    any_faces(scheme, now, arrays, faces, find_jumps, false);
}
