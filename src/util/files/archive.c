#include "src/util/files/archive.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "src/util/comm.h"

#define GROUP "restart"

/* Far more than any run reaches, and far from overflow. */
#define MOST_COUNT INT64_C(1000000000000000000)

/* What a damaged file can make a reader allocate. */
enum { MOST_ATTRIBUTE_NUMBERS = 4096, MOST_TABLE_NUMBERS = 1 << 24 };

static const struct archive_entry *find(const struct archive *archive, const char *name)
{
    for (int64_t n = 0; n < archive->entries.count; n++)
        if (strcmp(archive->entries.items[n].name, name) == 0)
            return &archive->entries.items[n];
    return NULL;
}

static void add(struct archive *archive, const char *name, struct archive_entry entry,
                const void *values)
{
    snprintf(entry.name, sizeof entry.name, "%s", name);
    entry.first = archive->numbers.count;
    for (int64_t n = 0; n < entry.count; n++)
        memcpy(LIST_APPEND(archive->numbers), (const union archive_number *)values + n,
               sizeof(union archive_number));
    *LIST_APPEND(archive->entries) = entry;
}

static void transfer(struct archive *archive, const char *name, struct archive_entry wanted,
                     void *values)
{
    if (!archive->is_loading) {
        add(archive, name, wanted, values);
        return;
    }
    const struct archive_entry *found = find(archive, name);
    if (found && found->is_real == wanted.is_real && found->count == wanted.count &&
        memcmp(found->shape, wanted.shape, sizeof wanted.shape) == 0)
        memcpy(values, archive->numbers.items + found->first,
               (size_t)found->count * sizeof(union archive_number));
    else if (!archive->missing)
        archive->missing = name;
}

void archive_reals(struct archive *archive, const char *name, double *values, int64_t count)
{
    transfer(archive, name, (struct archive_entry){.is_real = true, .count = count}, values);
}

void archive_integers(struct archive *archive, const char *name, int64_t *values, int64_t count)
{
    transfer(archive, name, (struct archive_entry){.count = count}, values);
}

/* The count stops growing once it is too large. */
static struct archive_entry table_of(int axes, const int64_t *shape)
{
    struct archive_entry entry = {.is_real = true, .axes = axes, .count = 1};
    for (int axis = 0; axis < axes; axis++) {
        entry.shape[axis] = shape[axis];
        entry.count = (int64_t)fmin((double)entry.count * (double)shape[axis], MOST_TABLE_NUMBERS);
    }
    return entry;
}

void archive_exact_sums(struct archive *archive, const char *name, struct exact_sum *parts,
                        int count)
{
    struct exact_sum sums[count];
    int64_t digits[count][EXACT_SUM_DIGITS];
    memcpy(sums, parts, sizeof sums);
    exact_sum_reduce(sums, count);
    for (int i = 0; i < count; i++)
        memcpy(digits[i], sums[i].digit, sizeof digits[i]);
    archive_integers(archive, name, (int64_t *)digits, (int64_t)count * EXACT_SUM_DIGITS);
    for (int i = 0; archive->is_loading && i < count; i++)
        for (int d = 0; d < EXACT_SUM_DIGITS; d++)
            if (archive_expect(archive, digits[i][d] >= -1 && digits[i][d] <= UINT32_MAX))
                parts[i].digit[d] = comm_is_root() ? digits[i][d] : 0;
}

void archive_table(struct archive *archive, const char *name, int axes, const int64_t *shape,
                   double *values)
{
    const struct archive_entry entry = table_of(axes, shape);
    if (entry.count == MOST_TABLE_NUMBERS)
        abort_run("the table %s is too large for a snapshot", name);
    transfer(archive, name, entry, values);
}

bool archive_has(const struct archive *archive, const char *name)
{
    return !archive->is_loading || find(archive, name);
}

bool archive_expect(struct archive *archive, bool possible)
{
    archive->is_impossible |= !possible;
    return possible;
}

bool is_possible_count(int64_t value)
{
    return value >= 0 && value <= MOST_COUNT;
}

bool is_possible_amount(double value)
{
    return value >= 0.0 && isfinite(value);
}

bool archive_is_whole(const struct archive *archive, const char *path, struct error *error)
{
    if (archive->missing)
        return fail(error, STATUS_FILE_ERROR, "%s is damaged: its \"%s\" is missing or corrupt",
                    path, archive->missing);
    return !archive->is_impossible ||
           fail(error, STATUS_FILE_ERROR, "%s is damaged: its restart values are impossible", path);
}

