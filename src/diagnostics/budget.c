#include "src/diagnostics/budget.h"

#include <string.h>

#include "src/physics/driving/band.h"
#include "src/physics/driving/scales.h"
#include "src/util/machine/phases.h"

const char *const BUDGET_NAMES[BUDGET_COLUMNS] = {"kinetic",
                                                  "injected",
                                                  "expansion",
                                                  "transfer",
                                                  "viscous",
                                                  "kinetic_numerical",
                                                  "kinetic_outflow",
                                                  "effective_reynolds",
                                                  "magnetic",
                                                  "ohmic",
                                                  "magnetic_numerical",
                                                  "magnetic_outflow",
                                                  "effective_magnetic_reynolds",
                                                  "ambipolar"};

static struct budget_sample sample_of(struct subject subject, const struct exchange *exchange)
{
    struct budget_sample sample = {.time = subject.solution->now.time};
    const double *of = exchange->of, mass = of[EXCHANGE_MASS];
    memcpy(sample.rate, of, sizeof exchange->of);
    sample.rate[RATE_OF_WORK] = terms_power(subject.terms, subject.solution);
    sample.rate[RATE_OF_SPEED2] =
        (2.0 * of[EXCHANGE_KINETIC] - squared_length(of + EXCHANGE_MOMENTUM) / mass) / mass;
    return sample;
}

static void count(struct subject subject, double counts[BUDGET_COUNTS])
{
    heat_totals(subject.terms, counts);
    counts[COUNTED_WORK] = terms_work(subject.terms);
}

/* Along the parabola through the last three samples, unless the older two are too close for that.
 */
static void add_sample(struct budget *budget, const struct budget_sample *next)
{
    const struct budget_sample *before = &budget->before, *last = &budget->last;
    const double earlier = last->time - before->time, span = next->time - last->time;
    if (span == 0.0)
        return;
    for (int n = 0; n < BUDGET_RATES; n++) {
        const double rise = next->rate[n] - last->rate[n];
        const double bend = earlier > 0.25 * span
                                ? (rise - (last->rate[n] - before->rate[n]) * span / earlier) *
                                      span / (earlier + span)
                                : 0.0;
        budget->integral[n] += span * (last->rate[n] + 0.5 * rise - bend / 6.0);
    }
    budget->before = *last;
    budget->last = *next;
}

void budget_follow(struct subject subject)
{
    struct budget *budget = subject.budget;
    const int64_t steps = config_budget_steps(subject.solution->config);
    if (steps == 0 || (budget->is_open && !stepper_has_passed(subject.stepper, steps)))
        return;
    if (budget->is_open)
        phase_enter(PHASE_OUTPUT);
    const struct exchange exchange = exchange_measure(subject.solution);
    const struct budget_sample sample = sample_of(subject, &exchange);
    if (budget->is_open) {
        add_sample(budget, &sample);
        return;
    }
    *budget = (struct budget){.is_open = true, .first = sample, .before = sample, .last = sample};
    count(subject, budget->uncounted);
    budget->first_density_log = flow_measure(subject.solution).density_log;
}

static void archive_sample(struct archive *archive, const char *name, struct budget_sample *sample)
{
    double numbers[1 + BUDGET_RATES] = {sample->time};
    memcpy(numbers + 1, sample->rate, sizeof sample->rate);
    archive_reals(archive, name, numbers, COUNT_OF(numbers));
    sample->time = numbers[0];
    memcpy(sample->rate, numbers + 1, sizeof sample->rate);
}

/* The ambipolar count has a name of its own, so files without it keep their form. */
static void archive_counts(struct archive *archive, const char *name, const char *of_ambipolar,
                           bool has_ambipolar, double counts[BUDGET_COUNTS])
{
    double usual[] = {counts[HEATING_VISCOUS], counts[HEATING_OHMIC], counts[COUNTED_WORK]};
    archive_reals(archive, name, usual, COUNT_OF(usual));
    counts[HEATING_VISCOUS] = usual[0];
    counts[HEATING_OHMIC] = usual[1];
    counts[COUNTED_WORK] = usual[2];
    if (has_ambipolar && archive_has(archive, of_ambipolar))
        archive_reals(archive, of_ambipolar, &counts[HEATING_AMBIPOLAR], 1);
}

/* A resume that turns the driving or diffusion off drops their counts, but not the budget's. */
void budget_archive(struct subject subject, struct archive *archive)
{
    struct budget *budget = subject.budget;
    if (config_budget_steps(subject.solution->config) == 0 || !archive_has(archive, "budget"))
        return;
    budget->is_open = true;
    double counts[BUDGET_COUNTS], stored[BUDGET_COUNTS];
    count(subject, counts);
    memcpy(stored, counts, sizeof stored);
    const bool has_ambipolar = archive->is_loading || budget->uncounted[HEATING_AMBIPOLAR] != 0.0 ||
                               config_has_ambipolar(subject.solution->config);
    archive_reals(archive, "budget", budget->integral, BUDGET_RATES);
    archive_sample(archive, "budget_first", &budget->first);
    archive_sample(archive, "budget_before", &budget->before);
    archive_sample(archive, "budget_last", &budget->last);
    archive_counts(archive, "budget_uncounted", "budget_uncounted_ambipolar", has_ambipolar,
                   budget->uncounted);
    archive_reals(archive, "budget_density_log", &budget->first_density_log, 1);
    archive_counts(archive, "budget_counts", "budget_count_ambipolar", has_ambipolar, stored);
    for (int n = 0; n < BUDGET_COUNTS; n++)
        budget->uncounted[n] += counts[n] - stored[n];
}

