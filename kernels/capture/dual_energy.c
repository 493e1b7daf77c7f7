/* Dual energy, after Bryan et al. (1995): in smooth flow the pressure follows from a thermal energy
 * of its own, and at shocks from the total one.
 *
 * After every stage the energy's row is the sum of the thermal, kinetic and magnetic energies. What
 * that takes from the conserved total goes to the residual, which moves with the gas, and turns
 * into heat once the gas is shocked or warm. So the total is conserved, and shocks are exact. */
#include "kernels/batch_kernels.h"
#include "kernels/dg/gather.h"
#include "kernels/dg/shape.h"
#include "kernels/equations/floors.h"

/* Gas is cold if its heat is below this many times the energy that errs: that of the flow and the
 * field within the cell, that of their change in a stage, and the round-off of the rest. None of
 * the first two depends on the frame. */
#define COLD_HEAT ((real)4.0)
#define CHANGE_WEIGHT ((real)4.0)
#define ROUND_OFF_WEIGHT TOLERANCE(1e-10, 2.5e-3)

/* Flow is smooth if the energy of its jumps is below these shares of the same. */
#define SMOOTH_JUMPS ((real)0.02)
#define CLEARLY_SMOOTH_JUMPS ((real)0.005)

/* No stage turns more than so many times the energy of the jumps into heat. */
#define MOST_GAIN ((real)20.0)

/* Shares of the heat: that the residual changes in a step of warm gas with no jumps; that shear may
 * add in a stage; and that the total energy may ever take in one. */
#define WARMING ((real)1e-4)
#define MOST_SHEAR_HEAT ((real)0.025)
#define MOST_COOLING ((real)0.5)

/* A residual below this fraction of the heat may be added to it at once. */
#define NOTABLE_RESIDUAL ((real)0.01)

static vec *dual_row(const struct scheme *scheme, const vec *coefficients, enum dual_row row)
{
    return (vec *)coefficients + (ptrdiff_t)scheme_dual_row(scheme, row) * scheme->basis.modes;
}

static vec least_heat(const struct scheme *scheme, const struct stage_parameters *now)
{
    return thermal_energy(stage_vectors(scheme, now).pressure_floor, eos_of(scheme));
}

/* The kinetic and magnetic energy of a departure from the mean state, in the mean's frame. */
ALWAYS_INLINE vec energy_of_departure(struct conserved du, struct vec3 v, vec volume)
{
    const struct vec3 relative = add_scaled(du.momentum, -du.rho, v);
    const vec twice_kinetic = volume * dot(relative, relative);
    return 0.5 * (HAS_FIELD ? twice_kinetic + dot(du.b, du.b) : twice_kinetic);
}

/* The same of all modes but the mean. */
ALWAYS_INLINE vec energy_within(const struct scheme *scheme, const vec *coefficients)
{
    const struct conserved u = cell_mode(scheme, coefficients, 0);
    const vec volume = 1.0 / u.rho;
    const struct vec3 v = scaled(volume, u.momentum);
    vec within = vec_zero();
    for (int m = 1; m < scheme->basis.modes; m++)
        within += energy_of_departure(cell_mode(scheme, coefficients, m), v, volume);
    return within;
}

/* The lanes in which the total energy would change the heat by far more than the jumps can have, or
 * would take much of it away, which no shock does. */
ALWAYS_INLINE unsigned find_spurious(const struct scheme *scheme, const vec *coefficients, vec heat,
                                     vec jumps)
{
    const struct conserved u = cell_mode(scheme, coefficients, 0);
    const vec gain = u.energy - non_thermal_energy(u) - energy_within(scheme, coefficients) - heat;
    return mask_bits(
        mask_or(vec_less(MOST_GAIN * jumps, vec_abs(gain)), vec_less(gain, -MOST_COOLING * heat)));
}

/* Dissipation by shear is only told from truncation error where it is a small part of the heat. */
ALWAYS_INLINE void weigh_jumps(const struct scheme *scheme, const struct cell_batch *cells,
                               const vec *after, vec rho, vec heat, vec erring,
                               struct energy_choice *choice)
{
    const vec jumps = rho * gather_jumps(scheme, cells, JUMP_OF_ENERGY);
    const vec with_shear = jumps + rho * vec_abs(gather_jumps(scheme, cells, JUMP_OF_STATE) -
                                                 gather_jumps(scheme, cells, JUMP_OF_PRESSURE));
    const vec_mask is_smooth = vec_less(jumps, SMOOTH_JUMPS * erring);
    const vec_mask is_unsure =
        mask_or(mask_from_bits(choice->cold), vec_less(MOST_SHEAR_HEAT * heat, with_shear));
    choice->adiabatic = mask_bits(is_smooth);
    if (scheme->has_dual_energy && mask_false_bits(is_smooth))
        choice->adiabatic |= find_spurious(scheme, after, heat, jumps);
    choice->needy &= mask_bits(vec_less(with_shear, CLEARLY_SMOOTH_JUMPS * erring));
    vec_store(choice->dissipation,
              vec_select(is_unsure, vec_select(is_smooth, vec_zero(), jumps), with_shear),
              units_pressure(units_of(scheme)));
}

