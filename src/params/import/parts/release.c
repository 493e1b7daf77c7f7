#include "src/params/import/parts/release.h"

#include <string.h>

#define CHOICES "--release=19, 21, 24 or later"

/* Keys that only some releases read, with any generator or with one. */
static const struct {
    const char *key, *generator;
    unsigned releases;
} SIGNS[] = {
    {"problem/turb_flag", NULL, ANY_RELEASE - RELEASE_LATER},
    {"turbulence/turb_flag", NULL, RELEASE_LATER},
    {"problem/dedt", NULL, RELEASE_19},
    {"turbulence/dedt", NULL, ANY_RELEASE - RELEASE_19},
    {"problem/v0", "visc", RELEASE_19},
    {"problem/amp", "visc", ANY_RELEASE - RELEASE_19},
    {"problem/x0", "resist", RELEASE_19},
    {"problem/x10", "resist", ANY_RELEASE - RELEASE_19},
    {"problem/x20", "resist", ANY_RELEASE - RELEASE_19},
};

unsigned release_candidates(const struct athinput *input, const char *option, const char *generator)
{
    static const char *const names[] = {"19", "21", "24", "later"};
    for (int n = 0; option && n < COUNT_OF(names); n++)
        if (strcmp(option, names[n]) == 0)
            return 1U << n;
    if (option)
        fail(input->error, STATUS_BAD_INPUT, "command line: write " CHOICES ", not %.40s", option);
    unsigned candidates = ANY_RELEASE;
    for (int n = 0; n < COUNT_OF(SIGNS); n++)
        if (athinput_find(input, SIGNS[n].key) &&
            (!SIGNS[n].generator || strcmp(SIGNS[n].generator, generator) == 0))
            candidates &= SIGNS[n].releases;
    return candidates ? candidates : ANY_RELEASE; /* signs that disagree tell nothing */
}

bool release_is_among(const struct athinput *input, unsigned candidates, unsigned some,
                      const char *what)
{
    if ((candidates & some) && (candidates & ~some))
        athinput_refuse(input, NULL, "the releases of Athena++ differ in %s; add " CHOICES, what);
    return (candidates & some) != 0;
}
