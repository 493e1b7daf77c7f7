#include "src/diagnostics/statistics/bins.h"

#include <stdlib.h>
#include <string.h>

/* So that runs of one problem on different meshes share their bins. */
static double rounded(double scale)
{
    char text[32];
    snprintf(text, sizeof text, "%.2e", scale);
    return strtod(text, NULL);
}

static struct span about(double middle, double factor)
{
    return (struct span){true, middle / factor, middle * factor};
}

static struct span automatic_span(const struct solution *solution, const char *field)
{
    const struct config *config = solution->config;
    const double mach = config->statistics.mach, *frame = config->problem.bulk_velocity.value;
    const double density = rounded(solution->density_scale);
    const double pressure = rounded(solution->pressure_scale);
    const double speed = mach * sqrt(solution->scheme.eos.gamma * pressure / density);
    /* Five deviations of a log-normal density under compressive driving; three if it is slow. */
    const double contrast = exp(fmin(3.0 * mach, 5.0 * sqrt(log1p(mach * mach))));
    const double heating = solution->scheme.equations.has_energy ? 30.0 + mach * mach : 1.0;
    const bool has_beta =
        key_applies(key_find("problem.beta"), config) && !isnan(config->problem.beta);
    const double stirred = sqrt(density) * speed;
    const double seed = has_beta ? sqrt(2.0 * pressure / config->problem.beta) : stirred;
    const double weak = fmin(seed, stirred), strong = fmax(seed, stirred);

    if (strcmp(field, "rho") == 0)
        return about(density, contrast);
    if (strcmp(field, "press") == 0)
        return about(pressure, contrast * heating);
    if (strcmp(field, "temperature") == 0)
        return about(pressure / density, 3.0 * heating);
    if (strcmp(field, "entropy") == 0)
        return about(pressure / pow(density, solution->scheme.eos.gamma), 3.0 * heating * contrast);
    if (strcmp(field, "beta") == 0)
        return (struct span){true, 1e-3 * pressure / (strong * strong),
                             1e4 * pressure / (weak * weak)};
    if (strcmp(field, "alfven_mach") == 0)
        return (struct span){true, 1e-3 * stirred / strong, 1e2 * stirred / weak};
    if (strcmp(field, "speed") == 0)
        return (struct span){false, 0.0, 4.0 * speed + sqrt(squared_length(frame))};
    if (strcmp(field, "field_strength") == 0)
        return (struct span){true, 0.01 * weak, 10.0 * strong};
    if (strncmp(field, "vel", 3) == 0)
        return (struct span){false, frame[field[3] - '1'] - 4.0 * speed,
                             frame[field[3] - '1'] + 4.0 * speed};
    if (strncmp(field, "Bcc", 3) == 0)
        return (struct span){false, -2.0 * (seed + stirred), 2.0 * (seed + stirred)};
    return (struct span){false, -0.1, 1.1}; /* a passive scalar */
}

struct span bins_span(const struct solution *solution, const char *field)
{
    const struct listing ranges = statistics_listing(solution->config, LIST_RANGES);
    for (int n = 0; n < ranges.count; n++)
        if (strcmp(ranges.item[n].name[0], field) == 0)
            return ranges.item[n].span;
    return automatic_span(solution, field);
}

double bins_edge(struct span span, int64_t bins, int64_t bin)
{
    if (bin == 0 || bin == bins + 2)
        return bin == 0 ? -INFINITY : INFINITY;
    if (bin == 1 || bin == bins + 1)
        return bin == 1 ? span.low : span.high;
    const double place = (double)(bin - 1) / (double)bins;
    return span.is_log ? exp(log(span.low) + place * (log(span.high) - log(span.low)))
                       : span.low + place * (span.high - span.low);
}

void bins_locate(struct span span, const double *values, int count, double *places)
{
    const double low = span.is_log ? log(span.low) : span.low;
    const double width = (span.is_log ? log(span.high) : span.high) - low;
    for (int n = 0; n < count; n++)
        places[n] = ((span.is_log ? log(values[n]) : values[n]) - low) / width;
}
