#include "src/amr/field_transfer.h"

#include <stdlib.h>
#include <string.h>

#include "src/mesh/balance.h"

/* Adds a parent's projection onto one of its children, or that child's part of the parent. */
static void add_transfer(const struct basis *basis, int size, int child, bool is_split,
                         const double *from, double *to)
{
    for (const struct transfer_term *t = basis->transfer;
         t < basis->transfer + basis->transfer_terms; t++) {
        const double factor = transfer_factor(*t, child) / (is_split ? 1 : 1 << basis->dimensions);
        for (int first = 0; first < size; first += basis->modes)
            to[first + (is_split ? t->child_mode : t->parent_mode)] +=
                factor * from[first + (is_split ? t->parent_mode : t->child_mode)];
    }
}

/* A family that merges is on one rank. */
static void split_and_merge(const struct mesh_field *field, const struct domain *domain,
                            const signed char *changes, double *next)
{
    const struct basis *basis = &domain->scheme->basis;
    const struct grid *grid = &domain->mesh.grid;
    const int size = field->layout.cell_size, children = grid_children(grid);
    for (int64_t cell = 0; cell < domain->mesh.count; cell++) {
        double old[size];
        mesh_field_get(field, domain, cell, old);
        if (changes[cell] == CHANGE_SPLIT) {
            for (int child = 0; child < children; child++, next += size)
                add_transfer(basis, size, child, true, old, next);
        } else if (changes[cell] == CHANGE_MERGE) {
            const int child = leaf_child_number(grid, domain->mesh.leaves[cell]);
            add_transfer(basis, size, child, false, old, next);
            next += child == children - 1 ? size : 0;
        } else {
            memcpy(next, old, sizeof old);
            next += size;
        }
    }
}

double *field_transfer_remesh(const struct mesh_field *field, const struct domain *domain,
                              const signed char *changes, const struct partition *partition)
{
    const struct migration m = partition_migration(partition);
    const size_t bytes = (size_t)field->layout.cell_size * sizeof(double);
    const size_t kept = (size_t)m.kept * bytes;
    char *made = allocate(m.sent_before + m.kept + m.sent_after, bytes);
    char *cells = allocate(m.received_before + m.kept + m.received_after, bytes);
    split_and_merge(field, domain, changes, (double *)made);

    /* The exchange takes the cells that move without those between them, which stay. */
    char *first_kept = made + (size_t)m.sent_before * bytes;
    char *received = allocate(m.received_before + m.received_after, bytes);
    const size_t before = (size_t)m.received_before * bytes;
    memcpy(cells + before, first_kept, kept);
    memmove(first_kept, first_kept + kept, (size_t)m.sent_after * bytes);
    partition_exchange(partition, bytes, made, received);
    memcpy(cells, received, before);
    memcpy(cells + before + kept, received + before, (size_t)m.received_after * bytes);
    free(received);
    free(made);
    return (double *)cells;
}

void field_transfer_descend(struct mesh_field *field, const struct domain *domain,
                            const double *coefficients, int doublings, int64_t first)
{
    const struct basis *basis = &domain->scheme->basis;
    const int size = field->layout.cell_size, children = 1 << basis->dimensions;
    for (int64_t n = 0; n < INT64_C(1) << basis->dimensions * doublings; n++) {
        double cell[size], child[size];
        memcpy(cell, coefficients, sizeof cell);
        for (int d = doublings - 1; d >= 0; d--) {
            memset(child, 0, sizeof child);
            add_transfer(basis, size, (int)(n >> basis->dimensions * d) % children, true, cell,
                         child);
            memcpy(cell, child, sizeof cell);
        }
        mesh_field_put(field, domain, first + n, cell);
    }
}
