#include "src/time/step_size.h"

#include "src/params/sections/courant.h"

/* A step is taken again if the fastest signal has gained more than this, as in SIGNAL_GAIN: under a
 * term that may quicken the gas, and otherwise. The first step of a blast gains about 1. */
#define MOST_GAIN_BY_TERM (2.0 * SIGNAL_GAIN)
#define MOST_GAIN 2.0

/* The same where cells are slowed, since their means have less to spare. */
#define MOST_GAIN_OF_SLOWED 0.5

/* It shrinks to no less than this fraction at a time, since the cause may be an event late in it.
 */
#define LEAST_SHRINKING 0.125

/* c_r = c_p^2 / c_h, as a fraction of the longest side of the box, or of one copy in it. */
#define CLEANING_DAMPING_LENGTH 0.18

/* The cells that a step may be too long for, as fractions of the finest cells, their mass and their
 * energy. The last keeps a blast or a jet from being among them. */
#define MOST_SLOWED_CELLS 0.1
#define MOST_SLOWED_MASS 0.05
#define MOST_SLOWED_ENERGY 0.2

/* Slowing lowers scheme.speed_limit no further than this. */
#define LEAST_SPEED_LIMIT 1.1

/* The limiter's dissipation does not shrink with the step, so a very short step leaves an untypical
 * state. This many steps before a stop share what is left equally. */
enum { MOST_EVEN_STEPS = 16 };

double step_size_rate(const struct solution *solution, const struct step_reduction *found)
{
    const double fastest = found->crossing_rate.value;
    if (!found->has_shocks || !solution->slows_voids)
        return fastest;
    const double cells = (double)found->level_cells[found->finest_level];
    const double of_tail =
        solution->now.rate_scale * rate_tail_cut(&found->tail, MOST_SLOWED_CELLS * cells,
                                                 MOST_SLOWED_MASS * cells, MOST_SLOWED_ENERGY);
    const double of_means = fastest / courant_most_excess(solution->config);
    return fmin(fastest, fmax(of_tail, of_means));
}

double step_size_most_courant(const struct solution *solution, const struct step_reduction *found)
{
    return step_size_rate(solution, found) < found->crossing_rate.value
               ? courant_most_excess(solution->config)
               : 1.0;
}

/* The automatic c_h is the fastest that the Courant step allows in the finest cells. */
bool step_size_set_cleaning_speed(struct solution *solution, const struct step_reduction *found,
                                  struct error *error)
{
    const double fixed = solution->config->scheme.cleaning_speed;
    const struct extreme signal = found->signal_speed;
    if (!scheme_cleans(&solution->scheme))
        return true;
    const double speed = isnan(fixed)
                             ? step_size_rate(solution, found) /
                                   courant_cleaning_rate(solution->config, 1.0, found->finest_level)
                             : fixed;
    solution_set_cleaning(solution, speed, solution->now.cleaning_damping);
    if (isnan(fixed) || signal.value <= fixed)
        return true;
    fail(error, solution->step == 0 ? STATUS_BAD_INPUT : STATUS_SOLUTION_FAILED,
         "the signal speed %.6g exceeds scheme.cleaning_speed = %.6g", signal.value, fixed);
    solution_append_place(solution, signal.cell, error);
    error_append(error, "; set it to about twice the fastest signal, or to auto");
    return false;
}

static struct step_limit allowed_step(const struct solution *solution,
                                      const struct step_reduction *found)
{
    const struct config *config = solution->config;
    struct step_limit size = {courant_step(config, step_size_rate(solution, found)),
                              found->crossing_rate.cell, "the signal speed", false};
    if (!scheme_cleans(&solution->scheme)) {
        if (found->powell_rate.value * size.length > config->scheme.powell_step_limit)
            size = (struct step_limit){config->scheme.powell_step_limit / found->powell_rate.value,
                                       found->powell_rate.cell, "Powell's source term", false};
    } else if (!isnan(config->scheme.cleaning_speed)) {
        const double rate =
            courant_cleaning_rate(config, solution->now.cleaning_speed, found->finest_level);
        size.length = fmin(size.length, courant_step(config, rate));
    }
    return size;
}

double step_size_of_level(const struct solution *solution, const struct step_reduction *found,
                          int level)
{
    const struct config *config = solution->config;
    double rate = fmin(found->level_rate[level], step_size_rate(solution, found));
    if (scheme_cleans(&solution->scheme))
        rate = fmax(rate, courant_cleaning_rate(config, solution->now.cleaning_speed, level));
    return diffusion_unsplit_step(diffusing_up_to(solution, level), courant_step(config, rate));
}

