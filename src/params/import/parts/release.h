/* Which release of Athena++ a file is for. It is asked only where the releases differ. */
#pragma once

#include "src/params/import/parts/athinput.h"

/* One bit each. The later ones are the commits after 24. */
enum {
    RELEASE_19 = 1,
    RELEASE_21 = 2,
    RELEASE_24 = 4,
    RELEASE_LATER = 8,
    ANY_RELEASE = 15,
};

/* Those that the file may be for: the one in `option`, or else by its keys if that is NULL. */
unsigned release_candidates(const struct athinput *input, const char *option,
                            const char *generator);

/* Whether the file is for one of `some`. If that is in doubt, it asks for the option, and says that
 * the releases differ in `what`. */
bool release_is_among(const struct athinput *input, unsigned candidates, unsigned some,
                      const char *what);
