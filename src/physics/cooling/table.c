#include "src/physics/cooling/table.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "src/params/text/encoding.h"
#include "src/physics/cooling/columns.h"
#include "src/util/comm.h"
#include "src/util/random.h"

enum { MAX_TABLE_BYTES = 1 << 24 };

/* Stands for the logarithm of 0, and bounds the others. */
#define MOST_LOG 300.0

/* The logarithms that the largest numbers of a real curve lie within: T in kelvin, T in any units,
 * and Lambda in cgs. */
#define MOST_LOG_KELVIN 12.0
#define MOST_LOG_TEMPERATURE 30.0
#define LEAST_LOG_CGS_LAMBDA (-33.0)
#define MOST_LOG_CGS_LAMBDA (-15.0)

/* Gas too cold to excite hydrogen cools slowly. A table that says otherwise may be in keV or MK. */
#define LOG_KELVIN_OF_LINES 3.7
#define MOST_LOG_COLD_LAMBDA (-23.5)

enum { TEMPERATURE, LAMBDA };

struct reading {
    const char *path;
    struct columns columns;
};

/* On the first rank. */
static char *read_text(const char *path, struct error *error)
{
    char *bytes = allocate(MAX_TABLE_BYTES + 1, 1), *text = NULL;
    FILE *file = fopen(path, "rb");
    const size_t length = file ? fread(bytes, 1, MAX_TABLE_BYTES + 1, file) : 0;
    if (!file || ferror(file))
        fail(error, STATUS_FILE_ERROR, "cannot read cooling.table, %s: %s", path, strerror(errno));
    else if (length > MAX_TABLE_BYTES)
        fail(error, STATUS_BAD_INPUT, "%s: cooling.table may have at most 16 MiB", path);
    else
        text = encoding_normalise(path, bytes, length, error);
    if (file)
        fclose(file);
    free(bytes);
    return text;
}

static double number_in(const struct reading *reading, int64_t row, int which)
{
    return reading->columns.rows.items[row].of[which];
}

static bool header_has(const struct reading *reading, const char *word)
{
    const char *header = reading->columns.header;
    for (const char *c = strstr(header, word); c; c = strstr(c + 1, word))
        if ((c == header || !isalpha((unsigned char)c[-1])) &&
            (!isalpha((unsigned char)c[strlen(word)]) || strcmp(word, "log") == 0))
            return true;
    return false;
}

/* By default a table has logarithms to base 10. One that may not is refused. */
static bool check_logarithms(const struct reading *reading, bool has_units, struct error *error)
{
    double least[2] = {INFINITY, INFINITY}, most[2] = {-INFINITY, -INFINITY};
    for (int64_t n = 0; n < 2 * reading->columns.rows.count; n++) {
        least[n % 2] = fmin(least[n % 2], number_in(reading, n / 2, (int)(n % 2)));
        most[n % 2] = fmax(most[n % 2], number_in(reading, n / 2, (int)(n % 2)));
    }
    const bool may_be_plain = least[LAMBDA] >= 0.0 && least[TEMPERATURE] > 0.0 &&
                              (has_units || !header_has(reading, "log") || most[LAMBDA] < 1e-10);
    if (most[TEMPERATURE] <= (has_units ? MOST_LOG_KELVIN : MOST_LOG_TEMPERATURE) &&
        !may_be_plain && !header_has(reading, "ln") && !header_has(reading, "kev") &&
        !header_has(reading, "ev"))
        return true;
    return fail(error, STATUS_BAD_INPUT,
                "%s: T runs from %g to %g and Lambda from %g to %g, which may not be logarithms to "
                "base 10%s; say which are, with cooling.table_logs = both, temperature, lambda or "
                "neither, or see cooling.table_columns and cooling.table_scale",
                reading->path, least[TEMPERATURE], most[TEMPERATURE], least[LAMBDA], most[LAMBDA],
                has_units ? " of kelvin and erg cm^3/s" : "");
}

/* By default it is in kelvin and cgs, with [units]. */
static bool check_scale(const struct reading *reading, const struct config *config,
                        struct error *error)
{
    const struct cooling_row *rows = config->cooling.rows;
    const double hottest = rows[config->cooling.row_count - 1].log_temperature;
    double peak = -INFINITY;
    for (int64_t row = 0; row < config->cooling.row_count; row++)
        peak = fmax(peak, rows[row].log_lambda);
    if (header_has(reading, "kev") || header_has(reading, "ev"))
        return fail(error, STATUS_BAD_INPUT,
                    "the header of %s speaks of electronvolts; give the units of T and Lambda in "
                    "cooling.table_scale, as 1.160452e7,1 for keV, or 1,1 for kelvin",
                    reading->path);
    return (hottest <= MOST_LOG_KELVIN && peak >= LEAST_LOG_CGS_LAMBDA &&
            peak <= (hottest < LOG_KELVIN_OF_LINES ? MOST_LOG_COLD_LAMBDA : MOST_LOG_CGS_LAMBDA)) ||
           fail(error, STATUS_BAD_INPUT,
                "%s: T reaches %.3g and Lambda %.3g, which are not kelvin and erg cm^3/s; give "
                "their "
                "units in cooling.table_scale, or see cooling.table_logs and cooling.table_columns",
                reading->path, pow(10.0, hottest), pow(10.0, peak));
}

