#include "src/params/key_table.h"

/* clang-format off */
static const struct key TABLE[] = {
    {.name = "gravity.potential", .type = KEY_FORMULA, .fallback = "none", OPTIONAL,
     .meaning = "An external potential, in x, y, z and t.",
     .offset = offsetof(struct config, problem.formula[FORMULA_GRAVITY])},
};
/* clang-format on */

const struct physics_keys keys_potential = {.keys = TABLE, .count = COUNT_OF(TABLE)};
