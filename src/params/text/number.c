#include "src/params/text/number.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool parse_decimal(const char *text, size_t length, double *value)
{
    char copy[128];
    if (length == 0 || length >= sizeof copy)
        return false;
    memcpy(copy, text, length);
    copy[length] = '\0';
    if (strspn(copy, "0123456789+-.eEdD") != length) /* strtod would take hexadecimal and nan */
        return false;
    char *fortran_exponent = strpbrk(copy, "dD");
    if (fortran_exponent)
        *fortran_exponent = 'e';
    char *end = NULL;
    errno = 0;
    *value = strtod(copy, &end);
    return end == copy + length && errno == 0;
}

bool number_parse(const char *text, size_t length, double *value)
{
    const char *slash = memchr(text, '/', length);
    const size_t head = slash ? (size_t)(slash - text) : length;
    double denominator = 1.0;
    if (!parse_decimal(text, head, value) ||
        (slash && !parse_decimal(slash + 1, length - head - 1, &denominator)) || denominator == 0.0)
        return false;
    *value /= denominator;
    return isnormal(*value) || *value == 0.0;
}

bool number_parse_clock(const char *text, double *seconds)
{
    static const struct {
        char end;
        double seconds, limit;
    } fields[] = {{'-', 86400.0, 1e6}, {':', 3600.0, 1e6}, {':', 60.0, 60.0}, {'\0', 1.0, 60.0}};
    *seconds = 0.0;
    for (int f = strchr(text, '-') ? 0 : 1; f < 4; f++) {
        const size_t length = strspn(text, "0123456789");
        double value = 0.0;
        if (text[length] != fields[f].end || !parse_decimal(text, length, &value) ||
            value >= fields[f].limit)
            return false;
        *seconds += value * fields[f].seconds;
        text += length + 1;
    }
    return true;
}

char *number_format(double value, char text[NUMBER_TEXT_SIZE])
{
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, NUMBER_TEXT_SIZE, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            break;
    }
    return text;
}
