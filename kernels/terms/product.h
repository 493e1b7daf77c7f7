/* The projection of a product of two polynomials. */
#pragma once

#include "kernels/scheme.h"
#include "kernels/simd/vec.h"

/* Adds a `factor` times each of two rows to its own sum. `other` and its sum may be NULL. */
void product_add(const struct scheme *scheme, const vec *factor, const vec *one, vec *sum_of_one,
                 const vec *other, vec *sum_of_other) PER_ISA(product_add);
