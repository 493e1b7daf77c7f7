/* The table of this instruction set's shapes. */
#include "kernels/dg/shape.h"

#define EACH_ORDER(X, d) X(d, 1) X(d, 2) X(d, 3) X(d, 4) X(d, 5) X(d, 6)
#define EACH_SHAPE(X) EACH_ORDER(X, 1) EACH_ORDER(X, 2) EACH_ORDER(X, 3)
#define DECLARE_SHAPE(d, o) extern const struct shape shape_##d##_##o SHAPE_SYMBOL(d, o);
#define LIST_SHAPE(d, o) [(d)-1][(o)-1] = &shape_##d##_##o,

EACH_SHAPE(DECLARE_SHAPE)

const struct shape *const shapes[MAX_DIMENSIONS][MAX_ORDER] = {EACH_SHAPE(LIST_SHAPE)};
