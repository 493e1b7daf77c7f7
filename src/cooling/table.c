#include "src/cooling/table.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "src/base/comm.h"
#include "src/base/random.h"
#include "src/config/encoding.h"
#include "src/cooling/columns.h"

enum { MAX_TABLE_BYTES = 1 << 24 };

/* Stands for the logarithm of 0, and bounds the others. */
#define MOST_LOG 300.0

/* Logarithms that no real curve exceeds: T in kelvin, T in any units, and Lambda in cgs. */
#define MOST_LOG_KELVIN 12.0
#define MOST_LOG_TEMPERATURE 30.0
#define MOST_LOG_CGS_LAMBDA (-10.0)

enum { TEMPERATURE, LAMBDA };

struct reading {
    const char *path;
    struct columns columns;
    int64_t chosen[2];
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
        text = encoding_normalise(path, bytes, length, &(struct error){0});
    if (!text)
        fail(error, STATUS_BAD_INPUT, "%s: cooling.table must be a text file", path);
    if (file)
        fclose(file);
    free(bytes);
    return text;
}

static double number_in(const struct reading *reading, int64_t row, int which)
{
    return reading->columns.numbers.items[row * reading->columns.count + reading->chosen[which]];
}

static bool choose_columns(struct reading *reading, const struct numbers *given,
                           struct error *error)
{
    const struct columns *columns = &reading->columns;
    if (columns->lines.count < 2 || columns->count < 2)
        return fail(error, STATUS_BAD_INPUT,
                    "%s: cooling.table needs two or more rows, each with log T and log Lambda",
                    reading->path);
    if (given->count == 0 && columns->count > 2)
        return fail(error, STATUS_BAD_INPUT,
                    "%s has %" PRId64 " columns; say which are T and Lambda, counting from 1, as "
                    "in cooling.table_columns=1,2",
                    reading->path, columns->count);
    for (int which = 0; which < 2; which++) {
        reading->chosen[which] = given->count ? (int64_t)given->value[which] - 1 : which;
        if (reading->chosen[which] >= columns->count)
            return fail(error, STATUS_BAD_INPUT,
                        "cooling.table_columns names column %" PRId64 ", but %s has only %" PRId64,
                        reading->chosen[which] + 1, reading->path, columns->count);
        for (int64_t row = 0; row < columns->lines.count; row++)
            if (isnan(number_in(reading, row, which)))
                return fail(error, STATUS_BAD_INPUT,
                            "%s:%" PRId64 ": column %" PRId64
                            " is not a finite number; mend it, or put a # before the line",
                            reading->path, columns->lines.items[row], reading->chosen[which] + 1);
    }
    return true;
}

/* Whether the header has a word that starts thus. */
static bool mentions(const struct reading *reading, const char *start)
{
    const char *header = reading->columns.header;
    for (const char *c = strstr(header, start); c; c = strstr(c + 1, start))
        if (c == header || !isalpha((unsigned char)c[-1]))
            return true;
    return false;
}

/* Left to itself it takes both columns as logarithms, but never against the evidence. */
static bool check_logarithms(const struct reading *reading, bool has_units, struct error *error)
{
    double least[2] = {INFINITY, INFINITY}, most[2] = {-INFINITY, -INFINITY};
    for (int64_t n = 0; n < 2 * reading->columns.lines.count; n++) {
        least[n % 2] = fmin(least[n % 2], number_in(reading, n / 2, (int)(n % 2)));
        most[n % 2] = fmax(most[n % 2], number_in(reading, n / 2, (int)(n % 2)));
    }
    const bool may_be_plain = least[LAMBDA] >= 0.0 && least[TEMPERATURE] > 0.0 &&
                              (!mentions(reading, "log") || most[LAMBDA] < 1e-10);
    const bool is_doubtful =
        has_units ? most[TEMPERATURE] > MOST_LOG_KELVIN || most[LAMBDA] > MOST_LOG_CGS_LAMBDA
                  : most[TEMPERATURE] > MOST_LOG_TEMPERATURE || may_be_plain;
    if (!is_doubtful && !mentions(reading, "ln(") && !mentions(reading, "ln ") &&
        !mentions(reading, "ln_"))
        return true;
    return fail(error, STATUS_BAD_INPUT,
                "%s: T runs from %g to %g and Lambda from %g to %g, which may not be logarithms to "
                "base 10%s; say which are, with cooling.table_logs = both, temperature, lambda or "
                "neither, or choose others with cooling.table_columns",
                reading->path, least[TEMPERATURE], most[TEMPERATURE], least[LAMBDA], most[LAMBDA],
                has_units ? " of kelvin and erg cm^3/s" : "");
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
                reading->columns.lines.items[row], number, is_log ? "log " : "",
                which == LAMBDA ? "Lambda" : "T");
}

