#include "src/app/log/dissipation_report.h"

#include <unistd.h>

#include "src/util/comm.h"

#define MOST_NUMERICAL_FRACTION 0.5

struct loss {
    const char *energy, *cause, *number, *key;
    double physical, numerical, reynolds;
};

static void report_loss(struct loss loss)
{
    const double share = loss.numerical / (loss.physical + loss.numerical);
    if (isnan(loss.reynolds) || !isfinite(share))
        return;
    printf("%sOf the %s energy dissipated, %.1f%% was %s and %.1f%% numerical; the effective %s is "
           "%.4g.\n",
           isatty(STDOUT_FILENO) ? "\r\033[K" : "", loss.energy, 100.0 * (1.0 - share), loss.cause,
           100.0 * share, loss.number, loss.reynolds);
    fflush(stdout);
    if (loss.physical > 0.0 && share > MOST_NUMERICAL_FRACTION)
        comm_warn("%.0f%% of the %s dissipation was numerical, so %s is %.3g, far below what %s "
                  "stands for; use more cells or a higher order",
                  100.0 * share, loss.energy, loss.number, loss.reynolds, loss.key);
}

/* It has no one Reynolds number, and leaves currents along the field to the mesh. */
static void report_ambipolar(const double *of)
{
    const double percent =
        100.0 / (of[BUDGET_AMBIPOLAR] + of[BUDGET_OHMIC] + of[BUDGET_MAGNETIC_NUMERICAL]);
    printf("%sOf the magnetic energy dissipated, %.1f%% was ambipolar, %.1f%% Ohmic and %.1f%% "
           "numerical.\n",
           isatty(STDOUT_FILENO) ? "\r\033[K" : "", percent * of[BUDGET_AMBIPOLAR],
           percent * of[BUDGET_OHMIC], percent * of[BUDGET_MAGNETIC_NUMERICAL]);
    fflush(stdout);
}

void dissipation_report(const struct balance *balance)
{
    const double *of = balance->of;
    if (!comm_is_root() || isnan(balance->numerical_share))
        return;
    report_loss((struct loss){"kinetic", "viscous", "Re", "physics.viscosity", of[BUDGET_VISCOUS],
                              of[BUDGET_KINETIC_NUMERICAL], of[BUDGET_REYNOLDS]});
    if (of[BUDGET_AMBIPOLAR] > 0.0)
        report_ambipolar(of);
    else
        report_loss((struct loss){"magnetic", "Ohmic", "Rm", "physics.resistivity",
                                  of[BUDGET_OHMIC], of[BUDGET_MAGNETIC_NUMERICAL],
                                  of[BUDGET_MAGNETIC_REYNOLDS]});
}
