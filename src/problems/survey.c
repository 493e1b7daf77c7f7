#include "src/problems/survey.h"

#include <mpi.h>

#include "src/util/comm.h"

/* Where a sample lies in its part of the box. Many states are symmetric about the middle. */
#define OFF_MIDDLE 0.618

/* What single precision bears; docs/problems.md has the limits. */
#define LEAST_UNEVENNESS 1e-2
#define LEAST_HEAT 1e-3
#define MOST_CONTRAST 1e7
#define SCALAR_RANGE 1e12

static double departure(struct lodestone_gas gas, struct lodestone_gas mean, double speed)
{
    double most = fmax(fabs(gas.rho / mean.rho - 1.0), fabs(gas.pressure / mean.pressure - 1.0));
    for (int axis = 0; axis < 3; axis++) {
        most = fmax(most, fabs(gas.v[axis] - mean.v[axis]) / speed);
        most = fmax(most, fabs(gas.b[axis] - mean.b[axis]) / (speed * sqrt(mean.rho)));
    }
    return most;
}

/* A state that is not admissible is refused later, with its place. */
struct survey survey_of_samples(struct lodestone_gas samples[SURVEY_SAMPLES])
{
    MPI_Allreduce(MPI_IN_PLACE, samples, SURVEY_SAMPLES * (int)(sizeof *samples / sizeof(double)),
                  MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    struct survey survey = {.density = 1.0, .speed = 1.0, .least_heat = 1.0};
    struct lodestone_gas mean = {0};
    for (int n = 0; n < SURVEY_SAMPLES; n++)
        for (int v = 0; v < GAS_STATE_NUMBERS; v++)
            *gas_number(&mean, v) += *gas_number(&samples[n], v) / SURVEY_SAMPLES;
    if (gas_find_fault(mean) < 0) {
        survey.density = mean.rho;
        survey.speed = sqrt((mean.pressure + squared_length(mean.b)) / mean.rho);
    }
    for (const struct lodestone_gas *gas = samples; gas < samples + SURVEY_SAMPLES; gas++) {
        const double others = 0.5 * (gas->rho * squared_length(gas->v) + squared_length(gas->b));
        survey.least_heat = fmin(survey.least_heat, gas->pressure / (gas->pressure + others));
        survey.unevenness = fmax(survey.unevenness, departure(*gas, mean, survey.speed));
        survey.density_contrast = fmax(survey.density_contrast, mean.rho / gas->rho);
        for (int s = 0; s < MAX_SCALARS; s++)
            survey.scalar_size[s] = fmax(survey.scalar_size[s], fabs(gas->scalars[s]));
    }
    return survey;
}

/* Each rank takes a stretch, so that none reads all of a large array. */
struct survey survey_initial_state(const struct setup *setup)
{
    const struct grid *grid = setup->grid;
    const int along = (int)lround(pow(SURVEY_SAMPLES, 1.0 / grid->dimensions));
    struct lodestone_gas samples[SURVEY_SAMPLES] = {0};
    bool has_field = false;
    for (int n = 0; n < SURVEY_SAMPLES; n++) {
        if ((int64_t)n * comm_size() / SURVEY_SAMPLES != comm_rank())
            continue;
        double x[3] = {0};
        for (int axis = grid->dimensions - 1, rest = n; axis >= 0; axis--, rest /= along)
            x[axis] = grid->lower[axis] +
                      (grid->upper[axis] - grid->lower[axis]) * (rest % along + OFF_MIDDLE) / along;
        samples[n] = setup_initial_state(setup, x);
        has_field |= squared_length(setup_own_state(setup, x).b) > 0.0;
    }
    struct survey survey = survey_of_samples(samples);
    survey.has_field = comm_max(has_field);
    return survey;
}

static bool fits_single_precision(const struct scheme *scheme, const struct survey *survey,
                                  struct error *error)
{
    if (survey->density_contrast > MOST_CONTRAST)
        return fail(error, STATUS_BAD_INPUT,
                    "the initial density falls to %.2g of its mean, below the range of single "
                    "precision; set machine.precision = double",
                    1.0 / survey->density_contrast);
    for (int s = 0; s < scheme->scalars; s++)
        if (survey->scalar_size[s] > 0.0 && fabs(log(survey->scalar_size[s])) > log(SCALAR_RANGE))
            return fail(error, STATUS_BAD_INPUT,
                        "scalar_%d is of the size %.2g, outside the range of single precision; "
                        "scale it, or set machine.precision = double",
                        s + 1, survey->scalar_size[s]);
    return true;
}

bool survey_judge(const struct scheme *scheme, const struct survey *survey, struct error *error)
{
    const double round_off = 1e-12;
    if (scheme->is_single && !fits_single_precision(scheme, survey, error))
        return false;
    if (survey->has_field && !scheme->equations.has_field)
        comm_warn("the initial state has a field, which physics.magnetic = false leaves out");
    if (!scheme->is_single)
        return true;
    if (survey->unevenness > round_off && survey->unevenness < LEAST_UNEVENNESS)
        comm_warn("the initial state is uniform to %.2g, so single precision blurs its flow; set "
                  "machine.precision = double",
                  survey->unevenness);
    if (scheme->equations.has_energy && !scheme->allows_dual_energy &&
        survey->least_heat < LEAST_HEAT)
        comm_warn("the initial pressure is as little as %.2g of the energy, so single precision "
                  "blurs it; set machine.precision = double",
                  survey->least_heat);
    return true;
}
