/* All boxes of a generation are judged together, so a symmetric state gets symmetric coefficients.
 */
#include "src/dg/projection/subdivision.h"

#include <stdlib.h>
#include <string.h>

#include "src/dg/projection/projection.h"
#include "src/util/memory.h"

/* It ends once more boxes are troubled than these: along a line in 2D, along a surface in 3D, and
 * in 3D around something much smaller or thinner than the cell. It also ends so many halvings below
 * the finest cells. */
enum { MOST_ON_LINE = 128, MOST_ON_SURFACE = 16, MOST_AROUND_FEATURE = 64, MOST_DEPTH = 12 };

/* Of the roughest box. Noise must not end the search for something far stronger. */
#define LEAST_ROUGHNESS 0.02

struct box {
    int depth;
    int64_t index[MAX_DIMENSIONS];
    double roughness;
    bool has_witness; /* that its own points do not account for */
    double coefficients[MAX_ROWS * MAX_MODES];
};

typedef LIST_OF(struct box) box_list;

struct subdividing {
    const struct setup *setup;
    const struct fine_quadrature *quadrature;
    struct leaf leaf;
    int scalars; /* that it looks at */
    struct gas_scales scales;
    struct witnesses witnesses;
    struct gas_range *range;
    struct scalar_bounds *seen;
    struct error *error;
};

static bool holds(const struct subdividing *s, const double centre[MAX_DIMENSIONS], double size,
                  const struct witness *witness)
{
    bool is_inside = true;
    for (int axis = 0; axis < s->setup->grid->dimensions; axis++)
        is_inside &= fabs(witness->x[axis] - centre[axis]) <= (0.5 + 1e-6) * size;
    return is_inside;
}

static void sample_box(struct subdividing *s, struct box *box)
{
    const struct fine_quadrature *quadrature = s->quadrature;
    const struct scheme *scheme = s->setup->scheme;
    const double whole = grid_cell_size(s->setup->grid, s->leaf.level);
    const double size = ldexp(whole, -box->depth);
    double centre[MAX_DIMENSIONS], x[MAX_SAMPLES][MAX_DIMENSIONS], values[MAX_SAMPLES * MAX_ROWS];
    leaf_centre(s->setup->grid, s->leaf, centre);
    for (int axis = 0; axis < scheme->basis.dimensions; axis++)
        centre[axis] += size * ((double)box->index[axis] + 0.5) - 0.5 * whole;
    for (int q = 0; q < quadrature->points; q++)
        for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
            x[q][axis] = centre[axis] + size * quadrature->offset[q][axis];
    struct samples samples;
    projection_sample(s->setup, quadrature->points, x, &samples, s->error);
    projection_conserve(scheme, &samples, values, s->seen);
    fine_quadrature_project(quadrature, values, box->coefficients);

    struct gas_range range = features_range(scheme, &samples);
    if (box->depth == 0)
        s->scales = features_scales(&range, s->scalars);
    box->roughness = features_roughness(quadrature, &samples, &range, &s->scales);
    if (box->depth == 0) {
        *s->range = range;
        features_search(s->setup, s->leaf, &range, &s->scales, &s->witnesses);
    }
    for (int n = 0; box->depth > 0 && n < GAS_NUMBERS; n++) {
        s->range->least[n] = fmin(s->range->least[n], range.least[n]);
        s->range->most[n] = fmax(s->range->most[n], range.most[n]);
    }
    s->range->troubled |= range.troubled;
    box->has_witness = false;
    for (const struct witness *w = s->witnesses.item; w < s->witnesses.item + s->witnesses.count;
         w++)
        box->has_witness |= holds(s, centre, size, w) &&
                            features_is_unlike(&range, &s->scales, w->number, w->value);
}

/* Through its ancestors, one projection at a time. */
static void add_to_cell(const struct scheme *scheme, struct box *box, double *coefficients)
{
    const struct basis *basis = &scheme->basis;
    const int size = scheme_cell_size(scheme);
    for (int up = 0; up < box->depth; up++) {
        int child = 0;
        for (int axis = 0; axis < basis->dimensions; axis++)
            child |= (int)(box->index[axis] >> up & 1) << axis;
        double parent[MAX_ROWS * MAX_MODES];
        memset(parent, 0, (size_t)size * sizeof *parent);
        for (int t = 0; t < basis->transfer_terms; t++) {
            const struct transfer_term term = basis->transfer[t];
            const double share = transfer_factor(term, child) / (1 << basis->dimensions);
            for (int first = 0; first < size; first += basis->modes)
                parent[first + term.parent_mode] +=
                    share * box->coefficients[first + term.child_mode];
        }
        memcpy(box->coefficients, parent, (size_t)size * sizeof *parent);
    }
    for (int w = 0; w < size; w++)
        coefficients[w] += box->coefficients[w];
}

