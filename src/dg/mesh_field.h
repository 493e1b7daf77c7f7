/* A field that the mesh carries beside the gas: some rows of modal coefficients in each cell. */
#pragma once

#include "src/dg/domain.h"

enum { MAX_MESH_FIELDS = 8 };

/* Some cells beyond the box, which its owner keeps for a field and no remesh changes. The ranks
 * have one run of them each, in their own order. */
struct outer_cells {
    int64_t first, count, total;
    double *values; /* [cell][row][mode] */
    bool is_read;   /* from a snapshot that had as many */
    int64_t checksum;
};

struct field_kind {
    const char *name; /* of its dataset in a snapshot's group /fields */
    int rows;
    bool is_single;

    /* It is neither saved nor carried to a new mesh, where its owner fills it again. Any other
     * field is prolonged and restricted by L2 projection, and follows its cells to other ranks. */
    bool is_derived;

    struct outer_cells *outer; /* they are saved with it, as /outer/NAME_N */
    int outer_count;
};

struct mesh_field {
    struct field_kind kind;
    struct layout layout;
    void *values;     /* floats or doubles, as [batch][row][mode][lane]; they start as zeros */
    struct halo halo; /* it has no room until the first exchange on a mesh */
    bool has_halo;
};

/* Gives it zeros on the domain's mesh, in place of what it had. */
void mesh_field_place(struct mesh_field *field, const struct domain *domain);
void mesh_field_free(struct mesh_field *field);

static inline void *mesh_field_batch(const struct mesh_field *field, int64_t batch)
{
    const size_t size = field->kind.is_single ? sizeof(float) : sizeof(double);
    return (char *)field->values + (size_t)layout_batch_offset(field->layout, batch) * size;
}

/* Every rank calls this. Sends each cell to the ranks that hold its neighbours. */
void mesh_field_exchange(struct mesh_field *field, const struct domain *domain);

/* Copy one cell, as [row][mode]. After an exchange, the first also takes the cell of another rank,
 * by the number that neighbours.h gives it. */
void mesh_field_get(const struct mesh_field *field, const struct domain *domain, int64_t cell,
                    double *coefficients);
void mesh_field_put(struct mesh_field *field, const struct domain *domain, int64_t cell,
                    const double *coefficients);
