/* A batch of faces: from the cells on both sides to modal records. */
#include "kernels/batch_kernels.h"
#include "kernels/dg/gather.h"
#include "kernels/dg/scalars.h"
#include "kernels/dg/shape.h"
#include "kernels/dg/subface.h"
#include "kernels/equations/linear_flux.h"
#include "kernels/equations/reference.h"

void batch_take_traces(const struct scheme *scheme, struct cell_arrays arrays, const int64_t *cells,
                       int face, void *traces)
{
    const struct face_transforms *transforms = &shape_of(scheme)->face[face_axis(face)];
    vec buffer[scheme_cell_size(scheme)];
    const struct gathered found = locate_cells(scheme, arrays, cells, buffer);
    if (scheme->diffuses)
        transforms->trace_with_slope(&found, &found, face_side(face), (1U << scheme->variables) - 1,
                                     (vec *)traces, (vec *)traces + scheme_trace_size(scheme));
    else
        transforms->trace(gathered_rows(found, scheme_cell_size(scheme), buffer), face_side(face),
                          scheme->variables, (vec *)traces);
}

/* From the cells on both sides. Writes the second record only if fluxes are two-sided. */
typedef void face_solver(const struct scheme *scheme, const struct stage_parameters *now,
                         const struct face_batch *faces, const struct gathered cells[2],
                         vec *const records[2]);

static void solve_at_points(const struct scheme *scheme, const struct stage_parameters *now,
                            const struct face_batch *faces, const struct gathered cells[2],
                            vec *const records[2])
{
    const int axis = faces->axis;
    const struct face_transforms *transforms = &shape_of(scheme)->face[axis];
    const int points = scheme->basis.face_points;
    struct point left[points + 1], right[points + 1], flux[2][points];
    struct point *const result[2] = {flux[LOW], flux[HIGH]};
    const int *rows = ROWS_ALONG[axis];
    transforms->evaluate(&cells[LOW], HIGH, rows, scheme_gas_rows(scheme), left);
    transforms->evaluate(&cells[HIGH], LOW, rows, scheme_gas_rows(scheme), right);
    const int last_side = scheme_has_two_sided_fluxes(scheme) ? HIGH : LOW;
    if (scheme_damps_modes(scheme)) {
        vec *jumps = records[LOW] + scheme_flux_size(scheme);
        measure_jumps(scheme, now, &left[points], &right[points], jumps);
        for (int n = 0; last_side == HIGH && n < GAS_JUMPS; n++)
            records[HIGH][scheme_flux_size(scheme) + n] = jumps[n];
    }
    face_flux(scheme, now, left, right, result, faces->upcoming);
    for (int side = LOW; side <= last_side; side++) {
        transforms->project(result[side], rows, scheme_flux_rows(scheme), records[side]);
        if (scheme->scalars > 0)
            scalars_cross_faces(scheme, axis, cells, left, right, result[side], records[side]);
    }
}

/* Returns the lanes for which the record holds. */
static vec_mask solve_linearly(const struct scheme *scheme, const struct stage_parameters *now,
                               const struct face_batch *faces, const struct gathered cells[2],
                               vec *record)
{
    const struct shape *shape = shape_of(scheme);
    const struct face_transforms *transforms = &shape->face[faces->axis];
    struct point middle[scheme->basis.face_modes], jump[scheme->basis.face_modes];
    const struct modal_face face = {middle, jump, ROWS_ALONG[faces->axis],
                                    shape->evaluate_face_modes, transforms->project};
    transforms->meet(cells, face.rows, scheme_gas_rows(scheme), middle, jump);
    const vec_mask is_smooth = linear_flux(scheme, now, &face, record, faces->upcoming);
    if (scheme->scalars > 0)
        scalars_follow_record(scheme, faces->axis, cells, record);
    return is_smooth;
}

