#include "src/problems/setup.h"

#include <stdlib.h>

#include "src/base/comm.h"
#include "src/base/memory.h"
#include "src/problems/sides.h"
#include "src/problems/survey.h"

static bool open_on_this_rank(struct setup *setup, bool is_resumed, struct error *error)
{
    const struct problem *problem = PROBLEMS[setup->settings->name];
    struct formula_fault fault;
    setup->formulas = formulas_open(setup->settings, &fault);
    if (!setup->formulas)
        return fail(error, STATUS_BAD_INPUT, "%s", fault.message);
    if (problem->open &&
        !problem->open(setup, !is_resumed || grid_has_side(setup->grid, BOUNDARY_FIXED), error))
        return false;
    if (grid_has_side(setup->grid, BOUNDARY_PROBLEM) && !setup->hooks.boundary)
        return fail(error, STATUS_BAD_INPUT,
                    "a side of the mesh has the boundary \"problem\", but the problem %s defines "
                    "none; choose outflow, diode, reflect, wall or fixed",
                    problem->name);
    return true;
}

bool setup_open(struct setup *setup, enum setup_use use, struct error *error)
{
    setup->fault = allocate(1, sizeof *setup->fault);
    if (use == SETUP_TO_LOOK)
        return true;
    open_on_this_rank(setup, use == SETUP_TO_RESUME, error);
    if (!comm_agree(error))
        return false;
    if (setup->hooks.boundary && !grid_has_side(setup->grid, BOUNDARY_PROBLEM))
        comm_warn("the problem's own boundary is unused, because no side is set to \"problem\"");
    for (int c = 0; c < setup->settings->constant_count; c++)
        if (!formulas_use_constant(setup->formulas, c))
            comm_warn("nothing uses constants.%s", setup->settings->constants[c].name);
    if (use == SETUP_TO_START)
        sides_warn_of_threading(setup);
    const bool is_surveyed = setup->scheme->is_single || !setup->scheme->equations.has_field;
    if (is_surveyed && (use == SETUP_TO_START || setup_has_exact_solution(setup))) {
        setup->survey = survey_initial_state(setup);
        if (use == SETUP_TO_START && !survey_judge(setup->scheme, &setup->survey, error))
            return false;
    }
    setup->fingerprint = sides_fingerprint(setup);
    setup_forget(setup);
    if (failed(setup->fault))
        *error = *setup->fault;
    return comm_agree(error);
}

void setup_forget(const struct setup *setup)
{
    if (setup->data && PROBLEMS[setup->settings->name]->forget)
        PROBLEMS[setup->settings->name]->forget(setup);
}

void setup_close(struct setup *setup)
{
    if (setup->data)
        PROBLEMS[setup->settings->name]->close(setup);
    formulas_close(setup->formulas);
    free(setup->fault);
    *setup = (struct setup){0};
}