double step_size_evened(double allowed, double remaining)
{
    const double steps = ceil(remaining / allowed);
    return steps <= MOST_EVEN_STEPS ? remaining / steps : allowed;
}

/* psi decays over no less than three steps, or the source would be stiff. */
double step_size_cleaning_damping(const struct solution *solution, double length)
{
    const double damping_length =
        CLEANING_DAMPING_LENGTH *
        problem_longest_period(&solution->config->problem, &solution->config->grid);
    return fmin(solution->now.cleaning_speed / damping_length, 1.0 / (3.0 * length));
}

static struct step_limit shorter(struct step_limit limit, struct step_limit other)
{
    return other.length < limit.length ? other : limit;
}

/* Gas that starts from rest may gain more in a step than it had, and that is no void. Where the
 * step passes over the fastest means, points that are far faster still would be unstable. */
static void set_speed_limit(struct solution *solution, const struct step_reduction *found,
                            double length)
{
    const struct config *config = solution->config;
    const double allowed =
        courant_step(config, length) * grid_cell_size(&config->grid, found->finest_level);
    const double rate = step_size_rate(solution, found), usual = config->scheme.speed_limit;
    const double factor =
        rate < found->crossing_rate.value
            ? fmax(usual * sqrt(rate / found->crossing_rate.value), fmin(usual, LEAST_SPEED_LIMIT))
            : usual;
    solution_set_speed_limit(solution,
                             factor * fmax(found->signal_speed.value, MOST_GAIN_BY_TERM * allowed));
}

/* A steady force gives a gain that goes with the square of the length. */
struct step_limit step_size_review(const struct solution *solution, const struct terms *terms,
                                   const struct step_reduction *before,
                                   const struct step_reduction *after, double length)
{
    const double gain = length *
                        (step_size_rate(solution, after) - step_size_rate(solution, before)) /
                        courant_step(solution->config, 1.0);
    const bool is_slowed = step_size_rate(solution, before) < before->crossing_rate.value;
    const double most = terms_may_quicken(terms, solution) ? MOST_GAIN_BY_TERM
                        : is_slowed                        ? MOST_GAIN_OF_SLOWED
                                                           : MOST_GAIN;
    return (struct step_limit){
        gain > most ? length * fmax(LEAST_SHRINKING, sqrt(SIGNAL_GAIN / gain)) : INFINITY,
        after->crossing_rate.cell, "the growth of the signal speed", false};
}

bool step_size_choose(struct solution *solution, const struct terms *terms,
                      const struct step_reduction *found, struct step_limit bound, double longest,
                      struct allowed_steps *allowed, struct error *error)
{
    if (!step_size_set_cleaning_speed(solution, found, error))
        return false;
    const struct step_limit of_terms =
        shorter(terms_limit_step(terms, solution, (struct step_limit){.length = INFINITY}), bound);
    struct step_limit size = shorter(allowed_step(solution, found), of_terms);
    if (courant_local_fraction(solution->config) > 0.0)
        terms_find_stiffness(terms, solution, allowed->stiffness);
    allowed->of_terms = of_terms.length;
    allowed->under_forces = courant_step_under(
        solution->config, terms_most_acceleration(terms, solution), found->finest_level);
    size = shorter(
        size, (struct step_limit){allowed->under_forces, size.cell, "gravity or driving", false});
    terms_limit_levels(terms, allowed->of_levels);
    for (int level = 0; level <= found->finest_level; level++)
        size = shorter(size,
                       (struct step_limit){allowed->of_levels[level], size.cell, "gravity", false});
    struct diffusive_step *step = &allowed->together;
    *step = diffusion_step(diffusing_up_to(solution, found->finest_level), size.length, longest,
                           solution->scheme.has_dual_energy);
    size.cause = step->length < 0.5 * size.length ? "diffusion" : size.cause;
    size.length = step->length;
    set_speed_limit(solution, found, size.length);
    solution_set_cleaning(solution, solution->now.cleaning_speed,
                          step_size_cleaning_damping(solution, size.length));
    const int gained_levels =
        solution->config->gravity.self ? (int)found->finest_level : 0; /* in a collapse */
    if ((size.will_grow ||
         ldexp(size.length, gained_levels) >= solution->config->time.min_step_ratio * longest) &&
        solution->now.time + size.length > solution->now.time)
        return true;
    fail(error, STATUS_SOLUTION_FAILED,
         "the time step has collapsed from %.3g to %.3g because of %s", longest, size.length,
         size.cause);
    solution_append_place(solution, size.cell, error);
    return false;
}
