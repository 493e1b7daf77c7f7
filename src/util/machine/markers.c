#include "src/util/machine/markers.h"

#ifdef LODESTONE_LIKWID

#define LIKWID_PERFMON
#include <likwid-marker.h>
#include <stdlib.h>

void markers_enter(const char *name)
{
    static const char *open;
    /* likwid-perfctr -m sets this. Without it, LIKWID would only print a complaint. */
    if (name == open || !getenv("LIKWID_FILEPATH"))
        return;
    if (!open)
        LIKWID_MARKER_INIT;
#pragma omp parallel
    {
        if (open)
            LIKWID_MARKER_STOP(open);
        else
            LIKWID_MARKER_THREADINIT;
        if (name)
            LIKWID_MARKER_START(name);
    }
    if (!name)
        LIKWID_MARKER_CLOSE;
    open = name;
}

#endif
