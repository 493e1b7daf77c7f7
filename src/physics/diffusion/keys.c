#include "src/params/key_table.h"
#include "src/physics/diffusion/stability.h"

DEFINE_CONDITION(diffusing, config_diffuses(c), "diffusion")
DEFINE_CONDITION(drifting, config_has_ambipolar(c), "physics.ambipolar or physics.ion_drag")
DEFINE_CONDITION(ions, c->physics.ion_drag > 0.0, "physics.ion_drag")

/* clang-format off */
static const struct key TABLE[] = {
    {KEY(physics.viscosity, KEY_REAL, "0", "The kinematic viscosity nu."), NOT_NEGATIVE},
    {KEY(physics.resistivity, KEY_REAL, "0", "The Ohmic diffusivity eta."), NOT_NEGATIVE},
    {KEY(physics.conduction, KEY_REAL, "0", "The thermal diffusivity chi, at constant pressure."), NOT_NEGATIVE},
    {KEY(physics.scalar_diffusion, KEY_REAL, "0", "The diffusivity of every passive scalar."), NOT_NEGATIVE},
    {KEY(physics.ambipolar, KEY_REAL, "0", "The ambipolar diffusivity over B^2."), NOT_NEGATIVE},
    {KEY(physics.ion_drag, KEY_REAL, "0", "Instead, the drag coefficient of the ions."), NOT_NEGATIVE},
    {KEY(physics.ion_density, KEY_REAL, "none", "C in rho_i = C rho^alpha."), POSITIVE, OPTIONAL, .needs = &ions},
    {KEY(physics.ion_exponent, KEY_REAL, "0.5", "That alpha."), FROM_TO(-1, 2), .needs = &ions},
    {KEY(physics.ambipolar_limit, KEY_REAL, "none", "The largest ambipolar diffusivity."), POSITIVE, OPTIONAL, .needs = &drifting},
    {KEY(scheme.diffusive_cfl, KEY_REAL, "0.8", "The fraction of the diffusive stability limit that a step uses; at most 1."),
     ABOVE_UP_TO(0, 10), .needs = &diffusing},
    {KEY(scheme.super_stages, KEY_INTEGER, "auto",
         "The most stages in half a step of super-time-stepping; 0 keeps diffusion in the usual stages."),
     FROM_TO(0, MAX_SUPER_STAGES), .unset_word = "auto", .needs = &diffusing},
};
/* clang-format on */

static bool check_ions(const struct config *config, const struct entries *entries,
                       struct error *error)
{
    if (config->physics.ion_drag == 0.0)
        return true;
    if (config->physics.ambipolar > 0.0)
        return entries_refuse(entries, "physics.ion_drag", error,
                              "set physics.ambipolar or physics.ion_drag, not both");
    if (isnan(config->physics.ion_density))
        return entries_refuse(
            entries, "physics.ion_drag", error,
            "physics.ion_drag needs physics.ion_density, the C of rho_i = C rho^%g",
            config->physics.ion_exponent);
    return isnormal(config->physics.ion_drag * config->physics.ion_density) ||
           entries_refuse(entries, "physics.ion_drag", error,
                          "physics.ion_drag times physics.ion_density is out of range");
}

static bool resolve(struct config *config, const struct entries *entries, struct error *error)
{
    const struct {
        const char *key;
        double value;
        bool can_act;
        const char *need;
    } terms[] = {
        {"physics.viscosity", config->physics.viscosity, true, ""},
        {"physics.resistivity", config->physics.resistivity, config->physics.magnetic,
         "a field, but physics.magnetic = false"},
        {"physics.ambipolar", config->physics.ambipolar, config->physics.magnetic,
         "a field, but physics.magnetic = false"},
        {"physics.ion_drag", config->physics.ion_drag, config->physics.magnetic,
         "a field, but physics.magnetic = false"},
        {"physics.conduction", config->physics.conduction, config->physics.eos == GAS_IDEAL,
         "physics.eos = ideal; an isothermal gas has no heat to conduct"},
        {"physics.scalar_diffusion", config->physics.scalar_diffusion, config->physics.scalars > 0,
         "a scalar; set physics.scalars"},
    };
    for (int n = 0; n < COUNT_OF(terms); n++)
        if (terms[n].value > 0.0 && (!terms[n].can_act || config->scheme.order == 1))
            return entries_refuse(entries, terms[n].key, error, "%s needs %s", terms[n].key,
                                  terms[n].can_act
                                      ? "scheme.order = 2 or more, or a cell has no gradient"
                                      : terms[n].need);
    return check_ions(config, entries, error);
}

static bool is_stable(const struct config *config, const struct entries *entries,
                      struct error *error)
{
    if (config_diffuses(config) && config->scheme.diffusive_cfl > 1.0)
        return entries_refuse(entries, "scheme.diffusive_cfl", error,
                              "scheme.diffusive_cfl = %g is past 1, the stability limit; lower it",
                              config->scheme.diffusive_cfl);
    return true;
}

static void set_scheme(const struct config *config, struct scheme *scheme)
{
    scheme->diffuses = config_diffuses(config);
    scheme->diffusion = diffusion_of(config);
}

const struct physics_keys keys_diffusion = {TABLE, COUNT_OF(TABLE), .resolve = resolve,
                                            .may_run = is_stable, .set_scheme = set_scheme};
