#include "src/problems/physical_constants.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>
#include <strings.h>

#include "src/problems/cgs.h"

const struct physical_constant PHYSICAL_CONSTANTS[] = {
    {"cm", 1.0},           {"km", CGS_KILOMETRE},          {"au", CGS_AU},
    {"pc", CGS_PARSEC},    {"kpc", 1e3 * CGS_PARSEC},      {"yr", CGS_YEAR},
    {"myr", CGS_MEGAYEAR}, {"msun", CGS_SOLAR_MASS},       {"mh", CGS_HYDROGEN_MASS},
    {"kb", CGS_BOLTZMANN}, {"microgauss", CGS_MICROGAUSS}, {NULL, 0.0},
};

static bool starts_with_constant(const char *text)
{
    for (const struct physical_constant *c = PHYSICAL_CONSTANTS; c->name; c++) {
        const size_t length = strlen(c->name);
        if (strncasecmp(text, c->name, length) == 0 && !isalnum((unsigned char)text[length]) &&
            text[length] != '_')
            return true;
    }
    return false;
}

size_t physical_constant_factor(const char *text)
{
    const size_t length = strspn(text, "0123456789+-.eEdD");
    const char last = text[length > 0 ? length - 1 : 0];
    const bool is_number = length > 0 && (isdigit((unsigned char)last) || last == '.') &&
                           !isalpha((unsigned char)*text);
    return is_number && starts_with_constant(text + length + strspn(text + length, " \t")) ? length
                                                                                           : 0;
}
