#include "src/physics/balance/reference.h"

#include <string.h>

/* Gas that has changed by this fraction has left the equilibrium. A correction must also fade far
 * more slowly than the gas changes, or it would feed that change. */
#define LEAST_TOLERANCE 0.02
#define TOLERANCE_PER_SIZE 4.0

/* Gas within twice this stays positive under the largest shift. */
#define MOST_TOLERANCE 0.3

void reference_init(struct reference_state *reference, const struct domain *domain)
{
    const struct setup *setup = domain->setup;
    equilibrium_rules_init(&reference->rules, domain);
    reference->axes = *setup->settings->library ? ~0U : reference->rules.gradient.axes;
    for (int n = 0; n < GAS_STATE_NUMBERS; n++)
        if (n < GAS_VELOCITY || n >= GAS_PRESSURE)
            reference->axes |= formulas_variables(setup->formulas, n);
    for (int axis = 0; axis < 3; axis++)
        reference->axes |= formulas_variables(setup->formulas, FORMULA_POTENTIAL + axis);
    memo_renew(&reference->cells, domain->mesh.count);
}

void reference_free(struct reference_state *reference)
{
    equilibrium_rules_free(&reference->rules);
    memo_free(&reference->cells);
}

double reference_tolerance(double size)
{
    return fmin(MOST_TOLERANCE, fmax(LEAST_TOLERANCE, TOLERANCE_PER_SIZE * size));
}

static double round_off(const struct scheme *scheme)
{
    return scheme->is_single ? 2e-7 : 2e-14;
}

uint64_t reference_notable(const struct scheme *scheme, const struct at_rest *mean,
                           const struct at_rest *modes, int count)
{
    uint64_t notable = 0;
    for (int m = 0; m < count; m++)
        notable |= (uint64_t)(rest_size(scheme, mean, &modes[m], 1) > round_off(scheme)) << m;
    return notable;
}

int reference_notable_rows(const struct scheme *scheme, const struct at_rest *mean,
                           const struct at_rest *modes, int count)
{
    const int field = scheme_static_field(scheme);
    double squares = 0.0;
    for (int m = 0; m < count; m++)
        squares += squared_length(modes[m].row + field);
    const double scale = rest_pressure(scheme, mean) + squared_length(mean->row + field);
    return sqrt(squares / scale) > round_off(scheme) ? scheme_static_rows(scheme) : field;
}

static uint64_t notable_forces(const struct scheme *scheme, const struct equilibrium *found)
{
    const double least = round_off(scheme) * rest_pressure(scheme, found->state);
    uint64_t notable = 0;
    for (int m = 0; m < scheme->basis.modes; m++)
        for (int axis = 0; axis < 3; axis++)
            notable |= (uint64_t)(fabs(found->force[m].row[axis]) > least) << m;
    return notable;
}

static int rows_of(const struct scheme *scheme, int part)
{
    return part == PART_FORCE ? 3 : scheme_static_rows(scheme);
}

/* Gives the count of its numbers. */
static size_t pack(const struct scheme *scheme, const struct equilibrium *found,
                   struct kept_cell *cell)
{
    const struct basis *basis = &scheme->basis;
    double *next = cell->numbers;
    for (int part = 0; part < PART_SHIFTS + 2 * basis->dimensions; part++) {
        const struct at_rest *modes = part == PART_STATE   ? found->state
                                      : part == PART_FORCE ? found->force
                                                           : found->shift[part - PART_SHIFTS];
        cell->modes[part] =
            part == PART_FORCE
                ? notable_forces(scheme, found)
                : reference_notable(scheme, found->state, modes,
                                    part == PART_STATE ? basis->modes : basis->face_modes);
        for (uint64_t left = cell->modes[part]; left; left &= left - 1)
            for (int row = 0; row < rows_of(scheme, part); row++)
                *next++ = modes[__builtin_ctzll(left)].row[row];
    }
    return (size_t)(next - cell->numbers);
}

static unsigned find_flat_axes(const struct reference_state *reference,
                               const struct kept_cell *cell)
{
    const struct setup *setup = reference->rules.domain->setup;
    const struct basis *basis = &setup->scheme->basis;
    unsigned changing = reference->rules.gradient.axes;
    struct leaf across;
    for (int face = 0; face < 2 * basis->dimensions; face++)
        if (cell->modes[PART_SHIFTS + face] || !leaf_across(setup->grid, cell->leaf, face, &across))
            changing |= 1U << face_axis(face);
    for (uint64_t left = cell->modes[PART_STATE]; left; left &= left - 1)
        for (int axis = 0; axis < basis->dimensions; axis++)
            changing |= (unsigned)(basis->degree[__builtin_ctzll(left)][axis] > 0) << axis;
    return cell->modes[PART_STATE] ? ~changing & ((1U << basis->dimensions) - 1) : 0;
}

static const struct kept_cell *make(struct reference_state *reference, struct leaf leaf)
{
    struct equilibrium found;
    union {
        struct kept_cell cell;
        char room[sizeof(struct kept_cell) + sizeof found];
    } made;
    made.cell = (struct kept_cell){.leaf = leaf};
    const size_t count = equilibrium_find(&reference->rules, leaf, &found)
                             ? pack(reference->rules.domain->scheme, &found, &made.cell)
                             : 0;
    made.cell.flat_axes = find_flat_axes(reference, &made.cell);
    return memo_add(&reference->cells, &made, sizeof leaf,
                    sizeof made.cell + count * sizeof(double));
}

static const struct kept_cell *find(struct reference_state *reference, struct leaf leaf)
{
    leaf = leaf_like(reference->rules.domain->setup->grid, leaf, reference->axes);
    const struct kept_cell *cell = memo_find(&reference->cells, &leaf, sizeof leaf);
    return cell ? cell : make(reference, leaf);
}

/* Where a formula is plane, as beside a blast, one row of a base cell's leaves serves for all. */
const struct kept_cell *reference_cell(struct reference_state *reference, struct leaf leaf)
{
    const struct grid *grid = reference->rules.domain->setup->grid;
    const uint64_t within = grid_span(grid, 0) - 1;
    if (leaf.level > 0 && __builtin_popcount(reference->axes) > 1)
        for (uint64_t left = find(reference, (struct leaf){leaf.key & ~within, 0})->flat_axes; left;
             left &= left - 1)
            leaf.key &= ~(within & grid->axis_bits[__builtin_ctzll(left)]);
    const struct kept_cell *cell = find(reference, leaf);
    return cell->modes[PART_STATE] ? cell : NULL;
}

void reference_get(const struct scheme *scheme, const struct kept_cell *cell, int part,
                   struct at_rest *modes)
{
    const double *next = cell->numbers;
    const int count = part < PART_SHIFTS ? scheme->basis.modes : scheme->basis.face_modes;
    for (int before = 0; before < part; before++)
        next += (ptrdiff_t)__builtin_popcountll(cell->modes[before]) * rows_of(scheme, before);
    memset(modes, 0, (size_t)count * sizeof *modes);
    for (uint64_t left = cell->modes[part]; left; left &= left - 1)
        for (int row = 0; row < rows_of(scheme, part); row++)
            modes[__builtin_ctzll(left)].row[row] = *next++;
}
