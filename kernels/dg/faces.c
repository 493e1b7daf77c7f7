/* A batch of faces: from the cells on both sides to modal records. */
#include "kernels/dg/batch_kernels.h"
#include "kernels/dg/gather.h"
#include "kernels/dg/shape.h"
#include "kernels/dg/subface.h"
#include "kernels/physics/face_flux.h"

/* The values that `cells` have on their face `side`. */
static void evaluate_cells(const struct scheme *scheme, struct cell_arrays arrays,
                           const int64_t *cells, int axis, enum side side, struct point *values)
{
    vec buffer[scheme_cell_size(scheme)];
    const vec *weights = gather_cells(scheme, arrays, cells, buffer);
    shape_of(scheme)->face[axis].evaluate(weights, side, scheme->variables, values);
}

void batch_take_traces(const struct scheme *scheme, struct cell_arrays arrays, const int64_t *cells,
                       int face, double *traces)
{
    vec buffer[scheme_cell_size(scheme)];
    const vec *weights = gather_cells(scheme, arrays, cells, buffer);
    shape_of(scheme)->face[face_axis(face)].trace(weights, face_side(face), scheme->variables,
                                                  (vec *)traces);
}

static void conforming_faces(const struct scheme *scheme, struct cell_arrays arrays,
                             const struct face_batch *faces, face_function *function)
{
    const struct face_transforms *transforms = &shape_of(scheme)->face[faces->axis];
    const int points = scheme->basis.face_points;
    struct point left[points], right[points], flux[2][points];
    struct point *const result[2] = {flux[LOW], flux[HIGH]};
    evaluate_cells(scheme, arrays, faces->cells, faces->axis, HIGH, left);
    evaluate_cells(scheme, arrays, faces->cells + VEC_LANES, faces->axis, LOW, right);
    function(scheme, left, right, result);

    vec *records = (vec *)faces->records;
    transforms->project(result[LOW], MAX_ROWS, records);
    if (scheme_has_two_sided_fluxes(scheme))
        transforms->project(result[HIGH], MAX_ROWS, records + scheme_record_size(scheme));
}

/* Each subface is solved at the fine cell's points. The coarse cell gets the exact sum. */
static void hanging_faces(const struct scheme *scheme, struct cell_arrays arrays,
                          const struct face_batch *faces, face_function *function)
{
    const int axis = faces->axis;
    const struct face_transforms *transforms = &shape_of(scheme)->face[axis];
    const ptrdiff_t record_size = scheme_record_size(scheme);
    const bool two_sided = scheme_has_two_sided_fluxes(scheme);
    /* The side of the face that each cell lies on; it touches the face with its opposite side. */
    const enum side coarse = faces->kind == FACE_COARSE_LEFT ? LOW : HIGH;
    const enum side fine = coarse == LOW ? HIGH : LOW;

    vec trace[MAX_RECORD_SIZE];
    batch_take_traces(scheme, arrays, faces->cells, face_number(axis, fine), (double *)trace);
    vec *whole = (vec *)faces->records;
    for (int w = 0; w < record_size; w++)
        whole[w] = vec_zero();

    for (ptrdiff_t sub = 0; sub < scheme->basis.subfaces; sub++) {
        const int points = scheme->basis.face_points;
        struct point values[2][points], flux[2][points];
        struct point *const result[2] = {flux[LOW], flux[HIGH]};
        subface_evaluate(scheme, trace, axis, (int)sub, values[coarse]);
        evaluate_cells(scheme, arrays, faces->cells + (1 + sub) * VEC_LANES, axis, coarse,
                       values[fine]);
        function(scheme, values[LOW], values[HIGH], result);

        vec *record = whole + (1 + sub) * record_size;
        transforms->project(result[two_sided ? coarse : LOW], MAX_ROWS, record);
        subface_accumulate(scheme, record, (int)sub, whole);
        if (two_sided)
            transforms->project(result[fine], MAX_ROWS, record);
    }
}

static void any_faces(const struct scheme *scheme, struct cell_arrays arrays,
                      const struct face_batch *faces, face_function *function)
{
    if (faces->kind == FACE_CONFORMING)
        conforming_faces(scheme, arrays, faces, function);
    else
        hanging_faces(scheme, arrays, faces, function);
}

void batch_face_fluxes(const struct scheme *scheme, struct cell_arrays arrays,
                       const struct face_batch *faces)
{
    any_faces(scheme, arrays, faces, face_flux);
}

void batch_face_jumps(const struct scheme *scheme, struct cell_arrays arrays,
                      const struct face_batch *faces)
{
    any_faces(scheme, arrays, faces, face_jump);
}