/* v L over the diffusivity that would give the whole loss, with the flow's own gradients. */
static double reynolds(const struct config *config, const struct budget *budget, double diffusivity,
                       double numerical, double gradient2)
{
    const double length = config_is_driven(config)
                              ? driving_length(config)
                              : (double)band_shortest_period(config) * config->grid.base_size;
    const double speed = sqrt(fmax(0.0, budget->integral[RATE_OF_SPEED2]) /
                              (budget->last.time - budget->first.time));
    const double effective = diffusivity + numerical / gradient2;
    return gradient2 > 0.0 && effective > 0.0 ? speed * length / effective : NAN;
}

/* To compress an isothermal gas stores the free energy c_s^2 rho ln rho. Where no mass comes or
 * goes, that is exact, and leaves what the scheme smooths away of the density as a numerical loss.
 */
static double expansion(const struct solution *solution, const struct budget *budget,
                        const struct flow *flow)
{
    bool is_exact = !solution->scheme.equations.has_energy && !solution->setup.hooks.source &&
                    !solution->setup.step_hooks.after_step;
    for (int face = 0; face < MAX_FACES; face++)
        is_exact &= solution->scheme.sides[face] <= FACE_IS_PLATE;
    return is_exact ? solution->scheme.eos.sound_squared * grid_volume(&solution->config->grid) *
                          (budget->first_density_log - flow->density_log)
                    : budget->integral[EXCHANGE_EXPANSION];
}

struct balance budget_balance(struct subject subject, const struct exchange *exchange,
                              const struct flow *flow)
{
    const struct config *config = subject.solution->config;
    struct budget budget = *subject.budget;
    const struct budget_sample now = sample_of(subject, exchange);
    add_sample(&budget, &now);
    double counts[BUDGET_COUNTS];
    count(subject, counts);
    for (int n = 0; n < BUDGET_COUNTS; n++)
        counts[n] -= budget.uncounted[n];
    const double *total = budget.integral, *first = budget.first.rate;
    struct balance balance = {.of = {
                                  [BUDGET_KINETIC] = now.rate[EXCHANGE_KINETIC],
                                  [BUDGET_INJECTED] = counts[COUNTED_WORK] + total[RATE_OF_WORK],
                                  [BUDGET_EXPANSION] = expansion(subject.solution, &budget, flow),
                                  [BUDGET_TRANSFER] = total[EXCHANGE_TRANSFER],
                                  [BUDGET_VISCOUS] = counts[HEATING_VISCOUS],
                                  [BUDGET_KINETIC_OUTFLOW] = total[EXCHANGE_KINETIC_OUTFLOW],
                                  [BUDGET_MAGNETIC] = now.rate[EXCHANGE_MAGNETIC],
                                  [BUDGET_OHMIC] = counts[HEATING_OHMIC],
                                  [BUDGET_AMBIPOLAR] = counts[HEATING_AMBIPOLAR],
                                  [BUDGET_MAGNETIC_OUTFLOW] = total[EXCHANGE_MAGNETIC_OUTFLOW],
                              }};
    double *of = balance.of;
    const double kinetic_loss = first[EXCHANGE_KINETIC] - of[BUDGET_KINETIC] + of[BUDGET_INJECTED] +
                                of[BUDGET_EXPANSION] - of[BUDGET_TRANSFER] -
                                of[BUDGET_KINETIC_OUTFLOW];
    const double magnetic_loss = first[EXCHANGE_MAGNETIC] - of[BUDGET_MAGNETIC] +
                                 of[BUDGET_TRANSFER] - of[BUDGET_MAGNETIC_OUTFLOW];
    of[BUDGET_KINETIC_NUMERICAL] = kinetic_loss - of[BUDGET_VISCOUS];
    of[BUDGET_MAGNETIC_NUMERICAL] = magnetic_loss - of[BUDGET_OHMIC] - of[BUDGET_AMBIPOLAR];
    of[BUDGET_REYNOLDS] = reynolds(config, &budget, config->physics.viscosity,
                                   of[BUDGET_KINETIC_NUMERICAL], total[EXCHANGE_STRAIN2]);
    of[BUDGET_MAGNETIC_REYNOLDS] =
        reynolds(config, &budget, config->physics.resistivity, of[BUDGET_MAGNETIC_NUMERICAL],
                 total[EXCHANGE_CURRENT2]);
    const double round_off = subject.solution->scheme.is_single ? 1e-4 : 1e-11;
    balance.dissipated = kinetic_loss + magnetic_loss;
    balance.numerical_share =
        balance.dissipated > round_off * (of[BUDGET_KINETIC] + of[BUDGET_MAGNETIC])
            ? 1.0 - (of[BUDGET_VISCOUS] + of[BUDGET_OHMIC] + of[BUDGET_AMBIPOLAR]) /
                        balance.dissipated
            : NAN;
    return balance;
}
