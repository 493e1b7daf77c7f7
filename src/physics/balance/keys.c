#include "src/params/key_table.h"

/* clang-format off */
static const struct key TABLE[] = {
    {KEY(gravity.balance, KEY_SWITCH, "true", "Whether a hydrostatic initial state is kept exactly at rest.")},
};
/* clang-format on */

const struct physics_keys keys_balance = {.keys = TABLE, .count = COUNT_OF(TABLE)};
