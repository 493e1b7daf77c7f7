#include "src/settings/stability.h"

#include "src/settings/courant.h"
#include "src/settings/diffusion.h"

static bool check_step(const struct config *config, const struct entries *entries,
                       struct error *error)
{
    const double limit = courant_stability_limit(config);
    const char *integrator = key_find("scheme.integrator")->choice((int)config->scheme.integrator);
    const int order = (int)config->scheme.order;
    if (courant_of(config).number <= limit)
        return true;
    if (!courant_has_stable_step(config))
        return entries_refuse(entries, "scheme.integrator", error,
                              "scheme.integrator = %s is unstable at order %d, past the stability "
                              "limit scheme.cfl = %.3g; set it to auto",
                              integrator, order, limit);
    return entries_refuse(entries, "scheme.cfl", error,
                          "scheme.cfl = %g is past %.3g, the stability limit of order %d with %s; "
                          "lower it, or set it to auto",
                          config->scheme.cfl, limit, order, integrator);
}

bool stability_check(const struct config *config, const struct entries *entries,
                     struct error *error)
{
    if (config_diffuses(config) && config->scheme.diffusive_cfl > 1.0)
        return entries_refuse(entries, "scheme.diffusive_cfl", error,
                              "scheme.diffusive_cfl = %g is past 1, the stability limit; lower it",
                              config->scheme.diffusive_cfl);
    if (diffusion_may_split(config, false) && diffusion_has_held_side(config))
        return entries_refuse(entries, "scheme.super_stages", error,
                              "super-steps give a wrong flow beside a wall, fixed or problem side; "
                              "set scheme.super_stages to auto");
    return check_step(config, entries, error);
}
