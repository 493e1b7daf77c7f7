#include "src/report/dissipation_report.h"

#include <unistd.h>

#include "src/base/comm.h"
#include "src/output/budget.h"

#define MOST_NUMERICAL_SHARE 0.5

void dissipation_report(struct subject subject)
{
    if (!config_dissipates(subject.solution->config))
        return;
    const struct diagnostics now = diagnostics_measure(subject.solution);
    const struct flow flow = flow_measure(subject.solution);
    const struct budget budget =
        budget_measure(&subject.stepper->heat, subject.solution, subject.terms, &now, &flow);
    if (!comm_is_root() || isnan(budget.numerical_share))
        return;
    printf("%sOf the energy dissipated, %.1f%% was viscous, %.1f%% Ohmic and %.1f%% numerical.\n",
           isatty(STDOUT_FILENO) ? "\r\033[K" : "", 100.0 * budget.viscous / budget.dissipated,
           100.0 * budget.ohmic / budget.dissipated, 100.0 * budget.numerical_share);
    fflush(stdout);
    if (budget.numerical_share > MOST_NUMERICAL_SHARE)
        comm_warn(
            "%.0f%% of the dissipation was numerical, so the flow's Reynolds numbers are lower "
            "than the stated ones; use more cells or a higher order",
            100.0 * budget.numerical_share);
}
