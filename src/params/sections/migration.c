#include "src/params/sections/migration.h"

#include <string.h>

#include "src/params/sections/resolve.h"
#include "src/util/memory.h"

/* It is stored with the parameters, so that later resumes know it too. */
#define BEGUN_BY_RELEASE                                                                           \
    "# Release 0.1.0 began this run, with the scheme and the defaults of its day.\n"

bool migration_was_needed(const struct config *config)
{
    return config->earlier && strstr(config->earlier, BEGUN_BY_RELEASE);
}

/* A key that the release lacked takes its default, unless that would change the physics. */
static void keep_physics(struct config *stored)
{
    stored->earlier = copy_text(BEGUN_BY_RELEASE);
    stored->driving.anisotropic = config_is_driven(stored) && !stored->driving.is_isotropic;
    if (*stored->cooling.table && config_has_units(stored) &&
        stored->cooling.densities == DENSITIES_AUTO)
        stored->cooling.densities = DENSITIES_PARTICLES;
}

bool migration_read_stored(struct config *stored, const char *name, const char *text,
                           struct error *error)
{
    *stored = (struct config){0};
    struct entries entries = {.file = name, .is_stored = true};
    if (entries_read_file(&entries, text, error))
        resolve_entries(stored, &entries, error);
    if (!failed(error) && !entries_have(&entries, "driving.anisotropic"))
        keep_physics(stored);
    else if (strstr(text, "\n#"))
        stored->earlier = copy_text(strstr(text, "\n#") + 1);
    entries_free(&entries);
    return !failed(error);
}