/* Open sides rely on the Riemann solver to tell what comes in from what goes out. */
static void solve_faces(const struct scheme *scheme, const struct stage_parameters *now,
                        const struct face_batch *faces, const struct gathered cells[2],
                        vec *const records[2])
{
    if (!now->has_linear_faces) {
        solve_at_points(scheme, now, faces, cells, records);
        return;
    }
    const bool has_open_side = faces->on_side && scheme->sides[faces->side] > SIDE_IS_WALL;
    const unsigned rough = (has_open_side ? faces->on_side : 0) |
                           mask_false_bits(solve_linearly(scheme, now, faces, cells, records[LOW]));
    if (!rough)
        return;
    vec exact[scheme_record_size(scheme)];
    struct face_batch fetched = *faces;
    fetched.upcoming = NULL;
    solve_at_points(scheme, now, &fetched, cells, (vec *[]){exact, exact});
    const vec_mask is_rough = mask_from_bits(rough);
    for (int w = 0; w < scheme_record_size(scheme); w++)
        records[LOW][w] = vec_select(is_rough, exact[w], records[LOW][w]);
}

static void find_field_jumps(const struct scheme *scheme, const struct stage_parameters *now,
                             const struct face_batch *faces, const struct gathered cells[2],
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

static void conforming_faces(const struct scheme *scheme, const struct stage_parameters *now,
                             struct cell_arrays arrays, const struct face_batch *faces,
                             face_solver *solve)
{
    vec buffer[2][scheme_cell_size(scheme)];
    const struct gathered cells[2] = {
        locate_cells(scheme, arrays, faces->cells, buffer[LOW]),
        locate_cells(scheme, arrays, faces->cells + VEC_LANES, buffer[HIGH])};
    vec *first = (vec *)faces->records;
    solve(scheme, now, faces, cells, (vec *[]){first, first + scheme_record_stride(scheme)});
}

/* Each subface is solved at the fine cell's points. The coarse cell gets the exact sum. */
static void hanging_faces(const struct scheme *scheme, const struct stage_parameters *now,
                          struct cell_arrays arrays, const struct face_batch *faces,
                          face_solver *solve)
{
    const int axis = faces->axis;
    const ptrdiff_t record_size = scheme_record_size(scheme);
    /* The side of the face that each cell lies on; it touches the face with its opposite side. */
    const enum side coarse = faces->kind == FACE_COARSE_LEFT ? LOW : HIGH;
    const enum side fine = coarse == LOW ? HIGH : LOW;

    vec trace[scheme_trace_size(scheme) + scheme_slope_size(scheme)];
    batch_take_traces(scheme, arrays, faces->cells, face_number(axis, fine), trace);
    vec ghost[scheme_cell_size(scheme)], buffer[scheme_cell_size(scheme)], second[record_size];
    vec *whole = (vec *)faces->records;
    for (int w = 0; w < record_size; w++)
        whole[w] = vec_zero();

    for (ptrdiff_t sub = 0; sub < scheme->basis.subfaces; sub++) {
        struct gathered cells[2];
        vec *records[2];
        subface_ghost(scheme, trace, axis, (int)sub, ghost);
        cells[coarse] = gathered_whole(ghost);
        cells[fine] = locate_cells(scheme, arrays, faces->cells + (1 + sub) * VEC_LANES, buffer);
        records[fine] = whole + (1 + sub) * scheme_record_stride(scheme);
        records[coarse] = scheme_has_two_sided_fluxes(scheme) ? second : records[fine];
        solve(scheme, now, faces, cells, records);
        subface_accumulate(scheme, records[coarse], (int)sub, whole);
    }
}

static void any_faces(const struct scheme *scheme, const struct stage_parameters *now,
                      struct cell_arrays arrays, const struct face_batch *faces, face_solver *solve)
{
    if (faces->kind == FACE_CONFORMING)
        conforming_faces(scheme, now, arrays, faces, solve);
    else
        hanging_faces(scheme, now, arrays, faces, solve);
}

void batch_face_fluxes(const struct scheme *scheme, const struct stage_parameters *now,
                       struct cell_arrays arrays, const struct face_batch *faces)
{
    any_faces(scheme, now, arrays, faces, solve_faces);
}

void batch_face_jumps(const struct scheme *scheme, const struct stage_parameters *now,
                      struct cell_arrays arrays, const struct face_batch *faces)
{
    if (HAS_FIELD)
        any_faces(scheme, now, arrays, faces, find_field_jumps);
}
