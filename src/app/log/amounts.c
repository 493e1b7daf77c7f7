#include "src/app/log/amounts.h"

#include <math.h>
#include <stdio.h>

#include "src/util/memory.h"

const char *format_bytes(double bytes, char text[SHORT_TEXT])
{
    static const char *const units[] = {"kB", "MB", "GB", "TB", "PB"};
    int unit = 0;
    for (bytes /= 1e3; bytes >= 999.5 && unit + 1 < COUNT_OF(units); unit++)
        bytes /= 1e3;
    snprintf(text, SHORT_TEXT, "%.3g %s", bytes, units[unit]);
    return text;
}

const char *format_duration(double seconds, char text[SHORT_TEXT])
{
    if (!(seconds < 1e9))
        return "unknown";
    const long whole = lround(seconds);
    snprintf(text, SHORT_TEXT, "%ld:%02ld:%02ld", whole / 3600, whole / 60 % 60, whole % 60);
    return text;
}