/* They come out in rising order of T. */
static bool take_rows(const struct reading *reading, struct config *config, struct error *error)
{
    const int64_t count = reading->columns.lines.count;
    const bool rises = number_in(reading, 1, TEMPERATURE) > number_in(reading, 0, TEMPERATURE);
    config->cooling.rows = allocate(count, sizeof *config->cooling.rows);
    config->cooling.row_count = count;
    for (int64_t row = 0; row < count; row++) {
        struct cooling_row *to = &config->cooling.rows[rises ? row : count - 1 - row];
        const enum table_logs logs = config->cooling.table_logs;
        if (!take_logarithm(reading, logs, row, TEMPERATURE, &to->log_temperature, error) ||
            !take_logarithm(reading, logs, row, LAMBDA, &to->log_lambda, error))
            return false;
        if (row > 0 && (rises ? to->log_temperature <= to[-1].log_temperature
                              : to->log_temperature >= to[1].log_temperature))
            return fail(error, STATUS_BAD_INPUT,
                        "%s:%" PRId64 ": T must rise or fall from row to row, but %g follows %g; "
                        "keep one curve, or choose its columns with cooling.table_columns",
                        reading->path, reading->columns.lines.items[row],
                        number_in(reading, row, TEMPERATURE),
                        number_in(reading, row - 1, TEMPERATURE));
    }
    return true;
}

/* Of the numbers that are used, so that comments and layout may change. It fits in a double. */
static bool settle_checksum(const struct reading *reading, int64_t *checksum, struct error *error)
{
    uint64_t sum = 0;
    for (int64_t row = 0; row < reading->columns.lines.count; row++) {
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

static bool check_densities(const struct reading *reading, const struct config *config,
                            struct error *error)
{
    static const char *const signs[] = {"n_e",       "n_h",      "n_t",      "n_i",
                                        "ne n",      "ne*n",     "nh^",      "lambda_n",
                                        "lambda_hd", "\u039b_n", "\u039b_hd"};
    bool has_sign = false;
    for (int s = 0; s < COUNT_OF(signs); s++)
        has_sign |= mentions(reading, signs[s]);
    return !has_sign || !config_has_units(config) || config->cooling.densities != DENSITIES_AUTO ||
           fail(error, STATUS_BAD_INPUT,
                "the header of %s suggests a Lambda per electron, ion or hydrogen nucleus; set "
                "cooling.densities to hydrogen, electron_hydrogen, electron_ion or particles",
                reading->path);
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
    if (columns_parse(&reading.columns, reading.path, text, error) &&
        choose_columns(&reading, &config->cooling.table_columns, error) &&
        (config->cooling.table_logs != LOGS_AUTO ||
         check_logarithms(&reading, config_has_units(config), error)) &&
        take_rows(&reading, config, error) &&
        settle_checksum(&reading, &config->cooling.table_checksum, error))
        check_densities(&reading, config, error);
    columns_free(&reading.columns);
    free(text);
    return comm_agree(error);
}
