/* Compiled once for each instruction set, with DIMENSIONS and ORDER defined by the build. */
#include "kernels/dg/shape.h"

#include "kernels/dg/face_terms.h"
#include "kernels/dg/volume_terms.h"

#define DEFINE_FACE_TRANSFORMS(axis)                                                               \
    static void trace_##axis(const vec *weights, enum side side, int rows, vec *trace)             \
    {                                                                                              \
        trace_face(axis, weights, side, rows, trace);                                              \
    }                                                                                              \
    static void evaluate_##axis(const vec *weights, enum side side, int rows,                      \
                                struct point *values)                                              \
    {                                                                                              \
        evaluate_face(axis, weights, side, rows, values);                                          \
    }                                                                                              \
    static void project_##axis(const struct point *values, int rows, vec *record)                  \
    {                                                                                              \
        project_face(axis, values, rows, record);                                                  \
    }                                                                                              \
    static void lift_##axis(const vec *low, const vec *high, int rows, vec *rate)                  \
    {                                                                                              \
        lift_faces(axis, low, high, rows, rate);                                                   \
    }

DEFINE_FACE_TRANSFORMS(0)
#if DIMENSIONS > 1
DEFINE_FACE_TRANSFORMS(1)
#endif
#if DIMENSIONS > 2
DEFINE_FACE_TRANSFORMS(2)
#endif

extern const struct shape shape SHAPE_SYMBOL(DIMENSIONS, ORDER);

const struct shape shape = {
    .evaluate = evaluate_cell,
    .volume_rate = volume_rate,
    .face[0] = {trace_0, evaluate_0, project_0, lift_0},
#if DIMENSIONS > 1
    .face[1] = {trace_1, evaluate_1, project_1, lift_1},
#endif
#if DIMENSIONS > 2
    .face[2] = {trace_2, evaluate_2, project_2, lift_2},
#endif
};
