/* The precision that this file is compiled for. */
#pragma once

#include <float.h>
#include <stdint.h>

#ifdef LODESTONE_SINGLE
typedef float real;
typedef int32_t real_bits;
#define BY_PRECISION(of_double, of_single) of_single
#else
typedef double real;
typedef int64_t real_bits;
#define BY_PRECISION(of_double, of_single) of_double
#endif

enum { IS_SINGLE = BY_PRECISION(0, 1), REAL_SHIFT = BY_PRECISION(3, 2) /* log2 of its bytes */ };

/* A size that counts as round-off, in each precision. */
#define TOLERANCE(of_double, of_single) ((real)BY_PRECISION(of_double, of_single))

/* The name of an intrinsic, as in OF_REALS(_mm256_min). */
#define OF_REALS(name) BY_PRECISION(name##_pd, name##_ps)