static int64_t checksum_of(const void *values, int64_t count)
{
    return (int64_t)crc32_z(0, values, (size_t)count * sizeof(double));
}

static bool write_entry(hid_t group, const struct archive_entry *entry, const void *values)
{
    const hid_t type = entry->is_real ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64;
    if (entry->axes == 0)
        return h5_write_attribute(group, ".", entry->name, type,
                                  entry->count > 1 ? (int)entry->count : 0, values);
    hsize_t shape[MAX_TABLE_AXES];
    for (int axis = 0; axis < MAX_TABLE_AXES; axis++)
        shape[axis] = (hsize_t)entry->shape[axis];
    return h5_create_array(group, entry->name, type, entry->axes, shape, values) &&
           h5_write_attribute(group, entry->name, "crc32", H5T_NATIVE_INT64, 0,
                              &(int64_t){checksum_of(values, entry->count)});
}

bool archive_write(const struct archive *archive, hid_t file)
{
    const hid_t creation = H5Pcreate(H5P_GROUP_CREATE);
    H5Pset_obj_track_times(creation, false);
    const hid_t group = H5Gcreate2(file, GROUP, H5P_DEFAULT, creation, H5P_DEFAULT);
    H5Pclose(creation);
    bool written = true;
    for (int64_t n = 0; n < archive->entries.count; n++) {
        const struct archive_entry *entry = &archive->entries.items[n];
        written &= write_entry(group, entry, archive->numbers.items + entry->first);
    }
    return H5Gclose(group) >= 0 && written;
}

struct reading {
    struct archive *archive;
    const char *unread;
};

/* What cannot be read is left out, and so is missed by whoever needs it. */
static herr_t read_attribute(hid_t group, const char *name, const H5A_info_t *info, void *context)
{
    (void)info;
    const hid_t attribute = H5Aopen(group, name, H5P_DEFAULT), type = H5Aget_type(attribute);
    struct archive_entry entry = {.is_real = H5Tget_class(type) == H5T_FLOAT};
    H5Tclose(type);
    H5Aclose(attribute);
    union archive_number values[MOST_ATTRIBUTE_NUMBERS];
    entry.count =
        h5_read_attribute(group, ".", name, entry.is_real ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64,
                          MOST_ATTRIBUTE_NUMBERS, values);
    if (entry.count > 0)
        add(((struct reading *)context)->archive, name, entry, values);
    return 0;
}

static herr_t read_table(hid_t group, const char *name, const H5L_info_t *link, void *context)
{
    (void)link;
    const struct reading *reading = context;
    const struct h5_shape shape = h5_dataset_shape(group, name);
    if (strcmp(name, reading->unread) == 0 || shape.rank < 1 || shape.rank > MAX_TABLE_AXES)
        return 0;
    const struct archive_entry entry = table_of(shape.rank, shape.size);
    if (entry.count == MOST_TABLE_NUMBERS)
        return 0;
    double *values = allocate(entry.count, sizeof *values);
    int64_t checksum = 0;
    if (h5_read_array(group, name, H5T_NATIVE_DOUBLE, values) &&
        h5_read_attribute(group, name, "crc32", H5T_NATIVE_INT64, 1, &checksum) == 1 &&
        checksum == checksum_of(values, entry.count))
        add(reading->archive, name, entry, values);
    free(values);
    return 0;
}

void archive_read(struct archive *archive, hid_t file, const char *unread)
{
    *archive = (struct archive){.is_loading = true};
    struct reading reading = {archive, unread};
    const hid_t group = H5Gopen2(file, GROUP, H5P_DEFAULT);
    H5Aiterate2(group, H5_INDEX_NAME, H5_ITER_INC, NULL, read_attribute, &reading);
    H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, NULL, read_table, &reading);
    H5Gclose(group);
}

static void *shared(void *items, int64_t *count, size_t size)
{
    comm_share(count, sizeof *count);
    items = reallocate(items, *count, size);
    comm_share(items, *count * (int64_t)size);
    return items;
}

void archive_share(struct archive *archive)
{
    archive->is_loading = true;
    archive->entries.items =
        shared(archive->entries.items, &archive->entries.count, sizeof(struct archive_entry));
    archive->numbers.items =
        shared(archive->numbers.items, &archive->numbers.count, sizeof(union archive_number));
    archive->entries.capacity = archive->entries.count;
    archive->numbers.capacity = archive->numbers.count;
}

void archive_free(struct archive *archive)
{
    free(archive->entries.items);
    free(archive->numbers.items);
    *archive = (struct archive){0};
}
