/* Between a cell and its children, by L2 projection. */
#include "kernels/batch_kernels.h"
#include "kernels/dg/gather.h"
#include "kernels/equations/equations.h"

/* No child's mean density or pressure falls below this fraction of its parent's. A mean at the
 * floor would be admissible, but its speeds would collapse the time step. */
#define LEAST_CHILD_FRACTION ((real)0.1)

void batch_collect(const struct scheme *scheme, struct cell_arrays arrays, const int64_t *cells,
                   void *batch)
{
    vec *coefficients = (vec *)batch;
    const vec *source = gather_cells(scheme, arrays, cells, coefficients);
    for (int w = 0; source != coefficients && w < scheme_cell_size(scheme); w++)
        coefficients[w] = source[w];
}

static void prolong_child(const struct scheme *scheme, const vec *parent, int child,
                          vec *coefficients)
{
    const struct basis *basis = &scheme->basis;
    for (int w = 0; w < scheme_cell_size(scheme); w++)
        coefficients[w] = vec_zero();
    for (int t = 0; t < basis->transfer_terms; t++) {
        const struct transfer_term term = basis->transfer[t];
        const real share = (real)transfer_factor(term, child);
        for (ptrdiff_t first = 0; first < scheme_cell_size(scheme); first += basis->modes)
            coefficients[first + term.child_mode] += share * parent[first + term.parent_mode];
    }
}

void batch_child_means(const struct scheme *scheme, const void *batch, void *means)
{
    const struct basis *basis = &scheme->basis;
    for (ptrdiff_t child = 0; child < 1 << basis->dimensions; child++)
        for (ptrdiff_t row = 0; row < scheme->variables; row++) {
            const vec *modes = (const vec *)batch + row * basis->modes;
            vec mean = modes[0];
            for (int t = 1; t < basis->mean_terms; t++)
                mean += (real)basis->mean_factor[child][t] * modes[basis->transfer[t].parent_mode];
            ((vec *)means)[child * scheme->variables + row] = mean;
        }
}

/* Shrinks the children towards their parent's mean until a concave quantity's least child mean is
 * high enough. Their sum stays. */
static void temper(const struct scheme *scheme, const vec *parent, vec mean, vec least,
                   vec *children)
{
    const vec allowed = LEAST_CHILD_FRACTION * mean;
    const vec_mask lanes = mask_and(vec_less(least, allowed), vec_less(least, mean));
    if (!mask_any(lanes))
        return;
    const vec factor = vec_max((mean - allowed) / (mean - least), vec_zero());
    const int size = scheme_cell_size(scheme);
    for (int w = 0; w < size << scheme->basis.dimensions; w++) {
        const vec centre = w % scheme->basis.modes == 0 ? parent[w % size] : vec_zero();
        children[w] = vec_select(lanes, centre + factor * (children[w] - centre), children[w]);
    }
}

void batch_prolong(const struct scheme *scheme, struct cell_arrays arrays, const int64_t *cells,
                   void *batches)
{
    const ptrdiff_t size = scheme_cell_size(scheme);
    const int count = 1 << scheme->basis.dimensions;
    vec buffer[size];
    const vec *parent = gather_cells(scheme, arrays, cells, buffer);
    vec *children = (vec *)batches;
    for (int child = 0; child < count; child++)
        prolong_child(scheme, parent, child, children + child * size);
    for (int which = 0; which < POSITIVE_QUANTITIES; which++) {
        const vec mean = positive_quantity(which, cell_mode(scheme, parent, 0), eos_of(scheme));
        vec least = mean;
        for (const vec *child = children; child < children + count * size; child += size)
            least = vec_min(least,
                            positive_quantity(which, cell_mode(scheme, child, 0), eos_of(scheme)));
        temper(scheme, parent, mean, least, children);
    }
}

void batch_coarsen(const struct scheme *scheme, struct cell_arrays arrays, const int64_t *cells,
                   void *batch)
{
    const struct basis *basis = &scheme->basis;
    const int size = scheme_cell_size(scheme);
    const int count = 1 << basis->dimensions;
    vec *parent = (vec *)batch;
    vec buffer[size];
    for (int w = 0; w < size; w++)
        parent[w] = vec_zero();
    for (ptrdiff_t child = 0; child < count; child++) {
        const vec *coefficients = gather_cells(scheme, arrays, cells + child * VEC_LANES, buffer);
        for (int t = 0; t < basis->transfer_terms; t++) {
            const struct transfer_term term = basis->transfer[t];
            const real share = (real)(transfer_factor(term, (int)child) / count);
            for (ptrdiff_t first = 0; first < size; first += basis->modes)
                parent[first + term.parent_mode] += share * coefficients[first + term.child_mode];
        }
    }
    if (scheme->solenoidal) /* the children's normal jumps are divergence to the parent */
        divergence_remove(scheme, batch);
}
