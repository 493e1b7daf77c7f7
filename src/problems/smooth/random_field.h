/* A seeded field with no divergence and no mean, as a sum of the box's own waves. */
#pragma once

#include "src/problems/problem.h"

struct random_field;

/* Its mean square is exactly 1. NULL if the band holds no wave. Release it with free. */
struct random_field *random_field_draw(const struct problem_settings *settings,
                                       const struct grid *grid);

void random_field_at(const struct random_field *field, const double x[3], double b[3]);
