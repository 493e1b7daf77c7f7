#include "src/util/machine/cgroup.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "src/util/text.h"

static double read_limit(const char *path)
{
    char line[64] = "";
    FILE *file = fopen(path, "r");
    const double bytes = file && fgets(line, sizeof line, file) ? strtod(line, NULL) : 0.0;
    if (file)
        fclose(file);
    return bytes > 0.0 ? bytes : INFINITY; /* "max" reads as 0 */
}

/* Any ancestor of a group may hold the limit. Cuts `group` down to nothing. */
static double least_along(const char *mount, const char *controller, char *group, const char *name)
{
    double least = INFINITY;
    for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
        *end = '\0';
        char *path = text_format("%s/%s%s/%s", mount, controller, group, name);
        least = fmin(least, read_limit(path));
        free(path);
    }
    return least;
}

double cgroup_memory_limit(const char *membership, const char *mount)
{
    double least = INFINITY;
    char line[4096];
    FILE *file = fopen(membership, "r");
    while (file && fgets(line, sizeof line, file)) {
        line[strcspn(line, "\n")] = '\0';
        char *first_version = strstr(line, ":memory:");
        if (first_version)
            least = fmin(least, least_along(mount, "memory", first_version + strlen(":memory:"),
                                            "memory.limit_in_bytes"));
        else if (strncmp(line, "0::", 3) == 0)
            least = fmin(least, least_along(mount, "", line + 3, "memory.max"));
    }
    if (file)
        fclose(file);
    return least;
}