static bool take_logarithm(const struct reading *reading, enum table_logs logs, int64_t row,
                           int which, double *logarithm, struct error *error)
{
    const bool is_log = logs == LOGS_AUTO || logs == LOGS_BOTH ||
                        logs == (which == LAMBDA ? LOGS_LAMBDA : LOGS_TEMPERATURE);
    const double number = number_in(reading, row, which);
    *logarithm = is_log ? number : which == LAMBDA && number == 0.0 ? -MOST_LOG : log10(number);
    return fabs(*logarithm) <= MOST_LOG ||
           fail(error, STATUS_BAD_INPUT,
                "%s:%" PRId64 ": %g cannot be %s%s; see cooling.table_logs", reading->path,
                reading->columns.rows.items[row].line, number, is_log ? "log " : "",
                which == LAMBDA ? "Lambda" : "T");
}

/* They come out in rising order of T. */
static bool take_rows(const struct reading *reading, struct config *config, struct error *error)
{
    const int64_t count = reading->columns.rows.count;
    const struct numbers *scale = &config->cooling.table_scale;
    const bool rises = number_in(reading, 1, TEMPERATURE) > number_in(reading, 0, TEMPERATURE);
    config->cooling.rows = allocate(count, sizeof *config->cooling.rows);
    config->cooling.row_count = count;
    for (int64_t row = 0; row < count; row++) {
        struct cooling_row *to = &config->cooling.rows[rises ? row : count - 1 - row];
        const enum table_logs logs = config->cooling.table_logs;
        if (!take_logarithm(reading, logs, row, TEMPERATURE, &to->log_temperature, error) ||
            !take_logarithm(reading, logs, row, LAMBDA, &to->log_lambda, error))
            return false;
        to->log_temperature += scale->count ? log10(scale->value[TEMPERATURE]) : 0.0;
        to->log_lambda += scale->count ? log10(scale->value[LAMBDA]) : 0.0;
        if (row > 0 && (rises ? to->log_temperature <= to[-1].log_temperature
                              : to->log_temperature >= to[1].log_temperature))
            return fail(error, STATUS_BAD_INPUT,
                        "%s:%" PRId64 ": T must rise or fall from row to row, but %g follows %g; "
                        "keep one curve, or choose its columns with cooling.table_columns",
                        reading->path, reading->columns.rows.items[row].line,
                        number_in(reading, row, TEMPERATURE),
                        number_in(reading, row - 1, TEMPERATURE));
    }
    return true;
}

/* Of the numbers that are used, so that comments and layout may change. It fits in a double. */
static bool settle_checksum(const struct reading *reading, int64_t *checksum, struct error *error)
{
    uint64_t sum = 0;
    for (int64_t row = 0; row < reading->columns.rows.count; row++) {
        const double pair[2] = {number_in(reading, row, TEMPERATURE) + 0.0, /* no -0 */
                                number_in(reading, row, LAMBDA) + 0.0};
        int64_t bits[2];
        memcpy(bits, pair, sizeof bits);
        sum += random_mix(random_mix(0, bits[0]), bits[1]);
    }
    const int64_t found = (int64_t)(sum >> 16);
    if (*checksum >= 0 && *checksum != found)
        return fail(error, STATUS_BAD_INPUT,
                    "the numbers in cooling.table, %s, are not those that the run began with; put "
                    "the old table back, or accept this one with cooling.table_checksum=auto",
                    reading->path);
    *checksum = found;
    return true;
}

bool cooling_table_load(struct config *config, struct error *error)
{
    struct reading reading = {.path = config->cooling.table};
    if (!*reading.path)
        return true;
    char *text = comm_is_root() ? read_text(reading.path, error) : NULL;
    if (!comm_agree(error)) {
        free(text);
        return false;
    }
    text = comm_share_text(text);
    const struct numbers *chosen = &config->cooling.table_columns;
    if (columns_parse(&reading.columns, reading.path, text, chosen->count ? chosen->value : NULL,
                      error) &&
        reading.columns.rows.count < 2)
        fail(error, STATUS_BAD_INPUT,
             "%s: cooling.table needs two or more rows, each with log T and log Lambda in the "
             "columns of cooling.table_columns",
             reading.path);
    if (!failed(error) &&
        (config->cooling.table_logs != LOGS_AUTO ||
         check_logarithms(&reading, config_has_units(config), error)) &&
        take_rows(&reading, config, error) &&
        (!config_has_units(config) || config->cooling.table_scale.count > 0 ||
         check_scale(&reading, config, error)))
        settle_checksum(&reading, &config->cooling.table_checksum, error);
    columns_free(&reading.columns);
    free(text);
    return comm_agree(error);
}