static bool is_unresolved(const struct box *box, double roughest)
{
    return box->has_witness || box->roughness > LEAST_ROUGHNESS * roughest;
}

/* Adds the boxes that are done to the `coefficients`, and gives the children of the others. */
static box_list next_generation(struct subdividing *s, box_list boxes, double *coefficients)
{
    const struct grid *grid = s->setup->grid;
    double roughest = 0.0;
    for (int64_t n = 0; n < boxes.count; n++)
        roughest = fmax(roughest, boxes.items[n].roughness);
    int troubled = 0;
    for (int64_t n = 0; n < boxes.count; n++)
        troubled += is_unresolved(&boxes.items[n], roughest);
    const bool is_small =
        s->witnesses.count > 0 || ldexp(troubled, 2 - 2 * boxes.items->depth) <= 1.0;
    const int most = grid->dimensions < 3 ? MOST_ON_LINE
                     : is_small           ? MOST_AROUND_FEATURE
                                          : MOST_ON_SURFACE;
    const bool goes_on = troubled <= most && !failed(s->error) &&
                         s->leaf.level + boxes.items->depth < grid->levels + MOST_DEPTH;
    box_list children = {0};
    for (struct box *box = boxes.items; box < boxes.items + boxes.count; box++) {
        if (!goes_on || !is_unresolved(box, roughest)) {
            add_to_cell(s->setup->scheme, box, coefficients);
            continue;
        }
        for (int c = 0; c < grid_children(grid); c++) {
            struct box *child = LIST_APPEND(children);
            child->depth = box->depth + 1;
            for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
                child->index[axis] = 2 * box->index[axis] + (c >> axis & 1);
            sample_box(s, child);
        }
    }
    return children;
}

static void project(struct subdividing *s, double *coefficients)
{
    const size_t bytes = (size_t)scheme_cell_size(s->setup->scheme) * sizeof *coefficients;
    struct box cell; /* its coefficients are too many to clear for each cell */
    cell.depth = 0;
    memset(cell.index, 0, sizeof cell.index);
    sample_box(s, &cell);
    if (!is_unresolved(&cell, 0.0)) {
        memcpy(coefficients, cell.coefficients, bytes);
        return;
    }
    memset(coefficients, 0, bytes);
    box_list boxes = next_generation(s, (box_list){&cell, 1, 1}, coefficients);
    while (boxes.count > 0) {
        const box_list children = next_generation(s, boxes, coefficients);
        free(boxes.items);
        boxes = children;
    }
}

/* The gas does not depend on the scalars, which are passive. They keep their means per unit mass.
 */
void subdivision_project(const struct setup *setup, const struct fine_quadrature *quadrature,
                         struct leaf leaf, double *coefficients, struct gas_range *range,
                         struct scalar_bounds *seen, struct error *error)
{
    const struct scheme *scheme = setup->scheme;
    const ptrdiff_t modes = scheme->basis.modes;
    struct subdividing s = {.setup = setup,
                            .quadrature = quadrature,
                            .leaf = leaf,
                            .range = range,
                            .seen = seen,
                            .error = error};
    project(&s, coefficients);
    if (scheme->scalars == 0)
        return;
    struct gas_range with_scalars;
    double own[MAX_ROWS * MAX_MODES];
    s.scalars = scheme->scalars;
    s.range = &with_scalars;
    project(&s, own);
    for (int n = 0; n < scheme->scalars; n++) {
        const ptrdiff_t first = (scheme_gas_rows(scheme) + n) * modes;
        for (ptrdiff_t m = 0; m < modes; m++)
            coefficients[first + m] =
                own[first + m] + own[first] / own[RHO] * (coefficients[m] - own[m]);
        const int number = GAS_STATE_NUMBERS + n;
        range->least[number] = with_scalars.least[number];
        range->most[number] = with_scalars.most[number];
        range->troubled |= with_scalars.troubled & 1U << number;
    }
}
