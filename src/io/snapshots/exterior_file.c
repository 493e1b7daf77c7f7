#include "src/io/snapshots/exterior_file.h"

#include <stdlib.h>
#include <string.h>

#include "src/dg/boundary/open_boundaries.h"
#include "src/util/comm.h"

struct exterior_file exterior_file_plan(const struct domain *domain)
{
    const int64_t count = open_boundaries_count(domain);
    const int64_t row_bytes = scheme_exterior_size(domain->scheme) * (int64_t)sizeof(double);
    return (struct exterior_file){
        {"restart/" EXTERIOR_DATASET, H5T_NATIVE_DOUBLE, comm_sum(count), row_bytes},
        comm_sum_before(count),
        count};
}

bool exterior_file_lay_out(hid_t file, const struct exterior_file *plan)
{
    const struct slab_dataset dataset = plan->dataset;
    const hsize_t shape[] = {(hsize_t)dataset.rows, (hsize_t)dataset.row_bytes / sizeof(double)};
    return dataset.rows == 0 || h5_create_array(file, dataset.name, dataset.type, 2, shape, NULL);
}

struct exteriors {
    char *bytes;
    int64_t row_bytes;
};

static void give_rows(int64_t done, int64_t count, void *rows, void *context)
{
    const struct exteriors *m = context;
    memcpy(rows, m->bytes + done * m->row_bytes, (size_t)(count * m->row_bytes));
}

static void take_rows(int64_t done, int64_t count, void *rows, void *context)
{
    const struct exteriors *m = context;
    memcpy(m->bytes + done * m->row_bytes, rows, (size_t)(count * m->row_bytes));
}

int64_t exterior_file_fill(const struct h5_filler *filler, const struct exterior_file *plan,
                           const struct domain *domain, int64_t slab_bytes)
{
    if (plan->dataset.rows == 0)
        return 0;
    struct exteriors exteriors = {(char *)open_boundaries_save(domain), plan->dataset.row_bytes};
    const int64_t checksum = slabs_write(
        (struct slabs){H5I_INVALID_HID, filler, plan->first, plan->count, &exteriors, slab_bytes},
        plan->dataset, give_rows);
    free(exteriors.bytes);
    return checksum;
}

bool exterior_file_read(hid_t file, struct domain *domain, int64_t slab_bytes)
{
    struct exterior_file plan = exterior_file_plan(domain);
    const char *name = plan.dataset.name;
    if (plan.dataset.rows == 0 || comm_max(H5Lexists(file, name, H5P_DEFAULT) != 0) == 0)
        return true;
    const struct h5_shape shape = h5_dataset_shape(file, name);
    int64_t expected = 0;
    if (comm_max(shape.rank != 2 || shape.size[0] != plan.dataset.rows ||
                 (shape.size[1] != scheme_exterior_size(domain->scheme) &&
                  shape.size[1] != scheme_boundary_ambient(domain->scheme)) ||
                 h5_read_attribute(file, name, "crc32", H5T_NATIVE_INT64, 1, &expected) != 1))
        return false;
    plan.dataset.row_bytes = shape.size[1] * (int64_t)sizeof(double);
    struct exteriors exteriors = {allocate(plan.count, (size_t)plan.dataset.row_bytes),
                                  plan.dataset.row_bytes};
    const int64_t found =
        slabs_read((struct slabs){file, NULL, plan.first, plan.count, &exteriors, slab_bytes},
                   plan.dataset, take_rows);
    open_boundaries_load(domain, (const double *)exteriors.bytes, shape.size[1]);
    free(exteriors.bytes);
    return found >= 0 && found == expected;
}
