#include "src/grids/fields.h"

static const char GROUP_GAS[] = "prim", GROUP_MAGNETIC[] = "B", GROUP_EXTRA[] = "uov";

#define NAMES(...) ((const char *const[]){__VA_ARGS__})
#define IN_PIECE(member) offsetof(struct piece, member)

static void add(struct fields *fields, const char *group, size_t offset, int64_t count,
                const char *const *names)
{
    if (fields->groups == 0 || fields->group_name[fields->groups - 1] != group)
        fields->group_name[fields->groups++] = group;
    for (int n = 0; n < count; n++) {
        fields->name[fields->count] = names[n];
        fields->offset[fields->count++] = offset + (size_t)n * sizeof(double);
        fields->group_size[fields->groups - 1]++;
    }
}

struct fields fields_of(const struct config *config)
{
    struct fields fields = {0};
    add(&fields, GROUP_GAS, IN_PIECE(gas.rho), 1, NAMES("rho"));
    add(&fields, GROUP_GAS, IN_PIECE(gas.pressure), 1, NAMES("press"));
    add(&fields, GROUP_GAS, IN_PIECE(gas.v), 3, NAMES("vel1", "vel2", "vel3"));
    add(&fields, GROUP_GAS, IN_PIECE(gas.scalars), config->physics.scalars,
        NAMES("r0", "r1", "r2", "r3", "r4", "r5", "r6", "r7"));
    if (config->physics.magnetic)
        add(&fields, GROUP_MAGNETIC, IN_PIECE(gas.b), 3, NAMES("Bcc1", "Bcc2", "Bcc3"));
    if (config_samples(config, EXTRA_VORTICITY))
        add(&fields, GROUP_EXTRA, IN_PIECE(vorticity), 3,
            NAMES("vorticity_x", "vorticity_y", "vorticity_z"));
    if (config_samples(config, EXTRA_CURRENT))
        add(&fields, GROUP_EXTRA, IN_PIECE(current), 3,
            NAMES("current_x", "current_y", "current_z"));
    if (config_samples(config, EXTRA_DIV_B))
        add(&fields, GROUP_EXTRA, IN_PIECE(div_b), 1, NAMES("div_b"));
    if (config_samples(config, EXTRA_LEVEL))
        add(&fields, GROUP_EXTRA, IN_PIECE(level), 1, NAMES("level"));
    return fields;
}
