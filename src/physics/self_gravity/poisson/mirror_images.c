#include "src/physics/self_gravity/poisson/mirror_images.h"

#include <string.h>

static bool is_empty(const struct multigrid *multigrid, int tier, int32_t node)
{
    return !tier_is_inside(&multigrid->tiers, tier, multigrid->tree.nodes.items[node].place);
}

/* Adds a multiple of one term of a stencil of floats, times one cell, to another. */
static void add_term(const struct stencil *stencil, int64_t term, double factor, const double *from,
                     double *to)
{
    const int64_t modes = stencil->modes, stride = stencil_stride(stencil->modes);
    const float *column = (const float *)stencil->matrices + term * modes * stride;
    for (int64_t j = 0; j < modes; j++, column += stride)
        for (int64_t i = 0; i < modes; i++)
            to[i] += factor * column[i] * from[j];
}

/* The restriction is for a term with 1 / dx^2. */
void mirror_images_project(struct multigrid *multigrid, double *array)
{
    const int64_t modes = multigrid->basis->modes;
    for (int tier = multigrid->tree.finest - 1;
         multigrid->wiring.has_mirror_images && tier >= multigrid->tiers.base; tier--) {
        const struct stencil *stencil =
            &multigrid->operators[multigrid->tiers.of[tier + 1].folded]->restriction[0];
        const struct item_list *list = &multigrid->wiring.of[tier].restriction[0];
        import_run(&multigrid->wiring.imports[tier][FINER], array, array,
                   modes * (int64_t)sizeof *array);
        for (int64_t n = 0; n < list->count; n++) {
            const int32_t *item = list->items + n * list->width;
            for (int term = 0; term < stencil->terms && is_empty(multigrid, tier, item[0]); term++)
                add_term(stencil, term, 0.25, array + item[stencil->source[term]] * modes,
                         array + item[0] * modes);
        }
    }
}

void mirror_images_fill(struct multigrid *multigrid, double *array)
{
    const struct tree *tree = &multigrid->tree;
    const int64_t modes = multigrid->basis->modes;
    for (int tier = multigrid->tiers.base + 1;
         multigrid->wiring.has_mirror_images && tier <= tree->finest; tier++) {
        import_run(&multigrid->wiring.imports[tier][COARSER], array, array,
                   modes * (int64_t)sizeof *array);
        for (int child = 0; child < MAX_CHILDREN; child++) {
            const struct item_list *list = &multigrid->wiring.of[tier].prolong[0][child];
            for (int64_t n = 0; n < list->count; n++)
                if (is_empty(multigrid, tier, list->items[2 * n]))
                    add_term(
                        &multigrid->operators[multigrid->tiers.of[tier].folded]->prolong[0][child],
                        0, 1.0, array + list->items[2 * n + 1] * modes,
                        array + list->items[2 * n] * modes);
        }
        for (int32_t node = tree->first[tier - 1]; node < tree->first[tier]; node++)
            if (tree->nodes.items[node].kind == NODE_PARENT)
                memset(array + node * modes, 0, (size_t)modes * sizeof *array);
    }
}
