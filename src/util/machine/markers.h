/* LIKWID's marker regions, on every thread. Without -Dlikwid=enabled they compile to nothing. */
#pragma once

#ifdef LODESTONE_LIKWID

/* Ends the open region, if any, and begins `name`. NULL ends the last, and hands LIKWID the counts.
 * The name must last as long as its region. */
void markers_enter(const char *name);

#else

static inline void markers_enter(const char *name)
{
    (void)name;
}

#endif