void batch_choose_energy(const struct scheme *scheme, const struct stage_parameters *now,
                         const struct cell_batch *cells, const void *batch,
                         struct energy_choice *choice)
{
    const vec *after = batch, *before = cells ? cells->coefficients : after;
    const struct conserved u = cell_mode(scheme, before, 0), next = cell_mode(scheme, after, 0);
    const vec volume = 1.0 / u.rho, moving = non_thermal_energy(u);
    const vec within = energy_within(scheme, before);
    const struct conserved change = {.rho = next.rho,
                                     .momentum = next.momentum,
                                     .b = add_scaled(next.b, vec_broadcast(-1.0), u.b)};
    const vec erring =
        within + CHANGE_WEIGHT * energy_of_departure(change, scaled(volume, u.momentum), volume) +
        ROUND_OFF_WEIGHT * moving;
    const vec heat = scheme->has_dual_energy ? *dual_row(scheme, after, DUAL_THERMAL)
                                             : u.energy - moving - within;
    const vec_mask is_cold = vec_less(heat, COLD_HEAT * erring);
    *choice = (struct energy_choice){
        .cold = mask_bits(is_cold),
        .needy = mask_bits(is_cold),
        .faint = mask_bits(vec_less(heat, COLD_HEAT * ROUND_OFF_WEIGHT * moving)),
        .adiabatic = ~0U};
    if (cells && (choice->cold || scheme->has_dual_energy))
        weigh_jumps(scheme, cells, after, u.rho, heat, erring, choice);
    if (scheme->has_dual_energy)
        choice->adiabatic &= mask_bits(vec_less(least_heat(scheme, now), heat));
}

/* Moves an amount of the mean from the residual to the energy. */
static void draw(const struct scheme *scheme, vec amount, vec *coefficients)
{
    energy_add(coefficients, scheme->basis.modes, amount);
    *dual_row(scheme, coefficients, DUAL_RESIDUAL) -= amount;
}

void batch_cover_thermal(const struct scheme *scheme, unsigned adiabatic, void *batch)
{
    const struct conserved u = cell_mode(scheme, batch, 0);
    const vec moving = non_thermal_energy(u);
    const vec lack =
        *dual_row(scheme, batch, DUAL_THERMAL) + moving - u.energy + POSITIVITY_ROUND_OFF * moving;
    draw(scheme, vec_select(mask_from_bits(adiabatic), vec_max(lack, vec_zero()), vec_zero()),
         batch);
}

static void project_non_thermal(const struct scheme *scheme, const vec *coefficients, vec *modes)
{
    struct point values[scheme->basis.points];
    shape_of(scheme)->evaluate(coefficients, SET_ROWS - HAS_ENERGY, values);
    for (int q = 0; q < scheme->basis.points; q++)
        values[q].row[0] = non_thermal_energy(point_state(&values[q]));
    shape_of(scheme)->project(values, 1, modes);
}

/* Scales a row's modes until no point is below the `allowed` value. */
static void keep_above(const struct scheme *scheme, vec allowed, vec *row)
{
    const struct basis *basis = &scheme->basis;
    vec values[basis->used_points], least = row[0];
    shape_of(scheme)->evaluate_everywhere(row, values);
    for (int q = 0; q < basis->used_points; q++)
        least = vec_min(least, values[q]);
    const vec share = vec_max((row[0] - allowed) / (row[0] - least), vec_zero());
    const vec factor = vec_select(vec_less(least, allowed), share, vec_broadcast(1.0));
    for (int m = 1; m < basis->modes; m++)
        row[m] *= factor;
}

/* Only a shock repays a negative one at once. Returns the lanes in which much is left. */
static unsigned release_residual(const struct scheme *scheme, const struct energy_choice *choice,
                                 vec *coefficients)
{
    vec *thermal = dual_row(scheme, coefficients, DUAL_THERMAL);
    vec *residual = dual_row(scheme, coefficients, DUAL_RESIDUAL);
    const vec slowly = vec_select(mask_from_bits(choice->warming), WARMING * *thermal, vec_zero());
    const vec most = slowly + vec_load(choice->dissipation, units_pressure(units_of(scheme)));
    const vec most_taken = vec_select(mask_from_bits(choice->adiabatic), slowly,
                                      vec_min(most, MOST_COOLING * *thermal));
    const vec amount = vec_min(vec_max(*residual, -most_taken), most);
    const vec_mask is_left = vec_less(vec_zero(), vec_abs(*residual - amount));
    const vec kept = vec_select(is_left, 1.0 - amount / *residual, vec_zero());
    for (int m = 1; m < scheme->basis.modes; m++)
        residual[m] *= kept;
    draw(scheme, amount, coefficients);
    *thermal += amount;
    return mask_bits(vec_less(NOTABLE_RESIDUAL * *thermal, vec_abs(*residual)));
}

unsigned batch_reconcile_energies(const struct scheme *scheme, const struct stage_parameters *now,
                                  const struct energy_choice *choice, void *batch)
{
    const int modes = scheme->basis.modes;
    vec *coefficients = batch, *thermal = dual_row(scheme, coefficients, DUAL_THERMAL),
        moving[modes];
    const vec floor = least_heat(scheme, now);
    project_non_thermal(scheme, coefficients, moving);
    const vec energy = energy_load(coefficients, modes);
    const vec_mask keeps_heat =
        mask_or(mask_from_bits(choice->adiabatic), vec_less(energy - moving[0], floor));
    for (int m = 0; m < modes; m++)
        thermal[m] =
            vec_select(keeps_heat, thermal[m], energy_load(coefficients + m, modes) - moving[m]);
    thermal[0] = vec_max(thermal[0], floor);
    const vec settled = vec_select(keeps_heat, thermal[0] + moving[0], energy);
    *dual_row(scheme, coefficients, DUAL_RESIDUAL) += energy - settled;
    energy_store(coefficients, modes, settled);
    const unsigned has_residual = release_residual(scheme, choice, coefficients);
    keep_above(scheme, vec_max(floor, POSITIVITY_ROUND_OFF * thermal[0]), thermal);
    for (int m = 1; m < modes; m++)
        energy_store(coefficients + m, modes, thermal[m] + moving[m]);
    return has_residual;
}
