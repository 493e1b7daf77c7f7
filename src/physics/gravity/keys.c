#include "src/params/key_table.h"

/* clang-format off */
static const struct key TABLE[] = {
    {KEY(physics.gravity, KEY_REALS, "0 0 0",
         "A uniform acceleration: three components, or one for each axis of the mesh."),
     ANY_NUMBER, COUNT(1, 3)},
};
/* clang-format on */

static bool resolve(struct config *config, const struct entries *entries, struct error *error)
{
    struct numbers *gravity = &config->physics.gravity;
    if (gravity->count != 3 && gravity->count != config->grid.dimensions)
        return entries_refuse(
            entries, "physics.gravity", error,
            "physics.gravity needs three numbers, or one for each axis of the mesh");
    gravity->count = 3;
    return true;
}

const struct physics_keys keys_gravity = {TABLE, COUNT_OF(TABLE), .resolve = resolve};
