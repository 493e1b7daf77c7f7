#include "src/diagnostics/statistics/fields.h"

#include "src/util/memory.h"

static const char GROUP_GAS[] = "prim", GROUP_MAGNETIC[] = "B", GROUP_EXTRA[] = "uov";

#define NAMES(...) ((const char *const[]){__VA_ARGS__})
#define IN_PIECE(member) offsetof(struct piece, member)
#define VECTOR(member) IN_PIECE(member), .names = {#member "_x", #member "_y", #member "_z"}
#define SCALAR(member) IN_PIECE(member), .names = {#member}

static const struct {
    size_t offset;
    const char *names[3];
} EXTRAS[] = {
    [EXTRA_VORTICITY] = {VECTOR(vorticity)},
    [EXTRA_CURRENT] = {VECTOR(current)},
    [EXTRA_DIV_B] = {SCALAR(div_b)},
    [EXTRA_LEVEL] = {SCALAR(level)},
    [EXTRA_BETA] = {SCALAR(beta)},
    [EXTRA_ENTROPY] = {SCALAR(entropy)},
    [EXTRA_ALFVEN_MACH] = {SCALAR(alfven_mach)},
    [EXTRA_INTERIOR_VORTICITY] = {VECTOR(interior_vorticity)},
    [EXTRA_INTERIOR_CURRENT] = {VECTOR(interior_current)},
    [EXTRA_POTENTIAL] = {SCALAR(potential)},
    [EXTRA_KELVIN] = {SCALAR(kelvin)},
    [EXTRA_NUMBER_DENSITY] = {SCALAR(number_density)},
};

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

struct fields fields_with(const struct config *config, unsigned extras)
{
    struct fields fields = {.extras = extras, .units = units_physical(config)};
    add(&fields, GROUP_GAS, IN_PIECE(gas.rho), 1, NAMES("rho"));
    add(&fields, GROUP_GAS, IN_PIECE(gas.pressure), 1, NAMES("press"));
    add(&fields, GROUP_GAS, IN_PIECE(gas.v), 3, NAMES("vel1", "vel2", "vel3"));
    add(&fields, GROUP_GAS, IN_PIECE(gas.scalars), config->physics.scalars,
        NAMES("r0", "r1", "r2", "r3", "r4", "r5", "r6", "r7"));
    if (config->physics.magnetic)
        add(&fields, GROUP_MAGNETIC, IN_PIECE(gas.b), 3, NAMES("Bcc1", "Bcc2", "Bcc3"));
    for (int e = 0; e < COUNT_OF(EXTRAS); e++)
        if (extras_have(extras, (enum extra_field)e))
            add(&fields, GROUP_EXTRA, EXTRAS[e].offset, EXTRAS[e].names[1] ? 3 : 1,
                EXTRAS[e].names);
    return fields;
}

struct fields fields_of(const struct config *config)
{
    return fields_with(config, config->output.grid_fields);
}

bool fields_is_positive(const struct fields *fields, int field)
{
    const size_t offset = fields->offset[field];
    return offset == IN_PIECE(gas.rho) || offset == IN_PIECE(gas.pressure) ||
           offset == IN_PIECE(beta) || offset == IN_PIECE(entropy);
}

static double square(const double *vector)
{
    return vector[0] * vector[0] + vector[1] * vector[1] + vector[2] * vector[2];
}

/* With no field the ratios are infinite, but gas at rest has a Mach number of 0. */
void fields_derive(const struct fields *fields, double gamma, struct piece *piece)
{
    const struct lodestone_gas *gas = &piece->gas;
    if (extras_have(fields->extras, EXTRA_BETA))
        piece->beta = 2.0 * gas->pressure / square(gas->b);
    if (extras_have(fields->extras, EXTRA_ENTROPY))
        piece->entropy = gas->pressure / pow(gas->rho, gamma);
    if (extras_have(fields->extras, EXTRA_KELVIN))
        piece->kelvin = fields->units.kelvin * gas->pressure / gas->rho;
    if (extras_have(fields->extras, EXTRA_NUMBER_DENSITY))
        piece->number_density = fields->units.per_cm3 * gas->rho;
    if (extras_have(fields->extras, EXTRA_ALFVEN_MACH))
        piece->alfven_mach =
            square(gas->v) == 0.0 ? 0.0 : sqrt(gas->rho * square(gas->v) / square(gas->b));
}
