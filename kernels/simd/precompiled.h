/* Parsing the intrinsics takes longer than compiling most kernels, so each library does it once. */
#include "kernels/simd/vec.h"
