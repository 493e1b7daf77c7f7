#include "src/params/key_table.h"

/* clang-format off */
static const struct key TABLE[] = {
    {KEY(gravity.balance, KEY_SWITCH, "true", "Whether a hydrostatic initial state is kept exactly at rest.")},
};
/* clang-format on */

static void set_scheme(const struct config *config, struct scheme *scheme)
{
    scheme->is_stratified = config->gravity.balance && config_has_external_gravity(config);
}

const struct physics_keys keys_balance = {TABLE, COUNT_OF(TABLE), .set_scheme = set_scheme};
