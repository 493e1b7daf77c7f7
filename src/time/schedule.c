#include "src/time/schedule.h"

#include "src/params/sections/courant.h"
#include "src/time/integrator.h"

/* Costs, in steps of one cell of a level. The first is that of a leaf among hanging faces, by
 * dimension, and the second what each leaf adds to a longest step, whatever its level. A stage of a
 * super-step is the fraction of a usual one that the last gives. */
static const double COST_ON_LEAVES[MAX_DIMENSIONS] = {1.0, 1.05, 1.2};
#define COST_OF_MEETING 0.2
#define COST_OF_SUPER_STAGE 0.5

/* Twice the finest steps must save this fraction of the cost. That bounds the wait for a request to
 * stop. A mesh that has to last longer needs wider buffers, which the counts do not show yet. */
#define LEAST_SAVING 0.05
#define LEAST_SAVING_WITH_BUFFERS 0.2

/* A level outsteps the next finer one only while a split term changes the gas between them by less
 * than this fraction in a step. A sound wave that crosses there is then off by under 1 %. */
#define MOST_STIFFNESS 0.1

/* A feature that steepens gains only one level in an adaptation. */
enum { MOST_ADAPTIVE_STEPS = 32 };

struct choosing {
    struct allowed_steps allowed;
    int coarsest, finest;
    double leaves;
    const int64_t *cells;           /* [level] */
    double longest[MAX_LEVELS + 1]; /* that suits a level and all coarser ones */
};

/* False if the levels cannot take their own steps. */
static bool survey(struct choosing *c, const struct solution *solution, const struct terms *terms,
                   const struct step_reduction *found)
{
    const struct config *config = solution->config;
    c->finest = (int)found->finest_level;
    for (c->coarsest = 0; c->coarsest < c->finest && found->level_cells[c->coarsest] == 0;)
        c->coarsest++;
    if (c->coarsest == c->finest || courant_local_fraction(config) == 0.0 ||
        !terms_allow_local_steps(terms, solution) ||
        (solution->scheme.diffuses && solution->scheme.has_dual_energy))
        return false;
    double longest = INFINITY;
    c->cells = found->level_cells;
    c->leaves = (double)solution->domain.mesh.total;
    for (int level = c->coarsest; level <= c->finest; level++) {
        const double fraction = level < c->finest ? courant_local_fraction(config) : 1.0;
        c->longest[level] = longest = fmin(fmin(longest, c->allowed.of_levels[level]),
                                           fraction * step_size_of_level(solution, found, level));
    }
    return true;
}

/* In each unit of time. It is infinite if the step is too long for that many finest ones. */
static double cost_of(const struct choosing *c, struct schedule *schedule, int64_t most_steps)
{
    const double length = schedule->length;
    double cost = COST_OF_MEETING * c->leaves;
    for (int64_t level = c->finest, steps = 1; level >= c->coarsest;
         level--, steps = (steps + 1) / 2) {
        if (level < c->finest &&
            length * c->allowed.stiffness[level] > MOST_STIFFNESS * (double)steps)
            steps = schedule->steps[level + 1];
        while (steps <= most_steps && length > (double)steps * c->longest[level])
            steps *= 2;
        schedule->steps[level] = steps;
        cost += (double)c->cells[level] * (double)steps;
    }
    const int64_t finest = schedule->steps[c->finest];
    return finest <= most_steps && schedule->steps[c->coarsest] == 1 ? cost / length : INFINITY;
}

/* A force may add only so much to the speeds that the finest step allows for. */
static double longest_under_forces(const struct choosing *c, int64_t steps)
{
    return c->allowed.under_forces * sqrt((double)steps);
}

/* The best step is as long as a whole number of some level's longest ones. */
static double cheapest(const struct choosing *c, double remaining, int64_t most_steps,
                       struct schedule *best)
{
    double least = INFINITY;
    for (int level = c->coarsest; level <= c->finest; level++)
        for (int64_t steps = 1; steps <= most_steps; steps *= 2) {
            const double longest =
                fmin(fmin((double)steps * c->longest[level], c->allowed.of_terms),
                     longest_under_forces(c, steps));
            struct schedule trial = {
                step_size_evened(longest, remaining), c->coarsest, c->finest, {0}};
            const double cost = cost_of(c, &trial, most_steps);
            if (cost < least && trial.length <= longest_under_forces(c, trial.steps[c->finest])) {
                least = cost;
                *best = trial;
            }
        }
    return least;
}

static double cost_on_leaves(const struct choosing *c, const struct solution *solution,
                             double remaining)
{
    const struct config *config = solution->config;
    const double length = step_size_evened(c->allowed.together.length, remaining);
    const double of_diffusion =
        c->allowed.together.is_split
            ? 2.0 * COST_OF_SUPER_STAGE *
                  diffusion_super_stages(diffusing_up_to(solution, c->finest), 0.5 * length) /
                  integrator_named(config->scheme.integrator)->stages
            : 0.0;
    return COST_ON_LEAVES[config->grid.dimensions - 1] * (1.0 + of_diffusion) * c->leaves / length;
}

struct schedule schedule_choose(const struct solution *solution, const struct terms *terms,
                                const struct step_reduction *found, struct allowed_steps allowed,
                                double remaining, int64_t most_steps)
{
    struct choosing c = {.allowed = allowed};
    struct schedule best = {0};
    const bool pays =
        most_steps > 1 && survey(&c, solution, terms, found) &&
        cheapest(&c, remaining, most_steps, &best) < cost_on_leaves(&c, solution, remaining);
    return pays ? best : (struct schedule){0};
}

int64_t schedule_good_steps(const struct solution *solution, const struct terms *terms,
                            const struct step_reduction *found, struct allowed_steps allowed)
{
    const struct config *config = solution->config;
    const bool adapts = !isnan(config->amr.threshold);
    struct choosing c = {.allowed = allowed};
    struct schedule unused;
    if (!survey(&c, solution, terms, found))
        return 1;
    int64_t steps = 2;
    double cost = cheapest(&c, INFINITY, steps, &unused);
    for (; !adapts || steps < MOST_ADAPTIVE_STEPS; steps *= 2) {
        const bool needs_buffers = adapts && 2 * steps > config->amr.interval;
        const double next = cheapest(&c, INFINITY, 2 * steps, &unused);
        if (!(next < cost * (1.0 - (needs_buffers ? LEAST_SAVING_WITH_BUFFERS : LEAST_SAVING))))
            break;
        cost = next;
    }
    return cost < cost_on_leaves(&c, solution, INFINITY) ? steps : 1;
}

int64_t schedule_cell_steps(const struct schedule *schedule, const struct step_reduction *found)
{
    int64_t sum = 0;
    for (int level = schedule->coarsest; level <= schedule->finest; level++)
        sum += schedule->steps[level] * found->level_cells[level];
    return sum;
}
