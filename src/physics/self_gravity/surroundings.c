#include "src/physics/self_gravity/surroundings.h"

#include <stdlib.h>
#include <string.h>

#include "src/physics/self_gravity/poisson/mirror_images.h"
#include "src/util/comm.h"

static bool is_outer(const struct tree *tree, int tier, int32_t node)
{
    return tier < tree->tiers->base
               ? tree->nodes.items[node].kind == NODE_LEAF
               : !tier_is_inside(tree->tiers, tier, tree->nodes.items[node].place);
}

void surroundings_init(struct field_kind *kind, const struct multigrid *multigrid,
                       const struct mesh *mesh)
{
    const struct tiers *tiers = &multigrid->tiers;
    if (!tiers->isolated)
        return;
    struct tree tree;
    tree_init(&tree, tiers, mesh);
    kind->outer = allocate(tiers->base + 1 - tiers->outermost, sizeof *kind->outer);
    for (int tier = tiers->outermost; tier <= tiers->base; tier++) {
        int64_t count = 0;
        for (int32_t node = tree.first[tier]; node < tree.first[tier + 1]; node++)
            count += is_outer(&tree, tier, node);
        const int64_t first = comm_sum_before(count), total = comm_sum(count);
        if (total > 0) /* only the base tier may have none */
            kind->outer[kind->outer_count++] = (struct outer_cells){
                first, count, total,
                .values = allocate(count * kind->rows * multigrid->basis->modes, sizeof(double))};
    }
    tree_free(&tree);
}

void surroundings_free(struct field_kind *kind)
{
    for (int n = 0; n < kind->outer_count; n++)
        free(kind->outer[n].values);
    free(kind->outer);
}

bool surroundings_are_read(const struct field_kind *kind)
{
    bool are_read = true;
    for (int n = 0; n < kind->outer_count; n++)
        are_read &= kind->outer[n].is_read;
    return are_read;
}

static void copy_row(const struct field_kind *kind, struct multigrid *multigrid, int row,
                     double *array, bool keeps)
{
    const struct tree *tree = &multigrid->tree;
    const int64_t modes = multigrid->basis->modes;
    for (int n = 0, tier = multigrid->tiers.outermost; n < kind->outer_count; n++, tier++) {
        double *kept = kind->outer[n].values + row * modes;
        for (int32_t node = tree->first[tier]; node < tree->first[tier + 1]; node++) {
            if (!is_outer(tree, tier, node))
                continue;
            double *cell = array + node * modes;
            memcpy(keeps ? kept : cell, keeps ? cell : kept, (size_t)modes * sizeof *cell);
            kept += kind->rows * modes;
        }
    }
}

void surroundings_keep(const struct field_kind *kind, struct multigrid *multigrid,
                       struct potential *potential)
{
    double *const rows[] = {potential->value, potential->rate};
    for (int row = 0; row < COUNT_OF(rows); row++) {
        mirror_images_project(multigrid, rows[row]);
        copy_row(kind, multigrid, row, rows[row], true);
    }
}

void surroundings_restore(const struct field_kind *kind, struct multigrid *multigrid,
                          struct potential *potential)
{
    double *const rows[] = {potential->value, potential->rate};
    for (int row = 0; row < COUNT_OF(rows); row++) {
        copy_row(kind, multigrid, row, rows[row], false);
        mirror_images_fill(multigrid, rows[row]);
    }
}
