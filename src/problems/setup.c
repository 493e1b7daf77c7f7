#include "src/problems/setup.h"

#include <stdlib.h>

#include "src/problems/boundaries.h"
#include "src/problems/external_gravity.h"
#include "src/problems/survey.h"
#include "src/util/comm.h"
#include "src/util/memory.h"

static bool open_on_this_rank(struct setup *setup, bool is_resumed, struct error *error)
{
    const struct problem *problem = PROBLEMS[setup->settings->name];
    struct formula_fault fault;
    setup->formulas = formulas_open(setup->settings, &fault);
    if (!setup->formulas)
        return fail(error, STATUS_BAD_INPUT, "%s", fault.message);
    if (setup->settings->formula[FORMULA_GRAVITY] && !external_axes(setup))
        return fail(error, STATUS_BAD_INPUT,
                    "gravity.potential exerts no force, since it depends on no axis of the mesh; "
                    "write it in %s, or set it to none",
                    (const char *[]){"x", "x or y", "x, y or z"}[setup->grid->dimensions - 1]);
    if (problem->open &&
        !problem->open(setup, !is_resumed || grid_has_held_boundary(setup->grid), error))
        return false;
    if (grid_has_boundary(setup->grid, BOUNDARY_PROBLEM) && !setup->hooks.boundary)
        return fail(error, STATUS_BAD_INPUT,
                    "a side of the mesh has the boundary \"problem\", but the problem %s defines "
                    "none; choose outflow, diode, reflect, wall, plate or fixed",
                    problem->name);
    return true;
}

/* Each is what a slip of the pen looks like. A run that has begun with one goes on. */
static bool refuse_unused(const struct setup *setup, enum setup_use use, struct error *error)
{
    if (use == SETUP_TO_START && setup->hooks.boundary &&
        !grid_has_boundary(setup->grid, BOUNDARY_PROBLEM))
        return fail(error, STATUS_BAD_INPUT,
                    "the problem has a boundary of its own, which no side uses; set a side such as "
                    "mesh.boundary_x_low to problem");
    for (int c = 0; c < setup->settings->constant_count; c++) {
        const struct constant *constant = &setup->settings->constants[c];
        if (!formulas_use_constant(setup->formulas, c) &&
            !(setup->settings->constants_in_keys >> c & 1) &&
            (use == SETUP_TO_START || constant->is_overridden))
            return fail(error, STATUS_BAD_INPUT,
                        "nothing uses constants.%s; check its spelling, or remove it",
                        constant->name);
    }
    return true;
}

bool setup_open(struct setup *setup, enum setup_use use, struct error *error)
{
    setup->fault = allocate(1, sizeof *setup->fault);
    if (use == SETUP_TO_LOOK)
        return true;
    open_on_this_rank(setup, use == SETUP_TO_RESUME, error);
    if (!comm_agree(error) || !refuse_unused(setup, use, error))
        return false;
    boundaries_find_pulls(setup);
    if (use == SETUP_TO_START)
        boundaries_survey(setup);
    const bool is_surveyed = setup->scheme->is_single || !setup->scheme->equations.has_field;
    if (is_surveyed && (use == SETUP_TO_START || setup_has_exact_solution(setup))) {
        setup->survey = survey_initial_state(setup);
        if (use == SETUP_TO_START && !survey_judge(setup->scheme, &setup->survey, error))
            return false;
    }
    setup->fingerprint = boundaries_fingerprint(setup);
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
